import type { Layer } from "../../../allocation/layers.js";
import { byRepeats, type Repeat } from "../../../allocation/repeats.js";
import type { BucketRun } from "../../../coverage/bucket-runs.js";
import type { LinkSet } from "../../../coverage/covered-groups.js";
import { bucketCount } from "../../../coverage/rate-series.js";
import { RepeatedRates } from "../../../coverage/repeated-rates.js";
import { RatesPool, SeriesBuilder } from "../../../coverage/series-builder.js";
import { boundsOf, clipped, type Stretch } from "../../../coverage/stretches.js";
import type { CellRequest, RateSeries, Selection } from "../../../cube/cell-request.js";
import type { KeyRange } from "../../../cube/keys.js";
import { DIRECTION, LINK_LEVEL } from "../../../cube/model.js";
import { RATE_BUCKET } from "../../../cube/rate-buckets.js";
import { TIME } from "../../../cube/time-dimension.js";
import { defined } from "../../../errors.js";
import type { Dialect } from "../engine.js";
import {
  type BucketBytes,
  type Buckets,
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
const AS_IT_IS: Repeat = { shift: 0, factorOf: () => 1 };
const KEYS = ["sensor", "interface", "direction"];

type Request = Pick<CellRequest, "cube" | "where">;

function batchesOf(sets: readonly LinkSet[], countOf: (set: LinkSet) => number): LinkSet[][] {
  const batches: LinkSet[][] = [];
  let room = 0;
  for (const set of sets.toSorted((a, b) => Number(defined(a.links[0]).link - defined(b.links[0]).link))) {
    const count = countOf(set);
    if (count > room || batches.length === 0) {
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

/** Some layers that are read together, as each bucket's bits over a time without gaps, and the places that those go to. */
interface Piece {
  readonly layers: Layer[];
  readonly where: readonly Selection[];
  readonly run: BucketRun;
  readonly repeats: readonly Repeat[];
}

/** Undefined unless some layers repeat the same rows, which are then better read once. */
function piecesOf(
  source: SnapshotRows,
  { cube, where }: Request,
  { length, extent, reach }: Buckets,
): Piece[] | undefined {
  const layers = source.layers(cube);
  // A piece is read whatever its time, which a selection must leave possible.
  if (where.filter(hasTime).some((selection) => !selection.flat().every(({ level }) => isOfTime(level))))
    return undefined;
  const isShort = ({ window: { [TIME]: time } }: Layer) => time && time.last - time.first <= extent.last - extent.first;
  const repeated = byRepeats(layers.filter(isShort));
  if (repeated.every(({ repeats }) => repeats.length === 1)) return undefined;
  const runOver = ({ from, to }: Stretch) => ({
    start: Math.floor(from / length) * length,
    end: Math.ceil(to / length) * length,
    seconds: 1,
  });
  const timeOf = (time: KeyRange, shift: number) => ({
    from: Number(time.first) + shift,
    to: Number(time.last) + 1 + shift + reach,
  });
  const asked = { from: Number(extent.first), to: Number(extent.last) + 1 };
  const stored = source.tables.extent(cube);
  const long = layers.filter((layer) => !isShort(layer));
  const filled = long.flatMap(({ amounts, shift }) =>
    stored && !amounts ? clipped(timeOf(stored, shift), asked) : asked,
  );
  return [
    ...(filled.length > 0 ? [{ layers: long, where, run: runOver(boundsOf(filled)), repeats: [AS_IT_IS] }] : []),
    ...repeated
      .map(({ layer, repeats }) => ({
        layers: [layer],
        where: where.filter((selection) => !hasTime(selection)),
        run: runOver(timeOf(defined(layer.window[TIME]), layer.shift)),
        repeats,
      }))
      .filter(({ run, repeats }) =>
        repeats.some(({ shift }) => run.start + shift < asked.to && asked.from < run.end + shift),
      ),
  ];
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
  const pieces = piecesOf(source, { cube, where }, { length: bucket, extent, reach });
  const [pool, repeated] = [new RatesPool(), new RepeatedRates(bucket)];
  let room: Float64Array = new Float64Array(new SharedArrayBuffer(0));
  const doubles = async (sql: string) => {
    const rows = await engine.doubles(sql, room, signal);
    if (rows.buffer instanceof SharedArrayBuffer) room = new Float64Array(rows.buffer);
    return rows;
  };
  const read = async (
    rows: SnapshotRows,
    batch: readonly LinkSet[],
    selections: readonly Selection[],
    during: KeyRange,
  ) => {
    const ofLinks = batch.map(({ links }) => [{ level: LINK_LEVEL, key: defined(links[0]).link }]);
    const request = { cube, where: [...selections, ...(batch.length < sets.length ? [ofLinks] : [])], groupBy };
    const buckets = { length: bucket, extent: during, reach };
    // The engine is slow to spread long rows. So they are first read as if they ended in their bucket, and then moved here.
    const movesLongRows = bucket === RATE_BUCKET && reach > bucket && isAligned(rows, cube, bucket);
    const bytes = await bucketBytes(rows, request, { ...buckets, reach: movesLongRows ? 0 : reach }, signal);
    const series = new SeriesBuilder(batch, bucket, pool);
    series.addSlots(await doubles(totalsSelect(engine.dialect, bytes, bucket)), bytes.slots.length);
    if (movesLongRows) series.spreadLongRows(await doubles(await longRows(rows, request, buckets, signal)));
    return series.all;
  };
  for (const batch of batchesOf(sets, ({ runs }) => bucketCount(pieces?.map(({ run }) => run) ?? runs, bucket))) {
    if (pieces === undefined) yield* await read(source, batch, where, extent);
    else {
      const bits: RateSeries[][] = [];
      for (const { layers, where: selections, run } of pieces) {
        const during = { first: BigInt(run.start), last: BigInt(run.end - 1) };
        bits.push(
          await read(
            source.withLayers(cube, layers),
            batch.map(({ links }) => ({ links, runs: [run] })),
            selections,
            during,
          ),
        );
      }
      for (const [link, series] of new SeriesBuilder(batch, bucket, pool).all.entries()) {
        const own = pieces.map(({ repeats }, i) => ({ bits: defined(bits[i]?.[link]), repeats }));
        yield repeated.of(series, defined(batch[link]).runs, own);
      }
    }
    pool.takeBack();
  }
}
