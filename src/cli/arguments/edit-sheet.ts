import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import type { Edit } from "../../allocation/edit.js";
import { TIME } from "../../cube/time-dimension.js";
import { inContext, WirecubeError } from "../../errors.js";
import { badInput, pastLimit, quoted } from "../../ingest/bad-input.js";
import { explainFileFailure } from "../../ingest/file-failures.js";
import { findCsvHeader } from "../../ingest/tables/readers/csv-reader.js";
import { CsvSplitter } from "../../ingest/tables/readers/csv-splitter.js";
import { TextDecoding } from "../../ingest/tables/readers/text-decoding.js";
import { isZip, readSheets } from "../../ingest/tables/readers/workbook.js";
import type { DateOrder, DecimalMark } from "../../ingest/tables/values/convention.js";
import { evidentMark } from "../../ingest/tables/values/counts.js";
import { Fields } from "../../ingest/tables/values/fields.js";
import { refuseWarehouseFile } from "../../store/warehouse-files.js";
import type { CubeDescription } from "../../warehouse/reports/metadata.js";
import { STDIN } from "../io/input-files.js";
import { editOf } from "./edit-text.js";
import { memberNames, namesOf, selectorFor } from "./members.js";
import { levelNamed, SheetPeriods } from "./sheet-periods.js";

const MAX_EDITS = 10_000;
const FIELDS = ["value", "measure", "policy", "weight", "hold", "like", "members"];
/** Columns for people. Any other unknown column may be a misspelled dimension, and would widen the edit if ignored. */
const REMARKS = /^(#.*|(note|comment|remark|reason|description)s?)$/;
/** What a spreadsheet shows in a cell whose formula failed. It is no comment, although it starts like one. */
const FAILED_FORMULA = /^#(N\/A|NV|[\p{Lu}/0_]+[!?])$/u;
const TOTAL = /^(grand |sub)?(totals?|sum|summe|gesamt):?$/i;
const NO_HEADER =
  "no header is found. A sheet of edits needs a column named value, and may have one for each dimension.";

interface Row {
  readonly place: string;
  readonly texts: readonly string[];
}

interface Table {
  readonly header: readonly string[];
  readonly rows: readonly Row[];
  readonly decimal: DecimalMark;
  /** The first text that was taken for Windows-1252. */
  readonly guessed?: string;
}

interface SheetOptions {
  readonly dateOrder?: DateOrder;
  /** The code page of a CSV that is not Unicode. */
  readonly encoding?: string;
  onWarning?(warning: string): void;
}

const isValue = (name: string) => name.trim().toLowerCase() === "value";
const asHeader = (names: readonly string[]) => (names.some(isValue) ? names : undefined);

function csvTable(bytes: Uint8Array, encoding: string | undefined): Table {
  const decoding = new TextDecoding(bytes, encoding);
  const text = decoding.toBytes(bytes);
  const header = findCsvHeader(Buffer.from(text).toString(), asHeader);
  if (header === undefined) throw badInput(NO_HEADER);
  const rows: Row[] = [];
  const splitter = new CsvSplitter(
    header.delimiter,
    new Fields("line", decoding),
    (fields) => rows.push({ place: fields.place, texts: fields.texts() }),
    header.line + 1,
  );
  splitter.push(text);
  splitter.flush();
  const value = header.columns.findIndex(isValue);
  const evident = rows.flatMap(({ texts }) => {
    const [, digits] = /^'?[+-]?(\d*[.,][\d.,]*)[ a-z/%]*$/i.exec(texts[value]?.trim() ?? "") ?? [];
    return (digits && evidentMark(digits)) || [];
  });
  const decimal = evident[0] ?? (header.delimiter === ";" ? "comma" : "point");
  return { header: header.columns, rows, decimal, guessed: decoding.guessed };
}

async function workbookTable(bytes: Uint8Array): Promise<Table> {
  const [sheet, ...others] = (await readSheets(bytes, { asShown: true })).filter(({ rows }) => rows.some(asHeader));
  if (sheet === undefined) throw badInput(NO_HEADER);
  if (others.length > 0)
    throw badInput(`the sheets ${quoted(sheet.name)} and ${quoted(others[0]?.name ?? "")} both hold edits. Keep one.`);
  const first = sheet.rows.findIndex(asHeader);
  const rows = sheet.rows.map((texts, i) => ({ place: `row ${i + 1}`, texts }));
  return { header: sheet.rows[first] ?? [], rows: rows.slice(first + 1), decimal: "point" };
}

/** A cell's text without what keeps a spreadsheet from converting it: a leading apostrophe, or ="...". */
const bare = (text: string) => text.trim().replace(/^'(?=[\d+-])|^="([^"]*)"$/g, "$1");
const isEdit = ({ texts }: Row) =>
  texts.some((text) => text.trim() !== "") && (!/^(#|```)/.test(texts[0] ?? "") || FAILED_FORMULA.test(texts[0] ?? ""));
const listIn = (text: string) => text.split(/;(?![^[]*\])/).map((part) => part.trim());

function filledCells({ header }: Table, { texts }: Row): { name: string; text: string }[] {
  return texts.flatMap((text, column) =>
    text.trim() === "" ? [] : { name: header[column]?.trim().toLowerCase() ?? "", text: text.trim() },
  );
}

/** With its label among the remarks, a sum would pass for an edit of everything. */
function isSum(table: Table, row: Row): boolean {
  const [label, ...others] = filledCells(table, row).filter(({ name }) => name !== "value");
  return others.length === 0 && TOTAL.test(label?.text ?? "");
}

/** What may be a period, wherever it stands. */
function periodTexts(cube: CubeDescription, table: Table, row: Row): string[] {
  return filledCells(table, row).flatMap(({ name, text }) =>
    ["like", "hold", "members"].includes(name) || selectorFor(cube, name)?.dimension === TIME ? listIn(bare(text)) : [],
  );
}

function editIn(cube: CubeDescription, table: Table, row: Row, periods: SheetPeriods): Edit {
  const filled = filledCells(table, row);
  const failed = filled.find(({ name, text }) => !REMARKS.test(name) && FAILED_FORMULA.test(text));
  if (failed) throw badInput(`the ${failed.name} is ${failed.text}, a formula that failed. Correct it.`);
  const field = (name: string) => {
    const text = filled.find((each) => each.name === name)?.text;
    return text && bare(text);
  };
  const list = (name: string) => {
    const text = field(name);
    return text === undefined ? undefined : listIn(text).map((part) => periods.name(part));
  };
  const values = filled
    .filter(({ name }) => !FIELDS.includes(name) && !REMARKS.test(name))
    .map(({ name, text }) => {
      const selector = selectorFor(cube, name);
      if (selector)
        return { ...selector, value: selector.dimension === TIME ? periods.name(bare(text), selector.level) : text };
      throw badInput(
        `${quoted(text)} is in ${name ? `the column ${quoted(name)}, which is no dimension or level` : "a column without a name"}. Rename it, or start its name with # to have it ignored.`,
      );
    });
  const repeated = filled.find(({ name }, i) => filled.findIndex((other) => other.name === name) < i);
  if (repeated) throw badInput(`two columns are named ${quoted(repeated.name)}. Remove one.`);
  const value = field("value");
  if (value === undefined) throw badInput("the value is missing. Fill it in, or remove the row.");
  const like = field("like");
  const members = list("members") ?? [];
  // A period is most often planned like another of its own length.
  const edited = [...values.flatMap((each) => (each.dimension === TIME ? each.value : [])), ...members];
  const typed = {
    // East Asian keyboards type digits and signs in full width.
    value: /^[^[]*$/.test(value) ? value.normalize("NFKC") : value,
    measure: field("measure"),
    policy: field("policy"),
    weight: field("weight"),
    hold: list("hold"),
    like: like && periods.name(like, undefined, edited.flatMap((name) => levelNamed(name) ?? []).at(-1)),
  };
  return editOf(cube, [...namesOf(values), ...memberNames(cube, members)], typed, table.decimal);
}

/** The edits of a CSV or xlsx file, each with the place that it came from. */
export async function readEditSheet(
  path: string,
  cube: CubeDescription,
  { dateOrder, encoding, onWarning }: SheetOptions = {},
): Promise<{ edit: Edit; place: string }[]> {
  if (path !== STDIN) refuseWarehouseFile(path);
  let place = path;
  try {
    const bytes = await (path === STDIN ? buffer(process.stdin) : readFile(path));
    const table = isZip(bytes) ? await workbookTable(bytes) : csvTable(bytes, encoding);
    const rows = table.rows.filter(isEdit);
    if (rows.length === 0) throw badInput("it has no edits under its header. Add some.");
    if (rows.length > MAX_EDITS) throw pastLimit(`it has more than ${MAX_EDITS.toLocaleString("en")} edits. Split it.`);
    const levels = cube.dimensions.find(({ name }) => name === TIME)?.levels.map(({ name }) => name) ?? [];
    const periods = new SheetPeriods(
      levels,
      rows.flatMap((row) => periodTexts(cube, table, row)),
      dateOrder,
    );
    if (table.guessed !== undefined)
      onWarning?.(
        `${path}: Text such as ${quoted(table.guessed)} is not UTF-8, and is read as Windows-1252. If that is wrong, give --encoding.`,
      );
    const edits = rows.map((row) => {
      place = `${path}: ${row.place}`;
      if (row === rows.at(-1) && rows.length > 1 && isSum(table, row))
        throw badInput("the row looks like a sum of the others. Remove it, or if it is an edit, move it up.");
      return { edit: editIn(cube, table, row, periods), place };
    });
    for (const warning of periods.warnings) onWarning?.(`${path}: ${warning}`);
    return edits;
  } catch (thrown) {
    const error = explainFileFailure(thrown);
    // What would be wrong usage on the command line is a fault of the file here.
    throw inContext(
      place,
      error instanceof WirecubeError && error.code === "invalid_argument" ? badInput(error.message) : error,
    );
  }
}
