import type { FastifyInstance, FastifyReply } from "fastify";
import type { Operation } from "../api/operation.js";

export type Api = FastifyInstance;

declare module "fastify" {
  interface FastifyContextConfig {
    /** For the OpenAPI document. */
    operation?: Omit<Operation, "route" | "role">;
  }
}

/** Aborts when the client goes away before it has its answer. */
export function cancellation({ raw }: FastifyReply): AbortSignal {
  if (raw.destroyed) return AbortSignal.abort();
  const controller = new AbortController();
  raw.once("close", () => raw.writableFinished || controller.abort());
  return controller.signal;
}
