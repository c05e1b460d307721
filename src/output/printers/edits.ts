import type { Output } from "../../api/index.js";
import { formatAmount, linkLabel } from "../../cube/units.js";
import { renderTable } from "../tables/text-table.js";

/** Each edit's total, and beneath it those of the links that it changed most. */
export function editsText(edits: Output<"edit">["edits"]): string {
  const lines = edits.flatMap(({ measure, unit, cells, links, ...total }) => {
    const figures = ({ before, after }: typeof total) => [
      formatAmount(before, unit),
      formatAmount(after, unit),
      before > 0 ? `${after > before ? "+" : ""}${formatAmount(after / before - 1, "percent")}` : "",
    ];
    const [only, ...others] = links;
    const isAlone = only && others.length === 0 && `${figures(only)}` === `${figures(total)}`;
    return [
      [isAlone ? `${measure} of ${linkLabel(only)}` : measure, formatAmount(cells, "number"), ...figures(total)],
      ...(isAlone ? [] : links.map((link) => [`  ${linkLabel(link)}`, "", ...figures(link)])),
    ];
  });
  return renderTable([["Measure", "Cells", "Before", "After", "Change"]], lines, (column) => column > 0);
}
