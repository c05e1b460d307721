import swagger from "@fastify/swagger";
import swaggerUi from "@fastify/swagger-ui";
import type { FastifyContextConfig, FastifySchema } from "fastify";
import { Type } from "typebox";
import { MEDIA_TYPES } from "../api/media-types.js";
import { ErrorReply } from "../api/schemas.js";
import { manifest } from "../package/manifest.js";
import type { Api } from "./fastify.js";

const BINARY = { schema: { type: "string", contentMediaType: MEDIA_TYPES.bytes } };

function documented(schema: FastifySchema, url: string, { role, operation }: FastifyContextConfig): FastifySchema {
  if (operation === undefined) return { hide: true };
  const { summary, output, serialized, formats = serialized ? ["bytes" as const] : [], status = 200, body } = operation;
  const content = {
    ...(output && { [MEDIA_TYPES.json]: { schema: output } }),
    ...Object.fromEntries(formats.map((format) => [MEDIA_TYPES[format], BINARY])),
  };
  return {
    ...schema,
    ...(body === "file" && { body: { content: { [MEDIA_TYPES.bytes]: BINARY } } }),
    summary,
    description: role === "anyone" ? "Needs no token." : `Needs the role \`${role}\`.`,
    tags: [/^(?:\/api\/v1)?\/(\w+)/.exec(url)?.[1] ?? ""],
    security: role === "anyone" ? [] : [{ token: [] }],
    response: {
      [status]: { description: summary, content },
      default: { description: "A failure", content: { [MEDIA_TYPES.json]: { schema: ErrorReply } } },
    },
  };
}

/** The document is made from the routes that are registered after this. */
export function addOpenApi(server: Api, prefix: string): void {
  const { version, description } = manifest();
  server.register(swagger, {
    openapi: {
      openapi: "3.1.0",
      info: { title: "Wirecube", description, version },
      components: { securitySchemes: { token: { type: "http", scheme: "bearer" } } },
    },
    transform: ({ schema, url, route: { config = {} } }) => ({ url, schema: documented(schema, url, config) }),
  });
  server.register(async (docs: Api) => {
    const operation = { summary: "This document", output: Type.Object({ openapi: Type.String() }) };
    docs.get(`${prefix}/openapi.json`, { config: { role: "anyone", operation } }, () => server.swagger());
    docs.addHook("onRoute", (options) => {
      options.config = { ...options.config, role: "anyone" };
    });
    await docs.register(swaggerUi, {
      routePrefix: `${prefix}/docs`,
      theme: { title: "Wirecube API" },
      uiConfig: { layout: "BaseLayout" },
      staticCSP: "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'",
    });
  });
}
