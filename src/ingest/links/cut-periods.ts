import { intersection, type Stretch } from "../../coverage/stretches.js";
import type { Period } from "./series.js";

/** The parts of the periods that lie within a union, each with its share of the amount. */
export function within(periods: readonly Period[], bounds: readonly Stretch[]): Period[] {
  const parts: Period[] = [];
  let first = 0;
  for (const period of periods) {
    while ((bounds[first]?.to ?? Infinity) <= period.from) first++;
    for (let k = first, bound = bounds[k]; bound !== undefined && bound.from < period.to; bound = bounds[++k]) {
      const from = Math.max(period.from, bound.from);
      const to = Math.min(period.to, bound.to);
      if (from === period.from && to === period.to) parts.push(period);
      else parts.push({ from, to, amount: amountBefore(period, to) - amountBefore(period, from) });
    }
  }
  return parts;
}

/** Whole, so that the parts of a period add up to just its own rounded amount. */
export function amountBefore({ from, to, amount }: Period, time: number): number {
  return Math.round(time >= to ? amount : (amount * (time - from)) / (to - from));
}

/**
 * What the periods add to a union of covered time. One that is partly covered gives its share before or after all that
 * time, but none within it: there it is a coarser row, whose mean would make up traffic for a gap.
 */
export function uncovered(periods: readonly Period[], covered: readonly Stretch[]): readonly Period[] {
  const [first, last] = [covered[0], covered.at(-1)];
  if (first === undefined || last === undefined) return periods;
  const outside = [
    { from: -Infinity, to: first.from },
    { from: last.to, to: Infinity },
  ];
  let next = 0;
  return periods.flatMap((period) => {
    while ((covered[next]?.to ?? Infinity) <= period.from) next++;
    return (covered[next]?.from ?? Infinity) >= period.to ? period : within([period], outside);
  });
}

export const secondsOf = (stretches: readonly Stretch[]) => stretches.reduce((sum, { from, to }) => sum + to - from, 0);

export const sharedSeconds = (a: readonly Stretch[], b: readonly Stretch[]) => secondsOf(intersection(a, b));
