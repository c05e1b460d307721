import { type Cube, keyColumnNames } from "../../../cube/model.js";
import { mergeCoverage } from "../coverage-table.js";
import type { Change } from "../engine.js";
import { inLoads, type LoadRange } from "../load-range.js";
import { inExtent, type LoadStats, NO_LOADS, readStats, readVolumes } from "../load-stats.js";
import { FACTS, ROLL_UPS, type RollUp } from "../roll-ups.js";
import { type Layout, rolledThrough, type Segment } from "../segments.js";
import { LARGEST_SUM } from "./policy.js";
import { fillRollUps } from "./sum-rows.js";

/** The most that one step takes, unless it is a single load. */
const PIECE = { rows: 2 ** 21, loads: 8192 };
/** Fewer rows than this tell too little of how often keys recur. */
const TELLING_ROWS = 2 ** 14;
const WORTHWHILE_ROWS_PER_KEY = 2;

/** The roll-ups whose sums might not fit, or that would be about as large as the facts, as in a flood or in link counters. */
async function leftOut(change: Change, cube: Cube, range: LoadRange, stats: LoadStats): Promise<readonly RollUp[]> {
  if (stats.largestSum > LARGEST_SUM) return ROLL_UPS;
  if (stats.rows < TELLING_ROWS) return [];
  const { dialect } = change;
  const finest = ROLL_UPS.filter(({ address, isTimed }) => address || isTimed);
  const keysOf = (names: readonly string[]) =>
    keyColumnNames(cube.dimensions.filter(({ name }) => names.includes(name)));
  const counts = finest.map(({ address, period, dimensions }) => {
    const [time = "", ...keys] = keysOf(dimensions);
    return dialect.roughCount(dialect.hash(address ? keysOf([address]) : [dialect.periodStart(time, period), ...keys]));
  });
  const distinct = await change.numbers(
    `SELECT ${counts} FROM ${dialect.from(FACTS, `${inLoads(range)} AND ${inExtent(dialect, stats.extent)}`)}`,
  );
  return finest.filter((_, i) => Number(distinct[i]?.[0]) * WORTHWHILE_ROWS_PER_KEY > stats.rows);
}

/** The first loads of the range that one step can take. */
async function firstPiece(change: Change, range: LoadRange, tail: LoadStats): Promise<LoadRange> {
  const piece = { ...range, through: Math.min(range.through, range.after + PIECE.loads) };
  if (tail.rows <= PIECE.rows || tail.loads === 1) return piece;
  let rows = 0;
  for (const volume of await readVolumes(change, piece, tail.extent)) {
    if (rows > 0 && rows + volume.rows > PIECE.rows) return { ...piece, through: volume.load - 1 };
    rows += volume.rows;
  }
  return piece;
}

/** Makes a segment of the tail's first loads, which ends at `limit` or before. */
export async function rollUpTail(
  change: Change,
  cube: Cube,
  { layout, lastLoad }: { readonly layout: Layout; readonly lastLoad: number },
  limit: number,
): Promise<Layout> {
  const range = await firstPiece(change, { after: rolledThrough(layout.segments), through: limit }, layout.tail);
  const isAll = range.through === lastLoad;
  const stats = isAll ? layout.tail : await readStats(change, range);
  const gaps = Object.fromEntries((await leftOut(change, cube, range, stats)).map(({ table }) => [table, [range]]));
  const segment: Segment = { ...range, stats, gaps };
  await fillRollUps(change, cube, segment, { times: stats.extent, replaces: false });
  await mergeCoverage(change, segment, { from: "coverage", replaces: false });
  const rest = { rows: Math.max(0, layout.tail.rows - stats.rows), largestSum: layout.tail.largestSum };
  const tail = isAll ? NO_LOADS : await readStats(change, { after: range.through, through: lastLoad }, rest);
  return { ...layout, segments: [...layout.segments, segment], tail };
}
