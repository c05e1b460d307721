// Makes a route of each operation.

import type { FastifyReply, FastifyRequest } from "fastify";
import { type TSchema, Type } from "typebox";
import type { Field } from "../api/fields.js";
import { OPERATIONS, type OperationName } from "../api/index.js";
import { MEDIA_TYPES } from "../api/media-types.js";
import type { Operation } from "../api/operation.js";
import { hasBody, partsOf } from "../api/request.js";
import { Struct } from "../api/schemas.js";
import { type Api, cancellation } from "./fastify.js";
import type { RouteHandlers } from "./handlers.js";
import { SERVER_LIMITS } from "./limits.js";

const schemaOf = (fields: readonly [string, Field<unknown>][]) =>
  Struct(undefined, Object.fromEntries(fields.map(([name, { schema }]) => [name, schema])));

function schemasOf({ route, input = {}, body }: Operation): Record<string, TSchema> {
  const [, path] = partsOf(route);
  const isInPath = (name: string) => path.split("/").includes(`:${name}`);
  const params = Object.entries(input).filter(([name]) => isInPath(name));
  const rest = Object.entries(input).filter(([name]) => !isInPath(name));
  const json = body === "optional" ? Type.Union([Type.Null(), schemaOf(rest)]) : schemaOf(rest);
  return {
    ...(params.length > 0 && { params: schemaOf(params) }),
    ...(hasBody(route) && body !== "file" ? { body: json } : rest.length > 0 && { querystring: schemaOf(rest) }),
  };
}

function inputOf({ route, input = {}, body }: Operation, request: FastifyRequest): object {
  const rest = hasBody(route) && body !== "file" ? request.body : request.query;
  const sent: Record<string, unknown> = Object.assign({}, rest, request.params);
  // The author is the token's name, whatever the request says. It is never the user that the server runs as.
  sent.author = request.client?.name ?? sent.author ?? "anonymous";
  return Object.fromEntries(
    Object.entries(input).flatMap(([name, { parse }]) =>
      sent[name] === undefined ? [] : [[name, parse ? parse(sent[name] as never, name) : sent[name]]],
    ),
  );
}

function addRoute(api: Api, operation: Operation, handle: (input: never, reply: FastifyReply) => unknown): void {
  const [method, url] = partsOf(operation.route);
  api.route({
    method,
    url,
    config: { role: operation.role, operation },
    schema: schemasOf(operation),
    ...(operation.body === "large" && { bodyLimit: SERVER_LIMITS.listBytes }),
    async handler(request, reply) {
      const output = await handle({ ...inputOf(operation, request), signal: cancellation(reply) } as never, reply);
      if (operation.status) reply.status(operation.status);
      if (!operation.serialized) return output;
      return reply.type(MEDIA_TYPES.bytes).send(Buffer.from((output as { serialize(): Uint8Array }).serialize()));
    },
  });
}

export function addRoutes(api: Api, handlers: RouteHandlers): void {
  for (const [name, operation] of Object.entries(OPERATIONS) as [OperationName, Operation][]) {
    if (operation.body !== "file") addRoute(api, operation, handlers[name]);
    else
      api.register(async (files) => {
        // The body is the file, whatever its declared type.
        files.removeAllContentTypeParsers();
        files.addContentTypeParser("*", (_request, _body, done) => done(null));
        addRoute(files, operation, handlers[name]);
      });
  }
}
