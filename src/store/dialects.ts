import type { Catalog } from "./actuals.js";
import { type ClickHouseStorage, dialectOf } from "./clickhouse/dialect.js";
import { dialect as duckdb } from "./duckdb/dialect.js";
import type { Dialect } from "./sql/engine.js";

/** For a thread that has a catalog but no store. */
export function dialectFor({ storage }: Catalog): Dialect {
  return storage.engine === "clickhouse" ? dialectOf(storage as ClickHouseStorage) : duckdb;
}
