import { defined } from "../../errors.js";
import type { Context } from "../cells/context.js";
import { aliasIn } from "../evaluation/aliases.js";
import type { Evaluator } from "../evaluation/evaluator.js";
import { type Analysis, candidates, ofCell } from "../evaluation/sparse.js";
import { mismatch, type Scalar, toText, type Value } from "../evaluation/values.js";
import { Hierarchy, Level, Member, type Tuple } from "../members/member.js";
import type { TupleSet } from "../sets/tuple-set.js";
import { type AliasNode, type Node, placed } from "../syntax/tree.js";

/**
 * Functions by their usage, which also gives their arity: `member.Lag(count)`, `Head(set[, count])`. Words in
 * capitals are flags.
 */
export type Family = Readonly<Record<string, (call: Call) => Value>>;

/** One call of a function. Its arguments, without the flags, are evaluated when they are asked for. */
export class Call {
  constructor(
    readonly evaluator: Evaluator,
    readonly context: Context,
    readonly args: readonly Node[],
    readonly flagsAfter: ReadonlyMap<number, string>,
  ) {}

  get flags(): ReadonlySet<string> {
    return new Set(this.flagsAfter.values());
  }

  has(index: number): boolean {
    return index < this.args.length && this.args[index]?.kind !== "missing";
  }

  value(index: number): Value {
    return this.evaluator.value(this.#node(index), this.context);
  }

  scalar(index: number): Scalar {
    return this.evaluator.scalar(this.#node(index), this.context);
  }

  number(index: number): number | null {
    return this.evaluator.number(this.#node(index), this.context);
  }

  /** A whole number. An empty one is 0. */
  integer(index: number, otherwise = 0): number {
    return this.has(index) ? Math.trunc(this.number(index) ?? 0) : otherwise;
  }

  text(index: number): string {
    return toText(this.scalar(index));
  }

  isTrue(index: number, tuple: Tuple = []): boolean {
    return this.visiting(tuple, () => this.evaluator.isTrue(this.#node(index), this.context.with(tuple)));
  }

  member(index: number): Member {
    return this.evaluator.member(this.#node(index), this.context);
  }

  tuple(index: number): Tuple {
    return this.evaluator.tuple(this.#node(index), this.context);
  }

  set(index: number): TupleSet {
    return this.evaluator.set(this.#node(index), this.context);
  }

  sets(): TupleSet[] {
    return this.args.map((_, index) => this.set(index));
  }

  level(index: number): Level {
    const value = this.value(index);
    if (value instanceof Level) return value;
    throw this.wrong(index, mismatch("a level", value));
  }

  /** A level or a member stands for its hierarchy. */
  hierarchy(index: number): Hierarchy {
    const value = this.value(index);
    if (value instanceof Hierarchy) return value;
    if (value instanceof Level || value instanceof Member) return value.hierarchy;
    throw this.wrong(index, mismatch("a hierarchy", value));
  }

  /** The alias that its first argument makes or names. */
  get alias(): AliasNode | undefined {
    return aliasIn(this.evaluator.query.names, this.args[0]);
  }

  /** Does some work for a tuple of the first argument, which is then that alias's `Current`. */
  visiting<Result>(tuple: Tuple, work: () => Result): Result {
    const { alias } = this;
    return alias ? this.evaluator.aliases.at(alias, tuple, work) : work();
  }

  /** The argument's value at a tuple or, where it is left out, the cell there. */
  at(index: number, tuple: Tuple): Scalar {
    const context = this.context.with(tuple);
    const { evaluator } = this;
    // One failure must not hide from this pass the cells that the other tuples need.
    return (
      evaluator.query.requests.attempt(() =>
        this.has(index)
          ? this.visiting(tuple, () => evaluator.scalar(this.#node(index), context))
          : evaluator.cell(context),
      ) ?? null
    );
  }

  /** The tuples of a set at which the argument is not empty, with its values there. */
  filled(set: TupleSet, index: number): { tuple: Tuple; value: NonNullable<Scalar> }[] {
    const analyse: Analysis = this.has(index)
      ? (analysis, context) => analysis.ofValue(this.#node(index), context)
      : ofCell;
    const filled = [];
    for (const tuple of candidates(this.evaluator, set, this.context, analyse)) {
      const value = this.at(index, tuple);
      if (value !== null) filled.push({ tuple, value });
    }
    return filled;
  }

  /** Places an error at an argument. */
  wrong(index: number, error: Error): unknown {
    return placed(error, this.#node(index).span);
  }

  #node(index: number): Node {
    return defined(this.args[index]);
  }
}
