// Between an `Edit`, whose parts are text, and an `Assignment`, whose parts are parsed.

import { refuse } from "../../allocation/allocate.js";
import { type AppliedEdit, type Edit, GROWTH_UNITS, isPlan, type PlanEdit } from "../../allocation/edit.js";
import { POLICIES } from "../../allocation/policy.js";
import { parseShorthand } from "../../allocation/shorthand.js";
import { NONE } from "../../cube/dimension.js";
import { isWritable, type Measure } from "../../cube/measures.js";
import type { Cube } from "../../cube/model.js";
import { inContext, WirecubeError } from "../../errors.js";
import type { Context } from "../cells/context.js";
import { GroupHierarchy } from "../members/group-hierarchy.js";
import type { Member, Tuple } from "../members/member.js";
import { parseExpression } from "../parse.js";
import { isStored } from "../sets/tuple-set.js";
import { type Assignment, bracketed, type Node, textOf } from "../syntax/tree.js";

const spanOf = (source: string) => ({ source, start: 0, end: source.length });

/** Each part is parsed on its own, so no text in one can spill into another. */
function parsePart(part: string, given: string | number): Node {
  if (typeof given === "number") return { kind: "literal", value: given, span: spanOf(`${given}`) };
  try {
    return parseExpression(given);
  } catch (error) {
    throw inContext(`In the ${part} ${JSON.stringify(given)}`, error);
  }
}

/** The command's short forms would parse too, as a subtraction or a comparison, and fail in a baffling way. */
export function parseNames(part: string, text: string): Node {
  if (!/^\s*(\d|\w+=)/.test(text)) return parsePart(part, text);
  throw new WirecubeError(
    "invalid_argument",
    `The ${part} ${JSON.stringify(text)} is no MDX name. Write it like [Time].[2026-03] or [Protocol].[TCP].[443].`,
  );
}

function tupleOf(names: readonly string[]): Node {
  return {
    kind: "tuple",
    items: names.map((name) => parseNames("member", name)),
    span: spanOf(`(${names.join(", ")})`),
  };
}

export function assignmentOf({
  cube = "Traffic",
  measure,
  members = [],
  value,
  policy,
  weight,
  hold = [],
  like,
  from,
}: Edit): Assignment {
  if (policy !== undefined && !POLICIES.includes(policy)) {
    throw new WirecubeError("invalid_argument", `There is no policy ${policy}. Use one of ${POLICIES.join(", ")}.`);
  }
  // As MDX this is a total, but whoever writes the sign means a change.
  if (typeof value === "string" && /^\s*\+\s*[\d.]+\s*$/.test(value))
    refuse(`${value} could be a total or a change. Leave out the sign, or write [Measures].CurrentMember ${value}.`);
  const shorthand = typeof value === "string" ? parseShorthand(value) : undefined;
  return {
    cube: { text: cube.replace(/^\[(.*)\]$/, "$1"), form: "bracketed", span: spanOf(cube) },
    target: tupleOf([/^\[|^measures\./i.test(measure) ? measure : `[Measures].${bracketed(measure)}`, ...members]),
    value: shorthand ? { kind: "shorthand", ...shorthand, span: spanOf(`${value}`) } : parsePart("value", value),
    policy,
    weight: weight === undefined ? undefined : parsePart("weight", weight),
    hold: hold.map(tupleOf),
    like: like === undefined ? undefined : parseNames("period", like),
    from: from === undefined ? undefined : parseNames("period", from),
  };
}

/** A growth or a move, with its names parsed. Its figures are in bytes. */
export interface Plan<Kind extends PlanEdit = PlanEdit> extends Pick<Assignment, "cube" | "target" | "isInStatement"> {
  readonly edit: Kind;
  readonly names: { readonly through?: Node; readonly base?: Node; readonly to?: Node };
}

function planOf(edit: PlanEdit): Plan {
  const wrong = (message: string) => new WirecubeError("invalid_argument", message);
  const named = (field: string, text: string | undefined) => {
    if (typeof text === "string") return parseNames(field === "to" ? "link" : "period", text);
    throw wrong(
      `A ${edit.kind} needs "${field}", such as ${field === "to" ? "[Interface].[edge].[eth1]" : "[Time].[2027]"}.`,
    );
  };
  const { cube, target } = assignmentOf({ measure: "Bytes", members: edit.members, value: 0 });
  switch (edit.kind) {
    case "move": {
      const { share = 1 } = edit;
      if (!(share >= 0 && share <= 1))
        throw wrong(`The share is ${share}. Give one from 0 to 1, such as 0.5 for half.`);
      return { cube, target, edit, names: { to: named("to", edit.to) } };
    }
    case "grow": {
      const { rate, per, through, base } = edit;
      if (!(Number.isFinite(rate) && rate > -1))
        throw wrong(`The rate is ${rate}. Give a number above -1, such as 0.04 for 4%.`);
      if (!GROWTH_UNITS.includes(per)) throw wrong(`A rate is not per ${per}. Use one of ${GROWTH_UNITS.join(", ")}.`);
      return {
        cube,
        target,
        edit,
        names: { through: named("through", through), base: base === undefined ? undefined : named("base", base) },
      };
    }
    case "forecast":
      return { cube, target, edit, names: { through: named("through", edit.through) } };
    default:
      throw wrong("There is no such kind of edit. Use grow, forecast or move, or leave the kind out.");
  }
}

export function assignmentsOf(edits: readonly (Edit | PlanEdit)[]): (Assignment | Plan)[] {
  return edits.map((edit, i) => {
    try {
      return isPlan(edit) ? planOf(edit) : assignmentOf(edit);
    } catch (error) {
      throw edits.length > 1 ? inContext(`Edit ${i + 1}`, error) : error;
    }
  });
}

/** A site goes without its region where it can, so that a rebase finds it in another. */
function lastingName(member: Member): string {
  const { hierarchy, level, name } = member;
  const isSite = hierarchy instanceof GroupHierarchy && member.depth > 1 && name !== NONE;
  const isAlone = isSite && hierarchy.members(level).filter((other) => other.name === name).length === 1;
  return isAlone ? `${level.uniqueName}.&${bracketed(name)}` : member.uniqueName;
}

export function fullNames(tuple: Tuple): string[] {
  return tuple.filter((member) => isStored(member) && member.depth > 0).map(lastingName);
}

export function writableMeasure(context: Context): Measure {
  const { measure, hierarchy, uniqueName } = context.measure;
  if (measure === undefined || !isWritable(measure)) {
    const writable = hierarchy.roots.filter((member) => member.measure && isWritable(member.measure));
    refuse(
      `${uniqueName} is derived, so it cannot be edited. Edit one of ${writable.map((member) => member.uniqueName).join(", ")}.`,
    );
  }
  const odd = context.members.find((member) => member.calculation || member.isNull);
  if (odd)
    refuse(
      `${odd.isNull ? "a member that does not exist" : `the calculated ${odd.uniqueName}`} cannot be edited. Name a stored member.`,
    );
  if (context.restrictions.length > 0)
    refuse("a cell under a set of members cannot be edited. Edit each member's own cell.");
  return measure;
}

/** Names a cell in full, if it can be edited. */
export function editAt({ name }: Cube, context: Context): Pick<AppliedEdit, "cube" | "measure" | "members"> {
  return { cube: name, measure: writableMeasure(context).name, members: fullNames(context.members) };
}

/** The text of a member's name, checked to be only that, so that it can stand in a statement. */
export function memberText(name: string): string {
  const node = parseNames("member", name);
  if (node.kind !== "name")
    throw new WirecubeError(
      "invalid_argument",
      `${JSON.stringify(name)} is not a member's name, such as [Time].[2026-03].`,
    );
  return textOf(node.span);
}
