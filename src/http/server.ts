import type { ServerOptions as TlsOptions } from "node:https";
import { tmpdir } from "node:os";
import Fastify, { type FastifyHttpOptions, type FastifyReply, LogController, type RawServerDefault } from "fastify";
import { type SourceSettings, Sources } from "../capture/sources.js";
import { STOPPING, WirecubeError } from "../errors.js";
import { toJson } from "../output/formats/json.js";
import type { Service } from "../warehouse/service.js";
import { type AccessOptions, guardAccess } from "./access.js";
import { handleError } from "./errors.js";
import type { Api } from "./fastify.js";
import { handlersOf } from "./handlers.js";
import { SERVER_LIMITS } from "./limits.js";
import { monitor } from "./monitoring.js";
import { addOpenApi } from "./openapi.js";
import { pageRoutes } from "./page.js";
import { addRoutes } from "./routes.js";
import { sendContinue, Uploads } from "./uploads.js";

const PREFIX = "/api/v1";

const HEADERS = {
  "cache-control": "no-store",
  "content-security-policy": "default-src 'none'; frame-ancestors 'none'",
  "cross-origin-resource-policy": "same-origin",
  "referrer-policy": "no-referrer",
  "x-content-type-options": "nosniff",
};

export interface ServerOptions extends AccessOptions {
  readonly tls?: Pick<TlsOptions, "cert" | "key">;
  readonly logLevel?: string;
  /** Where uploads wait for their turn. */
  readonly uploadFolder?: string;
  readonly maxUpload?: number;
  readonly silenceSeconds?: number;
  readonly sources?: readonly SourceSettings[];
  /** Further ones, which start before the server does. It fails if one of them does. */
  readonly requiredSources?: readonly SourceSettings[];
  /** The warehouse's location, beside which sources keep what they have learnt. */
  readonly db?: string;
}

/** A connection may be silent while the server works, but not while it is the client's turn. */
function dropIfSilent({ raw, request }: FastifyReply, seconds: number): void {
  raw.setTimeout(seconds * 1000, () => {
    if (!request.raw.complete || raw.writableLength > 0) raw.destroy();
  });
}

function createFastify({ tls, logLevel = "error" }: ServerOptions): Api {
  const options: FastifyHttpOptions<RawServerDefault> = {
    logger: {
      level: logLevel,
      stream: process.stderr,
      base: undefined,
      timestamp: () => `,"time":"${new Date().toISOString()}"`,
      formatters: { level: (level) => ({ level }) },
    },
    logController: new LogController({ disableRequestLogging: true }),
    return503OnClosing: false,
    bodyLimit: SERVER_LIMITS.jsonBytes,
    // Room for the longest name of a scenario, percent-encoded.
    routerOptions: { maxParamLength: 1024 },
    ajv: { customOptions: { coerceTypes: false, removeAdditional: false } },
    frameworkErrors: handleError,
    ...(tls && { https: tls }),
  };
  return Fastify(options);
}

export function createServer(service: Service, options: ServerOptions = {}): Api {
  const { uploadFolder = tmpdir(), maxUpload = SERVER_LIMITS.uploadBytes, requiredSources = [] } = options;
  const uploads = new Uploads(uploadFolder, maxUpload);
  const server = createFastify(options);
  const sources = new Sources(
    [...(options.sources ?? []), ...requiredSources],
    (source, labels) => service.ingest(source, labels),
    (level, source, message) => server.log[level]({ source }, message),
    options.db,
  );
  let isStopping = false;
  server.server.on("checkContinue", server.routing);
  server.setReplySerializer((payload) => toJson(payload));
  server.removeContentTypeParser("text/plain");
  server.setErrorHandler(handleError);
  server.setNotFoundHandler(({ method, url }) => {
    const message = `There is no route ${method} ${url.replace(/\?.*/, "")}. The API is described at ${PREFIX}/docs.`;
    throw new WirecubeError("not_found", message);
  });
  addOpenApi(server, PREFIX);
  monitor(server, service, uploads, sources);
  server.addHook("onReady", async () => {
    for (const { id } of requiredSources)
      await sources.start(id).catch((error) => sources.exitAll().then(() => Promise.reject(error)));
  });
  server.addHook("onListen", () => sources.startDeclared());
  server.addHook("preClose", async () => {
    isStopping = true;
  });
  server.addHook("onClose", () => sources.exitAll());
  server.addHook("onRequest", async (_, reply) => {
    reply.headers(HEADERS);
    dropIfSilent(reply, options.silenceSeconds ?? SERVER_LIMITS.silenceSeconds);
    if (isStopping) throw new WirecubeError("warehouse_unavailable", STOPPING);
  });
  guardAccess(server, service, options);
  server.addHook("preParsing", async (request, reply) => {
    if (request.routeOptions.config.operation?.body !== "file") sendContinue(reply);
  });
  server.register(async (api) => addRoutes(api, handlersOf(service, sources, uploads)), { prefix: PREFIX });
  server.register(pageRoutes);
  return server;
}
