import type { CellClasses } from "../../../allocation/cell-classes.js";
import type { Transform } from "../../../allocation/transform.js";
import { defined } from "../../../errors.js";
import type { ConstantColumn, Dialect } from "../engine.js";

/** Composing the rules for this many classes is quicker than a scan for those that have rows. */
const FEW_CLASSES = 1024;

interface Entry {
  readonly classes: readonly number[];
  /** Undefined where the rules remove the cells. */
  readonly transform: Transform | undefined;
}

/**
 * The factors that the rules come to in each class, for rows that have their classes as c0, c1 and so on. A row finds them by
 * position where all classes can be listed, which is twice as fast as the join that it takes otherwise.
 */
export class FactorTable {
  readonly #columns: ConstantColumn[] = [];

  private constructor(
    private readonly dialect: Dialect,
    private readonly counts: readonly number[],
    private readonly entries: readonly Entry[],
    private readonly isWhole: boolean,
  ) {}

  static async of(dialect: Dialect, all: CellClasses, present: () => Promise<number[][]>): Promise<FactorTable> {
    const counts = all.partitions.map(({ samples }) => samples.length);
    const isWhole = counts.reduce((a, b) => a * b, 1) <= FEW_CLASSES;
    const lists = isWhole
      ? counts.reduce<number[][]>(
          (lists, count) => lists.flatMap((list) => Array.from({ length: count }, (_, index) => [...list, index])),
          [[]],
        )
      : await present();
    const entries = lists.map((classes) => ({ classes, transform: all.transform(classes) }));
    return new FactorTable(dialect, counts, isWhole ? entries : entries.filter(({ transform }) => transform), isWhole);
  }

  get isEmpty(): boolean {
    return this.entries.every(({ transform }) => transform === undefined);
  }

  /** Adds the factor by which one column goes into another, and names it. Undefined where it never does. */
  column(target: number, source: number): string | undefined {
    const values = this.entries.map(({ transform }) => transform?.factors(target)[source] ?? 0);
    if (source !== target && values.every((factor) => factor === 0)) return undefined;
    const name = `f${target}_${source}`;
    this.#columns.push({ name, type: "double", values });
    return name;
  }

  /** What follows FROM to reach a subquery's rows with those columns, less the rows that are removed. */
  beside(rows: string): string {
    const { dialect, entries, counts } = this;
    const names = counts.map((_, i) => `c${i}`);
    if (!this.isWhole) {
      const keys = names.map(
        (name, i): ConstantColumn => ({
          name,
          type: "integer",
          values: entries.map(({ classes }) => defined(classes[i])),
        }),
      );
      return `${rows} AS stored JOIN (${dialect.constants([...keys, ...this.#columns])}) AS factors USING (${names})`;
    }
    const position = dialect.signed(`${names.reduce((sum, name, i) => `(${sum}) * ${counts[i]} + ${name}`, "0")} + 1`);
    const at = (column: Omit<ConstantColumn, "name">) => `${dialect.list(column)}[${position}]`;
    const kept = entries.map(({ transform }) => Number(transform !== undefined));
    const filter = kept.includes(0) ? `WHERE ${at({ type: "integer", values: kept })} = 1` : "";
    return `(SELECT ${["*", ...this.#columns.map((column) => `${at(column)} AS ${column.name}`)]} FROM ${rows} ${filter})`;
  }
}
