import { packKey } from "../../../cube/keys.js";
import { type Cube, INTERFACE, LINK_LEVEL } from "../../../cube/model.js";
import { mergeRanges } from "../../../cube/region.js";
import { defined } from "../../../errors.js";
import { mergeCoverage } from "../coverage-table.js";
import type { Change } from "../engine.js";
import { anyOf, KeyExpressions } from "../key-expressions.js";
import { inLoads } from "../load-range.js";
import { extentOf, inExtent } from "../load-stats.js";
import { ROLL_UPS, type RollUp } from "../roll-ups.js";
import type { Segment } from "../segments.js";
import { summedRows, wholePeriods } from "./sum-rows.js";

/** These keep a step's statements short. */
const PIECE = { groups: 2 ** 14, ranges: 16 };

/** A period in which a link has rows of several former segments. */
interface Split {
  readonly time: number;
  readonly link: bigint;
  readonly rows: number;
}

/** The earliest, in order. */
async function splitsOf(change: Change, rollUp: RollUp, segment: Segment): Promise<Split[]> {
  const { dialect } = change;
  const seams = (segment.seams ?? []).map((seam) => wholePeriods(rollUp, seam));
  const times = extentOf(seams.filter(({ first, last }) => first <= last));
  if (times === undefined) return [];
  const [starts = [], sensors = [], links = [], rows = []] = await change.numbers(
    `SELECT ${dialect.periodStart("time", 1)} AS start, sensor, interface, count(*)
     FROM ${dialect.from(rollUp.table, `${inLoads(segment)} AND ${inExtent(dialect, times)}`)}
     GROUP BY start, sensor, interface HAVING min(load_id) < max(load_id)
     ORDER BY start, sensor, interface LIMIT ${PIECE.groups + 1}`,
  );
  return starts.map((start, i) => ({
    time: Number(start),
    link: packKey(INTERFACE.columns, [sensors[i] ?? 0, links[i] ?? 0]),
    rows: Number(rows[i]),
  }));
}

/** The splits that fit: those of some whole periods, or else of some links in the first. */
function firstPiece(rollUp: RollUp, splits: readonly Split[], mostRows: number): readonly Split[] {
  let [rows, ranges, end] = [0, 0, -Infinity];
  const count = splits.findIndex(({ time, ...split }, i) => {
    rows += split.rows;
    if (time > end) ranges++;
    end = wholePeriods(rollUp, { first: time, last: time }).last + 1;
    return i > 0 && (rows > mostRows || ranges > PIECE.ranges || i === PIECE.groups);
  });
  if (count < 0) return splits;
  const whole = splits.slice(0, count).filter(({ time }) => time < defined(splits[count]).time);
  return whole.length > 0 ? whole : splits.slice(0, count);
}

function conditionOf({ dialect }: Change, cube: Cube, rollUp: RollUp, piece: readonly Split[]): string {
  const keys = new KeyExpressions(dialect);
  const periods = [...new Set(piece.map(({ time }) => time))]
    .map((time) => wholePeriods(rollUp, { first: time, last: time }))
    .map(({ first, last }) => ({ first: BigInt(first), last: BigInt(last) }));
  const during = anyOf(mergeRanges(periods).map((range) => keys.inRange(defined(cube.dimensions[0]), range)));
  if (periods.length > 1) return during;
  const links = { first: defined(piece[0]).link, last: LINK_LEVEL.range(defined(piece.at(-1)).link).last };
  return `${during} AND ${keys.inRange(INTERFACE, links)}`;
}

/** Does a piece of the work. What is left is found again from the rows, so the segment keeps its seams until none is. */
export async function compact(change: Change, cube: Cube, segment: Segment, mostRows: number): Promise<Segment> {
  let room = mostRows;
  for (const rollUp of ROLL_UPS) {
    const splits = await splitsOf(change, rollUp, segment);
    if (splits.length === 0) continue;
    if (room <= 0) return segment;
    const piece = firstPiece(rollUp, splits, room);
    const replaces = `${inLoads(segment)} AND ${conditionOf(change, cube, rollUp, piece)}`;
    const summed = summedRows(change.dialect, cube, rollUp, segment, [rollUp.table, replaces]);
    await change.derive(rollUp.table, { ...summed, replaces });
    if (piece.length < splits.length) return segment;
    room -= piece.reduce((sum, { rows }) => sum + rows, 0);
  }
  await mergeCoverage(change, segment, { from: "merged_coverage", replaces: true });
  return { ...segment, seams: undefined };
}
