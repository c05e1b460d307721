// An hour's rate buckets side by side in one row, since an engine groups a twelfth of the rows several times as fast.
import { HOUR } from "../../cube/calendar.js";
import { CELLS } from "../../cube/cell-request.js";
import { RATE_BUCKET } from "../../cube/rate-buckets.js";
import type { Dialect } from "./engine.js";
import { TRUE } from "./key-expressions.js";

const SLOTS = Array.from({ length: HOUR / RATE_BUCKET }, (_, slot) => slot);

/** What rates need, and what the four policies make bytes of. */
export const SLOTTED = ["bytes", CELLS];

/** After a column's name, these name its slots. */
export const SLOT_SUFFIXES = SLOTS.map((slot) => `_${slot}`);

export const SLOT_COLUMNS = SLOTTED.flatMap((column) => SLOT_SUFFIXES.map((suffix) => column + suffix));

/** What follows FROM to reach these columns of finer rows, and their `slot`. */
export function withSlot(dialect: Dialect, columns: readonly string[], from: string): string {
  const slot = `${dialect.periodStart("time", 1)} % ${dialect.signed(`${HOUR}`)}`;
  return `(SELECT ${columns}, ${dialect.quotient(`(${slot})`, RATE_BUCKET)} AS slot FROM ${from})`;
}

/** A value for each of `SLOT_COLUMNS`, from a column and the test that a row lies in the slot. */
export function eachSlot(value: (column: string, isInSlot: string) => string): string[] {
  return SLOTTED.flatMap((column) => SLOTS.map((slot) => value(column, `slot = ${slot}`)));
}

/** What follows FROM to reach finer rows, each with its values in its own slot. */
export function inSlots(dialect: Dialect, keys: readonly string[], from: string): string {
  const values = eachSlot((column, isInSlot) => `CASE WHEN ${isInSlot} THEN ${column} ELSE NULL END`);
  return `(SELECT ${keys}, ${values.map((value, i) => `${value} AS ${SLOT_COLUMNS[i]}`)}
    FROM ${withSlot(dialect, [...keys, ...SLOTTED], from)}) WHERE ${TRUE}`;
}
