import type { SqlValue } from "../../store/sql-result.js";
import { timeText, toJson } from "./json.js";

/** A value with all its digits. No value is no text. */
export function valueText(value: SqlValue | undefined): string {
  if (value === null || value === undefined) return "";
  return value instanceof Date ? timeText(value) : typeof value === "object" ? toJson(value) : `${value}`;
}
