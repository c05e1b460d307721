// The service handles most operations as they come. These are the server's own, or need the request or its stream.
import type { FastifyReply } from "fastify";
import type { Handlers, Input, OperationName, ServerOperationName } from "../api/index.js";
import { acceptedFormat, CELLS_TRAILER } from "../api/media-types.js";
import type { Sources } from "../capture/sources.js";
import { checkOptions } from "../ingest/check-options.js";
import { isEdit } from "../mdx/parse.js";
import { encodeResult } from "../output/formats/encode.js";
import type { Service } from "../warehouse/service.js";
import { checkRole } from "./access.js";
import { sendStream } from "./send-stream.js";
import type { Uploads } from "./uploads.js";

export type RouteHandlers = {
  [Name in OperationName]: (input: Input<Name> & { readonly signal: AbortSignal }, reply: FastifyReply) => unknown;
};

const formatFor = (reply: FastifyReply) => acceptedFormat(reply.header("vary", "accept").request.headers.accept);

export function handlersOf(service: Service, sources: Sources, uploads: Uploads): RouteHandlers {
  const sendResult = (reply: FastifyReply, language: "sql" | "mdx", { statement, scenario }: Input<"sql">) => {
    const format = formatFor(reply);
    return sendStream(reply, format, (write, signal) =>
      service.writeResult(write, { language, statement, format, scenario, signal }),
    );
  };
  const ownHandlers: Handlers<Exclude<ServerOperationName, "session">> = {
    health: async () => ({ status: "ok" }),
    listSources: async () => sources.list(),
    source: async ({ id }) => sources.status(id),
    startSource: ({ id }) => sources.start(id),
    stopSource: ({ id }) => sources.stop(id),
    exitSource: ({ id }) => sources.exit(id),
  };
  return {
    ...service,
    ...ownHandlers,
    session: (_, { request }) => request.client ?? { name: null, role: null },
    sql: (input, reply) => sendResult(reply, "sql", input),
    async mdx(input, reply) {
      if (!isEdit(input.statement)) return sendResult(reply, "mdx", input);
      checkRole(reply.request.client, "plan");
      const report = await service.mdx(input);
      const format = formatFor(reply);
      return sendStream(reply, format, async (write) => write(await encodeResult(format, report)));
    },
    export: (input, reply) =>
      sendStream(reply, input.format, async (write) => {
        reply.raw.addTrailers({ [CELLS_TRAILER]: `${await service.export(write, input)}` });
      }),
    backup: (input, reply) => sendStream(reply, "bytes", (write) => service.backup(write, input)),
    async ingest({ "date-order": dateOrder, "sampling-rate": samplingRate, ...given }, reply) {
      const options = { name: "upload", dateOrder, samplingRate, ...given };
      await checkOptions(options);
      return uploads.receive(reply, (file) => service.ingest(file, options));
    },
  };
}
