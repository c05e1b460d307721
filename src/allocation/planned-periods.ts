import { isEmpty, lengthOf, overlap, shifted } from "../cube/key-sets.js";
import { higher, type KeyRange } from "../cube/keys.js";
import type { CubeName } from "../cube/model.js";
import { contains } from "../cube/region.js";
import { TIME } from "../cube/time-dimension.js";
import { defined } from "../errors.js";
import { type CopyStep, copiesCells, type GrowStep, type Step } from "./step.js";

/** A time that a step has filled with copies, and the part of it that is set against where it came from. */
export interface PlannedPeriod {
  readonly time: KeyRange;
  readonly shown: KeyRange;
  readonly source: KeyRange;
  /** Whether some step has filled it with all traffic. */
  readonly isWhole: boolean;
}

function ofCopy({ region, source, like = source }: CopyStep, time: KeyRange): Omit<PlannedPeriod, "isWhole"> {
  const whole = defined(region[TIME]);
  const part = overlap(shifted(time, source.first - whole.first), like);
  return { time, shown: time, source: lengthOf(time) === lengthOf(whole) ? like : part };
}

/** Its last days, as many as the base has. Fewer than that are set against their own, as far as those lie together. */
function ofGrowth({ base }: GrowStep, time: KeyRange): Omit<PlannedPeriod, "isWhole"> {
  const length = BigInt(lengthOf(base));
  if (lengthOf(time) >= length)
    return { time, shown: { first: time.last + 1n - length, last: time.last }, source: base };
  const shift = ((time.last - base.first) / length) * length;
  const shown = { first: higher(time.first, base.first + shift), last: time.last };
  return { time, shown, source: shifted(shown, -shift) };
}

/** In the order of time. Of steps for the same time, the last counts. */
export function plannedPeriods(cube: CubeName, steps: readonly Step[], within: KeyRange): PlannedPeriod[] {
  const periods = new Map<string, PlannedPeriod>();
  for (const step of steps) {
    if (step.cube !== cube || (step.kind !== "copy" && step.kind !== "grow")) continue;
    const time = overlap(defined(step.region[TIME]), within);
    if (isEmpty(time)) continue;
    const period = step.kind === "copy" ? ofCopy(step, time) : ofGrowth(step, time);
    const isWhole = steps.some(
      (own) => own.cube === cube && copiesCells(own) && contains(own.region, { [TIME]: period.shown }),
    );
    if (!isEmpty(period.source)) periods.set(`${time.first} ${time.last}`, { ...period, isWhole });
  }
  return [...periods.values()].sort((a, b) => Number(a.shown.first - b.shown.first));
}
