import type { Output } from "../../api/index.js";
import type { Unit } from "../../cube/measures.js";
import { formatAmount } from "../../cube/units.js";
import { type Format, formatTime, print, printDiagnostic } from "../print.js";
import { hierarchyOf, labelOf, titleOf } from "../tables/member-labels.js";
import { tableOf, tableOfRecords } from "../tables/tables.js";
import { renderTable } from "../tables/text-table.js";

type CellValue = Output<"diff">["rows"][number]["base"];

export function formatValue(value: CellValue, unit: Unit): string {
  return typeof value === "number" || typeof value === "bigint" ? formatAmount(value, unit) : `${value ?? ""}`;
}

const signed = (value: CellValue, unit: Unit) => (Number(value) > 0 ? "+" : "") + formatValue(value, unit);

/** The edit in the form of an UPDATE CUBE assignment. */
function editText({ measure, members, value, policy, weight, hold, like }: Output<"edits">[number]): string {
  const tuple = (names: readonly string[]) => `(${names.join(", ")})`;
  const parts = [
    policy && `USE_${policy}`,
    weight !== undefined && `BY ${weight}`,
    hold && `HOLD {${hold.map(tuple).join(", ")}}`,
    like && `LIKE ${like}`,
  ];
  return [tuple([`[${measure}]`, ...members]), "=", `${value}`, ...parts].filter(Boolean).join(" ");
}

export function printLog(format: Format, log: Output<"log">): Promise<void> {
  const rows = log.flatMap(({ version, time, author, action, note, edits }) => {
    const start = [version, time, author, action, note];
    return edits.length === 0
      ? [[...start, null, null, null, null]]
      : edits.map((edit) => [...start, editText(edit), edit.cells, edit.before, edit.after]);
  });
  const lines = rows.map(([version, time, author, action, note, edit, ...figures], i) => {
    const start = [`${version}`, formatTime(`${time}`), `${author}`, `${action}`, `${note ?? ""}`];
    return [
      ...start.map((text) => (rows[i - 1]?.[0] === version ? "" : text)),
      ...figures.map((figure) => formatValue(figure, "count")),
      `${edit ?? ""}`,
    ];
  });
  return print(format, {
    json: log,
    rows: () => tableOf(["version", "time", "author", "action", "note", "edit", "cells", "before", "after"], rows),
    text: () =>
      renderTable(
        [["Version", "Time (UTC)", "Author", "Action", "Note", "Cells", "Before", "After", "Edit"]],
        lines,
        (column) => [0, 5, 6, 7].includes(column),
      ),
  });
}

export function printDiff(format: Format, cube: Output<"cube">, diff: Output<"diff">): Promise<void> {
  for (const note of diff.notes ?? []) printDiagnostic("note", note);
  const unit = cube.measures.find(({ name }) => name === diff.measure)?.unit ?? "number";
  const hierarchies = diff.rows[0]?.members.map(hierarchyOf) ?? [];
  const lines = diff.rows.map(({ members, base, plan, difference, change }) => [
    ...members.map(titleOf),
    ...[formatValue(base, unit), formatValue(plan, unit), signed(difference, unit), signed(change, "percent")],
  ]);
  return print(format, {
    json: diff,
    rows: () =>
      tableOf(
        [...hierarchies, "base", "plan", "difference", "change"],
        diff.rows.map(({ members, ...row }) => [
          ...members.map(labelOf),
          row.base,
          row.plan,
          row.difference,
          row.change,
        ]),
      ),
    text: () =>
      lines.length === 0
        ? "(no differences)\n"
        : renderTable(
            [[...hierarchies, diff.against, diff.scenario, "Difference", "Change"]],
            lines,
            (column) => column >= hierarchies.length,
          ),
  });
}

export function printScenarios(format: Format, json: Output<"scenario"> | Output<"listScenarios">): Promise<void> {
  return print(format, {
    json,
    rows: () =>
      tableOfRecords([json].flat(), ["name", "from", "edits", "version", "lastLoad", "isBehind", "createdAt"]),
    text: () =>
      renderTable(
        [["Scenario", "From", "Edits", "Version", "Loads", "Created (UTC)"]],
        [json]
          .flat()
          .map(({ name, from, edits, version, isBehind, createdAt }) => [
            name,
            from ?? "",
            `${edits}`,
            `${version}`,
            isBehind ? "behind" : "current",
            formatTime(createdAt),
          ]),
        (column) => column === 2 || column === 3,
      ),
  });
}
