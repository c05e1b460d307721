// Results as TabSeparatedWithNamesAndTypes, the one streamed format with types that every release has.
import { toAmount } from "../../../cube/cell-request.js";
import { defined } from "../../../errors.js";
import type { SqlValue } from "../../sql-result.js";

const ESCAPES: Readonly<Record<string, string>> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", 0: "\0" };
const NOT_NUMBERS: Readonly<Record<string, number>> = { inf: Infinity, "-inf": -Infinity };
/** What a double holds for certain. */
const SURE_DIGITS = 15;
const INTEGERS: Readonly<Record<string, string>> = { 8: "TINYINT", 16: "SMALLINT", 32: "INTEGER", 64: "BIGINT" };
/** A bracket, a separator, a quoted text or a bare value, within a list. */
const TOKEN = /[[\](){},:]|'(?:[^'\\]|\\.)*'|[^[\](){},:']+/gs;

export interface ColumnType {
  /** In SQL's usual words. */
  readonly name: string;
  read(text: string): SqlValue;
}

export const unescaped = (text: string) =>
  text.includes("\\") ? text.replace(/\\(.)/gs, (_, letter) => ESCAPES[letter] ?? letter) : text;

const integer = (text: string) => (text.length <= SURE_DIGITS ? Number(text) : toAmount(BigInt(text)));

function decimal(text: string): SqlValue {
  const [whole = "", fraction = ""] = text.split(".");
  if (!/[1-9]/.test(fraction)) return integer(whole);
  return text.replace(/^[-0.]+|0+$|\./g, "").length <= SURE_DIGITS ? Number(text) : text;
}

export const TIMESTAMP: ColumnType = {
  name: "TIMESTAMP",
  read: (text) =>
    new Date(text.endsWith("Z") ? text : `${text.replace(" ", "T").replace(/^0000-00-00/, "1970-01-01")}Z`),
};
const TEXT: ColumnType = { name: "VARCHAR", read: unescaped };

/** The types between a type's brackets, without the names of a tuple's fields. */
function argumentsOf(inner: string): string[] {
  const parts = [""];
  let depth = 0;
  for (const token of inner.match(/'(?:[^'\\]|\\.)*'|./gs) ?? []) {
    depth += Number(token === "(") - Number(token === ")");
    if (token === "," && depth === 0) parts.push("");
    else parts[parts.length - 1] += token;
  }
  return parts.map((part) => part.trim().replace(/^(\w+|`.*?`) +(?=[A-Z])/, ""));
}

/** The texts of a list's items, or of a map's keys and values in turn. */
function itemsOf(text: string): string[] {
  const items = [""];
  let depth = 0;
  for (const token of text.slice(1, -1).match(TOKEN) ?? []) {
    depth += Number("[({".includes(token)) - Number("])}".includes(token));
    if (depth === 0 && (token === "," || token === ":")) items.push("");
    else items[items.length - 1] += token;
  }
  return text.length > 2 ? items : [];
}

function containerOf(kind: string, parts: readonly ColumnType[]): ColumnType {
  const item = (text: string, i: number) =>
    text === "NULL" ? null : defined(parts[i % parts.length]).read(text.startsWith("'") ? text.slice(1, -1) : text);
  const list = (text: string) => itemsOf(text).map(item);
  if (kind !== "Map") return { name: kind === "Array" ? `${parts[0]?.name}[]` : "TUPLE", read: list };
  return {
    name: "MAP",
    read: (text) =>
      Object.fromEntries(list(text).flatMap((key, i, all) => (i % 2 === 0 ? [[`${key}`, all[i + 1] ?? null]] : []))),
  };
}

/** A time that the server writes in some zone other than UTC, with no mark, stays text. */
export function columnType(type: string, isPlainTimeUtc: boolean): ColumnType {
  const [, kind = "", inner = ""] = /^(\w+)(?:\((.*)\))?$/s.exec(type) ?? [];
  const [, unsigned = "", bits] = /^(U?)Int(\d+)$/.exec(kind) ?? [];
  if (bits) return { name: unsigned + (INTEGERS[bits] ?? "HUGEINT"), read: integer };
  if (kind === "Nullable" || kind === "LowCardinality") return columnType(inner, isPlainTimeUtc);
  if (/^(Array|Tuple|Map)$/.test(kind))
    return containerOf(
      kind,
      argumentsOf(inner).map((part) => columnType(part, isPlainTimeUtc)),
    );
  if (kind.startsWith("Float")) return { name: "DOUBLE", read: (text) => NOT_NUMBERS[text] ?? Number(text) };
  if (kind === "Decimal") return { name: `DECIMAL(${inner.replace(" ", "")})`, read: decimal };
  if (kind === "Bool") return { name: "BOOLEAN", read: (text) => text === "true" };
  if (/^Date(32)?$/.test(kind)) return { name: "DATE", read: (text) => TIMESTAMP.read(`${text} 00:00:00`) };
  const isUtc = inner.includes("'") ? inner.includes("'UTC'") : isPlainTimeUtc;
  return kind.startsWith("DateTime") && isUtc ? TIMESTAMP : TEXT;
}

export interface Piece {
  readonly names: readonly string[];
  readonly types: readonly ColumnType[];
  readonly columns: SqlValue[][];
  readonly length: number;
}

/** Gives at least one piece, unless there is no result at all. */
export async function* piecesIn(
  text: AsyncIterable<string>,
  isPlainTimeUtc: boolean,
  leastRows: number,
): AsyncGenerator<Piece> {
  let [names, types]: [string[]?, ColumnType[]?] = [];
  let columns: SqlValue[][] = [];
  let [rest, length, isFirst] = ["", 0, true];
  for await (const chunk of text) {
    const end = chunk.lastIndexOf("\n");
    const lines = end < 0 ? [] : (rest + chunk.slice(0, end)).split("\n");
    rest = (end < 0 ? rest : "") + chunk.slice(end + 1);
    for (const line of lines) {
      const fields = line.split("\t");
      if (names === undefined) names = fields.map(unescaped);
      else if (types === undefined) {
        types = fields.map((field) => columnType(unescaped(field), isPlainTimeUtc));
        columns = types.map(() => []);
      } else {
        if (fields.length !== types.length) throw new Error(`its answer is garbled: ${line}`);
        for (let i = 0; i < fields.length; i++) {
          const field = fields[i] as string;
          columns[i]?.push(field === "\\N" ? null : (types[i] as ColumnType).read(field));
        }
        length++;
      }
    }
    if (names && types && length >= leastRows) {
      yield { names, types, columns, length };
      [columns, length, isFirst] = [types.map(() => []), 0, false];
    }
  }
  if (rest !== "" || (names && !types)) throw new Error("its answer is cut short");
  if (names && types && (length > 0 || isFirst)) yield { names, types, columns, length };
}
