import swagger from "@fastify/swagger";
import swaggerUi from "@fastify/swagger-ui";
import type { FastifyContextConfig, FastifySchema } from "fastify";
import { Type } from "typebox";
import { manifest } from "../package/manifest.js";
import { type Api, route } from "./api.js";
import { MEDIA_TYPES } from "./media-types.js";
import { Failure } from "./replies.js";

const BINARY = { schema: { type: "string", contentMediaType: MEDIA_TYPES.bytes } };

function documented(schema: FastifySchema, url: string, { role, description }: FastifyContextConfig): FastifySchema {
  if (description === undefined) return { hide: true };
  const { summary, json, formats = [], status = 200, takesFile } = description;
  const content = {
    ...(json && { [MEDIA_TYPES.json]: { schema: json } }),
    ...Object.fromEntries(formats.map((format) => [MEDIA_TYPES[format], BINARY])),
  };
  return {
    ...schema,
    ...(takesFile && { body: { content: { [MEDIA_TYPES.bytes]: BINARY } } }),
    summary,
    description: role === "anyone" ? "Needs no token." : `Needs the role \`${role}\`.`,
    tags: [/^(?:\/api\/v1)?\/(\w+)/.exec(url)?.[1] ?? ""],
    security: role === "anyone" ? [] : [{ token: [] }],
    response: {
      [status]: { description: summary, content },
      default: { description: "A failure", content: { [MEDIA_TYPES.json]: { schema: Failure } } },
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
    const document = { summary: "This document", json: Type.Object({ openapi: Type.String() }) };
    docs.get(`${prefix}/openapi.json`, route("anyone", document), () => server.swagger());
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
