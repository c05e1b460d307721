import type { IncomingMessage } from "node:http";
import type { FastifyRequest, RouteOptions } from "fastify";
import { ROLES, type Role } from "../api/roles.js";
import { WirecubeError } from "../errors.js";
import type { Service } from "../warehouse/service.js";
import type { Api } from "./fastify.js";
import { isLoopback } from "./loopback.js";

export interface Client {
  /** Its token's name. Null where it needs no token. */
  readonly name: string | null;
  readonly role: Role;
}

declare module "fastify" {
  interface FastifyContextConfig {
    /** The least role that may use the route. */
    role?: Role | "anyone";
  }
  interface FastifyRequest {
    /** Null without the token that the server asks for. */
    client: Client | null;
  }
}

export interface AccessOptions {
  /** By default tokens are asked for once the warehouse has had one. */
  readonly tokens?: "always" | "never";
  /** Whether a request comes from a command of the server's own user, which could open the file itself. */
  isOwnUsers?(request: IncomingMessage): boolean;
}

const UNRESTRICTED: Client = { name: null, role: "admin" };

export function checkRole(client: Client | null, needed: Role): void {
  if (client && ROLES.indexOf(client.role) >= ROLES.indexOf(needed)) return;
  throw new WirecubeError(
    "forbidden",
    `This needs the role ${needed}, and the token ${JSON.stringify(client?.name)} has ${client?.role}. Ask an admin for another token.`,
  );
}

/** A browser says where a request comes from. Behind a proxy the Host may not be the one that the browser used. */
function isFromOtherOrigin({ headers, routeOptions }: FastifyRequest): boolean {
  const site = headers["sec-fetch-site"];
  const isLink = headers["sec-fetch-mode"] === "navigate" && routeOptions.config.role === "anyone";
  if (site !== undefined) return site !== "same-origin" && site !== "none" && !isLink;
  const hosts = [headers.host, headers["x-forwarded-host"]];
  return headers.origin !== undefined && !hosts.includes(headers.origin.replace(/^https?:\/\//, ""));
}

async function holderOf({ headers }: FastifyRequest, service: Service): Promise<Client | null> {
  const secret = /^Bearer +(\S+)$/i.exec(headers.authorization ?? "")?.[1];
  const token = secret === undefined ? undefined : await service.identify(secret);
  return token ? { name: token.name, role: token.role } : null;
}

function unauthorized({ headers }: FastifyRequest): WirecubeError {
  return new WirecubeError(
    "unauthorized",
    headers.authorization === undefined
      ? "This server asks for a token. Send it as Authorization: Bearer TOKEN, or give the command WIRECUBE_TOKEN."
      : "The token is unknown, or has been revoked. Ask an admin for a new one.",
  );
}

/** Refuses a request, before its body is read, unless it comes from this origin with the role that its route needs. */
export function guardAccess(server: Api, service: Service, options: AccessOptions): void {
  server.decorateRequest("client", null);
  const routes: RouteOptions[] = [];
  server.addHook("onRoute", (options) => void routes.push(options));
  server.addHook("onReady", async () => {
    const open = routes.find(({ config }) => config?.role === undefined);
    if (open) throw new Error(`${open.method} ${open.url} has no role`);
  });
  server.addHook("onRequest", async (request) => {
    if (options.isOwnUsers?.(request.raw)) {
      request.client = UNRESTRICTED;
      return;
    }
    const needsToken = options.tokens ? options.tokens === "always" : (await service.listTokens()).length > 0;
    // Without tokens, a web page could reach the server through a name of its own that resolves to loopback.
    if (!needsToken && !isLoopback(request.hostname))
      throw new WirecubeError(
        "forbidden",
        "Without tokens, this server answers only as localhost or 127.0.0.1. Use one of those.",
      );
    if (isFromOtherOrigin(request))
      throw new WirecubeError(
        "forbidden",
        "This server answers no page of another origin. Use its own page, or a program.",
      );
    const { role = "read" } = request.routeOptions.config;
    request.client = needsToken ? await holderOf(request, service) : UNRESTRICTED;
    if (role === "anyone") return;
    if (request.client === null) throw unauthorized(request);
    checkRole(request.client, role);
  });
}
