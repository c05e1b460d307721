// Every result as rows and columns, for the formats that know nothing else.

import type { Output } from "../../api/index.js";
import type { SqlResult } from "../../store/sql-result.js";
import { type CellSetMember, hierarchyOf, labelOf } from "./member-labels.js";
import { tableOf, tableOfRecords } from "./tables.js";

export type Tabular = Output<"mdx">;
export type CellSetData = Extract<Tabular, { axes: unknown }>;

/** A cell set's columns, and as its rows every combination of the other axes, the last axis first. */
export function gridOf({
  axes: [first, ...others],
}: CellSetData): Record<"columns" | "rows", readonly (readonly CellSetMember[])[]> {
  const rows = others.reduce<CellSetMember[][]>(
    (inner, { positions }) => positions.flatMap((outer) => inner.map((members) => [...outer, ...members])),
    [[]],
  );
  return { columns: first?.positions ?? [[]], rows };
}

export function tabulate(result: Tabular): SqlResult {
  if ("edits" in result) return tableOfRecords(result.edits, ["cells", "before", "after", "measure", "unit"]);
  if (!("axes" in result)) return result;
  const { columns, rows } = gridOf(result);
  const names = [
    ...(rows[0] ?? []).map(hierarchyOf),
    ...columns.map((position) => position.map(labelOf).join(", ") || "Value"),
  ];
  const values = (row: number) =>
    result.cells.slice(row * columns.length, (row + 1) * columns.length).map(({ value }) => value);
  return tableOf(
    names,
    rows.map((members, row) => [...members.map(labelOf), ...values(row)]),
  );
}
