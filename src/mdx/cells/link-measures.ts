// The measures that depend on what the cell's interfaces did as a whole.
import type { Amount } from "../../cube/cell-request.js";
import { COVERED_SECONDS, type Measure, P95 } from "../../cube/measures.js";
import { DIRECTION, INTERFACE, LINK_LEVEL } from "../../cube/model.js";
import { defined } from "../../errors.js";
import type { Member } from "../members/member.js";
import type { Schema } from "../members/schema.js";
import type { CellCache } from "./cell-cache.js";
import type { Context } from "./context.js";

/** The members at a depth that lie in the cell, or the one that it lies under. */
function membersAt(schema: Schema, context: Context, name: string, depth: number): readonly Member[] {
  const hierarchy = defined(schema.stored.find((each) => each.name === name));
  const member = defined(context.members[hierarchy.ordinal]);
  if (member.depth >= depth) return [member];
  const { restrictions } = context;
  return hierarchy
    .descendants(member, defined(hierarchy.levels[depth]))
    .filter((each) => restrictions.every((restriction) => restriction.reaches([each])));
}

function capacities(schema: Schema, cells: CellCache, context: Context): { member: Member; capacity: number }[] {
  return membersAt(schema, context, INTERFACE.name, LINK_LEVEL.depth).flatMap((member) => {
    const capacity = cells.capacity(defined(member.ancestor(LINK_LEVEL.depth)?.key));
    return capacity === undefined ? [] : { member, capacity };
  });
}

/** It depends on the period and the links alone. */
function coveredSeconds(schema: Schema, cells: CellCache, context: Context): Amount | null {
  const others = schema.stored.filter((hierarchy) => hierarchy !== schema.time && hierarchy.name !== INTERFACE.name);
  const link = context.members.flatMap(
    (member) => (member.hierarchy.name === INTERFACE.name && member.ancestor(LINK_LEVEL.depth)) || [],
  );
  return cells.value(context.widened(others).narrowedTo(link), COVERED_SECONDS);
}

/** A slice with no traffic has a rate of 0 if its links were covered, and otherwise none. */
function rate(schema: Schema, cells: CellCache, context: Context, measure: Measure): Amount | null {
  return cells.value(context, measure) ?? (coveredSeconds(schema, cells, context) === null ? null : 0);
}

function utilization(schema: Schema, cells: CellCache, context: Context): number | null {
  const directions = membersAt(schema, context, DIRECTION.name, 1);
  let fullest: number | null = null;
  for (const { member, capacity } of capacities(schema, cells, context)) {
    for (const direction of directions) {
      const p95 = rate(schema, cells, context.narrowedTo([member, direction]), P95);
      if (p95 !== null) fullest = Math.max(fullest ?? -Infinity, Number(p95) / capacity);
    }
  }
  return fullest;
}

/** The value of any measure that is not a formula. */
export function measureValue(schema: Schema, cells: CellCache, context: Context, measure: Measure): Amount | null {
  switch (measure.kind) {
    case "rate":
      return rate(schema, cells, context, measure);
    case "coverage":
      return coveredSeconds(schema, cells, context);
    case "utilization":
      return utilization(schema, cells, context);
    case "capacity":
      return capacities(schema, cells, context).reduce<number | null>(
        (sum, { capacity }) => (sum ?? 0) + capacity,
        null,
      );
    default:
      return cells.value(context, measure);
  }
}

/** Whether the measure is 0, rather than empty, where a slice is covered but has no traffic. */
export function fillsZeros(measure: Measure | undefined): boolean {
  return measure?.kind === "rate" || measure?.kind === "utilization";
}
