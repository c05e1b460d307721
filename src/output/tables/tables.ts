import type { SqlColumn, SqlResult, SqlValue } from "../../store/sql-result.js";

function typeOf(values: readonly SqlValue[]): string {
  const known = values.filter((value) => value !== null);
  if (known.every((value) => typeof value === "bigint" || Number.isSafeInteger(value))) return "BIGINT";
  if (known.every((value) => typeof value === "bigint" || typeof value === "number")) return "DOUBLE";
  return known.every((value) => typeof value === "boolean") ? "BOOLEAN" : "VARCHAR";
}

export function tableOf(names: readonly string[], rows: readonly (readonly SqlValue[])[]): SqlResult {
  const taken = new Set<string>();
  const columns = names.map((wanted, i): SqlColumn => {
    let name = wanted;
    for (let copy = 2; taken.has(name); copy++) name = `${wanted} (${copy})`;
    taken.add(name);
    return { name, type: typeOf(rows.map((row) => row[i] ?? null)) };
  });
  return { columns, rows: rows.map((row) => Object.fromEntries(columns.map(({ name }, i) => [name, row[i] ?? null]))) };
}

export function tableOfRecords<Item>(items: readonly Item[], names: readonly (keyof Item & string)[]): SqlResult {
  return tableOf(
    names,
    items.map((item) => names.map((name) => (item[name] ?? null) as SqlValue)),
  );
}
