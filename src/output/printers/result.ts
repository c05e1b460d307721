import type { Output } from "../../api/index.js";
import { formatAmount } from "../../cube/units.js";
import { type Format, print, printDiagnostic } from "../print.js";
import { toPivot } from "../tables/pivot.js";
import { type Tabular, tabulate } from "../tables/tabulate.js";
import { renderTable } from "../tables/text-table.js";

function reportText({ edits }: Output<"edit">): string {
  const lines = edits.map(({ cells, before, after }) =>
    [cells, before, after].map((value) => formatAmount(value, "number")),
  );
  return renderTable([["Cells", "Before", "After"]], lines, () => true);
}

export function printResult(format: Format, result: Tabular): Promise<void> {
  if ("warnings" in result) for (const warning of result.warnings) printDiagnostic("warning", warning);
  if ("axes" in result) for (const note of result.notes ?? []) printDiagnostic("note", note);
  const text = "axes" in result ? () => toPivot(result) : "edits" in result ? () => reportText(result) : undefined;
  return print(format, { json: result, rows: () => tabulate(result), text });
}
