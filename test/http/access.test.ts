import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createServer } from "../../src/http/server.js";
import { bearer } from "../support/client.js";
import { FOUR_CELLS } from "../support/plans.js";
import { apiWith } from "../support/server.js";
import { tempFolder, warehouseWith } from "../support/warehouse.js";

const ROLES = ["read", "plan", "admin"];

/** Every route that needs other than the role read. */
const NEEDS = {
  anyone: [/^GET \/api\/v1\/(health|session|openapi.json|docs(\/.*)?)$/, /^GET \/(assets\/.*|[\w-]+\.\w+)?$/],
  plan: [/^(POST|DELETE) \/api\/v1\/scenarios/],
  admin: [
    /^(POST|PUT|DELETE) \/api\/v1\/(loads|capacities|networks|links|zone|retention|sources)/,
    /\/tokens/,
    /\/backup$/,
  ],
};
const READS_BY_POST = /^POST \/api\/v1\/(sql|mdx)$/;

async function withTokens(options) {
  const api = await apiWith([FOUR_CELLS], options);
  const as = {};
  for (const role of ROLES) as[role] = bearer((await api.service.createToken({ name: `${role} token`, role })).token);
  return { ...api, as };
}

test("every route in the table refuses each role below its own, and no other", async () => {
  const { server, routes, as } = await withTokens();
  const walked = routes.flatMap(({ method, url }) => [method].flat().map((each) => [each, url]));
  expect(walked.length).toBeGreaterThan(60);
  for (const [method, url] of walked) {
    const name = `${method.replace("HEAD", "GET")} ${url}`;
    const needed = Object.keys(NEEDS).find((role) => NEEDS[role].some((pattern) => pattern.test(name))) ?? "read";
    if (needed === "read") expect(name.startsWith("GET") || READS_BY_POST.test(name), name).toBe(true);
    const refusals = [];
    for (const headers of [{}, bearer("wc_wrong"), ...ROLES.map((role) => as[role])]) {
      const { statusCode } = await server.inject({ method, url: url.replace(/:\w+|\*/g, "9"), headers });
      refusals.push([401, 403].includes(statusCode) ? statusCode : "let in");
    }
    const expected = [401, 401, ...ROLES.map((_, rank) => (rank < ROLES.indexOf(needed) ? 403 : "let in"))];
    expect(refusals, name).toEqual(needed === "anyone" ? expected.map(() => "let in") : expected);
  }
});

test("a server does not start with a route that has no role", async () => {
  const server = createServer((await warehouseWith()).service);
  server.get("/forgotten", () => "secret");
  await expect(server.ready()).rejects.toThrow("GET /forgotten has no role");
});

test("a reader cannot edit through MDX, however the statement starts", async () => {
  const { send, as } = await withTokens();
  await send("POST", "/scenarios", { name: "q2" }, as.plan);
  for (const start of ["", " /* SELECT */ ", "-- SELECT\n", "// SELECT\r"]) {
    const body = { statement: `${start}uPdAtE CUBE [Traffic] SET [Measures].[Bytes] = 1`, scenario: "q2" };
    expect((await send("POST", "/mdx", body, as.read)).status).toBe(403);
    expect((await send("POST", "/mdx", body, as.plan)).status).toBe(200);
  }
});

test("the log takes the token's name, whatever author a request claims", async () => {
  const { json, as } = await withTokens();
  await json("POST", "/scenarios", { name: "q2", author: "another" }, as.plan);
  await json("POST", "/scenarios/q2/edits", { edits: [{ measure: "Bytes", value: 1 }], author: "another" }, as.admin);
  await json("POST", "/scenarios/q2/undo", {}, as.plan);
  await json("DELETE", "/loads/1?rebase&author=another", undefined, as.admin);
  expect((await json("GET", "/scenarios/q2/log", undefined, as.read)).map(({ author }) => author)).toEqual([
    "plan token",
    "admin token",
    "plan token",
    "admin token",
  ]);
});

test("the first token closes the server, and revoking the last one does not open it", async () => {
  const location = join(tempFolder(), "w.duckdb");
  const { json, send } = await apiWith([], { location });
  expect(await json("GET", "/session")).toEqual({ name: null, role: "admin" });
  const { token } = await json("POST", "/tokens", { name: "noc", role: "admin" });
  expect(await json("GET", "/session")).toEqual({ name: null, role: null });
  const refused = await send("GET", "/loads");
  expect([refused.status, refused.headers.get("www-authenticate")]).toEqual([401, "Bearer"]);
  expect(await json("GET", "/session", undefined, bearer(token))).toEqual({ name: "noc", role: "admin" });
  expect((await send("POST", "/tokens", { name: "NOC", role: "read" }, bearer(token))).status).toBe(409);
  expect((await send("POST", "/tokens", { name: " ", role: "read" }, bearer(token))).status).toBe(400);
  expect(await json("GET", "/tokens", undefined, bearer(token))).toMatchObject([{ name: "noc", revokedAt: null }]);

  const stored = readFileSync(`${location}.wal`);
  expect([stored.includes("noc"), stored.includes(token.slice(3, 20))]).toEqual([true, false]);

  expect((await send("DELETE", "/tokens/noc", undefined, bearer(token))).status).toBe(200);
  for (const headers of [{}, bearer(token)]) expect((await send("GET", "/loads", undefined, headers)).status).toBe(401);
});

test.each([
  [{ host: "rebound.example" }, 403],
  [{ host: "localhost.rebound.example:8323" }, 403],
  [{ origin: "http://other.example" }, 403],
  [{ origin: "null" }, 403],
  [{ host: "localhost:8323", origin: "http://localhost:3000" }, 403],
  [{ "sec-fetch-site": "cross-site", "sec-fetch-mode": "no-cors" }, 403],
  [{ "sec-fetch-site": "same-site", "sec-fetch-mode": "navigate" }, 403],
  [{ host: "localhost:8323", origin: "http://localhost:8323" }, 200],
  [{ host: "[::1]:8323" }, 200],
  [{ "sec-fetch-site": "none" }, 200],
])("without tokens, a request with %j gets %d", async (headers, status) => {
  const reply = await createServer((await warehouseWith()).service).inject({ url: "/api/v1/loads", headers });
  expect([reply.statusCode, reply.headers["access-control-allow-origin"]]).toEqual([status, undefined]);
});

test("with tokens, the server answers under any name, but still no other origin", async () => {
  const { server, as } = await withTokens();
  const status = async (headers) =>
    (await server.inject({ url: "/api/v1/loads", headers: { ...as.read, ...headers } })).statusCode;
  expect(await status({ host: "cube.example", origin: "https://cube.example" })).toBe(200);
  expect(await status({ "x-forwarded-host": "cube.example", origin: "https://cube.example" })).toBe(200);
  expect(await status({ host: "cube.example", origin: "https://other.example" })).toBe(403);
});
