// JSON has no wide integers. These give the values in a reply the types that they have in the library.
import type { SqlResult, SqlValue } from "../store/sql-result.js";

const isInteger = (value: unknown): value is string => typeof value === "string" && /^-?\d+$/.test(value);

function revived(value: SqlValue, type: string): SqlValue {
  if (typeof value !== "string") return value;
  if (/INT$|^DECIMAL/.test(type)) return isInteger(value) ? BigInt(value) : value;
  return /^(DOUBLE|FLOAT)$/.test(type) ? Number(value) : value;
}

/** Times stay text, which prints the same. */
export function resultFromJson(json: string): unknown {
  const result: SqlResult | object = JSON.parse(json);
  if (!("rows" in result)) return result;
  const { columns, rows } = result;
  return {
    columns,
    rows: rows.map((row) =>
      Object.fromEntries(columns.map(({ name, type }) => [name, revived(row[name] ?? null, type)])),
    ),
  };
}

export function diffFromJson(json: string): unknown {
  return JSON.parse(json, (key, value: unknown) =>
    ["base", "plan", "difference"].includes(key) && isInteger(value) ? BigInt(value) : value,
  );
}
