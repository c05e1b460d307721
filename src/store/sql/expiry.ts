import { ADDRESS_COLUMNS, Family } from "../../cube/addresses.js";
import type { Key } from "../../cube/keys.js";
import type { Dialect } from "./engine.js";

/** Both addresses of a row expire together. */
export const IS_EXPIRED = `src_family = ${Family.expired}`;

/** The rows before the time that have an address. */
export function expiring(dialect: Dialect, before: Key): string {
  return `time < ${dialect.time(before)} AND (src_family < ${Family.expired} OR dst_family < ${Family.expired})`;
}

/** The columns as an expired row has them. */
export function expiredColumns(columns: readonly string[]): string[] {
  return columns.map((name) =>
    ADDRESS_COLUMNS.test(name) ? `${name.endsWith("family") ? Family.expired : 0} AS ${name}` : name,
  );
}

/** A relation's rows as they will be once their addresses before the time have expired, though not yet merged. */
export function asExpired(dialect: Dialect, rows: string, columns: readonly string[], before: Key): string {
  const condition = expiring(dialect, before);
  return `(SELECT ${columns.join(", ")} FROM ${rows} WHERE NOT (${condition})
    UNION ALL SELECT ${expiredColumns(columns).join(", ")} FROM (SELECT * FROM ${rows} WHERE ${condition}))`;
}
