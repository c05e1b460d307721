// A list as people keep it: a sheet or JSON, whose columns go by many names.
import { messageOf } from "../../errors.js";
import { badInput, quoted } from "../../ingest/bad-input.js";
import { TextDecoding } from "../../ingest/tables/readers/text-decoding.js";
import { FAILED_FORMULA, type SheetKind, type Table, tableIn } from "../io/sheet.js";

export interface ListKind<Field extends string> extends Pick<SheetKind, "holds" | "needs"> {
  /** The names of each field's column, the most trusted first, in lower case and without spaces. */
  readonly columns: Readonly<Record<Field, readonly string[]>>;
  readonly required: readonly Field[];
  readonly amount?: Field;
}

export interface List<Field extends string> extends Pick<Table, "decimal" | "warning"> {
  /** As written, of the fields that it has. */
  readonly header: Partial<Record<Field, string>>;
  /** A blank cell is left out. */
  readonly rows: readonly (Partial<Record<Field, string>> & { readonly place: string })[];
}

/** Without a unit in brackets. */
const keyOf = (name: string) => name.toLowerCase().replace(/[([].*|[^\p{L}\d]/gu, "");

/** Without what keeps a spreadsheet from converting it: a leading apostrophe, or ="...". */
const bare = (text: string) => text.trim().replace(/^'(?=\s*[\d=+@-])|^="([^"]*)"$/g, "$1");

const isRecord = (value: unknown): value is Record<string, unknown> => typeof value === "object" && value !== null;

/** NetBox gives a site or a device as an object. */
const textOf = (value: unknown): string => (isRecord(value) ? textOf(value.name ?? value.label) : `${value ?? ""}`);

function jsonTable(text: string, { holds }: Pick<SheetKind, "holds">): Table {
  let parsed: unknown;
  try {
    parsed = JSON.parse(/\}\s*\n\s*\{/.test(text) ? `[${text.replace(/\}\s*\n\s*\{/g, "},{")}]` : text);
  } catch (error) {
    throw badInput(`this is not valid JSON (${messageOf(error)}). Correct it.`);
  }
  if (isRecord(parsed) && parsed.next && parsed.results)
    throw badInput("this is only one page of NetBox's list. Export all of it, as with limit=0.");
  const list = isRecord(parsed) && !Array.isArray(parsed) ? (parsed[holds] ?? parsed.results ?? [parsed]) : parsed;
  if (!Array.isArray(list) || !list.every(isRecord))
    throw badInput(`this is no list of ${holds}. Give an array of objects, alone or under "${holds}".`);
  const header = [...new Set(list.flatMap(Object.keys))];
  const rows = list.map((item, i) => ({ place: `entry ${i + 1}`, texts: header.map((name) => textOf(item[name])) }));
  return { header, rows, decimal: "point" };
}

export async function listIn<Field extends string>(
  bytes: Uint8Array,
  kind: ListKind<Field>,
  encoding?: string,
): Promise<List<Field>> {
  const columnOf = (names: readonly string[], field: Field) =>
    kind.columns[field].map((key) => names.map(keyOf).indexOf(key)).find((column) => column >= 0);
  const sheet: SheetKind = {
    ...kind,
    isHeader: (names) => kind.required.every((field) => columnOf(names, field) !== undefined),
    isAmount: (name) => kind.amount !== undefined && columnOf([name], kind.amount) === 0,
  };
  const decoded = (part: Uint8Array) => {
    const decoding = new TextDecoding(bytes, encoding);
    return Buffer.from(decoding.toBytes(part)).toString().trim();
  };
  const isJson = /^(\{\s*"|\[\s*[{\]])/.test(decoded(bytes.subarray(0, 256)));
  const table = isJson ? jsonTable(decoded(bytes), kind) : await tableIn(bytes, sheet, encoding);
  if (table.rows.length === 0) throw badInput(`it has no ${kind.holds}. Add some.`);
  if (!sheet.isHeader(table.header)) throw badInput(`its entries need ${kind.needs}. Add what is missing.`);
  const columns = (Object.keys(kind.columns) as Field[]).flatMap((field) => {
    const column = columnOf(table.header, field);
    return column === undefined ? [] : [[field, column] as const];
  });
  const fieldsOf = (texts: readonly string[]) =>
    Object.fromEntries(
      columns.map(([field, column]) => [field, bare(texts[column] ?? "")]).filter(([, text]) => text !== ""),
    ) as Partial<Record<Field, string>>;
  const rows = table.rows.map(({ place, texts }) => {
    const failed = columns.map(([, column]) => texts[column]?.trim() ?? "").find((text) => FAILED_FORMULA.test(text));
    if (failed) throw badInput(`${place}: ${quoted(failed)} is a formula that failed. Correct it.`);
    if (texts.slice(table.header.length).some((text) => text.trim() !== ""))
      throw badInput(
        `${place}: it has more fields than the header. Put quotes around text that has a separator in it.`,
      );
    return { ...fieldsOf(texts), place };
  });
  return { ...table, header: fieldsOf(table.header), rows };
}
