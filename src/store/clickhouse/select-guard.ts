// ClickHouse cannot hand over its parse of a statement, so this goes by tokens. Whatever it is unsure of, it refuses.
import { ONE_SELECT, wrongQuery } from "../sql/user-views.js";

const BLANK = /\s+|--[^\n]*|\/\*(?:(?!\/\*).)*?\*\//sy;
const TOKEN = /'(?:[^'\\]|\\.|'')*'|`[^`\\]*`(?!`)|"[^"\\]*"(?!")|\w+|[-+*%=<>!|?:,.()[\];]|\/(?!\*)/sy;

/** Functions that reach files, hosts, other tables or settings, or change state. Some can be named without a call. */
const BARRED =
  /^(file(system.*)?|dict(get|has|isin).*|joinget.*|hascolumnintable|get(macro|setting.*|server.*|mergetreesetting|client.*|oskernel.*)|showcertificate|addressto.*|demangle|logtrace|generateserialid|catboost.*|modelevaluate|ai(classify|embed|extract|generate.*|translate)|zookeeper.*|timeseries.*|sleep.*|wc_.*|__.*)$/i;
/** These would change the shape of the answer, or the limits on it. */
const BARRED_CLAUSES = /^(settings|into)$/;
/** A comma after one of these no longer separates tables. */
const CLAUSES = /^(select|where|prewhere|group|having|order|limit|window|qualify|union|except|intersect|array)$/;
const TEXT_FUNCTIONS = /^(extract|trim|substring|overlay)$/;

interface Token {
  readonly text: string;
  readonly at: number;
  /** Without any quotes. Undefined for a token that is no name. */
  readonly name?: string;
  /** In lower case, unless it is quoted. */
  readonly word: string;
}

export interface Surroundings {
  readonly views: readonly string[];
  readonly columns: readonly string[];
  readonly databases: readonly string[];
  /** Table functions, and functions that the server's users have added. */
  readonly barredCalls: readonly string[];
  /** An engine that does not would take ORDER BY 2 for a constant, and leave the rows unsorted. */
  readonly readsPositions: boolean;
}

export interface CheckedSelect {
  /** With spaces for its comments and its closing semicolon, so that the engine reads just what was checked. */
  readonly text: string;
  readonly views: readonly {
    readonly name: string;
    readonly at: number;
    readonly length: number;
    readonly hasAlias: boolean;
  }[];
  readonly hasJoin: boolean;
}

function tokensOf(statement: string): Token[] {
  const tokens: Token[] = [];
  const match = (pattern: RegExp, at: number) => Object.assign(pattern, { lastIndex: at }).exec(statement)?.[0];
  for (let at = 0; at < statement.length; ) {
    const blank = match(BLANK, at);
    const text = blank ?? match(TOKEN, at);
    if (text === undefined) {
      const [sign] = statement.slice(at);
      const cause = /['"`/]/.test(`${sign}`)
        ? "This is not closed, or has a comment or an escape in it"
        : `${JSON.stringify(sign)} cannot stand outside quotes`;
      throw wrongQuery(statement, `${cause}. Correct it.`, at);
    }
    const name = /^[`"]/.test(text) ? text.slice(1, -1) : /^\w/.test(text) ? text : undefined;
    if (!blank) tokens.push({ text, at, name, word: text.toLowerCase() });
    at += text.length;
  }
  while (tokens.at(-1)?.text === ";") tokens.pop();
  return tokens;
}

/** Where the tokens that start a table are, and the first number that stands for a column. */
function clausesOf(tokens: readonly Token[]): { places: number[]; hasJoin: boolean; position?: Token } {
  const scopes = [{ isQuery: true, clause: "" }];
  const places: number[] = [];
  let [hasJoin, position]: [boolean, Token?] = [false];
  for (const [i, token] of tokens.entries()) {
    const { word } = token;
    const scope = scopes.at(-1) ?? { isQuery: true, clause: "" };
    const [before = "", after = ")"] = [tokens[i - 1]?.word, tokens[i + 1]?.word];
    if (word === "(" || word === "[") scopes.push({ isQuery: !TEXT_FUNCTIONS.test(before), clause: "" });
    else if (word === ")" || word === "]") scopes.pop();
    else if (CLAUSES.test(word)) Object.assign(scope, { isQuery: scope.isQuery || word === "select", clause: word });
    if (/^(group|order)$/.test(scope.clause) && /^(by|,) \d+ ([,)]|[a-z]+)$/.test(`${before} ${word} ${after}`))
      position ??= token;
    const isFrom =
      word === "from" && scope.isQuery && !(before === "distinct" && /^(is|not)$/.test(tokens[i - 2]?.word ?? ""));
    const isJoin = (word === "join" && before !== "array") || (word === "," && scope.clause === "from");
    if (!isFrom && !isJoin) continue;
    hasJoin ||= isJoin;
    scope.clause = "from";
    places.push(i + 1);
  }
  return { places, hasJoin, position };
}

const isAlias = (token?: Token) =>
  token?.name !== undefined &&
  !CLAUSES.test(token.word) &&
  !/^(join|on|using|global|any|all|asof|semi|anti|inner|left|right|full|cross|paste|final|sample|offset)$/.test(
    token.word,
  );

/** Refuses all but one SELECT over the views. */
export function checkSelect(
  statement: string,
  { views, columns, databases, barredCalls, readsPositions }: Surroundings,
): CheckedSelect {
  const tokens = tokensOf(statement);
  const onlyViews = `SQL can read only ${views.join(" and ")}`;
  const refuse = (message: string, token?: Token) => wrongQuery(statement, message, token?.at);
  const isWord = (i: number, ...words: string[]) => words.includes(tokens[i]?.word ?? "");
  const isViewColumn = (table: string, column?: Token) =>
    views.includes(table) && (column?.text === "*" || columns.includes(column?.name ?? ""));
  const start = tokens.findIndex(({ text }) => text !== "(");
  if (!isWord(start, "select", "with") || tokens.some(({ text }) => text === ";")) throw refuse(ONE_SELECT);

  const calls = new Set(barredCalls.map((name) => name.toLowerCase()));
  // As a table function, it only reads the text that it is given.
  calls.delete("format");
  for (const [i, token] of tokens.entries()) {
    const { name, word } = token;
    if (name === undefined) continue;
    // The engine may read 1settings as two tokens.
    if (/^\d/.test(word) && !/^(\d+(e\d*)?|0x[\da-f]+|0b[01]+|\d[\d_]*)$/.test(word))
      throw refuse(`${name} is no number. Put a space in it, or quote it.`, token);
    const isClause =
      (/^(format|insert)$/.test(word) && !isWord(i + 1, "(")) ||
      (word === "totals" && i > 1 && isWord(i - 1, "with") && !isWord(i + 1, "as"));
    if (BARRED_CLAUSES.test(word) || isClause)
      throw refuse(`${name} is not available here. As a name, put it in quotes.`, token);
    if (BARRED.test(name) || (calls.has(name.toLowerCase()) && isWord(i + 1, "(")))
      throw refuse(`${name} is not available. ${onlyViews}; files go in through ingest.`, token);
    if (
      isWord(i + 1, ".") &&
      !isViewColumn(name, tokens[i + 2]) &&
      databases.some((database) => database.toLowerCase() === name.toLowerCase())
    )
      throw refuse(`${name} is a database. ${onlyViews}. Leave it out, or choose another alias.`, token);
  }

  const commonTables = tokens.filter(
    (_, i) => isWord(i - 1, "with", "recursive", ",") && isWord(i + 1, "as") && isWord(i + 2, "("),
  );
  const { places, hasJoin, position } = clausesOf(tokens);
  if (position && !readsPositions)
    throw refuse("This ClickHouse does not take a number for a column. Give the column's name.", position);
  const named = places.flatMap((i) => {
    const token = tokens[i];
    if (token === undefined || token.text === "(") return [];
    const { name = token.text, at, text } = token;
    if (!isWord(i + 1, "(") && commonTables.some((each) => each.name === name)) return [];
    if (!views.includes(name.toLowerCase()) || isWord(i + 1, "(", "."))
      throw refuse(`There is no table ${name}. ${onlyViews}.`, token);
    return { name: name.toLowerCase(), at, length: text.length, hasAlias: isAlias(tokens[i + 1]) };
  });
  const text = tokens.reduce((before, token) => before.padEnd(token.at) + token.text, "");
  return { text, views: named, hasJoin };
}
