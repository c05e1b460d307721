import { checkFinite, isZero, refuse } from "../../allocation/allocate.js";
import { DAY, periodIndex, periodStart } from "../../cube/calendar.js";
import { isTimeGroup } from "../../cube/groups/group.js";
import { defined } from "../../errors.js";
import { coordinatesOf } from "../members/stored-hierarchy.js";
import type { Node } from "../syntax/tree.js";
import { BELOW_ZERO, type Effect, type Target } from "./target.js";

const MONTHLY_ROWS =
  "the two periods' months differ in length, so a row that lasts a month may be copied into the wrong one. For such rows, copy month by month.";

/** Whether every month that starts after `first` and by `last` lands on the start of a month. */
function keepsMonths(first: number, last: number, shift: number): boolean {
  for (let month = periodIndex("month", first) + 1; periodStart("month", month) <= last; month++) {
    const moved = periodStart("month", month) + shift;
    if (moved !== periodStart("month", periodIndex("month", moved))) return false;
  }
  return true;
}

/** An edit that replaces the tuple's cells by those of another period. */
export async function like(target: Target, column: string, node: Node): Promise<Effect> {
  const { query, assignment, context } = target;
  const { evaluator, schema } = query;
  const { time } = schema;
  if (assignment.weight || assignment.hold.length > 0)
    refuse("LIKE takes no weight and holds nothing. Make those a second edit.");
  const local = coordinatesOf(context.members).find(({ level }) => isTimeGroup(level));
  if (local)
    refuse(
      `LIKE moves cells by a length of time, which would take them out of their [${local.level.dimension.name}]. Copy a period of [Time], and then edit this part of it.`,
    );
  const period = context.current(time);
  const model = await evaluator.settle(() => evaluator.member(node, context));
  if (period.key === undefined) refuse("LIKE needs a period in the tuple, such as [Time].[2026-Q2].");
  if (model.hierarchy !== time || model.key === undefined)
    refuse(`LIKE takes a period, such as [Time].[2026-Q1], not ${model.uniqueName}.`);

  // Cells that would land past the end of the period are left out.
  const shift = period.key - model.key;
  const [own, other] = [period, model].map(({ level, key }) => defined(level.stored).range(defined(key)));
  const last = BigInt(Math.min(Number(defined(own).last - shift), Number(defined(other).last)));
  const leaf = defined(time.levels.at(-1));
  const moved = time.cover(time.holding(leaf, model.key), time.holding(leaf, last));
  const elsewhere = coordinatesOf(context.with([time.defaultMember]).members);
  const source = await target.balance(column, { where: [[elsewhere], moved.map((member) => coordinatesOf([member]))] });
  if (source.cells === 0)
    refuse(
      `there are no cells to copy from ${last < defined(other).last ? "the part that fits of " : ""}${model.uniqueName}. Name a period that has data there.`,
    );
  if (isZero(source))
    refuse(`its total in ${model.uniqueName} is zero, so no factor gives the value. Use another measure or period.`);

  const value = await target.value(source.total);
  const factor = value / source.total;
  checkFinite([factor]);
  return {
    cells: source.cells,
    before: (await target.balance(column)).total,
    after: value,
    steps: [{ kind: "copy", cube: query.cube.name, region: target.region, source: { first: model.key, last }, factor }],
    warnings: [
      ...(factor < 0 ? [BELOW_ZERO] : []),
      ...(target.environment.longestRow >= 28 * DAY && !keepsMonths(Number(model.key), Number(last), Number(shift))
        ? [MONTHLY_ROWS]
        : []),
    ],
    resolved: { like: model.uniqueName },
  };
}
