// The measures that depend on what the cell's interfaces did as a whole.

import { capacityAt, isDated, periodEnd } from "../../cube/capacity.js";
import type { Amount } from "../../cube/cell-request.js";
import type { Coordinate } from "../../cube/dimension.js";
import { baseOf, memberKey } from "../../cube/groups/group.js";
import { holdsLink } from "../../cube/groups/links.js";
import type { Key } from "../../cube/keys.js";
import { COVERED_SECONDS, type Measure, P95, P95_SHARE } from "../../cube/measures.js";
import { DIRECTION, INTERFACE, LINK_LEVEL } from "../../cube/model.js";
import { TIME } from "../../cube/time-dimension.js";
import { defined } from "../../errors.js";
import type { Member } from "../members/member.js";
import type { Schema } from "../members/schema.js";
import { coordinatesOf } from "../members/stored-hierarchy.js";
import type { CellCache } from "./cell-cache.js";
import type { Context } from "./context.js";
import { areRelated } from "./restriction.js";

/** The members at a depth that lie in the cell, or the one that it lies under. */
function membersAt(schema: Schema, context: Context, name: string, depth: number): readonly Member[] {
  const hierarchy = defined(schema.stored.find((each) => each.name === name));
  const member = defined(context.members[hierarchy.ordinal]);
  const groups = schema.groups.filter(({ dimension }) => baseOf(dimension) === hierarchy.dimension);
  const { restrictions, members } = context;
  const isInCell = (each: Member) => {
    const own = groups.map((group) => {
      const level = defined(group.levels.at(-1));
      return group.member(level, memberKey(defined(level.stored), defined(each.key)));
    });
    return (
      own.every((group) => areRelated(group, defined(members[group.hierarchy.ordinal]))) &&
      restrictions.every((restriction) => restriction.reaches([each, ...own]))
    );
  };
  const all = member.depth >= depth ? [member] : hierarchy.descendants(member, defined(hierarchy.levels[depth]));
  return all.filter(isInCell);
}

/** Of the tuples that have the link. */
function endFor({ members, restrictions }: Context, link: Key): number {
  const hasLink = (own: Coordinate) => baseOf(own.level.dimension) !== INTERFACE || holdsLink(own, link);
  const selections = [[coordinatesOf(members)], ...restrictions.map(({ selection }) => selection)];
  return periodEnd(selections.map((tuples) => tuples.filter((tuple) => tuple.every(hasLink))));
}

/** The cell's links that have a capacity at its end. */
function capacities(schema: Schema, cells: CellCache, context: Context) {
  return membersAt(schema, context, INTERFACE.name, LINK_LEVEL.depth).flatMap((member) => {
    const link = defined(member.ancestor(LINK_LEVEL.depth)?.key);
    const history = cells.capacity(link) ?? [];
    const changes = isDated(history);
    const capacity = capacityAt(history, changes ? endFor(context, link) : 0);
    return capacity === undefined ? [] : { member, capacity, changes };
  });
}

/** It depends on the period and the links alone. */
function coveredSeconds(schema: Schema, cells: CellCache, context: Context): Amount | null {
  const others = [...schema.stored, ...schema.groups].filter(
    ({ dimension }) => ![TIME, INTERFACE.name].includes(baseOf(dimension).name),
  );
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
  for (const { member, capacity, changes } of capacities(schema, cells, context)) {
    for (const direction of directions) {
      const p95 = rate(schema, cells, context.narrowedTo([member, direction]), changes ? P95_SHARE : P95);
      if (p95 !== null) fullest = Math.max(fullest ?? -Infinity, Number(p95) / (changes ? 1 : capacity));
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
