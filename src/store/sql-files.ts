import { readdirSync, readFileSync } from "node:fs";
import { defined } from "../errors.js";
import { packageFile } from "../package/files.js";

const FOLDER = packageFile("sql/");

type EngineName = "duckdb" | "clickhouse";

/** Lines end in LF, whatever a checkout or an editor has made of them, since statements are split there. */
export function sqlFile(engine: EngineName, path: string): string {
  return readFileSync(new URL(`${engine}/${path}`, FOLDER), "utf8").replace(/^\uFEFF|\r(?=\n)/g, "");
}

/** The migration to format version n is at position n - 1. */
export function migrations(engine: EngineName): string[] {
  return readdirSync(new URL(`${engine}/migrations/`, FOLDER))
    .filter((name) => name.endsWith(".sql"))
    .sort()
    .map((name) => sqlFile(engine, `migrations/${name}`));
}

/** Leaves out the comments, and fills in each `{name}`. */
export function filled(sql: string, values: Readonly<Record<string, string>>): string {
  return sql.replace(/^--.*\n/gm, "").replace(/\{(\w+)\}/g, (_, name) => defined(values[name]));
}
