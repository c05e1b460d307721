import { formatAmount } from "../cube/units.js";
import { toPivot } from "../output/pivot.js";
import { layOut } from "../output/text-table.js";
import { type Tabular, tabulate } from "../warehouse/encoding/tabulate.js";

import type { ChangeReport } from "../warehouse/results.js";
import { complain, type Format, print } from "./print.js";

function reportText({ edits }: ChangeReport): string {
  const lines = edits.map(({ cells, before, after }) =>
    [cells, before, after].map((value) => formatAmount(value, "number")),
  );
  return layOut([["Cells", "Before", "After"]], lines, () => true);
}

export function printResult(format: Format, result: Tabular): Promise<void> {
  if ("warnings" in result) for (const warning of result.warnings) complain("warning", warning);
  if ("axes" in result) for (const note of result.notes ?? []) complain("note", note);
  const text = "axes" in result ? () => toPivot(result) : "edits" in result ? () => reportText(result) : undefined;
  return print(format, { json: result, rows: () => tabulate(result), text });
}
