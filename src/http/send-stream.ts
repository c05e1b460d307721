import { once } from "node:events";
import type { OutgoingHttpHeaders } from "node:http";
import type { FastifyReply } from "fastify";
import { contentType, type MediaFormat } from "../api/media-types.js";
import type { ByteSink } from "../output/formats/encoder.js";
import { failures } from "./errors.js";
import { cancellation } from "./fastify.js";

/**
 * Sends bytes as fast as the client takes them. A failure before the first byte is an ordinary error. One after it
 * breaks the connection, so that it cannot look like the end.
 */
export async function sendStream(
  reply: FastifyReply,
  format: MediaFormat,
  produce: (write: ByteSink, signal: AbortSignal) => Promise<unknown>,
): Promise<FastifyReply> {
  const { raw } = reply;
  const signal = cancellation(reply);
  try {
    await produce(async (bytes) => {
      signal.throwIfAborted();
      if (!raw.headersSent) {
        reply.hijack();
        raw.writeHead(200, { ...(reply.getHeaders() as OutgoingHttpHeaders), "content-type": contentType(format) });
      }
      if (!raw.write(bytes)) await once(raw, "drain", { signal });
    }, signal);
    raw.end();
  } catch (error) {
    if (!raw.headersSent) throw error;
    failures.set(reply.request, error);
    raw.socket?.destroySoon();
  }
  return reply;
}
