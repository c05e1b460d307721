import type { Layer } from "../../../allocation/layers.js";
import { byRepeats } from "../../../allocation/repeats.js";
import type { BucketRun } from "../../../coverage/bucket-runs.js";
import type { LinkSet } from "../../../coverage/covered-groups.js";
import { bucketCount } from "../../../coverage/rate-series.js";
import { RatesPool, SeriesBuilder } from "../../../coverage/series-builder.js";
import type { CellRequest, RateSeries, Selection } from "../../../cube/cell-request.js";
import type { KeyRange } from "../../../cube/keys.js";
import { DIRECTION, LINK_LEVEL } from "../../../cube/model.js";
import { RATE_BUCKET } from "../../../cube/rate-buckets.js";
import { TIME } from "../../../cube/time-dimension.js";
import { defined } from "../../../errors.js";
import type { Dialect } from "../engine.js";
import {
  type BucketBytes,
  bucketBytes,
  coveredGroups,
  hasTime,
  isAligned,
  isOfTime,
  longRows,
} from "./bucket-bytes.js";
import { groupedSelect } from "./group-keys.js";
import type { SnapshotRows } from "./snapshot-rows.js";

/** Links are read together up to so many buckets, which bounds the memory at about 200 MB. */
const BUCKETS_AT_ONCE = 2 ** 22;
const KEYS = ["sensor", "interface", "direction"];

type Request = Pick<CellRequest, "cube" | "where">;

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

/** All buckets that a layer's rows may last into, as if each were covered for one second, so that its rate is its bits. */
function wholeRun({ window, shift }: Layer, bucket: number, reach: number): BucketRun {
  const { first, last } = defined(window[TIME]);
  const start = Math.floor((Number(first) + shift) / bucket) * bucket;
  return { start, end: Math.ceil((Number(last) + 1 + shift + reach) / bucket) * bucket, seconds: 1 };
}

/** The layers that are read once and added many times. One that is far longer than the series would waste memory. */
function layersToRead(source: SnapshotRows, { cube, where }: Request, extent: KeyRange) {
  const layers = source.layers(cube);
  const hasMixedTime = where
    .filter(hasTime)
    .some((selection) => !selection.flat().every(({ level }) => isOfTime(level)));
  const isShort = ({ window: { [TIME]: time } }: Layer) =>
    !hasMixedTime && time !== undefined && time.last - time.first <= extent.last - extent.first;
  const { single, repeated } = byRepeats(layers.filter(isShort));
  return { single: [...layers.filter((layer) => !isShort(layer)), ...single], repeated };
}

export async function* readSeries(
  source: SnapshotRows,
  { cube, where }: Request,
  signal?: AbortSignal,
): AsyncGenerator<RateSeries> {
  const { engine } = source;
  const groupBy = [LINK_LEVEL, ...DIRECTION.levels];
  const { covered, reach } = await coveredGroups(source, { cube, where, groupBy }, signal);
  const { bucket, extent, sets } = covered;
  if (extent === undefined) return;
  const { single, repeated } = layersToRead(source, { cube, where }, extent);
  const rates = new RatesPool();
  let room: Float64Array = new Float64Array(new SharedArrayBuffer(0));
  const doubles = async (sql: string) => {
    const rows = await engine.doubles(sql, room, signal);
    if (rows.buffer instanceof SharedArrayBuffer) room = new Float64Array(rows.buffer);
    return rows;
  };
  const fill = async (series: SeriesBuilder, layers: Layer[], selections: readonly Selection[], during: KeyRange) => {
    const rows = source.withLayers(cube, layers);
    const request = { cube, where: selections, groupBy };
    const buckets = { length: bucket, extent: during, reach };
    // The engine is slow to spread long rows. So they are first read as if they ended in their bucket, and then moved here.
    const movesLongRows = bucket === RATE_BUCKET && reach > bucket && isAligned(rows, cube, bucket);
    const bytes = await bucketBytes(rows, request, { ...buckets, reach: movesLongRows ? 0 : reach }, signal);
    series.addSlots(await doubles(totalsSelect(engine.dialect, bytes, bucket)), bytes.slots.length);
    if (movesLongRows) series.spreadLongRows(await doubles(await longRows(rows, request, buckets, signal)));
    return series;
  };
  for (const batch of batchesOf(sets, bucket)) {
    const ofLinks =
      batch.length < sets.length
        ? [batch.map(({ links }) => [{ level: LINK_LEVEL, key: defined(links[0]).link }])]
        : [];
    const series = await fill(new SeriesBuilder(batch, bucket, rates), single, [...where, ...ofLinks], extent);
    for (const { layer, repeats } of repeated) {
      const run = wholeRun(layer, bucket, reach);
      if (!repeats.some(({ shift }) => run.start + shift <= extent.last && extent.first < run.end + shift)) continue;
      const bits = new SeriesBuilder(
        batch.map(({ links }) => ({ links, runs: [run] })),
        bucket,
        new RatesPool(),
      );
      const anyTime = [...where.filter((selection) => !hasTime(selection)), ...ofLinks];
      await fill(bits, [layer], anyTime, { first: BigInt(run.start), last: BigInt(run.end - 1) });
      series.addRepeats(bits, repeats);
    }
    yield* series.all;
    rates.takeBack();
  }
}
