import { CoveredGroups } from "../../../coverage/covered-groups.js";
import { HOUR } from "../../../cube/calendar.js";
import type { CellRequest, Selection } from "../../../cube/cell-request.js";
import type { Level } from "../../../cube/dimension.js";
import type { KeyRange } from "../../../cube/keys.js";
import { type Cube, keyColumnNames, LINK_LEVEL } from "../../../cube/model.js";
import { RATE_BUCKET } from "../../../cube/rate-buckets.js";
import { TIMING, TIMING_UNIT } from "../../../cube/row-timing.js";
import { bucketLevel, TIME } from "../../../cube/time-dimension.js";
import { defined } from "../../../errors.js";
import { allOf } from "../key-expressions.js";
import { type ScanRequest, valueColumns } from "./layer-scan.js";
import { SelectionCondition } from "./selection-condition.js";
import type { SnapshotRows } from "./snapshot-rows.js";

export interface Buckets {
  /** In seconds. */
  readonly length: number;
  /** Only the buckets in this time are wanted. */
  readonly extent: KeyRange;
  /** As in `StoredCoverage`. */
  readonly reach: number;
}

/** Rows with the key columns of a request's groups, a link and a time. */
export interface BucketBytes {
  /** What follows FROM. */
  readonly from: string;
  /** The bytes of each bucket in a row, as doubles: of the one at its time, or of all in its hour. */
  readonly slots: readonly string[];
  /** Set where few rows have the same keys. */
  readonly isSummed?: boolean;
}

type Grouping = Pick<CellRequest, "cube" | "where" | "groupBy">;

export async function coveredGroups(source: SnapshotRows, request: Grouping, signal?: AbortSignal, areShares = false) {
  const capacities = areShares ? await source.capacities(signal) : undefined;
  const { links, reach } = await source.tables.coverage(source.engine, signal);
  return { covered: new CoveredGroups(links, source.layers(request.cube), request, capacities), reach };
}

export const isOfTime = ({ dimension }: Level) => dimension.name === TIME;
export const hasTime = (selection: Selection) => selection.some((tuple) => tuple.some(({ level }) => isOfTime(level)));
const withoutTime = (selection: Selection) => selection.map((tuple) => tuple.filter(({ level }) => !isOfTime(level)));

/** What follows FROM to reach the rows that last into the buckets, each with `row_bytes`, `row_start` and `row_length`. */
async function timedRows(
  source: SnapshotRows,
  request: ScanRequest,
  levels: readonly Level[],
  { length, extent, reach }: Buckets,
  signal?: AbortSignal,
): Promise<{ keys: string[]; timed: string }> {
  const { dialect } = source.engine;
  const { cube } = request;
  const earliest = Math.max(0, Math.floor((Number(extent.first) - reach) / RATE_BUCKET) * RATE_BUCKET);
  const scan = {
    ...request,
    where: request.where.map(withoutTime),
    groupBy: [...levels.filter((level) => !isOfTime(level)), bucketLevel(defined(cube.dimensions[0]), length)],
    within: { [TIME]: { first: BigInt(earliest), last: extent.last } },
    isTimed: true,
  };
  const rows = await source.union(source.plan(scan), scan, signal);
  const keys = keyColumnNames(
    cube.dimensions.filter((own) => own.name !== TIME && levels.some(({ dimension }) => dimension === own)),
  );
  // A row without a timing is taken to last for its cell's first second.
  const timed = `SELECT ${keys}, ${dialect.real("bytes")} AS row_bytes,
      ${dialect.periodStart("time", 1)} + ${TIMING} % ${dialect.signed(`${TIMING_UNIT}`)} AS row_start,
      greatest(${dialect.quotient(TIMING, TIMING_UNIT)}, 1) AS row_length
    FROM ${rows.from}`;
  return { keys, timed };
}

/** A SELECT of the links, the directions, and the starts, lengths and bytes of the rows that last beyond a rate bucket. */
export async function longRows(source: SnapshotRows, grouping: Grouping, buckets: Buckets, signal?: AbortSignal) {
  const request = { ...grouping, columns: ["bytes"], isOfLongRows: true };
  const { timed } = await timedRows(source, request, grouping.groupBy, buckets, signal);
  const columns = ["sensor", "interface", "direction", "row_start", "row_length", "row_bytes"];
  return `SELECT ${columns.map(source.engine.dialect.real)} FROM (${timed})`;
}

/**
 * Shares each row's bytes among the buckets that it lasts through. A scenario's rules go by the row's own cell, so they
 * apply first. The request's periods go by the buckets, so they apply last.
 */
async function spreadRows(
  source: SnapshotRows,
  request: ScanRequest,
  buckets: Buckets,
  signal?: AbortSignal,
): Promise<BucketBytes> {
  const { length, extent } = buckets;
  const { dialect } = source.engine;
  const { cube } = request;
  const byTime = request.where
    .filter(hasTime)
    .map((selection) => new SelectionCondition(dialect, cube.dimensions, selection));
  const levels = [...request.groupBy, ...byTime.flatMap((condition) => condition.levels)];
  const [first, end] = [Number(extent.first), Number(extent.last) + 1];
  const { keys, timed } = await timedRows(source, request, levels, buckets, signal);
  const [from, to] = [
    `greatest(row_start, ${dialect.signed(`${first}`)})`,
    `least(row_start + row_length, ${dialect.signed(`${end}`)})`,
  ];
  const firstBucket = `(${dialect.quotient(from, length)})`;
  const count = `${dialect.quotient(`(${to} - 1)`, length)} - ${firstBucket} + 1`;
  const parts = `SELECT ${keys}, row_bytes, row_start, row_length, (${firstBucket} + ${dialect.series(count)}) * ${length} AS part
    FROM (SELECT * FROM (${timed}) WHERE ${from} < ${to})`;
  const seconds = `least(row_start + row_length, part + ${length}) - greatest(row_start, part)`;
  return {
    from: `(SELECT ${keys}, ${dialect.time("part")} AS time, row_bytes * (${seconds}) / row_length AS part_bytes FROM (${parts}))
      WHERE ${allOf(byTime.map((condition) => condition.sql(0)))}`,
    slots: ["part_bytes"],
  };
}

/** Whether each stored rate bucket lies within one of this length, wherever a scenario has copied it to. */
export const isAligned = (source: SnapshotRows, cube: Cube, length: number) =>
  length >= RATE_BUCKET && source.layers(cube).every(({ shift }) => shift % length === 0);

/** The request's bytes, with each row's time in the bucket that they passed in. */
export async function bucketBytes(
  source: SnapshotRows,
  { cube, where, groupBy }: Grouping,
  buckets: Buckets,
  signal?: AbortSignal,
): Promise<BucketBytes> {
  const { length, reach } = buckets;
  const bucket = bucketLevel(defined(cube.dimensions[0]), length);
  const request = { cube, where, groupBy: [...groupBy, bucket, LINK_LEVEL], columns: ["bytes"] };
  if (reach > (isAligned(source, cube, length) ? length : 0)) return spreadRows(source, request, buckets, signal);
  if (length === RATE_BUCKET) {
    const hour = bucketLevel(bucket.dimension, HOUR);
    const byHour = { ...request, groupBy: [...groupBy, hour, LINK_LEVEL], inSlots: true };
    const scans = source.plan(byHour);
    if (scans.length > 0 && scans.every(({ hasSlots }) => hasSlots))
      return {
        from: (await source.union(scans, byHour, signal)).from,
        slots: valueColumns(byHour),
        isSummed: scans.every(({ rollUp }) => !rollUp?.dimensions.includes("Protocol")),
      };
  }
  const rows = await source.union(source.plan(request), request, signal);
  return { from: rows.from, slots: [source.engine.dialect.real("bytes")] };
}
