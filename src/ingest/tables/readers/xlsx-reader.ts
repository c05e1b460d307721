import { inContext } from "../../../errors.js";
import { badInput, quoted } from "../../bad-input.js";
import { columnsOf, EXPECTED_HEADER } from "../layouts/index.js";
import { MAX_HEADER_LINE } from "./csv-reader.js";
import { Grid } from "./grid.js";
import { wholeFileFormat } from "./typed-table.js";
import { MAX_WORKBOOK_BYTES, readSheets, workbookTooLarge } from "./workbook.js";

/** Reads one sheet only: a second with a like header is often a summary of the first, and would count it twice. */
export const xlsx = wholeFileFormat("xlsx", async (file, loader) => {
  if (file.size > MAX_WORKBOOK_BYTES) throw workbookTooLarge();
  const tables = (await readSheets(file.read())).flatMap(({ name, rows }) => {
    const header = rows.slice(0, MAX_HEADER_LINE).findIndex((row) => columnsOf(row));
    const columns = columnsOf(rows[header] ?? []);
    return columns ? { name, rows, header, columns } : [];
  });
  const [table, ...others] = tables.sort((a, b) => b.columns.used.length - a.columns.used.length);
  if (table === undefined) throw badInput(`no sheet has a known header. ${EXPECTED_HEADER}`);
  if (others.length > 0) {
    const names = others.map(({ name }) => quoted(name)).join(", ");
    loader.load.warn(
      "sheets",
      `Only the sheet ${quoted(table.name)} is read, not ${names}. Save those as files of their own to load them.`,
    );
  }
  try {
    const grid = new Grid(loader, table.columns);
    for (const [i, row] of table.rows.entries()) if (i > table.header) grid.add(loader.fields.assign(row, i + 1));
    grid.finish();
  } catch (error) {
    throw inContext(`sheet ${quoted(table.name)}`, error);
  }
});
