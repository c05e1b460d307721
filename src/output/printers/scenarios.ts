import { planText } from "../../allocation/plan-text.js";
import type { Output } from "../../api/index.js";
import type { Unit } from "../../cube/measures.js";
import { formatAmount } from "../../cube/units.js";
import { type Format, formatTime, print } from "../print.js";
import { tableOf, tableOfRecords } from "../tables/tables.js";
import { renderTable } from "../tables/text-table.js";
import { editsText } from "./edits.js";

type CellValue = Output<"diff">["rows"][number]["base"];

export function formatValue(value: CellValue, unit: Unit): string {
  return typeof value === "number" || typeof value === "bigint" ? formatAmount(value, unit) : `${value ?? ""}`;
}

export const signed = (value: CellValue, unit: Unit) => (Number(value) > 0 ? "+" : "") + formatValue(value, unit);

/** The edit in the form of an UPDATE CUBE assignment, or else in words. */
function editText(edit: Output<"edits">[number]): string {
  const { measure, members, value, policy, weight, hold, like, from } = edit;
  const tuple = (names: readonly string[]) => `(${names.join(", ")})`;
  if (edit.kind) return planText(edit, (name) => name, members.length > 0 ? tuple(members) : undefined);
  const parts = [
    policy && `USE_${policy}`,
    weight !== undefined && `BY ${weight}`,
    hold && `HOLD {${hold.map(tuple).join(", ")}}`,
    like && `LIKE ${like}`,
    from && `from ${from}`,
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

export function printScenarios(
  format: Format,
  json: Output<"scenario"> | Output<"undo"> | Output<"listScenarios">,
): Promise<void> {
  const moved = "moved" in json ? `${editsText(json.moved)}\n` : "";
  return print(format, {
    json,
    rows: () =>
      tableOfRecords([json].flat(), ["name", "from", "edits", "version", "lastLoad", "isBehind", "createdAt"]),
    text: () =>
      moved +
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
