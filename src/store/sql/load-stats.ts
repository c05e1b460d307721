// What queries and loads need to know of a run of loads. It adds up, so nothing has to read every load.
import { isOfCounters } from "../../coverage/coverage.js";
import { boundsOf } from "../../coverage/stretches.js";
import type { LoadSummary } from "../../ingest/load.js";
import type { FinishedLoad, Span } from "../../ingest/load-writer.js";
import { OF_COUNTERS } from "./coverage-table.js";
import type { Dialect, Engine } from "./engine.js";
import { FALSE } from "./key-expressions.js";
import { inLoads, type LoadRange } from "./load-range.js";
import { FACTS } from "./roll-ups.js";

/** From `first` through `last`, in seconds since 1970. */
export interface Extent {
  readonly first: number;
  readonly last: number;
}

/** What a load declared of an interface: its bits per second, or its caption's number plus 1. */
export type Declared = readonly [sensor: number, link: number, lastBucket: number, value: number];

export interface Volume {
  /** About how many facts. */
  readonly rows: number;
  /** No sum of a stored measure is larger. */
  readonly largestSum: number;
}

export interface LoadStats extends Volume {
  readonly loads: number;
  /** From the first bucket of traffic to the last. */
  readonly extent?: Extent;
  /** The end of all that captures and tables of traffic cover. */
  readonly coveredUntil: number;
  /** The end of all that link counters cover. */
  readonly countedUntil: number;
  /** As in a finished load. */
  readonly reach: number;
  /** The sensors with flows that count on two links. */
  readonly twoSided: readonly number[];
  /** The newest of each interface. */
  readonly speeds: readonly Declared[];
  readonly captions: readonly Declared[];
  /** The loads of format 1 whose rows lie far apart. */
  readonly withoutLength: readonly number[];
  readonly hasFlowsOfFormat1: boolean;
  readonly hasLaterFlows: boolean;
}

/** The words by which the warning on such a load of format 1 is found again. */
export const WITHOUT_LENGTH = "were loaded by a release in which rows had no length";

export function extentOf(parts: readonly (Extent | undefined)[]): Extent | undefined {
  return parts.reduce(
    (a, b) => (a && b ? { first: Math.min(a.first, b.first), last: Math.max(a.last, b.last) } : (a ?? b)),
    undefined,
  );
}

export function inExtent({ time }: Dialect, extent: Extent | undefined): string {
  return extent ? `time >= ${time(BigInt(extent.first))} AND time <= ${time(BigInt(extent.last))}` : FALSE;
}

/** Of two that end together, the later in the list wins. */
export function newest(all: readonly Declared[]): Declared[] {
  const byTime = all.toSorted((a, b) => a[2] - b[2]);
  return [...new Map(byTime.map((each) => [`${each[0]} ${each[1]}`, each])).values()];
}

/** The parts are in the order of their loads. */
export function combineStats(parts: readonly LoadStats[]): LoadStats {
  const sum = (of: "loads" | "rows" | "largestSum") => parts.reduce((total, part) => total + part[of], 0);
  const most = (of: "coveredUntil" | "countedUntil" | "reach") =>
    parts.reduce((highest, part) => Math.max(highest, part[of]), 0);
  return {
    loads: sum("loads"),
    rows: sum("rows"),
    largestSum: sum("largestSum"),
    extent: extentOf(parts.map(({ extent }) => extent)),
    coveredUntil: most("coveredUntil"),
    countedUntil: most("countedUntil"),
    reach: most("reach"),
    twoSided: [...new Set(parts.flatMap(({ twoSided }) => twoSided))],
    speeds: newest(parts.flatMap(({ speeds }) => speeds)),
    captions: newest(parts.flatMap(({ captions }) => captions)),
    withoutLength: parts.flatMap(({ withoutLength }) => withoutLength),
    hasFlowsOfFormat1: parts.some((part) => part.hasFlowsOfFormat1),
    hasLaterFlows: parts.some((part) => part.hasLaterFlows),
  };
}

export const NO_LOADS = combineStats([]);

export function statsOfLoad({ summary, spans, coverage, reach, rows, largestSum }: FinishedLoad): LoadStats {
  const declared = (of: (span: Span) => number) =>
    spans.flatMap((span): Declared[] =>
      of(span) > 0 ? [[span.sensor, span.interface, span.lastBucket, of(span)]] : [],
    );
  return {
    ...NO_LOADS,
    loads: 1,
    rows,
    largestSum,
    extent: extentOf(spans.map((span) => ({ first: span.firstBucket, last: span.lastBucket }))),
    coveredUntil: boundsOf(coverage.filter((record) => !isOfCounters(record))).to,
    countedUntil: boundsOf(coverage.filter(isOfCounters)).to,
    reach: coverage.length > 0 ? reach : 0,
    twoSided: summary.twoSided ? spans.map(({ sensor }) => sensor) : [],
    speeds: declared((span) => span.bitsPerSecond ?? 0),
    captions: declared((span) => (span.caption ?? -1) + 1),
    hasLaterFlows: summary.bytesOf === "ip",
  };
}

/** A condition on the table of loads. Users' text cannot match it, since its quotes are escaped there. */
function summaryHas(field: keyof LoadSummary, value: boolean | "ip" | null): string {
  return `summary LIKE '%"${field}":${JSON.stringify(value)}%'`;
}

export async function readDeclared(
  engine: Engine,
  column: "bits_per_second" | "caption",
  range: LoadRange,
  signal?: AbortSignal,
): Promise<Declared[]> {
  const { dialect } = engine;
  const declared = `SELECT sensor, interface, last_bucket, ${column}, load_id
    FROM ${dialect.from("spans", `${inLoads(range)} AND ${column} > 0`)}`;
  const columns = await engine.numbers(
    dialect.firstOfEach(declared, "sensor, interface", "last_bucket DESC, load_id DESC", 1),
    signal,
  );
  const at = (column: number, row: number) => Number(columns[column]?.[row]);
  return (columns[0] ?? []).map((_, row) => [at(0, row), at(1, row), at(2, row), at(3, row)]);
}

export async function readExtent(engine: Engine, range: LoadRange): Promise<Extent | undefined> {
  const [[first] = [], [last] = []] = await engine.numbers(
    `SELECT min(first_bucket), max(last_bucket) FROM ${engine.dialect.from("spans", inLoads(range))} HAVING count(*) > 0`,
  );
  return first === undefined ? undefined : { first: Number(first), last: Number(last) };
}

/** Of each load that has facts, in order. */
export async function readVolumes(
  engine: Engine,
  range: LoadRange,
  extent: Extent | undefined,
): Promise<(Volume & { readonly load: number })[]> {
  if (extent === undefined) return [];
  const { dialect } = engine;
  const sums = ["packets", "bytes", "captured_bytes"].map((column) => `sum(${dialect.real(column)})`);
  const [loads = [], rows = [], ...totals] = await engine.numbers(
    `SELECT load_id, count(*), ${sums} FROM ${dialect.from(FACTS, `${inLoads(range)} AND ${inExtent(dialect, extent)}`)}
     GROUP BY load_id ORDER BY load_id`,
  );
  return loads.map((load, i) => ({
    load: Number(load),
    rows: Number(rows[i]),
    largestSum: Math.max(...totals.map((column) => Number(column[i]))),
  }));
}

/** The facts are read only if their volume is not given. */
export async function readStats(engine: Engine, range: LoadRange, volume?: Volume): Promise<LoadStats> {
  if (range.after >= range.through) return NO_LOADS;
  const { dialect } = engine;
  const column = async (sql: string) => ((await engine.numbers(sql))[0] ?? []).map(Number);
  const row = async (sql: string) => (await engine.numbers(sql)).map(([value]) => Number(value ?? 0));
  const loadsWith = (condition: string) => dialect.from("loads", `${inLoads(range, "id")} AND ${condition}`);
  const count = (condition: string) => `sum(CASE WHEN ${condition} THEN 1 ELSE 0 END)`;
  const [isFlows, isTwoSided] = [summaryHas("bytesOf", "ip"), summaryHas("twoSided", true)];
  const isWithoutLength = `summary LIKE '%${WITHOUT_LENGTH}%'`;
  // Format 1 kept no count of records.
  const counts = [isFlows, `${isFlows} AND ${summaryHas("records", null)}`, isTwoSided, isWithoutLength].map(count);
  const [loads = 0, flows = 0, olderFlows = 0, twoSided, withoutLength] = await row(
    `SELECT count(*), ${counts} FROM ${dialect.from("loads", inLoads(range, "id"))}`,
  );
  const extent = await readExtent(engine, range);
  const volumes = volume ? [volume] : await readVolumes(engine, range, extent);
  const until = (condition: string) => `max(CASE WHEN ${condition} THEN covered_to ELSE 0 END)`;
  const [coveredUntil = 0, countedUntil = 0, reach = 0] = await row(
    `SELECT ${until(`NOT (${OF_COUNTERS})`)}, ${until(OF_COUNTERS)}, max(reach) FROM ${dialect.from("coverage", inLoads(range))}`,
  );
  const ofTwoSided = `${inLoads(range)} AND load_id IN (SELECT id FROM ${loadsWith(isTwoSided)})`;
  return {
    ...combineStats(volumes.map(({ rows, largestSum }) => ({ ...NO_LOADS, rows, largestSum }))),
    loads,
    extent,
    coveredUntil,
    countedUntil,
    reach,
    twoSided: twoSided ? await column(`SELECT DISTINCT sensor FROM ${dialect.from("spans", ofTwoSided)}`) : [],
    speeds: await readDeclared(engine, "bits_per_second", range),
    captions: await readDeclared(engine, "caption", range),
    withoutLength: withoutLength ? await column(`SELECT id FROM ${loadsWith(isWithoutLength)} ORDER BY id`) : [],
    hasFlowsOfFormat1: olderFlows > 0,
    hasLaterFlows: flows > olderFlows,
  };
}
