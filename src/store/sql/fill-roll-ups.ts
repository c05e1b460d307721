import { DAY } from "../../cube/calendar.js";
import { CELLS } from "../../cube/cell-request.js";
import { type Cube, keyColumnNames } from "../../cube/model.js";
import type { Change } from "./engine.js";
import { dimensionsOf, ROLL_UPS } from "./roll-ups.js";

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
    await change.derive(rollUp.table, {
      values: [`${load}`, start, ...keys, ...[...cube.stored, CELLS].map(dialect.storedSum)],
      from: `${dialect.from(rollUp.from, `${own} AND ${during}`)} GROUP BY ${start}, ${keys}`,
      order: start,
    });
  }
}
