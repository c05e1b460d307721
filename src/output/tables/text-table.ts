import stringWidth from "string-width";
import type { SqlResult } from "../../store/sql-result.js";
import { valueText } from "../formats/value-text.js";

const GAP = "  ";

/** Control characters in a name could move the cursor or retitle the terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

const widthOf = (text: string) => (/^[ -~]*$/.test(text) ? text.length : stringWidth(text));

/** Lines of header above a rule, then lines of body. Columns for which `isRight` holds align as numbers do. */
export function renderTable(
  header: readonly (readonly string[])[],
  body: readonly (readonly string[])[],
  isRight: (column: number) => boolean,
): string {
  const lines = [...header, ...body].map((line) => line.map(printable));
  const widths = (lines[0] ?? []).map((_, column) =>
    lines.reduce((width, line) => Math.max(width, widthOf(line[column] ?? "")), 1),
  );
  lines.splice(
    header.length,
    0,
    widths.map((width) => "─".repeat(width)),
  );
  const pad = (text: string, column: number) => {
    const space = " ".repeat((widths[column] ?? 0) - widthOf(text));
    return isRight(column) ? space + text : text + space;
  };
  return lines.map((line) => `${line.map(pad).join(GAP).trimEnd()}\n`).join("");
}

export function toTextTable({ columns, rows }: SqlResult): string {
  const body = rows.map((row) => columns.map(({ name }) => valueText(row[name])));
  const isNumber = columns.map(({ type }) => /^(U?\w*INT|U?INTEGER|DOUBLE|FLOAT|DECIMAL\(.*\))$/.test(type));
  return renderTable([columns.map(({ name }) => name)], body, (column) => isNumber[column] ?? false);
}
