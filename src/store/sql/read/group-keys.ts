import type { Level } from "../../../cube/dimension.js";
import { bitsOf, type Key, type KeyRange } from "../../../cube/keys.js";
import { defined } from "../../../errors.js";
import type { Dialect, NumberColumns } from "../engine.js";
import { KeyExpressions } from "../key-expressions.js";

/** The columns that a request's levels become in SQL, and the way back from them to keys. */
export class GroupKeys {
  readonly names: readonly string[];
  readonly #keys: KeyExpressions;

  constructor(
    dialect: Dialect,
    private readonly levels: readonly Level[],
    private readonly times?: KeyRange,
  ) {
    this.#keys = new KeyExpressions(dialect);
    this.names = this.expressions().map((_, i) => `g${i}`);
  }

  /** The names of the columns of one level, by its position. */
  namesOf(position: number): readonly string[] {
    const counts = this.levels.map((level) => this.#keys.level(level).length);
    const first = counts.slice(0, position).reduce((a, b) => a + b, 0);
    return this.names.slice(first, first + (counts[position] ?? 0));
  }

  expressions(shift = 0): string[] {
    return this.levels.flatMap((level) => this.#keys.level(level, shift, this.times));
  }

  /** Packs the leading columns of a result into a column of keys for each level. */
  decode(result: NumberColumns): Key[][] {
    let next = 0;
    return this.levels.map((level) => {
      const parts = this.#keys.level(level).map((_, i) => ({
        values: defined(result[next++]),
        shift: level.grouping.kind === "mapped" ? 0n : bitsOf(level.dimension.columns.slice(i + 1)),
      }));
      return defined(parts[0]).values.map((_, row) => {
        let key = 0n;
        for (let i = 0; i < parts.length; i++) {
          const { values, shift } = defined(parts[i]);
          const value = values[row];
          if (value) key = key === 0n && shift === 0n ? BigInt(value) : key | (BigInt(value) << shift);
        }
        return key;
      });
    });
  }
}

/** Groups by `keys`, named g0, g1 and so on. With no keys, no rows give no group, where plain SQL gives one. */
export function groupedSelect(keys: readonly string[], values: readonly string[], from: string): string {
  const columns = [...keys.map((sql, i) => `${sql} AS g${i}`), ...values.map((sql, i) => `${sql} AS v${i}`)];
  const grouping = keys.length > 0 ? `GROUP BY ${keys.map((_, i) => `g${i}`).join(", ")}` : "HAVING count(*) > 0";
  return `SELECT ${columns.join(", ") || "count(*)"} FROM ${from} ${grouping}`;
}
