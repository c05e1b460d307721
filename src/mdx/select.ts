import { BOTH_SIDES } from "../cube/both-sides.js";
import { defined } from "../errors.js";
import { addsBothSides } from "./both-sides.js";
import { CellFormat } from "./cell-format.js";
import type { Context } from "./cells/context.js";
import type { Evaluator } from "./evaluation/evaluator.js";
import { type Analysis, candidates, ofFilled } from "./evaluation/sparse.js";
import type { Scalar } from "./evaluation/values.js";
import { LIMITS, pastLimit } from "./limits.js";
import type { Hierarchy, Tuple } from "./members/member.js";
import { parseStatement } from "./parse.js";
import { cubeNamed, type Environment, Query } from "./query.js";
import type { TupleSet } from "./sets/tuple-set.js";
import { enterSlicer, expressionsOf } from "./slicer.js";
import { type Axis, errorAt, placed, type Select, unplaced } from "./syntax/tree.js";

/** A SELECT's axes, and its cells with the first axis fastest. */
export interface Grid {
  readonly query: Query;
  readonly axes: readonly (readonly Tuple[])[];
  readonly values: readonly Scalar[];
  readonly formatted: readonly string[];
  /** What a reader should know about the figures, if anything. */
  readonly notes?: readonly string[];
  contextAt(ordinal: number): Context;
}

function checkHierarchies(axes: readonly Axis[], sets: readonly TupleSet[], inSlicer: readonly Hierarchy[]): void {
  const used = new Set(inSlicer);
  for (const [i, { hierarchies }] of sets.entries()) {
    const repeated = hierarchies.find((hierarchy) => used.size === used.add(hierarchy).size);
    if (repeated === undefined) continue;
    const cause = inSlicer.includes(repeated)
      ? "in WHERE too. To narrow an axis, list its members there or use a subselect"
      : "on two axes. Keep it on one";
    throw errorAt(defined(axes[i]).set.span, `${repeated.uniqueName} is ${cause}.`);
  }
}

/** For NON EMPTY, only the positions that may hold something. The cells then tell which do. */
function positionsOf(
  evaluator: Evaluator,
  context: Context,
  { nonEmpty, having, set: node }: Axis,
  set: TupleSet,
  others: readonly TupleSet[],
): readonly Tuple[] {
  try {
    const ofHaving: Analysis | undefined = having && ((analysis, at) => analysis.ofCondition(having, at));
    const tuples = nonEmpty
      ? candidates(evaluator, set, context, ofFilled, others)
      : ofHaving
        ? candidates(evaluator, set, context, ofHaving)
        : set.tuples;
    return having
      ? tuples.filter((tuple) => evaluator.query.requests.attempt(() => evaluator.isTrue(having, context.with(tuple))))
      : tuples;
  } catch (error) {
    throw placed(error, node.span);
  }
}

/** Gives each cell's context. Cells are asked for row by row, so the part that a row shares is kept. */
function contextsOver(
  context: Context,
  [columns = [[]], ...others]: readonly (readonly Tuple[])[],
): (ordinal: number) => Context {
  let rowNumber = -1;
  let row = context;
  return (ordinal) => {
    let rest = Math.floor(ordinal / columns.length);
    if (rest !== rowNumber) {
      rowNumber = rest;
      row = context;
      for (const tuples of others) {
        row = row.with(defined(tuples[rest % tuples.length]));
        rest = Math.floor(rest / tuples.length);
      }
    }
    return row.with(defined(columns[ordinal % columns.length]));
  };
}

function withoutEmpty(
  axes: readonly (readonly Tuple[])[],
  values: readonly Scalar[],
  filled: readonly boolean[],
  nonEmpty: readonly boolean[],
) {
  if (!nonEmpty.includes(true)) return { axes, values };
  const lengths = axes.map(({ length }) => length);
  const kept = lengths.map((length, axis) => new Array<boolean>(length).fill(!nonEmpty[axis]));
  const strides = lengths.map((_, axis) => lengths.slice(0, axis).reduce((a, b) => a * b, 1));
  const placeOn = (axis: number, ordinal: number) => Math.floor(ordinal / (strides[axis] ?? 1)) % (lengths[axis] ?? 1);
  for (const [axis, places] of kept.entries()) {
    for (let ordinal = 0; ordinal < values.length; ordinal++)
      if (filled[ordinal]) places[placeOn(axis, ordinal)] = true;
  }
  return {
    axes: axes.map((tuples, axis) => tuples.filter((_, place) => kept[axis]?.[place])),
    values: values.filter(
      (_, ordinal) => filled[ordinal] || kept.every((places, axis) => places[placeOn(axis, ordinal)]),
    ),
  };
}

export async function runSelect(environment: Environment, select: Select): Promise<Grid> {
  const query = new Query(environment, cubeNamed(environment.model, select.cube));
  const { evaluator, requests } = query;
  await query.prepare(select.definitions, expressionsOf(select));
  const slicer = await enterSlicer(evaluator, select);

  const positions = await evaluator.settle(() => {
    const sets = select.axes.map(({ set }) => requests.attempt(() => evaluator.set(set, slicer.context)));
    // A set that rests on stand-ins would only send the next step after the wrong cells.
    if (requests.isWaiting || !sets.every((set) => set !== undefined)) return [];
    checkHierarchies(select.axes, sets, slicer.hierarchies);
    return select.axes.map(
      (axis, i) =>
        requests.attempt(() => positionsOf(evaluator, slicer.context, axis, defined(sets[i]), sets.toSpliced(i, 1))) ??
        [],
    );
  });
  const count = positions.reduce((cells, { length }) => cells * length, 1);
  if (count > LIMITS.cells)
    throw pastLimit(
      "The query's cells come to",
      LIMITS.cells,
      "Use NON EMPTY with a crossjoin on one axis, TopCount, or a higher level.",
    );

  const candidateAt = contextsOver(slicer.context.forValues(), positions);
  const nonEmpty = select.axes.map((axis) => axis.nonEmpty);
  const filled = new Array<boolean>(count).fill(false);
  const cellAt = (ordinal: number) => {
    const context = candidateAt(ordinal);
    const value = evaluator.cell(context);
    filled[ordinal] = nonEmpty.includes(true) && evaluator.isFilled(context, value);
    return value;
  };
  const all = await evaluator.settle(() => filled.map((_, ordinal) => requests.attempt(() => cellAt(ordinal)) ?? null));
  const { axes, values } = withoutEmpty(positions, all, filled, nonEmpty);
  const contextAt = contextsOver(slicer.context.forValues(), axes);
  const format = new CellFormat(evaluator);
  const formatted = await evaluator.settle(() =>
    values.map((value, ordinal) => (value === null ? "" : format.format(contextAt(ordinal), value))),
  );
  const { twoSidedSensors: sensors } = environment;
  const countsTwice =
    sensors.length > 0 && values.some((value, ordinal) => value && addsBothSides(contextAt(ordinal), sensors));
  return { query, axes, values, formatted, contextAt, notes: countsTwice ? [BOTH_SIDES] : undefined };
}

/** For a SELECT that the program has written. Its errors leave out their places, in a text that the user never saw. */
export async function selectFromText(environment: Environment, text: string): Promise<Grid> {
  try {
    const statement = parseStatement(text);
    if (statement.kind !== "select") throw new Error(`Not a SELECT: ${text}`);
    return await runSelect(environment, statement);
  } catch (error) {
    throw unplaced(error);
  }
}
