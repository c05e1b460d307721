import { randomBytes, timingSafeEqual } from "node:crypto";
import { once } from "node:events";
import { createServer as createHttpServer, type IncomingMessage, type RequestListener, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { messageOf, WirecubeError } from "../errors.js";
import { folderFor, IN_MEMORY } from "../store/location.js";
import type { Service } from "../warehouse/service.js";
import type { Api } from "./fastify.js";
import { SERVER_LIMITS } from "./limits.js";
import { createServer, type ServerOptions } from "./server.js";
import { KEY_HEADER, PROOF_HEADER, removeServerFile, writeServerFile } from "./server-file.js";

export interface ListenOptions extends ServerOptions {
  readonly db: string;
  readonly host: string;
  readonly port: number;
}

export interface Listening {
  readonly url: string;
  /** These add a line to the server's log. */
  inform(news: string): void;
  warn(warning: string): void;
  /** Lets the requests under way finish. Those left after the grace period, or at `hurry`, are cancelled. */
  stop(hurry: Promise<unknown>): Promise<void>;
}

const IDLE_CHECK_MS = 20;

const portOf = (server: Server) => (server.address() as AddressInfo).port;

/** A second port, on loopback and without TLS, for the commands that can read the server file. */
async function openLocalListener(
  server: Api,
  db: string,
  admitted: WeakSet<IncomingMessage>,
  isServer: boolean,
): Promise<Server> {
  const [key = "", proof = ""] = [0, 1].map(() => randomBytes(32).toString("hex"));
  const admit: RequestListener = (request, response) => {
    const given = Buffer.from(`${request.headers[KEY_HEADER]}`);
    if (given.length !== key.length || !timingSafeEqual(given, Buffer.from(key))) return response.writeHead(403).end();
    admitted.add(request);
    response.setHeader(PROOF_HEADER, proof);
    return server.routing(request, response);
  };
  const local = createHttpServer({ requestTimeout: 0 }, admit).on("checkContinue", admit);
  try {
    await once(local.listen(0, "127.0.0.1"), "listening");
    writeServerFile(db, { url: `http://127.0.0.1:${portOf(local)}`, pid: process.pid, isServer, key, proof });
  } catch (error) {
    server.log.warn(
      `Commands will need --url, since they cannot be let in through a note beside the warehouse: ${messageOf(error)}`,
    );
  }
  return local;
}

async function drain(listeners: readonly Server[], closed: Promise<unknown>, hurry: Promise<unknown>): Promise<void> {
  const cutOff = () => {
    for (const listener of listeners) listener.closeAllConnections();
  };
  const closingIdle = setInterval(() => {
    for (const listener of listeners) listener.closeIdleConnections();
  }, IDLE_CHECK_MS);
  const grace = setTimeout(cutOff, SERVER_LIMITS.graceSeconds * 1000);
  hurry.then(cutOff);
  await closed;
  clearInterval(closingIdle);
  clearTimeout(grace);
}

async function prepare(service: Service, db: string, options: ServerOptions, isServer: boolean) {
  const admitted = new WeakSet<IncomingMessage>();
  const isLasting = db !== IN_MEMORY;
  const server = createServer(service, {
    ...options,
    db,
    uploadFolder: folderFor(db),
    isOwnUsers: (request) => admitted.has(request),
  });
  await server.ready();
  const local = isLasting ? await openLocalListener(server, db, admitted, isServer) : undefined;
  const stop = async (hurry: Promise<unknown>) => {
    const closed = Promise.all([server.close(), local && once(local.close(), "close")]);
    await drain(local ? [server.server, local] : [server.server], closed, hurry);
    if (isLasting) removeServerFile(db);
  };
  return { server, stop };
}

/** Lets the commands of this user go through this process, and no one else. Gives the function that ends that. */
export async function listenForCommands(service: Service, db: string): Promise<() => Promise<void>> {
  const { stop } = await prepare(service, db, { logLevel: "silent" }, false);
  return () => stop(new Promise(() => {}));
}

export async function listen(service: Service, { db, host, port, ...options }: ListenOptions): Promise<Listening> {
  const { server, stop } = await prepare(service, db, options, true);
  // With one address for localhost, there is one listener to stop.
  await server.listen({ host: /^localhost$/i.test(host) ? "127.0.0.1" : host, port }).catch(async (error) => {
    await stop(Promise.resolve());
    const cause = error.code === "EADDRINUSE" ? "it is in use" : error.message;
    throw new WirecubeError(
      "conflict",
      `Cannot listen on ${host} port ${port}: ${cause}. Choose another --host or --port.`,
    );
  });
  return {
    url: `${options.tls ? "https" : "http"}://${host.includes(":") ? `[${host}]` : host}:${portOf(server.server)}`,
    inform: (news) => server.log.info(news),
    warn: (warning) => server.log.warn(warning),
    async stop(hurry) {
      server.log.info("stopping");
      await stop(hurry);
      server.log.info("stopped");
    },
  };
}
