import type { FastifyError, FastifyReply, FastifyRequest } from "fastify";
import { type ErrorCode, Unreachable, WirecubeError } from "../errors.js";
import { SERVER_LIMITS } from "./limits.js";

const STATUS: Record<ErrorCode, number> = {
  invalid_argument: 400,
  invalid_query: 400,
  unauthorized: 401,
  forbidden: 403,
  not_found: 404,
  conflict: 409,
  invalid_file: 422,
  no_traffic: 422,
  edit_refused: 422,
  tool_failed: 422,
  limit_exceeded: 422,
  busy: 429,
  warehouse_unavailable: 503,
};

/** A body past its limit, for which HTTP has a status of its own. */
export class TooLarge extends WirecubeError {
  constructor(message: string) {
    super("limit_exceeded", message);
  }
}

/** Why each request failed, for its line in the log. */
export const failures = new WeakMap<FastifyRequest, unknown>();

function explain({ validation, validationContext, message, code }: FastifyError): WirecubeError {
  if (code === "FST_ERR_CTP_BODY_TOO_LARGE")
    return new TooLarge(
      `A JSON body has at most ${SERVER_LIMITS.jsonBytes / 2 ** 20} MiB, or ${SERVER_LIMITS.listBytes / 2 ** 20} for a list. Send it in several requests.`,
    );
  const wrong = (cause: string) => new WirecubeError("invalid_argument", cause);
  if (code === "FST_ERR_CTP_INVALID_MEDIA_TYPE")
    return wrong("This route takes JSON. Send it with Content-Type: application/json.");
  const problem = validation?.at(-1);
  const where = `${validationContext}${problem?.instancePath}`;
  if (problem?.keyword === "additionalProperties")
    return wrong(`${where} has no field "${problem.params.additionalProperty}". Check its spelling.`);
  return wrong(problem?.keyword === "enum" ? `${where} must be one of ${problem.params.allowedValues}.` : message);
}

export function handleError(thrown: FastifyError | WirecubeError, request: FastifyRequest, reply: FastifyReply) {
  const given = thrown instanceof WirecubeError ? undefined : (thrown.statusCode ?? 500);
  const error = thrown instanceof WirecubeError ? thrown : (given ?? 500) < 500 ? explain(thrown) : undefined;
  failures.set(request, error ?? thrown);
  reply.type("application/json");
  if (error === undefined) {
    const message = "Wirecube failed on this request. The server's log has the cause.";
    return reply.status(500).send({ error: { code: "internal", message } });
  }
  const { code, message, place } = error;
  if (code === "unauthorized") reply.header("www-authenticate", "Bearer");
  if (code === "busy" || error instanceof Unreachable) reply.header("retry-after", 1);
  return reply
    .status(given ?? (error instanceof TooLarge ? 413 : STATUS[code]))
    .send({ error: { code, message, ...place } });
}
