import { checkFinite, isZero, refuse } from "../../allocation/allocate.js";
import type { Step } from "../../allocation/step.js";
import { DAY, periodIndex, periodStart, WEEK } from "../../cube/calendar.js";
import type { Selection } from "../../cube/cell-request.js";
import { isTimeGroup } from "../../cube/groups/group.js";
import { WEEKDAYS } from "../../cube/groups/local-time.js";
import { shifted } from "../../cube/key-sets.js";
import { lower } from "../../cube/keys.js";
import type { RateMeasure, StoredMeasure } from "../../cube/measures.js";
import { INTERFACE, LINK_LEVEL } from "../../cube/model.js";
import { formatSeconds } from "../../cube/units.js";
import { defined } from "../../errors.js";
import type { Member } from "../members/member.js";
import { coordinatesOf } from "../members/stored-hierarchy.js";
import type { Node } from "../syntax/tree.js";
import { linkKeyOf, linkMember } from "./links.js";
import { factorTo, figureOf, rateReached } from "./rate.js";
import { BELOW_ZERO, type Effect, type Target } from "./target.js";

/** The cells that a tuple is to be like. */
interface Original {
  readonly name: string;
  readonly whole: readonly Selection[];
  /** Set where only a part of them fits. */
  readonly fitting?: readonly Selection[];
  readonly warnings: readonly string[];
  step(factor: number): Step;
}

const USE_GROW = "To keep the weekdays and fill a whole period, use grow.";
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

async function originalPeriod(target: Target, node: Node): Promise<Original> {
  const { query, context, region, environment } = target;
  const period = context.current(query.schema.time);
  if (period.key === undefined) refuse("LIKE needs a period in the tuple, such as [Time].[2026-Q2].");
  const { name, range: like } = await target.period(node, "LIKE");
  const own = defined(period.level.stored).range(period.key);
  const shift = Number(own.first - like.first);
  // Cells that would land past the end of the period are left out.
  const source = { first: like.first, last: lower(own.last - BigInt(shift), like.last) };
  const empty = Number(own.last - like.last) - shift;
  const days = (((shift % WEEK) + WEEK) % WEEK) / DAY;
  const misfits = [
    ...(Number.isInteger(days) && days > 0 ? [`a Monday's traffic lands on a ${WEEKDAYS[days]}`] : []),
    ...(empty > 0 ? [`the last ${formatSeconds(empty)} of the period stays empty`] : []),
    ...(empty < 0
      ? [`the last ${formatSeconds(-empty)} of ${name} is left out, so the whole value falls on a shorter time`]
      : []),
  ];
  const hasMonthlyRows =
    environment.longestRow >= 28 * DAY && !keepsMonths(Number(source.first), Number(source.last), shift);
  return {
    name,
    whole: target.whereDuring(like),
    fitting: empty < 0 ? target.whereDuring(source) : undefined,
    warnings: [
      ...(hasMonthlyRows ? [MONTHLY_ROWS] : []),
      ...(misfits.length > 0 ? [`${misfits.join(", and ")}. ${USE_GROW}`] : []),
    ],
    step: (factor) => ({ kind: "copy", cube: query.cube.name, region, source, factor, like }),
  };
}

function originalLink(target: Target, model: Member): Original {
  const { query, context, region, link } = target;
  const from = linkKeyOf(model, "LIKE");
  if (link === undefined) refuse("LIKE a link needs a link in the tuple, such as [Interface].[edge].[new].");
  if (coordinatesOf(context.members).some(({ level }) => level.dimension.group?.base === INTERFACE))
    refuse("LIKE copies to one link, so it takes no group of links. Leave that out of the tuple.");
  const own = context.current(model.hierarchy);
  const source = { ...region, [INTERFACE.name]: shifted(defined(region[INTERFACE.name]), from - link) };
  return {
    name: model.uniqueName,
    whole: target.whereWith([linkMember(query, defined(own.key) + from - link, own.depth)]),
    warnings: [],
    step: (factor) => ({
      kind: "transfer",
      cube: query.cube.name,
      region: source,
      to: LINK_LEVEL.range(link),
      factor,
      replaces: true,
    }),
  };
}

/** An edit that replaces the tuple's cells by those of another period or link. */
export async function like(target: Target, measure: StoredMeasure | RateMeasure, node: Node): Promise<Effect> {
  const { query, assignment, context } = target;
  const { evaluator } = query;
  if (assignment.weight || assignment.hold.length > 0)
    refuse("LIKE takes no weight and holds nothing. Make those a second edit.");
  const local = coordinatesOf(context.members).find(({ level }) => isTimeGroup(level));
  if (local)
    refuse(
      `LIKE copies whole periods of [Time], not a part such as one of [${local.level.dimension.name}]. Copy first, and then edit this part of the copy.`,
    );
  const model = await evaluator.settle(() => evaluator.member(node, context));
  const { name, whole, fitting, warnings, step } =
    model.hierarchy.name === INTERFACE.name ? originalLink(target, model) : await originalPeriod(target, node);
  const source = await target.balance(measure.kind === "stored" ? measure.column : "bytes", {
    where: fitting ?? whole,
  });
  if (source.cells === 0)
    refuse(
      `there are no cells to copy from ${fitting ? "the part that fits of " : ""}${name}. Name one that has data there.`,
    );
  if (isZero(source))
    refuse(`its total in ${name} is zero, so no factor gives the value. Use another measure or period.`);

  const report = { cells: source.cells, before: await figureOf(target, measure), resolved: { like: name } };
  const value = await target.value(
    measure.kind === "stored" && !fitting ? source.total : await figureOf(target, measure, whole),
  );
  if (measure.kind === "rate") {
    const steps = [step(factorTo(value, await figureOf(target.after([step(1)]), measure), measure))];
    const reached = await rateReached(target, steps, measure, value);
    return { ...report, after: reached.after, steps, warnings: [...warnings, ...reached.warnings] };
  }
  const factor = value / source.total;
  checkFinite([factor]);
  return {
    ...report,
    after: value,
    steps: [step(factor)],
    warnings: [...(factor < 0 ? [BELOW_ZERO] : []), ...warnings],
  };
}
