import { type Amount, CELLS, type LinearForm } from "../cube/cell-request.js";

/** What a run of rules does to a group of cells: each column becomes a linear form of the stored columns. */
export class Transform {
  /** By column, the factors of all columns. A column that no rule has changed has none. */
  readonly #rows: (number[] | undefined)[] = [];

  /** With `absolute`, no terms cancel, so the result bounds the rounding of the true one. */
  constructor(
    private readonly columns: readonly string[],
    private readonly absolute = false,
  ) {}

  factors(column: number): readonly number[] {
    return this.#rows[column] ?? this.columns.map((_, i) => (i === column ? 1 : 0));
  }

  scale(factor: number): void {
    const given = this.absolute ? Math.abs(factor) : factor;
    for (const [column, name] of this.columns.entries()) {
      if (name !== CELLS) this.#rows[column] = this.factors(column).map((own) => own * given);
    }
  }

  set(effect: { readonly column: string; readonly form: LinearForm }): void {
    const target = this.columns.indexOf(effect.column);
    if (target < 0) return;
    const row: number[] = [];
    for (let i = 0; i < this.columns.length; i++) row.push(0);
    for (const name in effect.form) {
      const given = effect.form[name] ?? 0;
      const factor = this.absolute ? Math.abs(given) : given;
      const column = this.columns.indexOf(name);
      const source = this.#rows[column];
      for (let i = 0; i < row.length; i++)
        row[i] = (row[i] ?? 0) + factor * (source ? (source[i] ?? 0) : +(i === column));
    }
    this.#rows[target] = row;
  }

  /** An unknown counts as 0, but a column made only of unknowns stays unknown. */
  apply(column: number, sums: readonly (Amount | null)[]): Amount | null {
    const row = this.#rows[column];
    if (row === undefined) return sums[column] ?? null;
    let total = 0;
    let known = false;
    let unknown = false;
    for (let i = 0; i < row.length; i++) {
      const factor = row[i] ?? 0;
      const sum = sums[i] ?? null;
      if (factor === 0) continue;
      if (sum === null) unknown = true;
      else known = true;
      total += factor * Number(sum);
    }
    return unknown && !known ? null : total;
  }
}
