import { defined } from "../../errors.js";
import type { CellCache } from "../cells/cell-cache.js";
import { Context } from "../cells/context.js";
import { fillsZeros, measureValue } from "../cells/link-measures.js";
import { Restriction } from "../cells/restriction.js";
import { LIMITS } from "../limits.js";
import { Hierarchy, Level, Member, type Tuple } from "../members/member.js";
import type { NameResolver } from "../members/name-resolver.js";
import type { Schema } from "../members/schema.js";
import type { Requests } from "../requests.js";
import { ChainSet, ProductSet } from "../sets/combined-sets.js";
import { compared, levelMembers, range, union } from "../sets/set-operations.js";
import { checkDistinct, ListSet, TupleSet } from "../sets/tuple-set.js";
import {
  type BinaryNode,
  type CallNode,
  type CaseNode,
  type Definition,
  errorAt,
  type Node,
  placed,
} from "../syntax/tree.js";
import { Aliases } from "./aliases.js";
import { compareOperands, SCALAR_OPERATORS } from "./operators.js";
import { invalid, isScalar, isTuple, mismatch, type Scalar, toNumber, type Value } from "./values.js";

/** How many cells are evaluated between looks at the clock. */
const CELLS_PER_CHECK = 1024;
const IN_PROGRESS = Symbol("in progress");

export interface EvaluationScope {
  readonly schema: Schema;
  readonly requests: Requests;
  readonly names: NameResolver;
  cells(context: Context): CellCache;
  call(node: CallNode, context: Context): Value;
  /** Reads text that the query itself has put together. */
  parse(text: string): Node;
  /** Throws once the query's time is up. */
  checkTime(): void;
}

/** Gives expressions their values. Where a value is of another kind than asked for, it converts as MDX does. */
export class Evaluator {
  /** Where named sets are evaluated. */
  slicer: Context;
  readonly #restrictionNumbers = new Map<string, number>();
  readonly #calculated = new Map<string, Scalar | typeof IN_PROGRESS>();
  readonly #memos = new Map<object, Map<string, unknown>>();
  #aliases: Aliases | undefined;
  #depth = 0;
  #steps = 0;

  constructor(readonly query: EvaluationScope) {
    this.slicer = Context.atDefaults(query.schema.hierarchies);
  }

  /** Those of the formula that is being evaluated. */
  get aliases(): Aliases {
    this.#aliases ??= new Aliases();
    return this.#aliases;
  }

  /** Runs passes until one needs nothing more from the store. */
  settle<Result>(pass: () => Result): Promise<Result> {
    return this.query.requests.settle(() => {
      // What the last pass worked out may rest on stand-ins.
      this.#calculated.clear();
      this.#memos.clear();
      return pass();
    });
  }

  /** Works something out once per pass. An owner always keeps the same kind of result. */
  once<Result>(owner: object, key: string, work: () => Result): Result {
    const known = this.#memos.get(owner) ?? new Map<string, unknown>();
    this.#memos.set(owner, known);
    if (known.get(key) === IN_PROGRESS) throw invalid("this is defined by itself. Define it by something else.");
    if (known.has(key)) return known.get(key) as Result;
    known.set(key, IN_PROGRESS);
    try {
      const result = work();
      known.set(key, result);
      return result;
    } catch (error) {
      known.delete(key);
      throw error;
    }
  }

  restrictionsOf(set: TupleSet): Restriction[] {
    return Restriction.of(set, this.#restrictionNumbers);
  }

  cell(context: Context): Scalar {
    if (context.members.some((member) => member.isNull)) return null;
    const member = context.calculated;
    if (member?.calculation === undefined) {
      this.#tick();
      return measureValue(this.query.schema, this.query.cells(context), context, defined(context.measure.measure));
    }
    const { key } = context;
    const known = this.#calculated.get(key);
    const { formula } = member.calculation;
    if (known === IN_PROGRESS)
      throw errorAt(
        formula.span,
        `${member.uniqueName} is defined by itself. Have it refer to another cell, such as the period before.`,
      );
    if (known !== undefined) return known;
    if (this.#depth >= LIMITS.recursion) throw tooDeep(formula);
    this.#calculated.set(key, IN_PROGRESS);
    this.#depth++;
    const outer = this.#aliases;
    this.#aliases = undefined;
    try {
      const value = this.scalar(formula, context.with([member.hierarchy.defaultMember]));
      this.#calculated.set(key, value);
      return value;
    } catch (error) {
      this.#calculated.delete(key);
      // Deeply nested formulas can use up the stack before they reach the limit.
      throw error instanceof RangeError && /call stack/.test(error.message) ? tooDeep(formula) : error;
    } finally {
      this.#depth--;
      this.#aliases = outer;
    }
  }

  /** For NON EMPTY and its like, to which the zero rate of a slice without cells is as good as empty. */
  isFilled(context: Context, value = this.cell(context)): boolean {
    if (value !== 0 || context.calculated || !fillsZeros(context.measure.measure)) return value !== null;
    return this.query.cells(context).hasCells(context);
  }

  value(node: Node, context: Context): Value {
    return this.#as(node, context, (value) => value);
  }

  scalar(node: Node, context: Context): Scalar {
    const inner = context.forValues();
    return this.#as(node, inner, (value) => this.toScalar(value, inner));
  }

  number(node: Node, context: Context): number | null {
    const inner = context.forValues();
    return this.#as(node, inner, (value) => toNumber(this.toScalar(value, inner)));
  }

  isTrue(node: Node, context: Context): boolean {
    return Boolean(this.number(node, context));
  }

  member(node: Node, context: Context): Member {
    return this.#as(node, context, (value) => {
      const [member, ...others] = this.#toTuple(value, context, "a member");
      if (member === undefined || others.length > 0) throw mismatch("one member", value, "Pick one with .Item(0).");
      return member;
    });
  }

  tuple(node: Node, context: Context): Tuple {
    return this.#as(node, context, (value) => this.#toTuple(value, context, "a member or a tuple"));
  }

  set(node: Node, context: Context): TupleSet {
    // Between members, these are arithmetic unless a set is wanted.
    if (node.kind === "binary" && ["*", "+", "-"].includes(node.operator)) {
      const [left, right] = [this.set(node.left, context), this.set(node.right, context)];
      return this.#placing(node, () => context.visiblePart(combine(node.operator, left, right)));
    }
    return this.#as(node, context, (value) => context.visiblePart(this.toSet(value, context)));
  }

  toScalar(value: Value, context: Context): Scalar {
    if (isScalar(value)) return value;
    if (value instanceof TupleSet && value.hierarchies.length === 0) return null;
    return this.cell(context.with(this.#toTuple(value, context, "a value")));
  }

  toSet(value: Value, context: Context): TupleSet {
    if (value instanceof TupleSet) return value;
    if (value instanceof Level) return levelMembers(value);
    if (value === null) return new ListSet([]);
    const tuple = this.#toTuple(value, context, "a set");
    return new ListSet(
      tuple.some((member) => member.isNull) ? [] : [tuple],
      tuple.map((member) => member.hierarchy),
    );
  }

  #toTuple(value: Value, context: Context, expected: string): Tuple {
    if (value instanceof Member) return [value];
    if (value instanceof Hierarchy) return [context.current(value)];
    if (isTuple(value)) return value;
    throw mismatch(expected, value, value instanceof TupleSet ? "Use Sum(), Aggregate() or .Item(0) on it." : "");
  }

  #as<Result>(node: Node, context: Context, convert: (value: Value) => Result): Result {
    try {
      return convert(this.#evaluate(node, context));
    } catch (error) {
      throw placed(error, node.span);
    }
  }

  #placing<Result>(node: Node, work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw placed(error, node.span);
    }
  }

  #tick(): void {
    if (++this.#steps % CELLS_PER_CHECK === 0) this.query.checkTime();
  }

  #evaluate(node: Node, context: Context): Value {
    this.#tick();
    switch (node.kind) {
      case "literal":
        return node.value;
      case "missing":
        throw invalid("an argument is missing here.");
      case "name": {
        const named = this.query.names.resolve(node);
        if (!("formula" in named)) return named;
        return named.kind === "alias" ? this.aliases.set(named) : this.#namedSet(named);
      }
      case "alias":
        return this.aliases.bind(node, this.set(node.formula, context));
      case "call":
        return this.query.call(node, context);
      case "set":
        return ChainSet.of(node.items.map((item) => this.set(item, context)));
      case "tuple":
        return this.#tuple(
          node.items.map((item) => this.value(item, context)),
          context,
        );
      case "unary":
        return node.operator === "NOT" ? !this.isTrue(node.operand, context) : this.#negated(node.operand, context);
      case "binary":
        return this.#binary(node, context);
      case "case":
        return this.#case(node, context);
    }
  }

  #negated(operand: Node, context: Context): Value {
    const inner = context.forValues();
    return this.#as(operand, inner, (value) =>
      value instanceof TupleSet && value.hierarchies.length > 0
        ? restOfLevel(value)
        : defined(SCALAR_OPERATORS["-"])(null, this.toScalar(value, inner)),
    );
  }

  #namedSet(definition: Definition): TupleSet {
    return this.once(definition, "", () => this.set(definition.formula, this.slicer));
  }

  /** With a set among them, brackets make a crossjoin. */
  #tuple(items: readonly Value[], context: Context): Value {
    if (items.some(isSetLike)) return ProductSet.of(items.map((item) => this.toSet(item, context)));
    const tuple = items.flatMap((item) => this.#toTuple(item, context, "a member"));
    checkDistinct(tuple.map((member) => member.hierarchy));
    return tuple;
  }

  #binary(node: BinaryNode, context: Context): Value {
    const { operator } = node;
    if (operator === "AND") return this.isTrue(node.left, context) && this.isTrue(node.right, context);
    if (operator === "OR") return this.isTrue(node.left, context) || this.isTrue(node.right, context);
    if (operator === "XOR") return this.isTrue(node.left, context) !== this.isTrue(node.right, context);
    if (operator === ":") return this.#range(node, context);
    if (operator === "IN") {
      const tuple = this.tuple(node.left, context);
      return this.set(node.right, context).tuples.some((each) => isSame(tuple, each));
    }
    const [left, right] = [this.value(node.left, context), this.value(node.right, context)];
    if (operator === "IS") return isSame(left, right);
    if ((isSetLike(left) || isSetLike(right)) && ["*", "+", "-"].includes(operator)) {
      return combine(operator, this.toSet(left, context), this.toSet(right, context));
    }
    return defined(SCALAR_OPERATORS[operator])(this.toScalar(left, context), this.toScalar(right, context));
  }

  /** NULL for an end leaves the range open to the end of the level. */
  #range({ left, right }: BinaryNode, context: Context): TupleSet {
    const [from, to] = [left, right].map((end) =>
      end.kind === "literal" && end.value === null ? undefined : this.member(end, context),
    );
    const given = from ?? to;
    if (given === undefined) throw invalid("a range needs a member at one end at least.");
    const edge = (which: "first" | "last") => given.hierarchy.edge(given.hierarchy.defaultMember, given.level, which);
    return range(from ?? edge("first"), to ?? edge("last"));
  }

  #case({ subject, branches, otherwise }: CaseNode, context: Context): Value {
    const value = subject && this.value(subject, context);
    const matches = (when: Node) => {
      if (value === undefined) return this.isTrue(when, context);
      const other = this.value(when, context);
      // Two members of a dimension are compared as members; anything else by its value.
      const areMembers =
        value instanceof Member && other instanceof Member && value.hierarchy === other.hierarchy && !value.measure;
      return areMembers
        ? value === other
        : compareOperands(this.toScalar(value, context), this.toScalar(other, context)) === 0;
    };
    const result = branches.find(({ when }) => matches(when))?.result ?? otherwise;
    return result ? this.value(result, context) : null;
  }
}

function tooDeep({ span }: Node): unknown {
  const message = `too many calculated cells each need the next; ${LIMITS.recursion} is the most. Use Sum() over a range instead.`;
  return errorAt(span, message, "limit_exceeded");
}

function isSetLike(value: Value): boolean {
  return value instanceof TupleSet || value instanceof Level;
}

function restOfLevel(set: TupleSet): TupleSet {
  const [level, ...others] = new Set(set.tuples.flat().map((member) => member.level));
  if (level && others.length === 0) return compared(levelMembers(level), set, "own");
  throw invalid("a minus before a set gives the rest of its members' one level. For any other set, use Except().");
}

function combine(operator: string, left: TupleSet, right: TupleSet): TupleSet {
  return operator === "*"
    ? ProductSet.of([left, right])
    : operator === "+"
      ? union([left, right])
      : compared(left, right, "own");
}

function isSame(a: Value, b: Value): boolean {
  const [left, right] = [a, b].map((value) => (value instanceof Member ? [value] : value));
  if (Array.isArray(left) && right === null) return left.some((member: Member) => member.isNull);
  if (Array.isArray(left) && Array.isArray(right))
    return left.length === right.length && left.every((member) => right.includes(member));
  return left === right;
}
