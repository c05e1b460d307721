import { defined } from "../../errors.js";
import { mismatch } from "../evaluation/values.js";
import type { Hierarchy, Level, Member } from "../members/member.js";
import { range } from "../sets/set-operations.js";
import { ListSet, type TupleSet } from "../sets/tuple-set.js";
import type { Call, Family } from "./call.js";
import { cousin } from "./navigation.js";

/** The argument, or else the current member of the level's hierarchy, which by default is time. */
function memberAt(call: Call, index: number, level?: Level): Member {
  const member = call.has(index)
    ? call.member(index)
    : call.context.current(level?.hierarchy ?? call.evaluator.query.schema.time);
  if (level && member.hierarchy !== level.hierarchy)
    throw call.wrong(index, mismatch(`a member of ${level.hierarchy.uniqueName}`, member));
  return member;
}

const levelAt = (call: Call, index: number) => (call.has(index) ? call.level(index) : undefined);

function toDate(member: Member, depth: number): TupleSet {
  const { hierarchy } = member;
  const period = member.calculation ? undefined : member.ancestor(depth);
  return period ? range(hierarchy.edge(period, member.level, "first"), member) : ListSet.of(hierarchy, []);
}

function calendarToDate(name: string): Family[string] {
  return (call) => {
    const named = ({ levels }: Hierarchy) => levels.find((each) => each.name === name);
    const level = (call.has(0) && named(call.member(0).hierarchy)) || defined(named(call.evaluator.query.schema.time));
    return toDate(memberAt(call, 0, level), level.depth);
  };
}

function edge(which: "first" | "last"): Family[string] {
  return (call) => {
    const given = levelAt(call, 0);
    const member = memberAt(call, 1, given);
    const { hierarchy } = member;
    const level = given ?? hierarchy.levels[member.depth + 1];
    return level && !member.isNull && !member.calculation ? hierarchy.edge(member, level, which) : hierarchy.nullMember;
  };
}

export const time: Family = {
  "Ytd([member])": calendarToDate("Year"),
  "Qtd([member])": calendarToDate("Quarter"),
  "Mtd([member])": calendarToDate("Month"),
  "PeriodsToDate([level[, member]])": (call) => {
    const level = levelAt(call, 0);
    const member = memberAt(call, 1, level);
    return toDate(member, level?.depth ?? member.depth - 1);
  },
  "OpeningPeriod([level[, member]])": edge("first"),
  "ClosingPeriod([level[, member]])": edge("last"),

  "ParallelPeriod([level[, count[, member]]])": (call) => {
    const level = levelAt(call, 0);
    const member = memberAt(call, 2, level);
    const period = member.ancestor(level?.depth ?? member.depth - 1);
    return period ? cousin(member, member.hierarchy.lead(period, -call.integer(1, 1))) : member.hierarchy.nullMember;
  },

  "LastPeriods(count[, member])": (call) => {
    const count = call.integer(0);
    const member = memberAt(call, 1);
    const { hierarchy } = member;
    if (count === 0 || member.isNull || member.calculation) return ListSet.of(hierarchy, []);
    const other = hierarchy.lead(member, Math.sign(count) - count);
    // Where the level ends sooner, so does the set.
    return range(
      other.isNull ? hierarchy.edge(hierarchy.defaultMember, member.level, count > 0 ? "first" : "last") : other,
      member,
    );
  },
};
