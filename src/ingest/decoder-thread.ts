import { on } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { WirecubeError } from "../errors.js";
import { packageFile } from "../package/files.js";
import type { LoadJob } from "./labels.js";
import type { LoadStore, RowSink } from "./load-writer.js";
import type { Outcome } from "./read-load.js";
import type { FromWorker, ToWorker } from "./worker-messages.js";

const WORKER = packageFile("dist/threads/decoder.js");

export interface DecodeRequest {
  readonly job: LoadJob;
  /** The path or the descriptor of a regular file, or a stream. */
  readonly input: string | number | AsyncIterator<Uint8Array>;
  readonly signal?: AbortSignal;
  readonly onProgress?: (bytes: number) => void;
}

export type DecodeTarget = RowSink & Pick<LoadStore, "earlierLoads" | "countedTime">;

/** Runs loads in a worker, one at a time, and stores what it sends. The worker stays, warm, for the next file. */
export class DecoderThread {
  #worker: Worker | undefined;

  async decode(request: DecodeRequest, writer: DecodeTarget): Promise<Outcome> {
    // The flags of the host program, such as --input-type, need not suit this file.
    this.#worker ??= new Worker(WORKER, { execArgv: [] });
    const worker = this.#worker;
    worker.ref();
    try {
      return await serve(worker, request, writer);
    } catch (error) {
      // It may be anywhere in the file, or still expect answers.
      await this.close();
      throw error;
    } finally {
      worker.unref();
    }
  }

  async close(): Promise<void> {
    const worker = this.#worker;
    this.#worker = undefined;
    await worker?.terminate();
  }
}

async function serve(
  worker: Worker,
  { job, input, onProgress, signal }: DecodeRequest,
  writer: DecodeTarget,
): Promise<Outcome> {
  const send = (message: ToWorker, transfer?: ArrayBuffer[]) => worker.postMessage(message, transfer);
  const backlog = new Int32Array(new SharedArrayBuffer(4));
  const interruption = new AbortController();
  const sendChunk = async (stream: AsyncIterator<Uint8Array>) => {
    const next = await stream.next();
    if (!next.done && !(next.value instanceof Uint8Array))
      throw new WirecubeError("invalid_argument", "the stream must give bytes, not text.");
    // A copy: a Buffer may be a small window on a large pool.
    const chunk = next.done ? undefined : new Uint8Array(next.value);
    send({ kind: "chunk", chunk }, chunk && [chunk.buffer]);
  };

  signal?.throwIfAborted();
  send({ kind: "start", job, backlog, file: typeof input === "object" ? undefined : input });
  const cancel = () => interruption.abort(signal?.reason);
  signal?.addEventListener("abort", cancel);
  try {
    for await (const [message] of on(worker, "message", { signal: interruption.signal }) as AsyncIterable<
      [FromWorker]
    >) {
      if (message.kind === "done") return message.outcome;
      if (message.kind === "refused") throw new WirecubeError(message.code, message.message);
      if (message.kind === "progress") onProgress?.(message.bytes);
      else if (message.kind === "restart") await writer.restart();
      else if (message.kind === "earlier") send({ kind: "earlier", loads: await writer.earlierLoads(message.start) });
      else if (message.kind === "counted") send({ kind: "counted", records: await writer.countedTime(message.links) });
      else if (message.kind === "chunk") {
        // Not awaited: a slow stream must not hold up the rows that are ready.
        if (typeof input === "object") sendChunk(input).catch((error) => interruption.abort(error));
      } else {
        await (message.kind === "batch" ? writer.appendBatch(message.batch) : writer.appendCounters(message.rows));
        // Appending blocks, so other requests get a turn between batches.
        await nextTurn();
        Atomics.sub(backlog, 0, 1);
        Atomics.notify(backlog, 0);
      }
    }
  } catch (error) {
    throw interruption.signal.reason ?? error;
  } finally {
    signal?.removeEventListener("abort", cancel);
  }
  throw new Error("The decoding thread ended before the file did");
}
