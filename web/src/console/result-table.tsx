import { useState } from "react";
import type { CellSet, ChangeReport, Member, Rows } from "../api/types.js";
import { dimensionOf, titleOf } from "../mdx/names.js";
import { Button } from "../ui/controls.js";
import { inFull } from "../ui/format.js";

export type Result = CellSet | ChangeReport | Rows;

const PAGE = 500;

export interface Table {
  readonly columns: readonly { readonly name: string; readonly isNumber: boolean }[];
  readonly count: number;
  row(index: number): readonly (string | null)[];
}

function titled(member: Member): string {
  const { title, detail } = titleOf(member);
  return detail ? `${title} (${detail})` : title;
}

function ofCellSet({ axes: [first, ...others], cells }: CellSet): Table {
  const columns = first?.positions ?? [[]];
  const membersOf = (row: number) =>
    others.flatMap(({ positions }, axis) => {
      const stride = others.slice(0, axis).reduce((size, each) => size * each.positions.length, 1);
      return positions[Math.floor(row / stride) % positions.length] ?? [];
    });
  return {
    columns: [
      ...membersOf(0).map(({ uniqueName }) => ({ name: dimensionOf(uniqueName), isNumber: false })),
      ...columns.map((position) => ({ name: position.map(titled).join(", ") || "Value", isNumber: true })),
    ],
    count: others.reduce((count, { positions }) => count * positions.length, 1),
    row: (row) => [
      ...membersOf(row).map(titled),
      ...cells.slice(row * columns.length, (row + 1) * columns.length).map(({ formatted }) => formatted),
    ],
  };
}

function ofRows({ columns, rows }: Rows): Table {
  const shown = (value: unknown, type: string) => {
    if (value === null) return null;
    // Ports and the like are narrow integers, and read badly with separators.
    return /^(U?BIGINT|U?HUGEINT|DOUBLE)$/.test(type)
      ? inFull(value)
      : typeof value === "object"
        ? JSON.stringify(value)
        : `${value}`;
  };
  return {
    columns: columns.map(({ name, type }) => ({
      name,
      isNumber: /^(\w*INT|U?INTEGER|DOUBLE|FLOAT|DECIMAL.*\))$/.test(type),
    })),
    count: rows.length,
    row: (row) => columns.map(({ name, type }) => shown(rows[row]?.[name], type)),
  };
}

export function tableOf(result: Result): Table {
  if ("axes" in result) return ofCellSet(result);
  if ("rows" in result) return ofRows(result);
  return ofRows({
    columns: [
      ...["cells", "before", "after"].map((name) => ({ name, type: "DOUBLE" })),
      { name: "measure", type: "VARCHAR" },
    ],
    rows: result.edits.map(({ links: _, ...edit }) => edit),
  });
}

export function ResultTable({ table: { columns, count, row } }: { readonly table: Table }) {
  const [shown, setShown] = useState(PAGE);
  const places = columns.map((column, place) => ({ ...column, place, className: column.isNumber ? "number" : "" }));
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must reach it
    <section className="results" tabIndex={0} aria-label="Rows">
      <table className="table">
        <thead>
          <tr>
            {places.map(({ name, place, className }) => (
              <th key={place} className={className}>
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {Array.from({ length: Math.min(shown, count) }, (_, index) => ({ index, values: row(index) })).map(
            ({ index, values }) => (
              <tr key={index}>
                {places.map(({ place, className }) => (
                  <td key={place} className={className}>
                    {values[place] ?? <i className="note">null</i>}
                  </td>
                ))}
              </tr>
            ),
          )}
        </tbody>
      </table>
      {shown < count && (
        <Button onClick={() => setShown(shown + PAGE)}>Show more than the first {shown.toLocaleString("en")}</Button>
      )}
    </section>
  );
}
