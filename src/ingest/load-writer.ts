// What ingest needs of a store.
import type { CoverageRecord, LinkIds } from "../coverage/coverage.js";
import type { Names } from "../cube/dimension.js";
import type { KeyRange } from "../cube/keys.js";
import type { Load, LoadSummary } from "./load.js";

export type Column = Uint8Array | Uint16Array | Uint32Array | BigUint64Array | Float64Array;

/** Rows, column by column. */
export interface RowBatch {
  /** Atomic cells of `[Traffic]`, each with a timing; or sampled flows, their thetas, or sampled packets. */
  readonly kind: "cells" | "flows" | "thetas" | "packets";
  readonly length: number;
  /** Seconds since 1970. */
  readonly time: Float64Array<ArrayBuffer>;
  /** The other columns, by name. */
  readonly columns: Readonly<Record<string, Column>>;
}

/** Increments of `[Capture]`, by column. One that is left out is unknown. */
export type Counters = Partial<
  Record<"received" | "delivered" | "dropped" | "filtered" | "no_buffer" | "ring_full", bigint>
>;

export interface CounterRow {
  readonly run: number;
  readonly time: number;
  readonly sensor: number;
  readonly interface: number;
  readonly queue: number;
  readonly counters: Counters;
}

/** One run of a capture tool. Runs with the same `figures` but another `origin` are one run, told twice. */
export interface CounterRun {
  readonly run: number;
  readonly origin: "statistics" | "closing lines";
  readonly figures: string;
}

/** When a load saw an interface, in seconds since 1970. */
export interface Span {
  readonly sensor: number;
  readonly interface: number;
  readonly firstBucket: number;
  readonly lastBucket: number;
  readonly coveredFrom: number;
  readonly coveredTo: number;
  readonly bitsPerSecond: number | null;
  readonly caption?: number;
}

/** How a load is known again. */
export interface Fingerprint {
  readonly contentBytes: number;
  readonly head: string;
  readonly digest: string;
  /** Only the labels that had an effect. Null stands for one that was not given. */
  readonly labels: Readonly<Record<string, string | null>>;
  /** How it was read. A load of format 1 does not say. */
  readonly options?: Readonly<Record<string, string>>;
  /** By address, the sensors that `--sensor` made of exporters. */
  readonly exporters?: Readonly<Record<string, string>>;
}

export interface EarlierLoad {
  readonly load: Load;
  readonly fingerprint: Fingerprint;
}

export interface FinishedLoad {
  readonly summary: LoadSummary;
  readonly fingerprint: Fingerprint;
  /** The store's names, then those that this load adds. */
  readonly names: Names;
  readonly spans: readonly Span[];
  readonly coverage: readonly CoverageRecord[];
  /** The most seconds from the start of a rate bucket to the end of a row with a timing that starts in it. */
  readonly reach: number;
  /** Whether it is a table whose rows have one time and no length. */
  readonly hasOneTime: boolean;
  readonly runs: readonly CounterRun[];
  /** The times at which two of its rows may hold the same cell. */
  readonly revisited: readonly KeyRange[];
  readonly mayGrow: boolean;
  /** Of cells. */
  readonly rows: number;
  /** The largest of their stored measures' totals. */
  readonly largestSum: number;
}

/** Takes the rows of one load. */
export interface RowSink {
  appendBatch(batch: RowBatch): Promise<void>;
  appendCounters(rows: readonly CounterRow[]): Promise<void>;
  /** Drops what has been appended so far. */
  restart(): Promise<void>;
}

/** Loads in the making, one after another. None is visible before `commit`. Only the first can restart. */
export interface LoadWriter extends RowSink {
  /** The store's, and those that its loads have added. */
  readonly names: Names;
  /** Makes a load of the rows since the one before. */
  endLoad(load: FinishedLoad): Promise<Load>;
  commit(): Promise<void>;
  /** Leaves nothing of the loads, unless they were committed. */
  close(): Promise<void>;
}

export interface LoadStore {
  /** What the committed link counters cover on these links. */
  countedTime(links: readonly LinkIds[]): Promise<CoverageRecord[]>;
  /** The committed loads that start like this content, and the short ones that may have grown into it. */
  earlierLoads(start: Uint8Array): Promise<EarlierLoad[]>;
  /** A store has one at a time. */
  beginLoads(): Promise<LoadWriter>;
}
