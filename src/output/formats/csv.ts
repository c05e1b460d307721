import type { SqlResult, SqlValue } from "../../store/sql-result.js";
import type { Encoder } from "./encoder.js";
import { valueText } from "./value-text.js";

export const looksLikeFormula = (text: string) => /^\s*[=+\-@]|^[\t\r]/.test(text);

function field(value: SqlValue | undefined): string {
  if (typeof value === "number") return `${value}`;
  // An apostrophe keeps a spreadsheet from running text as a formula.
  const text = typeof value === "string" && looksLikeFormula(value) ? `'${value}` : valueText(value);
  return value === "" || /[",;\t\r\n]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

const line = (values: readonly (SqlValue | undefined)[]) => `${values.map(field).join(",")}\n`;

function toCsv({ columns, rows }: SqlResult, withHeader: boolean): string {
  const names = columns.map(({ name }) => name);
  return (withHeader ? line(names) : "") + rows.map((row) => line(names.map((name) => row[name]))).join("");
}

export class CsvEncoder implements Encoder {
  #pieces = 0;

  encode(piece: SqlResult): Uint8Array {
    return Buffer.from(toCsv(piece, this.#pieces++ === 0));
  }

  finish(): Uint8Array {
    return new Uint8Array();
  }

  /** A quote that is never closed. */
  spoil(message: string): Uint8Array {
    return Buffer.from(`"${message}\n`);
  }
}
