import Ajv from "ajv";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { SERVER_LIMITS } from "../../src/http/limits.js";
import { createServer } from "../../src/http/server.js";
import { Warehouse } from "../../src/index.js";
import { openService } from "../../src/warehouse/service.js";
import { clientOf } from "./client.js";

const ajv = new Ajv({ strict: false });

/** Every JSON reply in these tests must be as the OpenAPI document says. */
async function checkAgainstDocument(server, method, reply) {
  if (!reply.headers.get("content-type")?.startsWith("application/json")) return;
  const { pathname } = new URL(reply.url);
  const [, operations] =
    Object.entries(server.swagger().paths).find(([path]) =>
      new RegExp(`^${path.replace(/{\w+}/g, "[^/]+")}$`).test(pathname),
    ) ?? [];
  if (operations === undefined) return expect(reply.ok).toBe(false);
  const { responses } = operations[method.toLowerCase()];
  const { schema } = responses[reply.ok ? reply.status : "default"].content["application/json"];
  ajv.validate(schema, await reply.clone().json());
  expect(ajv.errors, `${method} ${pathname}`).toBeNull();
}

async function start(files, { location = ":memory:", timeLimit, limits, ...options } = {}) {
  const service = await openService(location, { timeLimit, limits: { ...SERVER_LIMITS, ...limits } });
  const warehouse = new Warehouse(service);
  for (const file of files) await warehouse.ingest(Buffer.from(file));
  const server = createServer(service, options);
  const routes = [];
  server.addHook("onRoute", (route) => routes.push(route));
  const base = `${await server.listen({ host: "127.0.0.1", port: 0 })}/api/v1`;
  const client = clientOf(base);
  const send = async (method, ...args) => {
    const reply = await client.send(method, ...args);
    await checkAgainstDocument(server, method, reply);
    return reply;
  };
  const stop = async () => {
    server.server.closeAllConnections();
    await server.close();
    await warehouse.close();
  };
  return {
    ...client,
    send,
    json: async (...args) => (await send(...args)).json(),
    warehouse,
    service,
    server,
    routes,
    base,
    stop,
  };
}

/** A server that ends with the test. */
export async function apiWith(files = [], options = {}) {
  const api = await start(files, options);
  onTestFinished(api.stop);
  return api;
}

/** One server for a whole file of tests. */
export function sharedApi(files, options) {
  let started;
  const api = { send: (...args) => started.send(...args), json: (...args) => started.json(...args) };
  beforeAll(async () => {
    started = await start(files, options);
    Object.assign(api, started);
  });
  afterAll(() => started.stop());
  return api;
}
