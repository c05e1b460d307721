// ClickHouse cannot hand over its parse of a statement, so this goes by tokens. Whatever it is unsure of, it refuses.
import { defined } from "../../../errors.js";
import { ONE_SELECT, wrongQuery } from "../../sql/read/user-views.js";
import { isAlias, outlineOf, QUERY_START } from "./select-outline.js";
import { type Token, tokensOf } from "./select-tokens.js";

/** Functions that reach files, hosts, other tables or settings, or change state. They can be named without a call. */
const BARRED =
  /^(file(system.*)?|dict(get|has|isin).*|joinget.*|hascolumnintable|get(macro|setting.*|server.*|mergetreesetting|client.*|oskernel.*)|showcertificate|addressto.*|demangle|logtrace|generateserialid|catboost.*|modelevaluate|ai(classify|embed|extract|generate.*|translate)|zookeeper.*|timeseries.*|sleep.*)$/i;
const INTERNAL = /^(wc_|__)/i;
/** A user may read these though the list of databases hides them. */
const BUILT_IN_DATABASES = ["system", "information_schema"];
/** Table functions that make their rows from their arguments. */
const GENERATORS = /^(numbers|zeros|generate_?series|values)$/i;
/** These would change the shape of the answer, or the limits on it. */
const BARRED_CLAUSES: ReadonlyMap<string, string> = new Map([
  ["settings", ""],
  ["insert", ""],
  ["into", " Send the result to a file yourself."],
  ["format", " Choose the result's format outside the statement, as with --format."],
  ["totals", " WITH ROLLUP gives the total as a row."],
]);

export interface KnownNames {
  readonly views: readonly string[];
  readonly columns: readonly string[];
  readonly databases: readonly string[];
  /** Those that someone has put in the warehouse's database. */
  readonly otherTables: readonly string[];
  readonly tableFunctions: readonly string[];
  readonly builtInFunctions: readonly string[];
  /** Those that the server's users have added, which may do anything. */
  readonly addedFunctions: readonly string[];
  /** An engine that does not would take ORDER BY 2 for a constant, and leave the rows unsorted. */
  readonly readsPositions: boolean;
}

export interface Stretch {
  readonly at: number;
  readonly length: number;
}

export interface CheckedSelect {
  /** With spaces for its comments and its closing semicolon, so that the engine reads just what was checked. */
  readonly text: string;
  readonly views: readonly (Stretch & { readonly name: string; readonly hasAlias: boolean })[];
  /** Each DESCRIBE. */
  readonly descriptions: readonly (Stretch & { readonly subject: Stretch; readonly isQuery: boolean })[];
  readonly hasJoin: boolean;
  readonly hasCommonTable: boolean;
}

/** The first argument of `values` may list columns as text, and a default in that would go unchecked. */
function startsPlainly(following: readonly Token[]): boolean {
  const [first = "", next = ""] = following.slice(following[0]?.text === "(" ? 1 : 0).map(({ word }) => word);
  if (!first.startsWith("'")) return /^(-|\d.*|null|true|false)$/.test(first) && /^([,).]|\d.*)$/.test(next);
  return /^[,)]$/.test(next) && !/\\|.\b(default|alias|materialized|ephemeral)\b./s.test(first.slice(1, -1));
}

/** Refuses all but one SELECT or DESCRIBE over the views. */
export function checkSelect(statement: string, known: KnownNames): CheckedSelect {
  const { views, columns } = known;
  const tokens = tokensOf(statement);
  const onlyViews = `SQL can read only ${views.join(", ")}`;
  const refuse = (message: string, token?: Token) => wrongQuery(statement, message, token?.at);
  const isWord = (i: number, ...words: string[]) => words.includes(tokens[i]?.word ?? "");
  const { tables, commonTables, descriptions, hasJoin, position } = outlineOf(tokens);
  const isQuery = QUERY_START.test(tokens.find(({ text }) => text !== "(")?.word ?? "");
  if (!(isQuery || descriptions[0]?.place === 0) || tokens.some(({ text }) => text === ";")) throw refuse(ONE_SELECT);

  const setOf = (names: readonly string[]) => new Set(names.map((name) => name.toLowerCase()));
  const databases = setOf([...known.databases, ...BUILT_IN_DATABASES]);
  const tableFunctions = setOf(known.tableFunctions);
  const builtIn = setOf(known.builtInFunctions);
  const added = setOf(known.addedFunctions);
  const declarations = new Set(commonTables.map(({ place }) => place));
  const isBarred = (name: string, isCall: boolean) => {
    if (INTERNAL.test(name) || (BARRED.test(name) && (isCall || builtIn.has(name)))) return true;
    if (added.has(name)) return isCall || !(columns.includes(name) || views.includes(name));
    // As a table function, format is refused in FROM, and by the read-only setting elsewhere.
    return isCall && tableFunctions.has(name) && name !== "format" && !GENERATORS.test(name);
  };
  const isClause = (i: number) => {
    if (isWord(i, "totals")) return isWord(i - 1, "with") && !isWord(i + 1, "as") && !declarations.has(i);
    return !(isWord(i, "format", "insert") && isWord(i + 1, "("));
  };
  const isViewColumn = (table: string, column?: Token) =>
    views.includes(table) && (column?.text === "*" || columns.includes(column?.name ?? ""));

  for (const [i, token] of tokens.entries()) {
    const { name, word } = token;
    if (name === undefined) continue;
    const folded = name.toLowerCase();
    const isCall = isWord(i + 1, "(") && !declarations.has(i);
    // The engine may read 1settings as two tokens.
    if (/^\d/.test(word) && !/^(\d+(e\d*)?|0x[\da-f]+|0b[01]+|\d[\d_]*)$/.test(word))
      throw refuse(`${name} is no number. Put a space in it, or quote it.`, token);
    if (BARRED_CLAUSES.has(word) && isClause(i))
      throw refuse(`${name} is not available here.${BARRED_CLAUSES.get(word)} As a name, put it in quotes.`, token);
    if (isBarred(folded, isCall)) {
      const cure = isCall ? "files go in through ingest" : "for an alias, choose another name";
      throw refuse(`${name} is not available. ${onlyViews}; ${cure}.`, token);
    }
    if (isCall && folded === "values" && !startsPlainly(tokens.slice(i + 2, i + 5)))
      throw refuse(`${name} must start with a literal, or with columns that have no defaults. Write it so.`, token);
    // Wherever it stands, since IN needs no FROM, and a subquery may name the table that it hides.
    if (known.otherTables.includes(name) && !views.includes(name) && !columns.includes(name))
      throw refuse(`${name} is another table. ${onlyViews}; for an alias, choose another name.`, token);
    if (isWord(i + 1, ".") && !isViewColumn(name, tokens[i + 2]) && databases.has(folded))
      throw refuse(`${name} is a database. ${onlyViews}. Leave it out, or choose another alias.`, token);
  }

  if (position && !known.readsPositions)
    throw refuse("This ClickHouse does not take a number for a column. Give the column's name.", position);
  const named = tables.flatMap((i) => {
    const token = defined(tokens[i]);
    const { name = token.text, at, text } = token;
    const isView = views.includes(name.toLowerCase());
    const isCommon = commonTables.some(
      ({ name: own, scope: [start, end], hidesFrom }) => own === name && i > (isView ? hidesFrom : start) && i < end,
    );
    if (isWord(i + 1, "(") ? GENERATORS.test(name) : isCommon && !isWord(i + 1, ".")) return [];
    if (!isView || isWord(i + 1, "(", ".")) throw refuse(`There is no table ${name}. ${onlyViews}.`, token);
    return { name: name.toLowerCase(), at, length: text.length, hasAlias: isAlias(tokens[i + 1]) };
  });

  const stretchOf = (first: number, last: number) => {
    const [{ at }, end] = [defined(tokens[first]), defined(tokens[last])];
    return { at, length: end.at + end.text.length - at };
  };
  const described = descriptions.map(({ place, subject: [first, last] }, i) => {
    if (first > last || (descriptions[i + 1]?.place ?? Infinity) <= last)
      throw refuse(`DESCRIBE takes ${views.join(", ")} or a SELECT. Name one.`, tokens[place]);
    const isQuery = QUERY_START.test(defined(tokens[first]).word);
    return { ...stretchOf(place, last), subject: stretchOf(first, last), isQuery };
  });
  const text = tokens.reduce((before, token) => before.padEnd(token.at) + token.text, "");
  return { text, views: named, descriptions: described, hasJoin, hasCommonTable: commonTables.length > 0 };
}
