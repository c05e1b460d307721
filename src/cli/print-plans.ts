import type { AppliedEdit } from "../allocation/edit.js";
import type { LogEntry } from "../allocation/history.js";
import type { Unit } from "../cube/measures.js";
import { formatAmount } from "../cube/units.js";
import { layOut } from "../output/text-table.js";
import type { CellValue } from "../warehouse/cell-set.js";
import type { Diff } from "../warehouse/diff.js";
import { hierarchyOf, labelOf } from "../warehouse/encoding/member-labels.js";
import { tableOf } from "../warehouse/encoding/tables.js";

import type { CubeDescription } from "../warehouse/metadata.js";
import { complain, type Format, print, timeShown } from "./print.js";

export function shown(value: CellValue, unit: Unit): string {
  return typeof value === "number" || typeof value === "bigint" ? formatAmount(value, unit) : `${value ?? ""}`;
}

const signed = (value: CellValue, unit: Unit) => (Number(value) > 0 ? "+" : "") + shown(value, unit);

/** The edit in the form of an UPDATE CUBE assignment. */
function editText({ measure, members, value, policy, weight, hold, like }: AppliedEdit): string {
  const tuple = (names: readonly string[]) => `(${names.join(", ")})`;
  const parts = [
    policy && `USE_${policy}`,
    weight !== undefined && `BY ${weight}`,
    hold && `HOLD {${hold.map(tuple).join(", ")}}`,
    like && `LIKE ${like}`,
  ];
  return [tuple([`[${measure}]`, ...members]), "=", `${value}`, ...parts].filter(Boolean).join(" ");
}

export function printLog(format: Format, log: readonly LogEntry[]): Promise<void> {
  const rows = log.flatMap(({ version, time, author, action, note, edits }) => {
    const start = [version, time, author, action, note];
    return edits.length === 0
      ? [[...start, null, null, null, null]]
      : edits.map((edit) => [...start, editText(edit), edit.cells, edit.before, edit.after]);
  });
  const lines = rows.map(([version, time, author, action, note, edit, ...figures], i) => {
    const start = [`${version}`, timeShown(`${time}`), `${author}`, `${action}`, `${note ?? ""}`];
    return [
      ...start.map((text) => (rows[i - 1]?.[0] === version ? "" : text)),
      ...figures.map((figure) => shown(figure, "count")),
      `${edit ?? ""}`,
    ];
  });
  return print(format, {
    json: log,
    rows: () => tableOf(["version", "time", "author", "action", "note", "edit", "cells", "before", "after"], rows),
    text: () =>
      layOut(
        [["Version", "Time (UTC)", "Author", "Action", "Note", "Cells", "Before", "After", "Edit"]],
        lines,
        (column) => [0, 5, 6, 7].includes(column),
      ),
  });
}

export function printDiff(format: Format, cube: CubeDescription, diff: Diff): Promise<void> {
  for (const note of diff.notes ?? []) complain("note", note);
  const unit = cube.measures.find(({ name }) => name === diff.measure)?.unit ?? "number";
  const hierarchies = diff.rows[0]?.members.map(hierarchyOf) ?? [];
  const lines = diff.rows.map(({ members, base, plan, difference, change }) => [
    ...members.map(labelOf),
    ...[shown(base, unit), shown(plan, unit), signed(difference, unit), signed(change, "percent")],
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
        : layOut(
            [[...hierarchies, diff.against, diff.scenario, "Difference", "Change"]],
            lines,
            (column) => column >= hierarchies.length,
          ),
  });
}
