import { DAY } from "../../../cube/calendar.js";
import { CELLS } from "../../../cube/cell-request.js";
import { type Cube, keyColumnNames } from "../../../cube/model.js";
import { TIMING, TIMING_UNIT } from "../../../cube/row-timing.js";
import type { Change, Dialect } from "../engine.js";
import { dimensionsOf, ROLL_UPS, type RollUp } from "../roll-ups.js";

/** A row's timing, as seen from the start of its period. */
function timingIn(dialect: Dialect, { period }: RollUp): string {
  const moved = `(${TIMING} + ${dialect.periodStart("time", 1)} - ${dialect.periodStart("time", period)})`;
  const reach = `${dialect.quotient(moved, TIMING_UNIT)} + ${moved} % ${dialect.signed(`${TIMING_UNIT}`)}`;
  return `CASE WHEN ${reach} > ${period} THEN ${moved} ELSE 0 END`;
}

/** Sums one load's facts into every roll-up. Time order lets the engine skip the rows outside a query's period. */
export async function fillRollUps(change: Change, cube: Cube, load: number): Promise<void> {
  const { dialect } = change;
  const own = `load_id = ${load}`;
  const [[first] = [], [last] = []] = await change.numbers(
    `SELECT min(first_bucket), max(last_bucket) FROM ${dialect.from("spans", own)}`,
  );
  // The rows that are summed start up to a day before their facts.
  const during = `time >= ${dialect.time(BigInt(Number(first) - DAY))} AND time <= ${dialect.time(BigInt(last ?? 0))}`;
  for (const rollUp of ROLL_UPS.toReversed()) {
    const [, ...keys] = keyColumnNames(dimensionsOf(rollUp, cube));
    const start = dialect.time(dialect.periodStart("time", rollUp.period));
    const timing = rollUp.isTimed ? [timingIn(dialect, rollUp)] : [];
    await change.derive(rollUp.table, {
      values: [`${load}`, start, ...keys, ...[...cube.stored, CELLS].map(dialect.storedSum), ...timing],
      from: `${dialect.from(rollUp.from, `${own} AND ${during}`)} GROUP BY ${[start, ...keys, ...timing]}`,
      order: start,
    });
  }
}
