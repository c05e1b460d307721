// Small tables that people keep, as CSV or xlsx.
import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { inContext, WirecubeError } from "../../errors.js";
import { badInput, quoted } from "../../ingest/bad-input.js";
import { explainFileFailure } from "../../ingest/file-failures.js";
import { findCsvHeader } from "../../ingest/tables/readers/csv-reader.js";
import { CsvSplitter } from "../../ingest/tables/readers/csv-splitter.js";
import { TextDecoding } from "../../ingest/tables/readers/text-decoding.js";
import { isZip, readSheets } from "../../ingest/tables/readers/workbook.js";
import type { DecimalMark } from "../../ingest/tables/values/convention.js";
import { evidentMark } from "../../ingest/tables/values/counts.js";
import { Fields } from "../../ingest/tables/values/fields.js";
import { refuseWarehouseFile } from "../../store/warehouse-files.js";
import { STDIN } from "./input-files.js";

/** What a spreadsheet shows in a cell whose formula failed. It is no comment, although it starts like one. */
export const FAILED_FORMULA = /^#(N\/A|NV|[\p{Lu}/0_]+[!?])$/u;

export interface Row {
  readonly place: string;
  readonly texts: readonly string[];
}

export interface Table {
  readonly header: readonly string[];
  /** Without blank ones and comments. */
  readonly rows: readonly Row[];
  readonly decimal: DecimalMark;
  /** About text whose encoding was guessed. */
  readonly warning?: string;
}

export interface SheetKind {
  /** What its rows are, such as `edits`. */
  readonly holds: string;
  /** Which columns it needs. */
  readonly needs: string;
  isHeader(names: readonly string[]): boolean;
  /** Whether the column has amounts, which may show the decimal mark. */
  isAmount(name: string): boolean;
}

const noHeader = ({ holds, needs }: SheetKind) => badInput(`no header is found. A sheet of ${holds} needs ${needs}.`);

const isFilled = ({ texts }: Row) =>
  texts.some((text) => text.trim() !== "") && (!/^(#|```)/.test(texts[0] ?? "") || FAILED_FORMULA.test(texts[0] ?? ""));

function csvTable(bytes: Uint8Array, kind: SheetKind, encoding: string | undefined): Table {
  const decoding = new TextDecoding(bytes, encoding);
  const text = decoding.toBytes(bytes);
  const header = findCsvHeader(Buffer.from(text).toString(), (names) => (kind.isHeader(names) ? names : undefined));
  if (header === undefined) throw noHeader(kind);
  const rows: Row[] = [];
  const splitter = new CsvSplitter(
    header.delimiter,
    new Fields("line", decoding),
    (fields) => rows.push({ place: fields.place, texts: fields.texts() }),
    header.line + 1,
  );
  splitter.push(text);
  splitter.flush();
  const amount = header.columns.findIndex(kind.isAmount);
  const evident = rows.flatMap(({ texts }) => {
    const [, digits] = /^'?[+-]?(\d*[.,][\d.,]*)[ a-z/%]*$/i.exec(texts[amount]?.trim() ?? "") ?? [];
    return (digits && evidentMark(digits)) || [];
  });
  const { guessed } = decoding;
  return {
    header: header.columns,
    rows: rows.filter(isFilled),
    decimal: evident[0] ?? (header.delimiter === ";" ? "comma" : "point"),
    warning:
      guessed &&
      `Text such as ${quoted(guessed)} is not UTF-8, and is read as Windows-1252. If that is wrong, give --encoding.`,
  };
}

async function workbookTable(bytes: Uint8Array, kind: SheetKind): Promise<Table> {
  const [sheet, ...others] = (await readSheets(bytes, { asShown: true })).filter(({ rows }) =>
    rows.some(kind.isHeader),
  );
  if (sheet === undefined) throw noHeader(kind);
  if (others.length > 0)
    throw badInput(
      `the sheets ${quoted(sheet.name)} and ${quoted(others[0]?.name ?? "")} both hold ${kind.holds}. Keep one.`,
    );
  const first = sheet.rows.findIndex(kind.isHeader);
  const rows = sheet.rows.map((texts, i) => ({ place: `row ${i + 1}`, texts }));
  return { header: sheet.rows[first] ?? [], rows: rows.slice(first + 1).filter(isFilled), decimal: "point" };
}

/** `encoding` is the code page of a CSV that is not Unicode. */
export async function tableIn(bytes: Uint8Array, kind: SheetKind, encoding?: string): Promise<Table> {
  return isZip(bytes) ? workbookTable(bytes, kind) : csvTable(bytes, kind, encoding);
}

/** Gives `read` the file's bytes. A failure names the file. */
export async function withFile<Result>(path: string, read: (bytes: Buffer) => Promise<Result>): Promise<Result> {
  if (path !== STDIN) refuseWarehouseFile(path);
  try {
    return await read(await (path === STDIN ? buffer(process.stdin) : readFile(path)));
  } catch (thrown) {
    const error = explainFileFailure(thrown);
    // What would be wrong usage on the command line is a fault of the file here.
    throw inContext(
      path,
      error instanceof WirecubeError && error.code === "invalid_argument" ? badInput(error.message) : error,
    );
  }
}
