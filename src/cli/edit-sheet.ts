import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import type { Edit } from "../allocation/edit.js";
import { inContext, WirecubeError } from "../errors.js";
import { badInput, pastLimit, quoted } from "../ingest/bad-input.js";
import { explainFileFailure } from "../ingest/file-failures.js";
import { Convention, type DecimalMark } from "../ingest/tables/convention.js";
import { evidentMark } from "../ingest/tables/counts.js";
import { findCsvHeader } from "../ingest/tables/csv-reader.js";
import { CsvSplitter } from "../ingest/tables/csv-splitter.js";
import { Fields } from "../ingest/tables/fields.js";
import { TextDecoding } from "../ingest/tables/text-decoding.js";
import { TimeParser } from "../ingest/tables/times.js";
import { isZip, readSheets } from "../ingest/tables/workbook.js";
import { refuseWarehouseFile } from "../store/warehouse-files.js";
import type { CubeDescription } from "../warehouse/metadata.js";
import { STDIN } from "./input-files.js";
import { memberNames, namesOf, selectorFor } from "./member-arguments.js";
import { editOf } from "./typed-edit.js";

const MAX_EDITS = 10_000;
const FIELDS = ["value", "measure", "policy", "weight", "hold", "like", "members"];
/** Columns for people. Any other unknown column may be a misspelled dimension, and would widen the edit if ignored. */
const REMARKS = /^(#.*|(note|comment|remark|reason|description)s?)$/;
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
}

const isValue = (name: string) => name.trim().toLowerCase() === "value";
const asHeader = (names: readonly string[]) => (names.some(isValue) ? names : undefined);

function csvTable(bytes: Uint8Array): Table {
  const decoding = new TextDecoding(bytes);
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
  return { header: header.columns, rows, decimal: evident[0] ?? (header.delimiter === ";" ? "comma" : "point") };
}

async function workbookTable(bytes: Uint8Array): Promise<Table> {
  const [sheet, ...others] = (await readSheets(bytes)).filter(({ rows }) => rows.some(asHeader));
  if (sheet === undefined) throw badInput(NO_HEADER);
  if (others.length > 0)
    throw badInput(`the sheets ${quoted(sheet.name)} and ${quoted(others[0]?.name ?? "")} both hold edits. Keep one.`);
  const first = sheet.rows.findIndex(asHeader);
  // A spreadsheet turns a typed day into a date.
  const rows = sheet.rows.map((texts, i) => ({
    place: `row ${i + 1}`,
    texts: texts.map((text) => text.replace(/^([\d-]{10})T00:00:00\.000$/, "$1")),
  }));
  return { header: sheet.rows[first] ?? [], rows: rows.slice(first + 1), decimal: "point" };
}

/** A spreadsheet saves a day in its own way. One that reads two ways is refused, since a wrong guess edits another cell. */
function periodName(text: string): string {
  if (!/^\d{1,2}([-/.]| ?[a-z]{3})|^\d{4}[/.]\d+[/.]/i.test(text) || text.includes(":")) return text;
  const order = Convention.dateOrder(undefined, () => "");
  const seconds = new TimeParser(order, undefined, () => {}).parse(text);
  if (order.isInDoubt) throw badInput(`${quoted(text)} may have the day or the month first. Write it like 2026-03-02.`);
  return new Date(seconds * 1000).toISOString().slice(0, 10);
}

function editIn(cube: CubeDescription, { header, decimal }: Table, { texts }: Row): Edit {
  const filled = texts.flatMap((text, column) =>
    text.trim() === "" ? [] : { name: header[column]?.trim().toLowerCase() ?? "", text: text.trim() },
  );
  const field = (name: string) => filled.find((each) => each.name === name)?.text.replace(/^'(?=[+-])/, "");
  const list = (name: string) =>
    field(name)
      ?.split(/;(?![^[]*\])/)
      .map((part) => part.trim());
  const values = filled
    .filter(({ name }) => !FIELDS.includes(name) && !REMARKS.test(name))
    .map(({ name, text }) => {
      const selector = selectorFor(cube, name);
      if (selector) return { ...selector, value: selector.dimension === "Time" ? periodName(text) : text };
      throw badInput(
        `${quoted(text)} is in ${name ? `the column ${quoted(name)}, which is no dimension or level` : "a column without a name"}. Rename it, or start its name with # to have it ignored.`,
      );
    });
  const repeated = filled.find(({ name }, i) => filled.findIndex((other) => other.name === name) < i);
  if (repeated) throw badInput(`two columns are named ${quoted(repeated.name)}. Remove one.`);
  const value = field("value");
  if (value === undefined) throw badInput("the value is missing. Fill it in, or remove the row.");
  const like = field("like");
  const typed = {
    value,
    measure: field("measure"),
    policy: field("policy"),
    weight: field("weight"),
    hold: list("hold"),
    like: like && periodName(like),
  };
  return editOf(cube, [...namesOf(values), ...memberNames(cube, list("members") ?? [])], typed, decimal);
}

/** The edits of a CSV or xlsx file, each with the place that it came from. */
export async function readEditSheet(path: string, cube: CubeDescription): Promise<{ edit: Edit; place: string }[]> {
  if (path !== STDIN) refuseWarehouseFile(path);
  let place = path;
  try {
    const bytes = await (path === STDIN ? buffer(process.stdin) : readFile(path));
    const table = isZip(bytes) ? await workbookTable(bytes) : csvTable(bytes);
    const rows = table.rows.filter(
      ({ texts }) => texts.some((text) => text.trim() !== "") && !texts[0]?.startsWith("#"),
    );
    if (rows.length === 0) throw badInput("it has no edits under its header. Add some.");
    if (rows.length > MAX_EDITS) throw pastLimit(`it has more than ${MAX_EDITS.toLocaleString("en")} edits. Split it.`);
    return rows.map((row) => {
      place = `${path}: ${row.place}`;
      return { edit: editIn(cube, table, row), place };
    });
  } catch (thrown) {
    const error = explainFileFailure(thrown);
    // What would be wrong usage on the command line is a fault of the file here.
    throw inContext(
      place,
      error instanceof WirecubeError && error.code === "invalid_argument" ? badInput(error.message) : error,
    );
  }
}
