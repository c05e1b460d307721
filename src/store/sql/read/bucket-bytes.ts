import { CoveredGroups } from "../../../coverage/covered-groups.js";
import { HOUR } from "../../../cube/calendar.js";
import type { CellRequest, Selection } from "../../../cube/cell-request.js";
import type { KeyRange } from "../../../cube/keys.js";
import { keyColumnNames, LINK_LEVEL } from "../../../cube/model.js";
import { RATE_BUCKET } from "../../../cube/rate-buckets.js";
import { TIMING, TIMING_UNIT } from "../../../cube/row-timing.js";
import { bucketLevel, periodOf, TIME } from "../../../cube/time-dimension.js";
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
}

type Grouping = Pick<CellRequest, "cube" | "where" | "groupBy">;

export async function coveredGroups(source: SnapshotRows, request: Grouping, signal?: AbortSignal) {
  const { links, reach } = await source.tables.coverage(source.engine, signal);
  return { covered: new CoveredGroups(links, source.layers(request.cube), request), reach };
}

const hasTime = (selection: Selection) => selection.some((tuple) => tuple.some(({ level }) => periodOf(level)));
const withoutTime = (selection: Selection) => selection.map((tuple) => tuple.filter(({ level }) => !periodOf(level)));

/**
 * Shares each row's bytes among the buckets that it lasts through. A scenario's rules go by the row's own cell, so they
 * apply first. The request's periods go by the buckets, so they apply last.
 */
async function spreadRows(
  source: SnapshotRows,
  request: ScanRequest,
  { length, extent, reach }: Buckets,
  signal?: AbortSignal,
): Promise<BucketBytes> {
  const { dialect } = source.engine;
  const { cube } = request;
  const byTime = request.where
    .filter(hasTime)
    .map((selection) => new SelectionCondition(dialect, cube.dimensions, selection));
  const levels = [...request.groupBy, ...byTime.flatMap((condition) => condition.levels)];
  const [first, end] = [Number(extent.first), Number(extent.last) + 1];
  const earliest = Math.max(0, Math.floor((first - reach) / RATE_BUCKET) * RATE_BUCKET);
  const scan = {
    ...request,
    where: request.where.map(withoutTime),
    groupBy: [...levels.filter((level) => !periodOf(level)), bucketLevel(defined(cube.dimensions[0]), length)],
    during: { first: BigInt(earliest), last: extent.last },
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
  const isAligned = length >= RATE_BUCKET && source.layers(cube).every(({ shift }) => shift % length === 0);
  if (reach > (isAligned ? length : 0)) return spreadRows(source, request, buckets, signal);
  if (length === RATE_BUCKET) {
    const hour = bucketLevel(bucket.dimension, HOUR);
    const byHour = { ...request, groupBy: [...groupBy, hour, LINK_LEVEL], inSlots: true };
    const scans = source.plan(byHour);
    if (scans.length > 0 && scans.every(({ hasSlots }) => hasSlots))
      return { from: (await source.union(scans, byHour, signal)).from, slots: valueColumns(byHour) };
  }
  const rows = await source.union(source.plan(request), request, signal);
  return { from: rows.from, slots: [source.engine.dialect.real("bytes")] };
}
