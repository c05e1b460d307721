// What queries and loads need to know of a run of loads. It adds up, so nothing has to read every load.
import { boundsOf } from "../../coverage/stretches.js";
import type { LoadSummary } from "../../ingest/load.js";
import type { FinishedLoad } from "../../ingest/load-writer.js";
import type { Dialect, Engine } from "./engine.js";
import { FALSE } from "./key-expressions.js";
import { inLoads, type LoadRange } from "./load-range.js";
import { FACTS } from "./roll-ups.js";

/** From `first` through `last`, in seconds since 1970. */
export interface Extent {
  readonly first: number;
  readonly last: number;
}

/** The speed that a capture declared for an interface. */
export type Speed = readonly [sensor: number, link: number, lastBucket: number, bitsPerSecond: number];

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
  /** The end of all coverage. */
  readonly coveredUntil: number;
  /** As in a finished load. */
  readonly reach: number;
  /** The sensors with flows that count on two links. */
  readonly twoSided: readonly number[];
  /** The newest of each interface. */
  readonly speeds: readonly Speed[];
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
export function newestSpeeds(speeds: readonly Speed[]): Speed[] {
  const byTime = speeds.toSorted((a, b) => a[2] - b[2]);
  return [...new Map(byTime.map((speed) => [`${speed[0]} ${speed[1]}`, speed])).values()];
}

/** The parts are in the order of their loads. */
export function combineStats(parts: readonly LoadStats[]): LoadStats {
  const sum = (of: "loads" | "rows" | "largestSum") => parts.reduce((total, part) => total + part[of], 0);
  const most = (of: "coveredUntil" | "reach") => parts.reduce((highest, part) => Math.max(highest, part[of]), 0);
  return {
    loads: sum("loads"),
    rows: sum("rows"),
    largestSum: sum("largestSum"),
    extent: extentOf(parts.map(({ extent }) => extent)),
    coveredUntil: most("coveredUntil"),
    reach: most("reach"),
    twoSided: [...new Set(parts.flatMap(({ twoSided }) => twoSided))],
    speeds: newestSpeeds(parts.flatMap(({ speeds }) => speeds)),
    withoutLength: parts.flatMap(({ withoutLength }) => withoutLength),
    hasFlowsOfFormat1: parts.some((part) => part.hasFlowsOfFormat1),
    hasLaterFlows: parts.some((part) => part.hasLaterFlows),
  };
}

export const NO_LOADS = combineStats([]);

export function statsOfLoad({ summary, spans, coverage, reach, rows, largestSum }: FinishedLoad): LoadStats {
  return {
    ...NO_LOADS,
    loads: 1,
    rows,
    largestSum,
    extent: extentOf(spans.map((span) => ({ first: span.firstBucket, last: span.lastBucket }))),
    coveredUntil: boundsOf(coverage).to,
    reach: coverage.length > 0 ? reach : 0,
    twoSided: summary.twoSided ? spans.map(({ sensor }) => sensor) : [],
    speeds: spans.flatMap((span) =>
      span.bitsPerSecond ? [[span.sensor, span.interface, span.lastBucket, span.bitsPerSecond] as const] : [],
    ),
    hasLaterFlows: summary.bytesOf === "ip",
  };
}

/** A condition on the table of loads. Users' text cannot match it, since its quotes are escaped there. */
function summaryHas(field: keyof LoadSummary, value: boolean | "ip" | null): string {
  return `summary LIKE '%"${field}":${JSON.stringify(value)}%'`;
}

export async function readSpeeds(engine: Engine, range: LoadRange, signal?: AbortSignal): Promise<Speed[]> {
  const { dialect } = engine;
  const declared = `SELECT sensor, interface, last_bucket, bits_per_second, load_id
    FROM ${dialect.from("spans", `${inLoads(range)} AND bits_per_second > 0`)}`;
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
  const [coveredUntil = 0, reach = 0] = await row(
    `SELECT max(covered_to), max(reach) FROM ${dialect.from("coverage", inLoads(range))}`,
  );
  const ofTwoSided = `${inLoads(range)} AND load_id IN (SELECT id FROM ${loadsWith(isTwoSided)})`;
  return {
    ...combineStats(volumes.map(({ rows, largestSum }) => ({ ...NO_LOADS, rows, largestSum }))),
    loads,
    extent,
    coveredUntil,
    reach,
    twoSided: twoSided ? await column(`SELECT DISTINCT sensor FROM ${dialect.from("spans", ofTwoSided)}`) : [],
    speeds: await readSpeeds(engine, range),
    withoutLength: withoutLength ? await column(`SELECT id FROM ${loadsWith(isWithoutLength)} ORDER BY id`) : [],
    hasFlowsOfFormat1: olderFlows > 0,
    hasLaterFlows: flows > olderFlows,
  };
}
