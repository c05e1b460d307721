import { ADDRESS_COLUMNS, Family } from "../../cube/addresses.js";
import type { Key } from "../../cube/keys.js";
import type { Dialect } from "./engine.js";

/** Both addresses of a row expire together. */
export const IS_EXPIRED = `src_family = ${Family.expired}`;

/** The rows before the time that have an address. */
export function expiring(dialect: Dialect, before: Key): string {
  return `time < ${dialect.time(before)} AND (src_family < ${Family.expired} OR dst_family < ${Family.expired})`;
}

/** A column as an expired row has it. */
export function expiredValue(name: string): string {
  return ADDRESS_COLUMNS.test(name) ? `${name.endsWith("family") ? Family.expired : 0}` : name;
}

/** Rows as they will be once their addresses before the time have expired, though not yet merged. */
export function asExpired(dialect: Dialect, from: string, columns: readonly string[], before: Key): string {
  const condition = expiring(dialect, before);
  const kept = columns.filter((name) => expiredValue(name) === name);
  const expired = columns.map((name) => (kept.includes(name) ? name : `${expiredValue(name)} AS ${name}`));
  return `(SELECT ${columns} FROM ${from} AND NOT (${condition})
    UNION ALL SELECT ${expired} FROM (SELECT ${kept} FROM ${from} AND ${condition}))`;
}
