import { createReadStream, ReadStream, statSync } from "node:fs";
import { stat } from "node:fs/promises";
import { basename } from "node:path";
import type { Names } from "../cube/dimension.js";
import { inContext } from "../errors.js";
import { checkOptions } from "./check-options.js";
import type { DecodeRequest } from "./decoder-thread.js";
import { explainFileFailure } from "./file-failures.js";
import type { IngestOptions } from "./load.js";

/** As much of a `FileHandle` as tells it from a stream, so that a program needs no types for Node.js. */
interface OpenFile {
  readonly fd: number;
  datasync(): Promise<void>;
}

/** A file's path, an open file, its bytes, or a stream of them. */
export type IngestSource = string | OpenFile | Uint8Array | AsyncIterable<Uint8Array>;

export interface IngestRequest extends IngestOptions {
  /** Called now and then with the bytes of the source read so far. */
  readonly onProgress?: (bytes: number) => void;
  /** The date of a file that is not given by its path, in seconds since 1970. It is used where the content has no time. */
  readonly modified?: number;
  readonly signal?: AbortSignal;
}

/** One file to load. */
export interface Ingestion {
  readonly source: IngestSource;
  readonly request: IngestRequest;
}

export interface IngestTarget {
  readonly grain: number;
  readonly names: Names;
  /** Fails for a path or a descriptor that must not be read. */
  checkFile(file: string | number, subject: string): void;
}

async function* once(bytes: Uint8Array): AsyncGenerator<Uint8Array> {
  yield bytes;
}

/** Opened only once it is read, since a stream that fails before then has no one to tell. */
async function* streamOf(path: string): AsyncGenerator<Uint8Array> {
  yield* createReadStream(path);
}

/** The path or the descriptor behind a source. A stream of a file has either, and closes it when it ends. */
function fileOf(source: IngestSource): string | number | undefined {
  if (typeof source === "string") return source;
  if ("fd" in source && typeof source.fd === "number") return source.fd;
  return source instanceof ReadStream ? source.path?.toString() : undefined;
}

async function openSource(source: IngestSource): Promise<{ input: DecodeRequest["input"]; modified?: number }> {
  if (typeof source !== "string" && "fd" in source && "datasync" in source) return { input: source.fd };
  if (typeof source !== "string")
    return { input: (source instanceof Uint8Array ? once(source) : source)[Symbol.asyncIterator]() };
  const stats = await stat(source);
  return stats.isFile() ? { input: source, modified: stats.mtimeMs / 1000 } : openSource(streamOf(source));
}

const nameOf = ({ source, request }: Ingestion) =>
  request.name ?? (typeof source === "string" ? basename(source) : "stream");

/** Unlike a stream or a pipe. */
export function canBeReadAgain({ source }: Ingestion): boolean {
  if (typeof source !== "string") return source instanceof Uint8Array || ("fd" in source && "datasync" in source);
  try {
    return statSync(source).isFile();
  } catch {
    return true;
  }
}

export function explainFailure(ingestion: Ingestion, error: unknown): unknown {
  const { source } = ingestion;
  return inContext(typeof source === "string" ? source : nameOf(ingestion), explainFileFailure(error));
}

/** Opens the file for `decode`, and lets go of it afterwards. */
export async function withDecodeRequest<Result>(
  ingestion: Ingestion,
  { grain, names, checkFile }: IngestTarget,
  decode: (request: DecodeRequest) => Promise<Result>,
): Promise<Result> {
  const { onProgress, signal, modified: givenDate, ...options } = ingestion.request;
  const times = await checkOptions(options);
  signal?.throwIfAborted();
  let stream: AsyncIterator<Uint8Array> | undefined;
  try {
    const file = fileOf(ingestion.source);
    if (file !== undefined) checkFile(file, "it");
    const { input, modified = givenDate } = await openSource(ingestion.source);
    if (typeof input === "object") stream = input;
    const job = { name: nameOf(ingestion), options, ...times, modified, grain, names };
    const result = await decode({ job, input, onProgress, signal });
    signal?.throwIfAborted();
    return result;
  } catch (error) {
    throw explainFailure(ingestion, error);
  } finally {
    // Not awaited: a stream that has stalled ends only after its next chunk.
    stream?.return?.().catch(() => {});
  }
}
