import { formatAmount } from "../../../cube/units.js";
import { WirecubeError } from "../../../errors.js";
import { sqlFile } from "../../sql-files.js";
import type { Session } from "../session.js";

/** The engine makes the values of 2,048 rows at a time, and copies them. */
const VALUES_AT_ONCE = 4096;
/** A replacement of up to this length is let through. */
const SHORT_TEXT = 8;

export const TOO_LARGE = /^Invalid Input Error: The value is too large/;

/** Of a function that gives a value, not a table. */
export interface Call {
  readonly name: string;
  /** Undefined for each that is no literal. */
  readonly literals: readonly unknown[];
}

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

const lengthOf = (literal: unknown) => (typeof literal === "string" ? literal.length : Infinity);

/** Behind a guard, a literal has a type and a call is no constant. So a call that is plainly harmless goes without. */
function isHarmless({ name, literals: [first, second, third] }: Call, largest: number): boolean {
  if (name === "replace") return lengthOf(third) <= SHORT_TEXT;
  if (name === "repeat") return lengthOf(first) * Number(second) <= largest;
  if (name === "range" || name === "generate_series") return typeof first === "string";
  return 8 * Number(second) <= largest;
}

/** Those that are written in the format of printf or format. */
function widthsIn({ name, literals: [format] }: Call): number[] {
  const fields = /^(printf|format)$/.test(name) ? `${format}`.match(/%%|%[^a-zA-Z%]*|\{[^{}]*\}/g) : null;
  return `${fields}`.match(/\d+/g)?.map(Number) ?? [];
}

/** Guards those of the calls that need it. */
export async function guardSizes(session: Session, calls: readonly Call[], largest: number): Promise<void> {
  if (calls.flatMap(widthsIn).some((width) => width > largest)) throw tooLarge(largest);
  const all = sizeGuards();
  const names = new Set(
    calls.filter((call) => all.has(call.name) && !isHarmless(call, largest)).map(({ name }) => name),
  );
  if (names.size === 0) return;
  const wanted = [...all].filter(([name]) => name.startsWith("guarded") || names.has(name));
  await session.run(`SET VARIABLE largest_value = ${largest}; ${wanted.map(([, sql]) => sql).join("\n")}`);
}
