import type { Transform } from "../../../allocation/transform.js";
import { type Amount, addAmounts } from "../../../cube/cell-request.js";
import { defined } from "../../../errors.js";
import type { Engine, NumberColumns } from "../engine.js";
import { type GroupKeys, groupedSelect } from "./group-keys.js";
import type { LayerScan } from "./layer-scan.js";

export interface FoldedValue {
  /** A position among the scan's wanted columns. */
  readonly column: number;
  /** Sums the size of each term instead. */
  readonly absolute?: boolean;
}

/** Sums each layer by group and class in the engine, then applies the rules to those sums and adds them up again. */
export async function foldGroups(
  engine: Engine,
  scans: readonly LayerScan[],
  groups: GroupKeys,
  wanted: readonly FoldedValue[],
  signal?: AbortSignal,
): Promise<NumberColumns> {
  const keys: NumberColumns = groups.names.map(() => []);
  const totals: NumberColumns = wanted.map(() => []);
  const rowsByGroup = new Map<string, number>();

  for (const [scan, from] of scans.flatMap((scan) => scan.relations.map((from) => [scan, from] as const))) {
    const sums = scan.classes.columns.map((column) => scan.sumOf(column));
    const by = [...groups.expressions(scan.layer.shift), ...scan.classExpressions];
    const result = await engine.numbers(groupedSelect(by, sums, from), signal);
    const [groupColumns, classColumns] = [result.slice(0, keys.length), result.slice(keys.length, by.length)];
    const sumColumns = result.slice(by.length);
    const transformsByClass = new Map<string, Transform[] | false>();

    for (let row = 0; row < defined(sumColumns[0]).length; row++) {
      const classes = classColumns.map((column) => Number(column[row]));
      const transforms = remember(transformsByClass, classes.join(), () => {
        const transform = scan.classes.transform(classes);
        return transform
          ? wanted.map(({ absolute }) => (absolute && scan.classes.transform(classes, true)) || transform)
          : false;
      });
      if (!transforms) continue;
      const group = groupColumns.map((column) => column[row] ?? null);
      const target = remember(rowsByGroup, group.join(), () => {
        for (const [i, column] of keys.entries()) column.push(group[i] ?? null);
        for (const column of totals) column.push(null);
        return rowsByGroup.size;
      });
      const stored = sumColumns.map((column) => column[row] ?? null);
      for (const [i, { column, absolute }] of wanted.entries()) {
        const value = defined(transforms[i]).apply(column, absolute ? stored.map(size) : stored);
        const total = defined(totals[i]);
        if (value !== null) total[target] = addAmounts(total[target] ?? 0, value);
      }
    }
  }
  const result = [...keys, ...totals];
  // As in `groupedSelect`, a result needs a column to have a length.
  return result.length > 0 ? result : [[...rowsByGroup.values()]];
}

function size(value: Amount | null): number | null {
  return value === null ? null : Math.abs(Number(value));
}

function remember<T>(known: Map<string, T>, key: string, make: () => T): T {
  const value = known.get(key) ?? make();
  known.set(key, value);
  return value;
}
