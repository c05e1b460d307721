import { Agent, request as httpRequest, type IncomingMessage, type OutgoingHttpHeaders } from "node:http";
import { request as httpsRequest, Agent as TlsAgent } from "node:https";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { type Method, requestOf } from "../../api/request.js";
import { type ErrorCode, messageOf, STOPPING, Unreachable, WirecubeError } from "../../errors.js";
import { KEY_HEADER, PROOF_HEADER, type ServerFile } from "../../http/server-file.js";
import type { ByteSink } from "../../output/formats/encoder.js";
import { CUT_SHORT } from "../../output/formats/write-rows.js";

export interface Call {
  readonly method: Method;
  /** With its query. */
  readonly path: string;
  readonly json?: object;
  readonly file?: AsyncIterable<Uint8Array>;
  readonly headers?: OutgoingHttpHeaders;
  readonly signal?: AbortSignal;
}

const GREETING_MS = 10_000;
/** Enough of a stream's end to hold the cause of its failure. */
const TAIL_BYTES = 4096;

function refusalIn(body: string, willPass: boolean): WirecubeError | undefined {
  try {
    const { code, message, line, column }: { code: ErrorCode; message: string; line?: number; column: number } =
      JSON.parse(body).error;
    if (message === STOPPING || (willPass && code === "warehouse_unavailable")) return new Unreachable(message);
    return typeof message === "string"
      ? new WirecubeError(code, message, line ? { line, column } : undefined)
      : undefined;
  } catch {
    return undefined;
  }
}

/** Speaks to one server's API. A failure becomes the error that the same work would give in this process. */
export class Client {
  readonly #agent: Agent;

  private constructor(
    private readonly base: string,
    private readonly credentials: OutgoingHttpHeaders,
  ) {
    this.#agent = new (base.startsWith("https:") ? TlsAgent : Agent)({ keepAlive: true });
  }

  static at(address: string, token: string | undefined): Client {
    const url = URL.canParse(address) ? new URL(address) : undefined;
    if (url === undefined || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search)
      throw new WirecubeError("invalid_argument", "--url takes a server's address, such as https://cube.example:8323.");
    if (token && !/^[!-~]+$/.test(token.trim()))
      throw new WirecubeError("invalid_argument", "The token has a space or a special character in it. Copy it again.");
    const base = url.origin + url.pathname.replace(/(\/api\/v1)?\/*$/, "");
    return new Client(base, token ? { authorization: `Bearer ${token.trim()}` } : {});
  }

  /** Undefined unless the server that wrote the file answers. */
  static async ofServerFile({ url, key, proof }: ServerFile): Promise<Client | undefined> {
    const client = new Client(url, { [KEY_HEADER]: key });
    const reply = await client
      .#send({ ...requestOf("GET /health", {}), signal: AbortSignal.timeout(GREETING_MS) })
      .catch(() => {});
    reply?.destroy();
    return reply?.headers[PROOF_HEADER] === proof ? client : undefined;
  }

  async json<Reply>(call: Call, parse: (json: string) => Reply = JSON.parse): Promise<Reply> {
    const bytes = await this.bytes(call);
    try {
      return parse(bytes.toString());
    } catch {
      throw this.#unavailable("does not answer as a Wirecube server does. Check --url.");
    }
  }

  async bytes(call: Call): Promise<Buffer> {
    const parts: Uint8Array[] = [];
    await this.stream(call, (bytes) => parts.push(bytes));
    return Buffer.concat(parts);
  }

  /** Gives the reply's trailers. */
  async stream(call: Call, write: ByteSink): Promise<IncomingMessage["trailers"]> {
    const reply = await this.#send(call);
    if (Number(reply.statusCode) >= 300) {
      const body = await text(reply).catch(() => "");
      // The refusal may have come before the whole of an upload was sent.
      this.#agent.destroy();
      throw (
        refusalIn(body, "retry-after" in reply.headers) ??
        this.#unavailable(`answers ${reply.statusCode}, but not as Wirecube does. Check --url.`)
      );
    }
    let tail = Buffer.alloc(0);
    try {
      for await (const bytes of reply as AsyncIterable<Buffer>) {
        tail = Buffer.concat([tail, bytes.subarray(-TAIL_BYTES)]).subarray(-TAIL_BYTES);
        await write(bytes);
      }
    } catch (error) {
      if (error !== reply.errored) throw error;
      const cause = new RegExp(`${CUT_SHORT}(.*)\n$`).exec(`${tail}`)?.[1];
      throw cause
        ? new WirecubeError("invalid_query", cause)
        : this.#unavailable("broke off its answer, which is incomplete. Its log may say why.");
    }
    return reply.trailers;
  }

  #send({ method, path, json, file, headers, signal }: Call): Promise<IncomingMessage> {
    const url = new URL(`${this.base}/${path}`);
    const type = json ? "application/json" : file && "application/octet-stream";
    return new Promise((resolve, reject) => {
      const options = {
        method,
        signal,
        // On a connection that is to close, a refusal in mid-upload would be lost to the reset.
        agent: this.#agent,
        headers: { ...this.credentials, ...(type && { "content-type": type }), ...headers },
      };
      const request = (url.protocol === "https:" ? httpsRequest : httpRequest)(url, options, resolve);
      request.on("error", (error) => reject(this.#explain(error, method !== "GET")));
      if (file === undefined) request.end(json && JSON.stringify(json));
      // The body waits until the server has found nothing against it.
      else request.once("continue", () => pipeline(failingTo(reject, file), request).catch(() => {})).flushHeaders();
    });
  }

  #explain(error: NodeJS.ErrnoException, mayHaveChanged: boolean): WirecubeError {
    if (/CERT|SELF_SIGNED|UNABLE_TO_VERIFY/.test(`${error.code}`))
      return this.#unavailable(
        `has a certificate that is not trusted (${error.message}). Name its issuer's file in NODE_EXTRA_CA_CERTS.`,
      );
    if (mayHaveChanged && (error.code === "ECONNRESET" || error.code === "EPIPE"))
      return this.#unavailable(
        "broke off before it answered. If this was a change, look whether it was made before you repeat it.",
      );
    return this.#unavailable(
      `cannot be reached (${error.code ?? messageOf(error)}). Check the address, http or https, and that the server runs.`,
    );
  }

  #unavailable(cause: string): WirecubeError {
    return new Unreachable(`The server at ${this.base} ${cause}`);
  }
}

/** Tells a failure to read the file from the broken connection that follows it. */
async function* failingTo(
  reject: (error: unknown) => void,
  file: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  const chunks = file[Symbol.asyncIterator]();
  for (;;) {
    const next = await chunks.next().catch((error) => {
      reject(error);
      throw error;
    });
    if (next.done) return;
    yield next.value;
  }
}
