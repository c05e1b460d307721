import { defined } from "../../errors.js";
import { invalid } from "../evaluation/values.js";
import { checkPositions } from "../limits.js";
import { type Member, type Tuple, tupleKey } from "../members/member.js";
import { ChainSet } from "../sets/combined-sets.js";
import { hierarchized, thinned } from "../sets/set-operations.js";
import { ListSet, type TupleSet } from "../sets/tuple-set.js";
import type { Call, Family } from "./call.js";
import { byValue } from "./ordering.js";

interface Drill {
  /** The place in each tuple of the member that is drilled. */
  readonly position: number;
  picks(member: Member, next: Member | undefined, tuple: Tuple): boolean;
  /** Which of the tuples with a member's children are shown, and in what order. */
  readonly show?: (children: readonly Tuple[]) => readonly Tuple[];
}

/** Each tuple, followed by those with its member's children if that member is picked. */
function drilled({ flags }: Call, set: TupleSet, { position, picks, show = (all) => all }: Drill): TupleSet {
  const isRecursive = flags.has("RECURSIVE");
  const hasCalculated = flags.has("INCLUDE_CALC_MEMBERS");
  const result: Tuple[] = [];
  const add = (tuple: Tuple, next: Tuple | undefined, mayDrill: boolean) => {
    checkPositions(result.push(tuple));
    const member = tuple[position];
    if (member === undefined || !mayDrill || !picks(member, next?.[position], tuple)) return;
    const { hierarchy } = member;
    const calculated = hasCalculated ? hierarchy.calculated.filter(({ parent }) => parent === member) : [];
    for (const child of show([...hierarchy.children(member), ...calculated].map((each) => tuple.with(position, each))))
      add(child, undefined, isRecursive);
  };
  for (const [i, tuple] of set.tuples.entries()) add(tuple, set.tuples[i + 1], true);
  return new ListSet(result, set.hierarchies);
}

function drillLevel(call: Call, levelIndex: number, otherwise: number, show?: Drill["show"]): TupleSet {
  const set = call.set(0);
  const level = call.has(levelIndex) ? call.level(levelIndex) : undefined;
  const position = level ? set.hierarchies.indexOf(level.hierarchy) : otherwise;
  const depth = level?.depth ?? deepest(set, position);
  // A member that its children already follow is left as it is.
  return drilled(call, set, {
    position,
    show,
    picks: (member, next) => member.depth === depth && !(next && next !== member && member.contains(next)),
  });
}

function drillMembers(call: Call, show?: Drill["show"]): TupleSet {
  const set = call.set(0);
  const { position, members } = membersOf(call, 1, set);
  return drilled(call, set, { position, show, picks: (member) => members.has(member) });
}

/** Drills one hierarchy in the tuples that have one of some tuples of others. */
function drillTarget(call: Call): TupleSet {
  const [set, picked, target] = [call.set(0), call.set(1), call.hierarchy(2)];
  const position = set.hierarchies.indexOf(target);
  if (position < 0 && set.hierarchies.length > 0)
    throw call.wrong(2, invalid(`the set has no ${target.uniqueName} to drill down. Name one of its hierarchies.`));
  const places = picked.hierarchies.map((hierarchy) => set.hierarchies.indexOf(hierarchy));
  const keys = new Set(picked.tuples.map(tupleKey));
  const isPicked = (tuple: Tuple) => keys.has(tupleKey(places.flatMap((place) => tuple[place] ?? [])));
  return drilled(call, set, { position, picks: (_member, _next, tuple) => isPicked(tuple) });
}

function best(call: Call, countIndex: number, sign: 1 | -1): Drill["show"] {
  const count = Math.max(0, call.integer(countIndex));
  return (children) =>
    byValue(
      children.map((tuple) => ({ tuple, value: call.at(3, tuple) })),
      sign,
    )
      .slice(0, count)
      .map(({ tuple }) => tuple);
}

function membersOf(call: Call, index: number, set: TupleSet): { position: number; members: Set<Member> } {
  const { tuples, hierarchies } = call.set(index);
  return {
    position: hierarchies[0] ? set.hierarchies.indexOf(hierarchies[0]) : -1,
    members: new Set(tuples.map(([member]) => defined(member))),
  };
}

function deepest({ tuples }: TupleSet, position: number): number {
  return tuples.reduce((depth, tuple) => Math.max(depth, tuple[position]?.depth ?? 0), 0);
}

export const drilling: Family = {
  "Hierarchize(set[, PRE|POST])": (call) => hierarchized(call.set(0), call.flags.has("POST")),
  "DrilldownLevel(set[, level[, index[, INCLUDE_CALC_MEMBERS]]])": (call) => drillLevel(call, 1, call.integer(2)),
  "DrilldownLevelTop(set, count[, level[, value]])": (call) => drillLevel(call, 2, 0, best(call, 1, -1)),
  "DrilldownLevelBottom(set, count[, level[, value]])": (call) => drillLevel(call, 2, 0, best(call, 1, 1)),
  "DrilldownMember(set, members[, hierarchy][, RECURSIVE][, INCLUDE_CALC_MEMBERS])": (call) =>
    call.has(2) ? drillTarget(call) : drillMembers(call),
  "DrilldownMemberTop(set, members, count[, value[, RECURSIVE]])": (call) => drillMembers(call, best(call, 2, -1)),
  "DrilldownMemberBottom(set, members, count[, value[, RECURSIVE]])": (call) => drillMembers(call, best(call, 2, 1)),

  "DrillupLevel(set[, level])": (call) => {
    const set = call.set(0);
    const level = call.has(1) ? call.level(1) : undefined;
    const position = level ? set.hierarchies.indexOf(level.hierarchy) : 0;
    const depth = level?.depth ?? Math.max(0, deepest(set, position) - 1);
    return thinned(set, (tuple) => (tuple[position]?.depth ?? 0) <= depth);
  },

  "DrillupMember(set, members)": (call) => {
    const set = call.set(0);
    const { position, members } = membersOf(call, 1, set);
    const isBelow = (member?: Member): boolean =>
      member?.parent !== undefined && (members.has(member.parent) || isBelow(member.parent));
    return thinned(set, (tuple) => !isBelow(tuple[position]));
  },

  "AddCalculatedMembers(set)": (call) => {
    const set = call.set(0);
    const [hierarchy, ...others] = set.hierarchies;
    if (hierarchy === undefined || others.length > 0 || hierarchy.calculated.length === 0) return set;
    const present = new Set(set.tuples.flat());
    const parents = new Set([...present].map(({ parent }) => parent));
    return ChainSet.of([
      set,
      ListSet.of(
        hierarchy,
        hierarchy.calculated.filter((member) => parents.has(member.parent) && !present.has(member)),
      ),
    ]);
  },

  "StripCalculatedMembers(set)": (call) => thinned(call.set(0), (tuple) => !tuple.some((member) => member.calculation)),
};
