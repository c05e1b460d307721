import { isoTime } from "../../cube/calendar.js";
import { capacityAt } from "../../cube/capacity.js";
import { baseOf } from "../../cube/groups/group.js";
import { holdsLink } from "../../cube/groups/links.js";
import { compareKeys } from "../../cube/keys.js";
import { INTERFACE } from "../../cube/model.js";
import { defined } from "../../errors.js";
import { describeLink } from "../../mdx/edits/links.js";
import type { Member } from "../../mdx/members/member.js";
import { coordinatesOf } from "../../mdx/members/stored-hierarchy.js";
import { type Environment, Query } from "../../mdx/query.js";

/** In bits per second. Null is not known. */
export interface CapacityDiff {
  readonly sensor: string;
  readonly interface: string;
  readonly caption: string;
  /** When the two begin to be these; null for always. */
  readonly from: string | null;
  readonly base: number | null;
  readonly plan: number | null;
}

/** Of the links in the slices. */
export async function capacityDiffs(
  environment: Environment,
  against: string,
  slices: readonly (readonly Member[])[],
): Promise<CapacityDiff[]> {
  const { cells, scenarios, signal, model } = environment;
  const [bases, plans] = await Promise.all([
    defined(scenarios.get(against)).capacities(signal),
    cells.capacities(signal),
  ]);
  const ofLinks = slices
    .map(coordinatesOf)
    .filter((own) => own.some(({ level }) => baseOf(level.dimension) === INTERFACE));
  const isAsked = (link: bigint) => ofLinks.every((own) => own.some((member) => holdsLink(member, link)));
  const query = new Query(environment, model.cubes.Traffic);
  return [...new Set([...bases.keys(), ...plans.keys()])]
    .filter(isAsked)
    .sort(compareKeys)
    .flatMap((link) => {
      const histories = [bases.get(link) ?? [], plans.get(link) ?? []];
      const times = [...new Set(histories.flat().map(({ from }) => from))].sort((a, b) => a - b);
      return times.flatMap((time) => {
        const [base = null, plan = null] = histories.map((history) => capacityAt(history, time));
        return base === plan
          ? []
          : { ...describeLink(query, link), from: time === -Infinity ? null : isoTime(time), base, plan };
      });
    });
}
