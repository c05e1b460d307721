import { Zip, ZipDeflate } from "fflate";
import { defined, WirecubeError } from "../../errors.js";
import type { SqlResult, SqlValue } from "../../store/sql-result.js";
import { looksLikeFormula } from "./csv.js";
import type { Encoder } from "./encoder.js";
import { valueText } from "./value-text.js";

/** Excel's own limits, and the most that a plain zip file holds. */
const MOST = { rows: 1_048_576, columns: 16_384, "characters in a cell": 32_767, bytes: 2 ** 32 - 1 };
const DAY_MS = 86_400_000;
/** Excel's number for 1 January 1970. Its days are right from 1 March 1900 to the end of 9999. */
const DAYS = { epoch: 25_569, first: 61, last: 2_958_465 };
const STYLE = { heading: 1, time: 2, quoted: 3 };
/** Rows are turned into text in batches, since a large cell set comes as one piece. */
const BATCH_ROWS = 2048;

const SCHEMAS = "http://schemas.openxmlformats.org";
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const RELATION = `${SCHEMAS}/officeDocument/2006/relationships`;

const relations = (targets: Record<string, string>) =>
  `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${Object.entries(targets)
    .map(([type, target]) => `<Relationship Id="${type}" Type="${RELATION}/${type}" Target="${target}"/>`)
    .join("")}</Relationships>`;
const partType = (part: string, type: string) =>
  `<Override PartName="/xl/${part}.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`;

const FIXED_PARTS = {
  "[Content_Types].xml": `<Types xmlns="${SCHEMAS}/package/2006/content-types">
    <Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
    ${partType("workbook", "sheet.main")}${partType("styles", "styles")}${partType("worksheets/sheet1", "worksheet")}</Types>`,
  "_rels/.rels": relations({ officeDocument: "xl/workbook.xml" }),
  "xl/_rels/workbook.xml.rels": relations({ worksheet: "worksheets/sheet1.xml", styles: "styles.xml" }),
  "xl/workbook.xml": `<workbook ${MAIN} xmlns:r="${RELATION}">
    <sheets><sheet name="Wirecube" sheetId="1" r:id="worksheet"/></sheets></workbook>`,
  "xl/styles.xml": `<styleSheet ${MAIN}>
    <numFmts count="1"><numFmt numFmtId="164" formatCode="yyyy-mm-dd hh:mm:ss"/></numFmts>
    <fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
    <fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
    <borders count="1"><border/></borders>
    <cellStyleXfs count="1"><xf/></cellStyleXfs>
    <cellXfs count="4"><xf numFmtId="0"/><xf numFmtId="0" fontId="1" applyFont="1" quotePrefix="1"/>
    <xf numFmtId="164" applyNumberFormat="1"/><xf numFmtId="0" quotePrefix="1"/></cellXfs></styleSheet>`,
};

function check(what: keyof typeof MOST, count: number): void {
  if (count <= MOST[what]) return;
  const most = `${MOST[what].toLocaleString("en")} ${what}`;
  throw new WirecubeError("limit_exceeded", `A spreadsheet holds at most ${most}. Ask for less, or for CSV.`);
}

function columnName(index: number): string {
  return (index < 26 ? "" : columnName(Math.floor(index / 26) - 1)) + String.fromCharCode(65 + (index % 26));
}

/** What XML cannot hold is written as _xHHHH_, and so is the start of text that merely looks like that. */
function escaped(text: string): string {
  const hex = (character: string) => character.charCodeAt(0).toString(16).padStart(4, "0");
  return text
    .replace(/_(?=x[\da-f]{4}_)|(?![\t\n\r])[\p{Cc}\p{Cs}\ufffe\uffff]/giu, (character) => `_x${hex(character)}_`)
    .replace(/[&<>\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** No cell is ever a formula. An integer that a double cannot hold goes as text, with all its digits. */
function cell(place: string, value: SqlValue | undefined, isHeading: boolean): string {
  if (value === null || value === undefined) return "";
  if (typeof value === "boolean") return `<c r="${place}" t="b"><v>${Number(value)}</v></c>`;
  if (typeof value === "number" && Number.isFinite(value)) return `<c r="${place}"><v>${value}</v></c>`;
  const day = value instanceof Date ? DAYS.epoch + value.getTime() / DAY_MS : 0;
  if (day >= DAYS.first && day <= DAYS.last) return `<c r="${place}" s="${STYLE.time}"><v>${day}</v></c>`;
  const text = valueText(value);
  check("characters in a cell", text.length);
  // With a quote prefix it stays text even after someone has edited the cell.
  const style = isHeading ? STYLE.heading : looksLikeFormula(text) ? STYLE.quoted : 0;
  return `<c r="${place}" s="${style}" t="inlineStr"><is><t xml:space="preserve">${escaped(text)}</t></is></c>`;
}

/** One sheet, with the columns' names in a frozen first row. */
export class XlsxEncoder implements Encoder {
  readonly #output: Uint8Array[] = [];
  readonly #zip = new Zip((error, bytes) => {
    if (error) throw error;
    this.#output.push(bytes);
  });
  #sheet: ZipDeflate | undefined;
  #letters: string[] = [];
  #rows = 0;
  #bytes = 0;

  encode({ columns, rows }: SqlResult): Uint8Array {
    const names = columns.map(({ name }) => name);
    if (this.#sheet === undefined) this.#begin(names);
    check("rows", this.#rows + rows.length);
    for (let at = 0; at < rows.length; at += BATCH_ROWS) {
      const batch = rows.slice(at, at + BATCH_ROWS);
      this.#write(batch.map((row) => this.#row(names.map((name) => row[name]))).join(""));
    }
    return Buffer.concat(this.#output.splice(0));
  }

  finish(): Uint8Array {
    this.#write("</sheetData></worksheet>", true);
    this.#zip.end();
    return Buffer.concat(this.#output.splice(0));
  }

  #begin(names: readonly string[]): void {
    check("columns", names.length);
    this.#letters = names.map((_, i) => columnName(i));
    for (const [name, xml] of Object.entries(FIXED_PARTS)) this.#part(name).push(Buffer.from(xml), true);
    this.#sheet = this.#part("xl/worksheets/sheet1.xml");
    this.#write(`<worksheet ${MAIN}><sheetViews><sheetView workbookViewId="0">
      <pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>
      <sheetFormatPr defaultColWidth="20" defaultRowHeight="15"/><sheetData>${this.#row(names)}`);
  }

  #part(name: string): ZipDeflate {
    const part = new ZipDeflate(name, { level: 1 });
    this.#zip.add(part);
    return part;
  }

  #row(values: readonly (SqlValue | undefined)[]): string {
    const row = ++this.#rows;
    return `<row r="${row}">${values.map((value, i) => cell(`${this.#letters[i]}${row}`, value, row === 1)).join("")}</row>`;
  }

  #write(xml: string, isLast = false): void {
    const bytes = Buffer.from(xml);
    this.#bytes += bytes.length;
    check("bytes", this.#bytes);
    defined(this.#sheet).push(bytes, isLast);
  }
}
