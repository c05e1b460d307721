import { baseOf } from "../../cube/groups/group.js";
import { COVERED_SECONDS, type Measure, P95 } from "../../cube/measures.js";
import { defined } from "../../errors.js";
import type { Context } from "../cells/context.js";
import { fillsZeros } from "../cells/link-measures.js";
import { Hierarchy, Level, Member } from "../members/member.js";
import { isStored } from "../sets/tuple-set.js";
import { childrenOf, type Node } from "../syntax/tree.js";
import type { EvaluationScope } from "./evaluator.js";
import { compareOperands } from "./operators.js";

/** A cell of a measure that is read from the store. */
export interface Probe {
  readonly context: Context;
  readonly measure: Measure;
}

/** A value is empty wherever all these probes are. Undefined where nothing of the kind can be said. */
export type Support = readonly Probe[] | undefined;

const words = (list: string) => new Set(list.split(" "));
/** Empty where their last argument is empty all over their set. */
const AGGREGATES = words("SUM AVG MIN MAX MEDIAN AGGREGATE");
/** Empty where their first argument is. */
const NUMERIC = words("ABS ROUND INT SQR VALUE");
/** Stay in the hierarchy of their first argument. */
const NAVIGATION = words(
  "CURRENTMEMBER PARENT PREVMEMBER NEXTMEMBER LAG LEAD FIRSTCHILD LASTCHILD FIRSTSIBLING LASTSIBLING ANCESTOR",
);
/** May move along the time hierarchy without naming it. */
const TIME_FUNCTIONS = words("YTD QTD MTD PERIODSTODATE LASTPERIODS PARALLELPERIOD OPENINGPERIOD CLOSINGPERIOD");
const MAX_STEPS = 2000;

function both(supports: readonly Support[]): Support {
  return supports.every((support) => support !== undefined) ? supports.flat() : undefined;
}

/**
 * Works out from a formula alone which stored cells it needs in order not to be empty, as a set's members take their
 * places in the `varying` hierarchies. The tuples without such cells can then be skipped unseen.
 */
export class SupportAnalysis {
  #steps = 0;
  readonly #expanding = new Set<Member>();

  constructor(
    private readonly query: EvaluationScope,
    private readonly varying: readonly Hierarchy[],
  ) {}

  ofCell(context: Context): Support {
    if (context.members.some((member) => member.isNull)) return [];
    const member = context.calculated;
    if (member?.calculation === undefined) return this.#ofMeasure(context);
    if (this.#expanding.has(member)) return undefined;
    this.#expanding.add(member);
    const support = this.ofValue(member.calculation.formula, context.with([member.hierarchy.defaultMember]));
    this.#expanding.delete(member);
    return support;
  }

  /** The same for `Evaluator.isFilled`. */
  ofFilled(context: Context): Support {
    const { measure } = context.measure;
    if (!measure || !fillsZeros(measure) || context.calculated) return this.ofCell(context);
    return [{ context, measure: measure.kind === "rate" ? measure : P95 }];
  }

  ofValue(node: Node, context: Context): Support {
    if (++this.#steps > MAX_STEPS) return undefined;
    const of = (child: Node | undefined) => child && this.ofValue(child, context);
    if (node.kind === "literal") return node.value === null ? [] : undefined;
    if (node.kind === "unary") return node.operator === "-" ? of(node.operand) : undefined;
    if (node.kind === "case")
      return both([...node.branches.map(({ result }) => result), node.otherwise ?? []].flat().map(of));
    if (node.kind === "binary") {
      if (node.operator === "*" || node.operator === "/") return of(node.left) ?? of(node.right);
      return node.operator === "+" || node.operator === "-" ? both([of(node.left), of(node.right)]) : undefined;
    }
    if (node.kind === "call") {
      const name = node.name.toUpperCase();
      const [first, second] = node.args;
      if (name === "IIF") return both(node.args.slice(1).map(of));
      if (name === "COALESCEEMPTY") return both(node.args.map(of));
      if (NUMERIC.has(name) || (name === "DIVIDE" && node.args.length === 2)) return of(first);
      if (AGGREGATES.has(name) && first) {
        const widened = this.#over(first, context);
        return widened && (second ? this.ofValue(second, widened) : this.ofCell(widened));
      }
    }
    const moved = this.movedBy(node, context);
    return moved && this.ofCell(moved);
  }

  /** The condition is false wherever the probes are empty. */
  ofCondition(node: Node, context: Context): Support {
    if (
      node.kind === "unary" &&
      node.operator === "NOT" &&
      node.operand.kind === "call" &&
      node.operand.name.toUpperCase() === "ISEMPTY"
    ) {
      return this.ofValue(defined(node.operand.args[0]), context);
    }
    if (node.kind !== "binary") return this.ofValue(node, context);
    const { operator, left, right } = node;
    if (operator === "AND") return this.ofCondition(left, context) ?? this.ofCondition(right, context);
    if (operator === "OR") return both([this.ofCondition(left, context), this.ofCondition(right, context)]);
    if (!["=", "<>", "<", "<=", ">", ">="].includes(operator)) return this.ofValue(node, context);
    const constant = (side: Node) => (side.kind === "literal" && typeof side.value === "number" ? side.value : null);
    const order = compareOperands(constant(left), constant(right));
    if (operator.includes(order < 0 ? "<" : order > 0 ? ">" : "=")) return undefined;
    return both([left, right].filter((side) => constant(side) === null).map((side) => this.ofValue(side, context)));
  }

  /** A context whose cell holds that of the member or tuple, wherever navigation takes it. */
  movedBy(node: Node, context: Context): Context | undefined {
    if (node.kind === "tuple")
      return node.items.reduce<Context | undefined>((moved, item) => moved && this.movedBy(item, moved), context);
    const named = node.kind === "name" ? this.query.names.resolve(node) : undefined;
    if (named instanceof Member) return this.varying.includes(named.hierarchy) ? undefined : context.with([named]);
    const hierarchy = this.#hierarchyOf(node);
    if (hierarchy === undefined) return undefined;
    const staysPut = node.kind === "call" && node.name.toUpperCase() === "CURRENTMEMBER";
    return staysPut ? context : this.#widened([hierarchy], context);
  }

  #ofMeasure(context: Context): Support {
    const measure = defined(context.measure.measure);
    if (measure.kind === "capacity") return undefined;
    // A rate is 0 wherever its period and its interfaces are covered, whatever the other members are.
    if (!fillsZeros(measure) && measure !== COVERED_SECONDS) return [{ context, measure }];
    const { stored, groups, time } = this.query.schema;
    const widened = this.#widened(
      [...stored, ...groups].filter(({ dimension }) => baseOf(dimension) !== time.dimension),
      context,
    );
    return widened && [{ context: widened, measure: COVERED_SECONDS }];
  }

  #hierarchyOf(node: Node): Hierarchy | undefined {
    if (node.kind === "name") {
      const named = this.query.names.resolve(node);
      return named instanceof Hierarchy
        ? named
        : named instanceof Level || named instanceof Member
          ? named.hierarchy
          : undefined;
    }
    const name = node.kind === "call" ? node.name.toUpperCase() : "";
    const [first] = childrenOf(node);
    if (name === "PARALLELPERIOD") return first ? this.#hierarchyOf(first) : this.query.schema.time;
    return NAVIGATION.has(name) && first ? this.#hierarchyOf(first) : undefined;
  }

  /** A set's members can only be of the hierarchies that its expression mentions. */
  #over(set: Node, context: Context): Context | undefined {
    const { time } = this.query.schema;
    const hierarchies = new Set<Hierarchy>();
    const seen = new Set([set]);
    for (const node of seen) {
      for (const child of childrenOf(node)) seen.add(child);
      if (node.kind === "call" && TIME_FUNCTIONS.has(node.name.toUpperCase())) hierarchies.add(time);
      if (node.kind === "call" && /^(AllMembers|AddCalculatedMembers|StrTo.*)$/i.test(node.name)) return undefined;
      const named = node.kind === "name" ? this.query.names.resolved(node) : undefined;
      if (named === undefined) continue;
      if ("formula" in named) seen.add(named.formula);
      else if (named instanceof Member && named.calculation) return undefined;
      // A stored measure, which mostly just ranks the set, has the same cells as any other.
      else if (
        !(named instanceof Member && [named, context.measure].every(({ measure }) => measure?.kind === "stored"))
      )
        hierarchies.add(named instanceof Hierarchy ? named : named.hierarchy);
    }
    return this.#widened([...hierarchies], context);
  }

  #widened(hierarchies: readonly Hierarchy[], context: Context): Context | undefined {
    const isFree = (hierarchy: Hierarchy) =>
      isStored(hierarchy.defaultMember) &&
      !this.varying.includes(hierarchy) &&
      !context.members[hierarchy.ordinal]?.calculation;
    return hierarchies.every(isFree) ? context.widened(hierarchies) : undefined;
  }
}
