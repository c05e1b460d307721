import { refuse } from "../../allocation/allocate.js";
import { isoDate } from "../../cube/calendar.js";
import { capacityAt } from "../../cube/capacity.js";
import { INTERFACE, LINK_LEVEL } from "../../cube/model.js";
import { regionOf } from "../../cube/region.js";
import { coordinatesOf } from "../members/stored-hierarchy.js";
import type { Effect, Target } from "./target.js";

/** An edit of `[Capacity]`, which belongs to an interface as a whole. */
export async function changeCapacity(target: Target): Promise<Effect> {
  const { query, assignment, context, environment } = target;
  if (assignment.weight || assignment.like || assignment.hold.length > 0)
    refuse("a capacity is not spread, so it takes no weight, hold or LIKE.");
  const coordinates = coordinatesOf(context.members);
  const link = coordinates.find(({ level }) => level === LINK_LEVEL);
  if (link === undefined)
    refuse(`a capacity belongs to one interface. Name one, such as [${INTERFACE.name}].[edge].[eth0].`);
  const period = assignment.from && (await target.period(assignment.from, "from"));
  const from = period && Number(period.range.first);
  const history = (await environment.cells.capacities(environment.signal)).get(link.key);
  const before = capacityAt(history, from ?? Infinity) ?? 0;
  const after = await target.value(before);
  if (after <= 0) refuse("a capacity must be above zero. Give one such as 25Gbit/s.");
  const replaced = history?.filter((own) => from !== undefined && own.from > from) ?? [];
  return {
    cells: 1,
    before,
    after,
    steps: [{ kind: "capacity", cube: query.cube.name, region: regionOf([link]), bitsPerSecond: after, from }],
    warnings: [
      ...(coordinates.length > 1
        ? [
            `the capacity changes for the whole interface, ${period ? `from ${period.name} on.` : 'in every period. To date it, use "from".'}`,
          ]
        : []),
      ...replaced.map((own) => `it replaces the capacity that was to hold from ${isoDate(own.from)}.`),
    ],
    resolved: { from: period?.name },
  };
}
