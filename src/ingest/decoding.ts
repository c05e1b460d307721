import { type CoverageRecord, isOfCounters, type LinkIds } from "../coverage/coverage.js";
import type { Names } from "../cube/dimension.js";
import type { DecoderThread, DecodeTarget } from "./decoder-thread.js";
import { HEAD_BYTES, headsOf } from "./duplicates.js";
import { type Ingestion, type IngestTarget, withDecodeRequest } from "./ingest.js";
import type { CounterRow, EarlierLoad, FinishedLoad, LoadStore, RowBatch, RowSink } from "./load-writer.js";
import type { Outcome } from "./read-load.js";

/** A file with more rows waits for its turn, and is committed alone. */
const HELD_ROWS = 2 ** 17;

const nameOf = (link: LinkIds) => `${link.sensor} ${link.interface}`;

/** One file as it is decoded, perhaps ahead of its turn. Its rows are held until then. */
export class Decoding implements DecodeTarget {
  /** It has ended, or holds all that it may. */
  readonly ready: Promise<void>;
  readonly ended: Promise<void>;
  isEnded = false;
  heldRows = 0;
  readonly #outcome: Promise<Outcome>;
  readonly #discarded = new AbortController();
  readonly #turn = deferred();
  readonly #full = deferred();
  readonly #held: ((sink: RowSink) => Promise<void>)[] = [];
  #sink: RowSink | undefined;
  #start: Uint8Array | undefined;
  /** The links whose counters it has asked about. */
  #counted = new Set<string>();
  #addsNames = true;
  #failure: { readonly error: unknown } | undefined;

  constructor(
    { source, request }: Ingestion,
    private readonly target: IngestTarget,
    private readonly store: LoadStore,
    thread: DecoderThread,
  ) {
    const { signal } = this.#discarded;
    const cancel = () => this.discard(request.signal?.reason);
    if (request.signal?.aborted) cancel();
    request.signal?.addEventListener("abort", cancel);
    this.#outcome = withDecodeRequest({ source, request: { ...request, signal } }, target, (opened) =>
      thread.decode(opened, this),
    );
    this.ended = this.#outcome
      .then(
        (outcome) => {
          // The group may hold other loads, which would take in a repeat's rows.
          if (outcome.kind === "repeat") this.#held.length = 0;
          this.#addsNames = outcome.kind === "new" && outcome.load.names.length > target.names.length;
        },
        (error) => {
          this.#failure = { error };
        },
      )
      .then(() => {
        this.isEnded = true;
        request.signal?.removeEventListener("abort", cancel);
      });
    this.ready = Promise.race([this.ended, this.#full.promise]);
  }

  get failure(): { readonly error: unknown } | undefined {
    return this.#failure;
  }

  /** Whether the numbers that it gave to names still hold. */
  agreesWith(names: Names): boolean {
    const known = this.target.names;
    if (known === names) return true;
    return known.every((name, id) => name === names[id]) && (known.length === names.length || !this.#addsNames);
  }

  /** Whether it would have been told of one of these, had they been committed when it asked. */
  concerns(loads: readonly FinishedLoad[]): boolean {
    if (this.#start === undefined || loads.length === 0) return false;
    const isAskedAbout = (record: CoverageRecord) => isOfCounters(record) && this.#counted.has(nameOf(record));
    if (this.#counted.size > 0 && loads.some(({ coverage }) => coverage.some(isAskedAbout))) return true;
    const lengths = loads.map(({ fingerprint }) => fingerprint.contentBytes).filter((bytes) => bytes < HEAD_BYTES);
    const heads = new Set(headsOf(this.#start, new Set(lengths)));
    return loads.some(({ fingerprint }) => heads.has(fingerprint.head));
  }

  /** Hands over the rows that it holds, and then the rest as they come. */
  async into(sink: RowSink): Promise<Outcome> {
    try {
      for (let next = this.#held.shift(); next; next = this.#held.shift()) await next(sink);
    } catch (error) {
      this.discard();
      throw error;
    }
    this.#sink = sink;
    this.#turn.resolve();
    return this.#outcome;
  }

  discard(reason?: unknown): void {
    this.#discarded.abort(reason);
    this.#held.length = 0;
    this.#turn.resolve();
  }

  earlierLoads(start: Uint8Array): Promise<EarlierLoad[]> {
    this.#start = start;
    return this.store.earlierLoads(start);
  }

  countedTime(links: readonly LinkIds[]): Promise<CoverageRecord[]> {
    this.#counted = new Set(links.map(nameOf));
    return this.store.countedTime(links);
  }

  appendBatch(batch: RowBatch): Promise<void> {
    return this.#pass(batch.length, (sink) => sink.appendBatch(batch));
  }

  appendCounters(rows: readonly CounterRow[]): Promise<void> {
    return this.#pass(rows.length, (sink) => sink.appendCounters(rows));
  }

  async restart(): Promise<void> {
    this.#held.length = 0;
    this.heldRows = 0;
    await this.#sink?.restart();
  }

  async #pass(rows: number, append: (sink: RowSink) => Promise<void>): Promise<void> {
    this.#discarded.signal.throwIfAborted();
    if (this.#sink) return append(this.#sink);
    this.#held.push(append);
    this.heldRows += rows;
    if (this.heldRows < HELD_ROWS) return;
    this.#full.resolve();
    await this.#turn.promise;
  }
}

function deferred(): { readonly promise: Promise<void>; resolve(): void } {
  let resolve = () => {};
  const promise = new Promise<void>((done) => {
    resolve = done;
  });
  return { promise, resolve };
}
