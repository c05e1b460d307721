import { columnType, TIMESTAMP } from "../client/tab-separated.js";
import { quoted } from "../dialect.js";

/** A row of the engine's own DESCRIBE. */
export interface Column {
  readonly name: string;
  readonly type: string;
}

/**
 * A SELECT of constants that describes a query's columns as DuckDB's DESCRIBE does, and so can stand in a subquery too.
 * The types are those that a result gives, and `extra` has the engine's own.
 */
export function selectOfColumns(columns: readonly Column[], isUtc: boolean, isTimeText: boolean): string {
  const listOf = (text: (column: Column) => string) => `[${columns.map(text).map(quoted)}]`;
  const types = listOf(({ name, type }) =>
    isTimeText && name === "time" && type === "String" ? TIMESTAMP.name : columnType(type, isUtc).name,
  );
  const nulls = listOf(({ type }) => (/^(LowCardinality\()?Nullable\(/.test(type) ? "YES" : "NO"));
  const nothing = "CAST(NULL AS Nullable(String))";
  return `SELECT column_name, column_type, may_be_null AS "null", ${nothing} AS "key", ${nothing} AS "default", extra
    FROM system.one ARRAY JOIN ${listOf(({ name }) => name)} AS column_name, ${types} AS column_type,
      ${nulls} AS may_be_null, ${listOf(({ type }) => type)} AS extra`;
}
