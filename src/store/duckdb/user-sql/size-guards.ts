import { formatAmount } from "../../../cube/units.js";
import { WirecubeError } from "../../../errors.js";
import { sqlFile } from "../../sql-files.js";
import type { Session } from "../session.js";

/** The engine makes the values of 2,048 rows at a time, and copies them. */
const VALUES_AT_ONCE = 4096;
/** The bytes that a series counts for each item. One that is the same for every row is made only once. */
const SERIES_COST = { varying: 8, constant: 8 / 64 };

/** Of the functions that give a value, not a table. */
export interface Calls {
  readonly functions: ReadonlySet<string>;
  readonly hasVaryingSeries: boolean;
  /** The most that printf or format pads to. */
  readonly widest: number;
}

export const TOO_LARGE = /^Invalid Input Error: The value is too large/;

/** By function. */
export function sizeGuards(): Map<string, string> {
  const macros = sqlFile("duckdb", "size-guards.sql").matchAll(/^CREATE TEMP MACRO (\w+)[^;]*;/gm);
  return new Map([...macros].map(([sql, name]) => [`${name}`, sql]));
}

export const largestValue = (memoryLimit: number) => Math.floor(memoryLimit / VALUES_AT_ONCE);

export function tooLarge(largest: number): WirecubeError {
  return new WirecubeError(
    "limit_exceeded",
    `A function would make a value of more than ${formatAmount(largest, "bytes")}. Make shorter ones, or raise --memory.`,
  );
}

/** Guards those of the functions that need it. */
export async function guardSizes(
  session: Session,
  { functions, hasVaryingSeries }: Calls,
  largest: number,
): Promise<void> {
  const all = [...sizeGuards()];
  if (!all.some(([name]) => functions.has(name))) return;
  const wanted = all.filter(([name]) => name.startsWith("guarded") || functions.has(name));
  const cost = SERIES_COST[hasVaryingSeries ? "varying" : "constant"];
  await session.run(`SET VARIABLE largest_value = ${largest}; SET VARIABLE series_cost = ${cost}::DOUBLE;
    ${wanted.map(([, sql]) => sql).join("\n")}`);
}
