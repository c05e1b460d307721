import type { LinkSet } from "../../../coverage/covered-groups.js";
import { bucketCount } from "../../../coverage/rate-series.js";
import { RatesPool, SeriesBuilder } from "../../../coverage/series-builder.js";
import type { CellRequest, RateSeries } from "../../../cube/cell-request.js";
import { DIRECTION, LINK_LEVEL } from "../../../cube/model.js";
import { RATE_BUCKET } from "../../../cube/rate-buckets.js";
import { defined } from "../../../errors.js";
import type { Dialect } from "../engine.js";
import { type BucketBytes, bucketBytes, coveredGroups, isAligned, longRows } from "./bucket-bytes.js";
import { groupedSelect } from "./group-keys.js";
import type { SnapshotRows } from "./snapshot-rows.js";

/** Links are read together up to so many buckets, which bounds the memory at about 200 MB. */
const BUCKETS_AT_ONCE = 2 ** 22;
const KEYS = ["sensor", "interface", "direction"];

function batchesOf(sets: readonly LinkSet[], bucket: number): LinkSet[][] {
  const batches: LinkSet[][] = [];
  let room = 0;
  for (const set of sets.toSorted((a, b) => Number(defined(a.links[0]).link - defined(b.links[0]).link))) {
    const count = bucketCount(set.runs, bucket);
    if (count > room) {
      batches.push([]);
      room = BUCKETS_AT_ONCE;
    }
    defined(batches.at(-1)).push(set);
    room -= count;
  }
  return batches;
}

/** The keys, the start of the first bucket, and each slot's bytes. Several rows may have the same keys. */
function totalsSelect(dialect: Dialect, { from, slots, isSummed }: BucketBytes, bucket: number): string {
  const keys = [...KEYS, dialect.periodStart("time", bucket * slots.length)];
  const select = (starts: readonly string[], totals: readonly string[], rest: string) =>
    `SELECT ${[...starts, ...totals.map((total) => `coalesce(${total}, ${dialect.notANumber})`)].map(dialect.real)} FROM ${rest}`;
  if (isSummed) return select(keys, slots, from);
  const sums = groupedSelect(
    keys,
    slots.map((bytes) => `sum(${bytes})`),
    from,
  );
  return select(
    keys.map((_, i) => `g${i}`),
    slots.map((_, i) => `v${i}`),
    `(${sums})`,
  );
}

export async function* readSeries(
  source: SnapshotRows,
  { cube, where }: Pick<CellRequest, "cube" | "where">,
  signal?: AbortSignal,
): AsyncGenerator<RateSeries> {
  const { engine } = source;
  const groupBy = [LINK_LEVEL, ...DIRECTION.levels];
  const { covered, reach } = await coveredGroups(source, { cube, where, groupBy }, signal);
  const { bucket, extent, sets } = covered;
  // The engine is slow to spread long rows. So they are first read as if they ended in their bucket, and then moved here.
  const movesLongRows = bucket === RATE_BUCKET && reach > bucket && isAligned(source, cube, bucket);
  const rates = new RatesPool();
  let room: Float64Array = new Float64Array(new SharedArrayBuffer(0));
  const doubles = async (sql: string) => {
    const rows = await engine.doubles(sql, room, signal);
    if (rows.buffer instanceof SharedArrayBuffer) room = new Float64Array(rows.buffer);
    return rows;
  };
  for (const batch of batchesOf(sets, bucket)) {
    const ofLinks =
      batch.length < sets.length
        ? [batch.map(({ links }) => [{ level: LINK_LEVEL, key: defined(links[0]).link }])]
        : [];
    const request = { cube, where: [...where, ...ofLinks], groupBy };
    const buckets = { length: bucket, extent: defined(extent), reach };
    const bytes = await bucketBytes(source, request, { ...buckets, reach: movesLongRows ? 0 : reach }, signal);
    const series = new SeriesBuilder(batch, bucket, rates);
    series.addSlots(await doubles(totalsSelect(engine.dialect, bytes, bucket)), bytes.slots.length);
    if (movesLongRows) series.spreadLongRows(await doubles(await longRows(source, request, buckets, signal)));
    yield* series.all;
    rates.takeBack();
  }
}
