import type { Measure } from "../../cube/measures.js";
import { defined } from "../../errors.js";
import type { Context } from "../cells/context.js";
import { listsAllGroups } from "../cells/measure-reading.js";
import { aroundSet, NonEmptySet, tuplesWithin } from "../evaluation/sparse.js";
import { toNumber } from "../evaluation/values.js";
import { AddressHierarchy } from "../members/address-hierarchy.js";
import { Member, type Tuple, tupleKey } from "../members/member.js";
import { ProductSet } from "../sets/combined-sets.js";
import { ListSet, ScopeSet, type TupleSet } from "../sets/tuple-set.js";
import type { Call, Family } from "./call.js";
import { byValue, type Valued } from "./ordering.js";

const VALUE = 2;

/** Whether the set is exactly its one box, with too many addresses to be worth listing. */
function isLargeBox(set: TupleSet): boolean {
  const parts = set instanceof ProductSet ? set.parts : [set];
  const isPlainList = (part: TupleSet) =>
    part instanceof ListSet && part.hierarchies.length === 1 && part.specialMembers().length === 0;
  return (
    parts.some((part) => part instanceof ScopeSet && part.hierarchy instanceof AddressHierarchy) &&
    parts.every((part) => part instanceof ScopeSet || isPlainList(part)) &&
    set.boxes().length === 1
  );
}

/** Where the value is plainly a measure that the engine computes: that measure, and the context that it is read in. */
function plainMeasure(call: Call, set: TupleSet): { context: Context; measure: Measure } | undefined {
  const node = defined(call.args[VALUE]);
  const named = (node.kind === "tuple" ? node.items : [node]).map(
    (item) => item.kind === "name" && call.evaluator.query.names.resolve(item),
  );
  if (
    !named.every((member) => member instanceof Member) ||
    named.some(({ hierarchy }) => set.hierarchies.includes(hierarchy))
  )
    return undefined;
  const context = aroundSet(set, call.context).with(named);
  const { measure } = context.measure;
  const isPlain = !context.calculated && !context.members.some((member) => member.isNull);
  return isPlain && measure && (listsAllGroups(measure) || measure.kind === "rate") ? { context, measure } : undefined;
}

/** The best tuples as the engine ranks them, or undefined where it cannot. It sees only those that hold cells. */
function rankedInEngine(call: Call, given: TupleSet, count: number, highest: boolean): Tuple[] | undefined {
  const set = given instanceof NonEmptySet ? given.source : given;
  const plain = (highest || given !== set) && isLargeBox(set) ? plainMeasure(call, set) : undefined;
  if (plain === undefined) return undefined;
  const { context, measure } = plain;
  if (given instanceof NonEmptySet) {
    // Only a set that is thinned to these very cells is no narrower than what the engine sees.
    const isSameCell = aroundSet(set, given.context).with([context.measure]).key === context.key;
    if (!isSameCell || given.context.measure.measure?.kind !== "stored") return undefined;
  }
  return tuplesWithin(
    set,
    call.evaluator.query.cells(context).ranked(context, defined(set.boxes()[0]), measure, { count, highest }),
  );
}

function valued(call: Call, tuples: readonly Tuple[]): Valued[] {
  return tuples.map((tuple) => ({ tuple, value: call.at(VALUE, tuple) }));
}

function byCount(sign: 1 | -1): Family[string] {
  return (call) => {
    const set = call.set(0);
    const count = Math.max(0, call.integer(1));
    if (count === 0) return new ListSet([], set.hierarchies);
    if (!call.has(VALUE)) return new ListSet(sign < 0 ? set.head(count) : set.tuples.slice(-count), set.hierarchies);
    const { requests } = call.evaluator.query;
    const misses = requests.misses;
    const ranked = rankedInEngine(call, set, count, sign < 0);
    // Empty values are the lowest, so the bottom of a set needs all of it.
    const items = ranked ? valued(call, ranked) : sign < 0 ? call.filled(set, VALUE) : valued(call, set.tuples);
    const best = byValue(items, sign)
      .slice(0, count)
      .map(({ tuple }) => tuple);
    if (requests.misses > misses) return new ListSet([], set.hierarchies);
    if (best.length === count || sign > 0 || (ranked && set instanceof NonEmptySet))
      return new ListSet(best, set.hierarchies);
    const taken = new Set(best.map(tupleKey));
    const empty = set.head(count + best.length).filter((tuple) => !taken.has(tupleKey(tuple)));
    return new ListSet([...best, ...empty].slice(0, count), set.hierarchies);
  };
}

/** The fewest tuples from the top, or the bottom, whose values reach the target. */
function bySum(sign: 1 | -1, unit: "percent" | "amount"): Family[string] {
  return (call) => {
    const set = call.set(0);
    const given = call.number(1) ?? 0;
    const take = (items: readonly Valued[]) => {
      const values = items.map(({ value }) => toNumber(value) ?? 0);
      const target = unit === "percent" ? (values.reduce((a, b) => a + b, 0) * given) / 100 : given;
      let [count, sum] = [0, 0];
      while (sum < target && count < values.length) sum += values[count++] ?? 0;
      return { tuples: items.slice(0, count).map(({ tuple }) => tuple), isReached: sum >= target };
    };
    const { requests } = call.evaluator.query;
    const misses = requests.misses;
    const sparse = sign < 0 ? take(byValue(call.filled(set, VALUE), sign)) : undefined;
    const { tuples } =
      sparse && (sparse.isReached || requests.misses > misses) ? sparse : take(byValue(valued(call, set.tuples), sign));
    return new ListSet(tuples, set.hierarchies);
  };
}

export const ranking: Family = {
  "TopCount(set, count[, value])": byCount(-1),
  "BottomCount(set, count[, value])": byCount(1),
  "TopPercent(set, percent, value)": bySum(-1, "percent"),
  "BottomPercent(set, percent, value)": bySum(1, "percent"),
  "TopSum(set, amount, value)": bySum(-1, "amount"),
  "BottomSum(set, amount, value)": bySum(1, "amount"),
};
