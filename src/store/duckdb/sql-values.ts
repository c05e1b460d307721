import type { DuckDBValue } from "@duckdb/node-api";
import { toAmount } from "../../cube/cell-request.js";
import type { SqlValue } from "../sql-result.js";
import { api } from "./driver.js";

const DAY_MS = 86_400_000;
/** What a double holds for certain. */
const SURE_DIGITS = 15;

function milliseconds(value: DuckDBValue): number | undefined {
  if (value instanceof api.DuckDBTimestampValue || value instanceof api.DuckDBTimestampTZValue)
    return Number(value.micros / 1000n);
  if (value instanceof api.DuckDBDateValue) return value.days * DAY_MS;
  if (value instanceof api.DuckDBTimestampSecondsValue) return Number(value.seconds) * 1000;
  if (value instanceof api.DuckDBTimestampMillisecondsValue) return Number(value.millis);
  if (value instanceof api.DuckDBTimestampNanosecondsValue) return Number(value.nanos / 1_000_000n);
  return undefined;
}

/** What has no plain JavaScript form, such as an interval or an infinite date, becomes the engine's text for it. */
export function toSqlValue(value: DuckDBValue): SqlValue {
  if (typeof value === "bigint") return toAmount(value);
  if (typeof value !== "object" || value === null) return value;
  const time = milliseconds(value);
  if (time !== undefined && "isFinite" in value && !value.isFinite) return time < 0 ? "-infinity" : "infinity";
  if (time !== undefined) return Number.isNaN(new Date(time).getTime()) ? `${value}` : new Date(time);
  if (value instanceof api.DuckDBDecimalValue) {
    const unit = 10n ** BigInt(value.scale);
    if (value.value % unit === 0n) return toAmount(value.value / unit);
    return `${value.value}`.replace(/^-|0+$/g, "").length <= SURE_DIGITS ? Number(`${value}`) : `${value}`;
  }
  if (value instanceof api.DuckDBListValue || value instanceof api.DuckDBArrayValue) return value.items.map(toSqlValue);
  if (value instanceof api.DuckDBStructValue) {
    return Object.fromEntries(Object.entries(value.entries).map(([key, entry]) => [key, toSqlValue(entry)]));
  }
  if (value instanceof api.DuckDBMapValue) {
    return Object.fromEntries(value.entries.map((entry) => [`${entry.key}`, toSqlValue(entry.value)]));
  }
  return `${value}`;
}
