import { defined } from "../../errors.js";
import { areRelated } from "../cells/restriction.js";
import { checkedText } from "../evaluation/operators.js";
import { candidates, NonEmptySet } from "../evaluation/sparse.js";
import { invalid, isScalar, toText } from "../evaluation/values.js";
import { checkPositions } from "../limits.js";
import { type Tuple, tupleKey } from "../members/member.js";
import { ChainSet, ProductSet } from "../sets/combined-sets.js";
import { compared, distinct, thinned, union } from "../sets/set-operations.js";
import { ListSet, type TupleSet } from "../sets/tuple-set.js";
import type { Call, Family } from "./call.js";

function part(call: Call, pick: (set: TupleSet) => readonly Tuple[]): TupleSet {
  const set = call.set(0);
  return new ListSet(pick(set), set.hierarchies);
}

/** The tuples of `set` whose cell is not empty together with some tuple of `other`. */
function nonEmpty({ evaluator, context }: Call, set: TupleSet, other?: TupleSet): TupleSet {
  const only = other === undefined ? [] : other.knownSize === 1 ? other.tuples[0] : undefined;
  const isShared = other?.hierarchies.some((hierarchy) => set.hierarchies.includes(hierarchy));
  if (only && !isShared) return new NonEmptySet(evaluator, set, context.with(only));
  if (isShared) {
    // Every pair is read, so that one pass asks for all of them.
    return thinned(
      set,
      (tuple) =>
        defined(other).tuples.filter((each) => evaluator.isFilled(context.with([...tuple, ...each]))).length > 0,
    );
  }
  const pairs = new NonEmptySet(evaluator, ProductSet.of([set, defined(other)]), context).tuples;
  const filled = pairs.map((pair) => pair.slice(0, set.hierarchies.length));
  if (set.knownSize === undefined) return distinct(new ListSet(filled, set.hierarchies));
  const keys = new Set(filled.map(tupleKey));
  return thinned(set, (tuple) => keys.has(tupleKey(tuple)));
}

function generate(call: Call) {
  const { evaluator, context } = call;
  const expression = defined(call.args[1]);
  const sets: TupleSet[] = [];
  const texts: string[] = [];
  let count = 0;
  for (const tuple of call.set(0).tuples) {
    evaluator.query.requests.attempt(() => {
      const inner = context.with(tuple);
      const value = call.visiting(tuple, () =>
        call.has(2) ? evaluator.scalar(expression, inner) : evaluator.value(expression, inner),
      );
      if (isScalar(value) && (value !== null || call.has(2))) texts.push(toText(value));
      else count += defined(sets[sets.push(inner.visiblePart(evaluator.toSet(value, inner))) - 1]).knownSize ?? 1;
    });
    checkPositions(count);
  }
  return texts.length > 0
    ? checkedText(texts.join(call.has(2) ? call.text(2) : ""))
    : union(sets, call.flags.has("ALL"));
}

export const sets: Family = {
  "CrossJoin(set, set[, ...])": (call) => ProductSet.of(call.sets()),
  "NonEmptyCrossJoin(set[, set, ...])": (call) => nonEmpty(call, ProductSet.of(call.sets())),
  "NonEmpty(set[, set])": (call) => nonEmpty(call, call.set(0), call.has(1) ? call.set(1) : undefined),
  "Union(set, set[, ...][, ALL|DISTINCT])": (call) => union(call.sets(), call.flags.has("ALL")),
  "Except(set, set[, ALL])": (call) => compared(call.set(0), call.set(1), "own", call.flags.has("ALL")),
  "Intersect(set, set[, ALL])": (call) => compared(call.set(0), call.set(1), "shared", call.flags.has("ALL")),
  "Distinct(set)": (call) => distinct(call.set(0)),
  "Unorder(set)": (call) => ChainSet.of(call.sets()),
  "Generate(set, set|text[, separator|ALL])": generate,
  "alias.Current": ({ alias, evaluator }) => {
    if (alias) return evaluator.aliases.current(alias);
    throw invalid("Current takes the name of a set that has been given one, as in Generate(set AS name, ...).");
  },

  "Head(set[, count])": (call) => part(call, (set) => (call.integer(1, 1) > 0 ? set.head(call.integer(1, 1)) : [])),
  "Tail(set[, count])": (call) =>
    part(call, ({ tuples }) => tuples.slice(Math.max(0, tuples.length - call.integer(1, 1)))),
  "Subset(set, start[, count])": (call) => {
    const [start, count] = [call.integer(1), call.integer(2, Infinity)];
    return part(call, (set) =>
      start < 0 || count <= 0 ? [] : (count === Infinity ? set.tuples : set.head(start + count)).slice(start),
    );
  },

  "Filter(set, condition)": (call) =>
    part(call, (set) =>
      candidates(call.evaluator, set, call.context, (analysis, context) =>
        analysis.ofCondition(defined(call.args[1]), context),
      ).filter((tuple) => call.evaluator.query.requests.attempt(() => call.isTrue(1, tuple))),
    ),

  "Extract(set, hierarchy[, ...])": (call) => {
    const set = call.set(0);
    const hierarchies = call.args.slice(1).map((_, i) => call.hierarchy(i + 1));
    const absent = hierarchies.find((hierarchy) => !set.hierarchies.includes(hierarchy));
    if (absent && set.hierarchies.length > 0) throw invalid(`the set has no ${absent.uniqueName} to extract.`);
    const tuples = set.tuples.map((tuple) =>
      hierarchies.map((hierarchy) => defined(tuple[set.hierarchies.indexOf(hierarchy)])),
    );
    return distinct(new ListSet(tuples, hierarchies));
  },

  "Exists(set, set[, cube])": (call) => {
    const [set, other] = [call.set(0), call.set(1)];
    const meets = (a: Tuple, b: Tuple) =>
      a.every((one) => b.every((two) => one.hierarchy !== two.hierarchy || areRelated(one, two)));
    const related = thinned(set, (tuple) => other.tuples.some((each) => meets(tuple, each)));
    const isShared = other.hierarchies.some((hierarchy) => set.hierarchies.includes(hierarchy));
    return call.has(2) ? nonEmpty(call, related, isShared ? undefined : other) : related;
  },
};
