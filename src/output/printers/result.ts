import { type Format, print, printDiagnostic } from "../print.js";
import { toPivot } from "../tables/pivot.js";
import { type Tabular, tabulate } from "../tables/tabulate.js";
import { editsText } from "./edits.js";

export function printResult(format: Format, result: Tabular): Promise<void> {
  if ("warnings" in result) for (const warning of result.warnings) printDiagnostic("warning", warning);
  if ("axes" in result) for (const note of result.notes ?? []) printDiagnostic("note", note);
  const text = "axes" in result ? () => toPivot(result) : "edits" in result ? () => editsText(result.edits) : undefined;
  return print(format, { json: result, rows: () => tabulate(result), text });
}
