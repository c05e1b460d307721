import type { LinkSet } from "../../../coverage/covered-groups.js";
import { bucketCount, bucketsOf, positionOf } from "../../../coverage/rate-series.js";
import type { CellRequest, RateSeries } from "../../../cube/cell-request.js";
import { unpackKey } from "../../../cube/keys.js";
import { DIRECTION, INTERFACE, LINK_LEVEL } from "../../../cube/model.js";
import { defined } from "../../../errors.js";
import type { Dialect } from "../engine.js";
import { type BucketBytes, bucketBytes, coveredGroups } from "./bucket-bytes.js";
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

/** With no rows yet. Links that are covered alike share their buckets. */
function idleSeries(sets: readonly LinkSet[], bucket: number): RateSeries[] {
  const known = new Map<string, ReturnType<typeof bucketsOf>>();
  return sets.map(({ links, runs }) => {
    const name = JSON.stringify(runs);
    const buckets = known.get(name) ?? bucketsOf(runs, bucket);
    known.set(name, buckets);
    return { link: defined(links[0]).link, ...buckets, rates: [] };
  });
}

/** The keys, the start of the first bucket, and each slot's bytes. */
function totalsSelect(dialect: Dialect, { from, slots }: BucketBytes, bucket: number): string {
  const keys = [...KEYS, dialect.periodStart("time", bucket * slots.length)];
  const totals = slots.map((bytes) => `sum(${bytes})`);
  const columns = [...keys.map((_, i) => `g${i}`), ...totals.map((_, i) => `coalesce(v${i}, ${dialect.notANumber})`)];
  return `SELECT ${columns.map(dialect.real)} FROM (${groupedSelect(keys, totals, from)})`;
}

function fill(all: readonly RateSeries[], rows: Float64Array, slots: number, bucket: number): void {
  const byIds: RateSeries[][] = [];
  for (const series of all) {
    const [sensor = 0, link = 0] = unpackKey(INTERFACE.columns, series.link).map(Number);
    byIds[sensor] ??= [];
    byIds[sensor][link] = series;
  }
  for (let row = 0; row < rows.length; row += 4 + slots) {
    const series = byIds[(rows[row] ?? 0) | 0]?.[(rows[row + 1] ?? 0) | 0];
    if (series === undefined) continue;
    const { starts, seconds } = series;
    const direction = (rows[row + 2] ?? 0) | 0;
    const start = rows[row + 3] ?? 0;
    series.rates[direction] ??= new Float64Array(starts.length).fill(NaN);
    const rates = series.rates[direction];
    let at = positionOf(series, start);
    for (let slot = 0; slot < slots && at < starts.length; slot++) {
      if (starts[at] !== start + slot * bucket) continue;
      rates[at] = ((rows[row + 4 + slot] ?? 0) * 8) / (seconds[at] ?? 0);
      at++;
    }
  }
}

export async function* readSeries(
  source: SnapshotRows,
  { cube, where }: Pick<CellRequest, "cube" | "where">,
  signal?: AbortSignal,
): AsyncGenerator<RateSeries> {
  const groupBy = [LINK_LEVEL, ...DIRECTION.levels];
  const { covered, reach } = await coveredGroups(source, { cube, where, groupBy }, signal);
  const { bucket, extent, sets } = covered;
  for (const batch of batchesOf(sets, bucket)) {
    const series = idleSeries(batch, bucket);
    const ofLinks = batch.length < sets.length ? [series.map(({ link }) => [{ level: LINK_LEVEL, key: link }])] : [];
    const request = { cube, where: [...where, ...ofLinks], groupBy };
    const bytes = await bucketBytes(source, request, { length: bucket, extent: defined(extent), reach }, signal);
    const rows = await source.engine.doubles(totalsSelect(source.engine.dialect, bytes, bucket), signal);
    fill(series, rows, bytes.slots.length, bucket);
    yield* series;
  }
}
