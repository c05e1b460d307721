import { inContext } from "../../errors.js";
import { checkedText } from "../evaluation/operators.js";
import { invalid, type Value } from "../evaluation/values.js";
import { formatWith } from "../format-string.js";
import { Hierarchy, Level, type Member, type Tuple } from "../members/member.js";
import { childrenOf, type Node } from "../syntax/tree.js";
import type { Call, Family } from "./call.js";

function named(call: Call): Member | Level | Hierarchy | undefined {
  const value = call.value(0);
  if (value instanceof Level || value instanceof Hierarchy) return value;
  const member = call.member(0);
  return member.isNull ? undefined : member;
}

function caption(call: Call): string | null {
  const owner = named(call);
  return owner === undefined ? null : "caption" in owner ? owner.caption : owner.name;
}

function tupleText(tuple: Tuple): string {
  const names = tuple.map((member) => member.uniqueName).join(", ");
  return tuple.length === 1 ? names : `(${names})`;
}

/** The text may hold names, braces and brackets, but no calls, so it cannot lead back to this function. */
function parsed(call: Call, kind: "member" | "tuple" | "set"): Value {
  const { evaluator, context } = call;
  const given = call.text(0);
  const isPlain = (node: Node): boolean =>
    ["name", "tuple", "set"].includes(node.kind) && childrenOf(node).every(isPlain);
  try {
    const node = evaluator.query.parse(given);
    if (!isPlain(node)) throw invalid("it may hold only names, tuples and sets of them.");
    return evaluator[kind](node, context);
  } catch (error) {
    throw inContext(`in the text ${JSON.stringify(given)}`, error);
  }
}

const PROPERTIES: Readonly<Record<string, (member: Member) => string | number | null>> = {
  MEMBER_NAME: (member) => member.name,
  MEMBER_KEY: (member) => member.name,
  MEMBER_CAPTION: (member) => member.caption,
  MEMBER_UNIQUE_NAME: (member) => member.uniqueName,
  PARENT_UNIQUE_NAME: (member) => member.parent?.uniqueName ?? null,
  LEVEL_NUMBER: (member) => member.depth,
  LEVEL_UNIQUE_NAME: (member) => member.level.uniqueName,
};

export const text: Family = {
  "member|level|hierarchy.Name": (call) => named(call)?.name ?? null,
  "member|level|hierarchy.UniqueName": (call) => named(call)?.uniqueName ?? null,
  "member|level|hierarchy.Unique_Name": (call) => named(call)?.uniqueName ?? null,
  "member|level|hierarchy.Caption": caption,
  "member.Member_Caption": caption,
  "member.Properties(name)": (call) => {
    const [member, name] = [call.member(0), call.text(1).toUpperCase()];
    const property = PROPERTIES[name] ?? PROPERTIES[`MEMBER_${name}`];
    if (property === undefined)
      throw invalid(`a member has no property ${name}. Use one of ${Object.keys(PROPERTIES).join(", ")}.`);
    return member.isNull ? null : property(member);
  },
  "MemberToStr(member)": (call) => named(call)?.uniqueName ?? null,
  "TupleToStr(tuple)": (call) => tupleText(call.tuple(0)),
  "SetToStr(set)": (call) => checkedText(`{${call.set(0).tuples.map(tupleText).join(", ")}}`),
  "StrToMember(text[, CONSTRAINED])": (call) => parsed(call, "member"),
  "StrToTuple(text[, ...][, CONSTRAINED])": (call) => parsed(call, "tuple"),
  "StrToSet(text[, ...][, CONSTRAINED])": (call) => parsed(call, "set"),
  "CStr(value)": (call) => call.text(0),
  "Format(value, format)": (call) => formatWith(call.text(1), call.scalar(0)),
  "Len(text)": (call) => call.text(0).length,
  "UCase(text)": (call) => call.text(0).toUpperCase(),
  "LCase(text)": (call) => call.text(0).toLowerCase(),
  "Trim(text)": (call) => call.text(0).trim(),
  "Left(text, length)": (call) => call.text(0).slice(0, Math.max(0, call.integer(1))),
  "Right(text, length)": (call) => (call.integer(1) > 0 ? call.text(0).slice(-call.integer(1)) : ""),
  "Mid(text, start[, length])": (call) =>
    call
      .text(0)
      .slice(Math.max(0, call.integer(1) - 1))
      .slice(0, Math.max(0, call.integer(2, Infinity))),
  "InStr(start|text, text[, text])": (call) =>
    call.has(2) ? call.text(1).indexOf(call.text(2), call.integer(0) - 1) + 1 : call.text(0).indexOf(call.text(1)) + 1,
};
