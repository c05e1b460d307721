// Binary searches spelled as nested CASE expressions.
import { type KeyColumn, lowBits } from "../../../cube/keys.js";
import { defined } from "../../../errors.js";

type Leaf = (index: number) => string;

/** `leaf` of the number of `tests` that hold, where each test implies those before it. */
export function decisionTree(tests: readonly string[], leaf: Leaf, from = 0, to = tests.length): string {
  if (from === to) return leaf(from);
  const middle = (from + to) >> 1;
  const [above, below] = [decisionTree(tests, leaf, middle + 1, to), decisionTree(tests, leaf, from, middle)];
  return `CASE WHEN ${tests[middle]} THEN ${above} ELSE ${below} END`;
}

/**
 * `leaf` of the number of rising `cuts`, each a value for every column, that are at or below the row in dictionary
 * order. It settles one column at a time, since an engine plans and runs plain comparisons far faster than compound ones.
 */
export function treeOverColumns(
  columns: readonly KeyColumn[],
  cuts: readonly (readonly bigint[])[],
  leaf: Leaf,
): string {
  const [column, ...others] = columns;
  if (column === undefined) return leaf(cuts.length);
  // By the least value of the column that takes it, in rising order.
  const branches = new Map<bigint, () => string>([[0n, () => leaf(0)]]);
  for (let start = 0, end = 0; start < cuts.length; start = end) {
    const value = defined(cuts[start]?.[0]);
    while (cuts[end]?.[0] === value) end++;
    const [below, through] = [start, end];
    const rests = cuts.slice(start, end).map((cut) => cut.slice(1));
    branches.set(value, () => treeOverColumns(others, rests, (index) => leaf(below + index)));
    const isSplit = rests.some((rest) => rest.some((part) => part > 0n));
    if (isSplit && value < lowBits(BigInt(column.bits))) branches.set(value + 1n, () => leaf(through));
  }
  const spell = [...branches.values()];
  const tests = [...branches.keys()].slice(1).map((value) => `${column.name} >= ${value}`);
  return decisionTree(tests, (index) => defined(spell[index])());
}
