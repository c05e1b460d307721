import { ADDRESS_COLUMNS } from "../../../cube/addresses.js";
import { periodIndex, periodStart } from "../../../cube/calendar.js";
import { CELLS } from "../../../cube/cell-request.js";
import { type Cube, keyColumnNames } from "../../../cube/model.js";
import { TIMING, TIMING_UNIT } from "../../../cube/row-timing.js";
import type { Change, Derivation, Dialect } from "../engine.js";
import { allOf } from "../key-expressions.js";
import { inAnyLoads, inLoads } from "../load-range.js";
import { type Extent, inExtent } from "../load-stats.js";
import { dimensionsOf, FACTS, ROLL_UPS, type RollUp } from "../roll-ups.js";
import type { Segment } from "../segments.js";
import { eachSlot, SLOT_COLUMNS, withSlot } from "../slots.js";

/** A row's timing, as seen from the start of its period. */
function timingIn(dialect: Dialect, { period }: RollUp): string {
  const moved = `(${TIMING} + ${dialect.periodStart("time", 1)} - ${dialect.periodStart("time", period)})`;
  const reach = `${dialect.quotient(moved, TIMING_UNIT)} + ${moved} % ${dialect.signed(`${TIMING_UNIT}`)}`;
  return `CASE WHEN ${reach} > ${period} THEN ${moved} ELSE 0 END`;
}

/** From the start of the period of `first` through the end of that of `last`. */
export function wholePeriods({ period }: RollUp, { first, last }: Extent): Extent {
  return {
    first: periodStart(period, periodIndex(period, first)),
    last: periodStart(period, periodIndex(period, last) + 1) - 1,
  };
}

/**
 * A segment's rows of a roll-up, summed from a table's. Time order lets the engine skip those outside a query's period, and
 * the other keys' order puts rows that the same rules apply to side by side.
 */
export function summedRows(
  dialect: Dialect,
  cube: Cube,
  rollUp: RollUp,
  { through }: Segment,
  [table, condition]: readonly [table: string, condition: string],
): Derivation {
  const [time = "", ...keys] = keyColumnNames(dimensionsOf(rollUp, cube));
  const start = dialect.time(dialect.periodStart(time, rollUp.period));
  const timing = rollUp.isTimed ? [timingIn(dialect, rollUp)] : [];
  const summed = [...cube.stored, CELLS];
  const sum = (column: string) => `sum(${column})`;
  const rows = dialect.from(table, condition);
  const ordered = keys.filter((name) => !ADDRESS_COLUMNS.test(name));
  const makesSlots = rollUp.hasSlots && table === FACTS;
  const slots = makesSlots ? eachSlot(dialect.sumWhere) : rollUp.hasSlots ? SLOT_COLUMNS.map(sum) : [];
  return {
    values: [`${through}`, start, ...keys, ...summed.map(sum), ...timing, ...slots],
    from: `${makesSlots ? withSlot(dialect, [time, ...keys, ...summed], rows) : rows} GROUP BY ${[start, ...keys, ...timing]}`,
    order: `${rollUp.isByLink ? [dialect.periodStart(start, "month"), ...ordered, start] : [start, ...ordered]}`,
  };
}

interface Filling {
  readonly times: Extent | undefined;
  /** Whether the roll-ups have rows there already. */
  readonly replaces: boolean;
  readonly rollUps?: readonly RollUp[];
  readonly signal?: AbortSignal;
}

/** Sums a segment's facts into the roll-ups, in the periods that the times touch. */
export async function fillRollUps(
  change: Change,
  cube: Cube,
  segment: Segment,
  { times, replaces, rollUps = ROLL_UPS, signal }: Filling,
): Promise<void> {
  if (times === undefined) return;
  for (const rollUp of rollUps.toReversed()) {
    const gaps = segment.gaps[rollUp.table] ?? [];
    if (gaps[0]?.after === segment.after && gaps[0].through === segment.through) continue;
    const own = `${inLoads(segment)} AND ${inExtent(change.dialect, wholePeriods(rollUp, times))}`;
    const wanted = allOf([own, ...(gaps.length > 0 && rollUp.from === FACTS ? [`NOT (${inAnyLoads(gaps)})`] : [])]);
    if (replaces) await change.delete(rollUp.table, own);
    await change.derive(rollUp.table, {
      ...summedRows(change.dialect, cube, rollUp, segment, [rollUp.from, wanted]),
      signal,
    });
  }
}
