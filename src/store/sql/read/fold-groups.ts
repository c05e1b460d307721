import type { Transform } from "../../../allocation/transform.js";
import { type Amount, addAmounts } from "../../../cube/cell-request.js";
import { defined } from "../../../errors.js";
import { Numbering } from "../../../numbering.js";
import type { Engine, NumberColumns } from "../engine.js";
import { type GroupKeys, groupedSelect } from "./group-keys.js";
import type { LayerScan } from "./layer-scan.js";

const RECENT_RESULTS = 16;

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
  const groupNumbers = new Numbering<Amount | null>();

  // The copies that growth makes read the same sums.
  const recent = new Map<string, NumberColumns>();

  for (const [scan, from] of scans.flatMap((scan) => scan.relations.map((from) => [scan, from] as const))) {
    const sums = scan.classes.columns.map((column) => scan.sumOf(column));
    const by = [...groups.expressions(scan.layer.shift), ...scan.classExpressions];
    const sql = groupedSelect(by, sums, from);
    const result = recent.get(sql) ?? (await engine.numbers(sql, signal));
    recent.set(sql, result);
    if (recent.size > RECENT_RESULTS) recent.delete(defined([...recent.keys()][0]));
    const [groupColumns, classColumns] = [result.slice(0, keys.length), result.slice(keys.length, by.length)];
    const sumColumns = result.slice(by.length);
    const classNumbers = new Numbering<Amount | null>();
    const transformsByClass: (Transform[] | undefined)[] = [];
    const [own, group, stored]: [(Amount | null)[], (Amount | null)[], (Amount | null)[]] = [[], [], []];

    for (let row = 0; row < defined(sumColumns[0]).length; row++) {
      const number = classNumbers.add(readRow(classColumns, row, own));
      if (number === transformsByClass.length) {
        const classes = own.map(Number);
        const transform = scan.classes.transform(classes);
        transformsByClass.push(
          transform && wanted.map(({ absolute }) => (absolute && scan.classes.transform(classes, true)) || transform),
        );
      }
      const transforms = transformsByClass[number];
      if (transforms === undefined) continue;
      const known = groupNumbers.count;
      const target = groupNumbers.add(readRow(groupColumns, row, group));
      if (target === known) {
        for (const [i, column] of keys.entries()) column.push(group[i] ?? null);
        for (const column of totals) column.push(null);
      }
      readRow(sumColumns, row, stored);
      for (let i = 0; i < wanted.length; i++) {
        const { column, absolute } = defined(wanted[i]);
        const value = defined(transforms[i]).apply(column, absolute ? stored.map(size) : stored);
        const total = defined(totals[i]);
        if (value !== null) total[target] = addAmounts(total[target] ?? 0, value);
      }
    }
  }
  const result = [...keys, ...totals];
  // As in `groupedSelect`, a result needs a column to have a length.
  return result.length > 0 ? result : [Array<number>(groupNumbers.count).fill(0)];
}

function size(value: Amount | null): number | null {
  return value === null ? null : Math.abs(Number(value));
}

function readRow(columns: NumberColumns, row: number, into: (Amount | null)[]): (Amount | null)[] {
  for (let i = 0; i < columns.length; i++) into[i] = columns[i]?.[row] ?? null;
  return into;
}
