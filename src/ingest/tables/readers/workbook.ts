import { Unzip, UnzipInflate, zipSync } from "fflate";
import readWorkbook from "read-excel-file/node";
import { DAY, END_OF_TIME, isoTime } from "../../../cube/calendar.js";
import { messageOf, WirecubeError } from "../../../errors.js";
import { badInput, pastLimit } from "../../bad-input.js";
import { cellText } from "./cell-text.js";

/** A workbook is read whole. */
export const MAX_WORKBOOK_BYTES = 256 * 2 ** 20;
const STEP_BYTES = 1 << 14;

export interface Sheet {
  readonly name: string;
  readonly rows: readonly (readonly string[])[];
}

export function isZip(start: Uint8Array): boolean {
  return Buffer.from(start.subarray(0, 4)).toString("latin1") === "PK\x03\x04";
}

export function workbookTooLarge(): Error {
  return pastLimit("a workbook may unpack to 256 MiB at most. Save the sheet as CSV.");
}

/** Stops at the limit while it unpacks, since the sizes that a zip file declares may be false. */
function unpack(bytes: Uint8Array): Record<string, Buffer> {
  const parts = new Map<string, Uint8Array[]>();
  let unpacked = 0;
  const unzip = new Unzip((entry) => {
    const chunks: Uint8Array[] = [];
    parts.set(entry.name, chunks);
    entry.ondata = (error, data) => {
      if (error) throw error;
      unpacked += data.length;
      chunks.push(data);
    };
    entry.start();
  });
  unzip.register(UnzipInflate);
  for (let at = 0; at < bytes.length; at += STEP_BYTES) {
    unzip.push(bytes.subarray(at, at + STEP_BYTES), at + STEP_BYTES >= bytes.length);
    if (unpacked > MAX_WORKBOOK_BYTES) throw workbookTooLarge();
  }
  if (!parts.has("xl/workbook.xml"))
    throw badInput("it is a zip archive, but no xlsx workbook. Unpack it, or save it as xlsx or CSV.");
  return Object.fromEntries([...parts].map(([name, chunks]) => [name, Buffer.concat(chunks)]));
}

/** Gives the text for a cell's number, or nothing to leave it to the library. */
type Shown = (value: number) => string | undefined;

/** The codes of the built-in formats that matter here. */
const BUILT_IN_FORMATS: Readonly<Record<string, string>> = {
  9: "0%",
  10: "0.00%",
  14: "mm-dd-yy",
  15: "d-mmm-yy",
  16: "d-mmm",
  17: "mmm-yy",
};
/** Where 1970 begins in a workbook's days, counted from 1900 or from 1904. */
const EPOCH_DAYS = { usual: 25_569, from1904: 24_107 };

const asPercentage: Shown = (value) => `${Number((value * 100).toFixed(9)).toFixed(4)}%`.replace(/\.0+%/, "%");

/** A whole day, as the day, month or year that its format shows. */
function asPeriod(tokens: string, epoch: number): Shown | undefined {
  if (!/[dy]/.test(tokens) || /[hs0#]/.test(tokens)) return undefined;
  const [length, period] = tokens.includes("d") ? [10, "day"] : tokens.includes("m") ? [7, "month"] : [4, "year"];
  return (value) => {
    const seconds = (value - epoch) * DAY;
    if (!Number.isInteger(value) || seconds < 0 || seconds >= END_OF_TIME) return undefined;
    const day = isoTime(seconds).slice(0, 10);
    return "-01-01".endsWith(day.slice(length)) ? day.slice(0, length) : `${day}, shown as a ${period}`;
  };
}

/** By the number of a cell style, how its cells are shown, where that changes their meaning. */
function shownStyles(styles: string, epoch: number | undefined): Map<string, Shown> {
  const formatOf = (tag: string) => /numFmtId="(\d+)"/.exec(tag)?.[1] ?? "";
  const codes = new Map(Object.entries(BUILT_IN_FORMATS));
  for (const [tag] of styles.matchAll(/<(?:\w+:)?numFmt\b[^>]*>/g))
    codes.set(formatOf(tag), /formatCode="([^"]*)"/.exec(tag)?.[1] ?? "");
  const cellStyles =
    /<(?:\w+:)?cellXfs\b.*?<\/(?:\w+:)?cellXfs>/s.exec(styles)?.[0].match(/<(?:\w+:)?xf\b[^>]*>/g) ?? [];
  return new Map(
    cellStyles.flatMap((tag, number) => {
      // Quoted and escaped text, colours and languages are no part of the pattern.
      const tokens = (codes.get(formatOf(tag)) ?? "")
        .replace(/&quot;.*?&quot;|&\w+;|[\\_*].|\[[^hms].*?\]/g, "")
        .toLowerCase();
      const shown = tokens.includes("%") ? asPercentage : epoch !== undefined && asPeriod(tokens, epoch);
      return shown ? [[`${number}`, shown] as const] : [];
    }),
  );
}

/** A typed +40% is stored as 0.4 and 2026-03 as a day, and the library does not tell formats. So such cells become text first. */
function withShownText(sheet: string, styles: ReadonlyMap<string, Shown>): string {
  return sheet.replace(
    /<((?:\w+:)?)c\b([^>]*\bs="(\d+)"[^>]*)(?<!\/)>(.*?)<\/\1c>/gs,
    (cell, prefix, attributes: string, style, content) => {
      const value = /<(?:\w+:)?v>([^<]+)</.exec(content)?.[1];
      const text =
        value === undefined || /\bt="(?!n")/.test(attributes) ? undefined : styles.get(style)?.(Number(value));
      if (text === undefined) return cell;
      return `<${prefix}c${attributes.replace(' t="n"', "")} t="str"><${prefix}v>${text}</${prefix}v></${prefix}c>`;
    },
  );
}

function prepared(bytes: Uint8Array, asShown: boolean): Uint8Array {
  const parts = unpack(bytes);
  const epoch = /\bdate1904="(1|true)"/.test(`${parts["xl/workbook.xml"]}`) ? EPOCH_DAYS.from1904 : EPOCH_DAYS.usual;
  const styles = shownStyles(`${parts["xl/styles.xml"]}`, asShown ? epoch : undefined);
  if (styles.size === 0 && !asShown) return bytes;
  for (const [name, part] of Object.entries(parts)) {
    if (!/^xl\/worksheets\/[^/]+\.xml$/.test(name)) continue;
    const sheet = withShownText(`${part}`, styles);
    // The library gives a failed formula as an empty cell.
    parts[name] = Buffer.from(asShown ? sheet.replace(/(<(?:\w+:)?c\b[^>]*\bt=)"e"/g, '$1"str"') : sheet);
  }
  return zipSync(parts, { level: 0 });
}

/** A spreadsheet keeps a time as a fraction of a day, so 14:05 may come back a hair before it. */
function sheetText(value: unknown): string {
  if (!(value instanceof Date)) return cellText(value);
  const text = cellText(new Date(Math.round(value.getTime() / 10) * 10), false);
  return text.replace(/^1899-12-3\dT/, "");
}

/** With `asShown`, a date comes as the period that it shows, such as 2026-03, and a failed formula as its error. */
export async function readSheets(bytes: Uint8Array, { asShown = false } = {}): Promise<Sheet[]> {
  try {
    const parseNumber = (text: string) => (/^\d+$/.test(text) && text.length > 15 ? text : Number(text));
    const sheets = await readWorkbook(Buffer.from(prepared(bytes, asShown)), { parseNumber });
    return sheets.map(({ sheet, data }) => ({ name: sheet, rows: data.map((row) => row.map(sheetText)) }));
  } catch (error) {
    throw error instanceof WirecubeError
      ? error
      : badInput(`the workbook cannot be read (${messageOf(error).split("\n")[0]}). Save it again.`);
  }
}
