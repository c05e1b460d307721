import type { Edit } from "../../allocation/edit.js";
import { TIME } from "../../cube/time-dimension.js";
import { inContext } from "../../errors.js";
import { badInput, pastLimit, quoted } from "../../ingest/bad-input.js";
import type { DateOrder } from "../../ingest/tables/values/convention.js";
import type { CubeDescription } from "../../warehouse/reports/metadata.js";
import { FAILED_FORMULA, type Row, type SheetKind, type Table, tableIn, withFile } from "../io/sheet.js";
import { editOf, noteOn } from "./edit-text.js";
import { memberNames, namesOf, selectorFor } from "./members.js";
import { levelNamed, SheetPeriods } from "./sheet-periods.js";

const MAX_EDITS = 10_000;
const FIELDS = ["value", "measure", "policy", "weight", "hold", "like", "from", "members"];
/** Columns for people. Any other unknown column may be a misspelled dimension, and would widen the edit if ignored. */
const REMARKS = /^(#.*|(note|comment|remark|reason|description)s?)$/;
const TOTAL = /^(grand |sub)?(totals?|sum|summe|gesamt):?$/i;

interface SheetOptions {
  readonly dateOrder?: DateOrder;
  /** The code page of a CSV that is not Unicode. */
  readonly encoding?: string;
  onWarning?(warning: string): void;
}

const isValue = (name: string) => name.trim().toLowerCase() === "value";
const EDITS: SheetKind = {
  holds: "edits",
  needs: "a column named value, and may have one for each dimension",
  isHeader: (names) => names.some(isValue),
  isAmount: isValue,
};

/** A cell's text without what keeps a spreadsheet from converting it: a leading apostrophe, or ="...". */
const bare = (text: string) => text.trim().replace(/^'(?=[\d+-])|^="([^"]*)"$/g, "$1");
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
    ["like", "from", "hold", "members"].includes(name) || selectorFor(cube, name)?.dimension === TIME
      ? listIn(bare(text))
      : [],
  );
}

function editIn(
  cube: CubeDescription,
  table: Table,
  row: Row,
  periods: SheetPeriods,
  warn: (warning: string) => void,
): Edit {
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
    from: list("from")?.join(),
  };
  const edit = editOf(cube, [...namesOf(values), ...memberNames(cube, members)], typed, table.decimal);
  const note = noteOn(edit, typed);
  if (note) warn(note);
  return edit;
}

/** The edits of a CSV or xlsx file, each with the place that it came from. */
export async function readEditSheet(
  path: string,
  cube: CubeDescription,
  { dateOrder, encoding, onWarning }: SheetOptions = {},
): Promise<{ edit: Edit; place: string }[]> {
  return withFile(path, async (bytes) => {
    const table = await tableIn(bytes, EDITS, encoding);
    const { rows } = table;
    if (rows.length === 0) throw badInput("it has no edits under its header. Add some.");
    if (rows.length > MAX_EDITS) throw pastLimit(`it has more than ${MAX_EDITS.toLocaleString("en")} edits. Split it.`);
    const levels = cube.dimensions.find(({ name }) => name === TIME)?.levels.map(({ name }) => name) ?? [];
    const periods = new SheetPeriods(
      levels,
      rows.flatMap((row) => periodTexts(cube, table, row)),
      dateOrder,
    );
    if (table.warning) onWarning?.(`${path}: ${table.warning}`);
    const edits = rows.map((row) => {
      try {
        if (row === rows.at(-1) && rows.length > 1 && isSum(table, row))
          throw badInput("the row looks like a sum of the others. Remove it, or if it is an edit, move it up.");
        const place = `${path}: ${row.place}`;
        return { edit: editIn(cube, table, row, periods, (warning) => onWarning?.(`${place}: ${warning}`)), place };
      } catch (error) {
        throw inContext(row.place, error);
      }
    });
    for (const warning of periods.warnings) onWarning?.(`${path}: ${warning}`);
    return edits;
  });
}
