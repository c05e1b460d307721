import { checkFinite, refuse } from "../../allocation/allocate.js";
import { isWeighted } from "../../allocation/policy.js";
import type { Step } from "../../allocation/step.js";
import type { Reading, Selection } from "../../cube/cell-request.js";
import type { RateMeasure, StoredMeasure } from "../../cube/measures.js";
import { formatAmount } from "../../cube/units.js";
import type { Effect, Target } from "./target.js";

/** A rate that misses the value by more than this share is reported. */
const TOLERANCE = 1e-6;

export const readingOf = (measure: StoredMeasure | RateMeasure): Reading =>
  measure.kind === "stored"
    ? { kind: "sums", columns: [measure.column] }
    : { kind: "rates", statistics: [measure.statistic] };

export async function figureOf(
  target: Target,
  measure: StoredMeasure | RateMeasure,
  where: readonly Selection[] = target.where,
) {
  return (await target.figures(readingOf(measure), { where }))[0] ?? 0;
}

/** The one factor for all stored measures that takes a rate to the value. */
export function factorTo(value: number, rate: number, { name }: RateMeasure): number {
  if (value < 0) refuse("a rate cannot be below zero. Give one such as 2Gbit/s.");
  if (rate <= 0) refuse(`its [${name}] is not above zero, so no factor gives the value. Edit [Bytes] instead.`);
  checkFinite([value / rate]);
  return value / rate;
}

/** A row belongs to the cell of its start, so an edit leaves alone those that last into the tuple from before. */
export async function rateReached(target: Target, steps: readonly Step[], measure: RateMeasure, value: number) {
  const after = await figureOf(target.after(steps), measure);
  if (Math.abs(after - value) <= TOLERANCE * value) return { after: value, warnings: [] };
  const warning = `rows from before this period last into it, so its rate is ${formatAmount(after, measure.unit)} rather than ${formatAmount(value, measure.unit)}. Edit a period that holds whole rows.`;
  return { after, warnings: [warning] };
}

/** An edit of the mean, the peak or the P95. */
export async function scaleRate(target: Target, measure: RateMeasure): Promise<Effect> {
  const { query, assignment, region } = target;
  const { weight, hold, policy } = assignment;
  if (weight || hold.length > 0)
    refuse("a rate scales all cells by one factor, so it takes no weight and holds nothing. Edit [Bytes] for that.");
  const { cells } = await target.balance("bytes");
  if (cells === 0) refuse("there are no cells under this tuple. To plan a period without data, use LIKE.");
  const before = await figureOf(target, measure);
  const value = await target.value(before);
  const steps: Step[] = [{ kind: "scale", cube: query.cube.name, region, factor: factorTo(value, before, measure) }];
  const { after, warnings } = await rateReached(target, steps, measure, value);
  const unused =
    policy && !isWeighted(policy) ? [`a rate scales all cells by one factor, so ${policy} has no effect.`] : [];
  return { cells, before, after, steps, warnings: [...warnings, ...unused] };
}
