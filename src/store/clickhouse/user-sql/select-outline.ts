// As much of a statement's structure as the guard needs. Places are those of tokens.
import { bracketsOf, type Token } from "./select-tokens.js";

/** A comma after one of these no longer separates tables. */
const CLAUSES = /^(select|where|prewhere|group|having|order|limit|window|qualify|union|except|intersect)$/;
const AFTER_TABLE =
  /^(join|on|using|global|local|any|all|asof|semi|anti|natural|inner|left|right|full|cross|paste|array|final|sample|offset|fetch)$/;
/** FROM separates their arguments. */
const TEXT_FUNCTIONS = /^(extract|trim|substring|overlay|overlayutf8)$/;
export const QUERY_START = /^(select|with|from)$/;
const DESCRIBE = /^desc(ribe)?$/;

/** A name that WITH gives to a subquery. */
export interface CommonTable {
  readonly name: string;
  readonly place: number;
  /** It is known between these. */
  readonly scope: readonly [number, number];
  /** From here on it hides a view of the same name. */
  readonly hidesFrom: number;
}

export interface Description {
  readonly place: number;
  /** The first and last token of the table or query that is described. */
  readonly subject: readonly [number, number];
}

export interface Outline {
  /** Where a table is named. */
  readonly tables: readonly number[];
  readonly commonTables: readonly CommonTable[];
  readonly descriptions: readonly Description[];
  readonly hasJoin: boolean;
  /** The first number that stands for a column. */
  readonly position?: Token;
}

interface Scope {
  readonly range: readonly [number, number];
  isQuery: boolean;
  clause: string;
  isRecursive?: boolean;
}

export const isAlias = (token?: Token) =>
  token?.name !== undefined && !CLAUSES.test(token.word) && !AFTER_TABLE.test(token.word);

export function outlineOf(tokens: readonly Token[]): Outline {
  const closings = bracketsOf(tokens);
  const wordAt = (i: number) => tokens[i]?.word ?? "";
  const closingOf = (i: number) => closings.get(i) ?? tokens.length;
  const whole: Scope = { range: [-1, tokens.length], isQuery: true, clause: "" };
  const scopes: Scope[] = [];
  const starts = new Set<number>();
  const bodies = new Set<number>();
  const tables: number[] = [];
  const commonTables: CommonTable[] = [];
  const descriptions: Description[] = [];
  let [hasJoin, position]: [boolean, Token?] = [false];

  /** For `name [(column, ...)] AS [MATERIALIZED] (`, the place of that bracket. */
  const bodyOf = (i: number) => {
    const end = wordAt(i + 1) === "(" ? closingOf(i + 1) : i;
    const body = end + (wordAt(end + 2) === "materialized" ? 3 : 2);
    if (wordAt(end + 1) !== "as" || wordAt(body) !== "(") return undefined;
    return tokens.slice(i + 2, end).every(({ name, text }) => name !== undefined || text === ",") ? body : undefined;
  };
  const clauseAt = (i: number, { clause }: Scope) => {
    const [before, word, after] = [wordAt(i - 1), wordAt(i), wordAt(i + 1)];
    // As in `AS window`, `t.limit` and `order = 1`, these are names.
    if (clause === "from" && (/^(as|\.|on|and|or|=)$/.test(before) || /^[=.,]$/.test(after))) return undefined;
    if (word === "with") return clause === "" || /^(union|except|intersect)$/.test(clause) ? word : undefined;
    const takesList = (word === "array" && after === "join") || (word === "using" && after !== "(");
    return takesList || CLAUSES.test(word) ? word : undefined;
  };
  const isFromOfTable = (i: number, { isQuery, clause }: Scope) => {
    const before = `${wordAt(i - 2)} ${wordAt(i - 1)}`;
    return isQuery && !/^(is|not) distinct$/.test(before) && !(clause === "order" && before === "with fill");
  };

  for (const [i, token] of tokens.entries()) {
    const { word, name } = token;
    const scope = scopes.at(-1) ?? whole;
    const [before, after] = [wordAt(i - 1), wordAt(i + 1)];
    const isFirst = i === scope.range[0] + 1;

    if (DESCRIBE.test(word) && isFirst && (i === 0 || starts.has(i) || bodies.has(i - 1))) {
      const subject = after === "table" ? i + 2 : i + 1;
      descriptions.push({ place: i, subject: [subject, scope.range[1] - 1] });
      starts.add(subject);
      continue;
    }
    const isTable = starts.has(i) && !((isFirst || descriptions.at(-1)?.subject[0] === i) && QUERY_START.test(word));
    if (word === "(" || word === "[") {
      // Brackets in a table's place hold a query, a table or a join.
      if (isTable) starts.add(i + 1);
      const isQuery = isTable || !TEXT_FUNCTIONS.test(before);
      const holdsTables = isTable && !QUERY_START.test(after) && !/^(values|desc|describe)$/.test(after);
      scopes.push({ range: [i, closingOf(i)], isQuery, clause: holdsTables ? "from" : "" });
      continue;
    }
    if (word === ")" || word === "]") scopes.pop();
    if (isTable) tables.push(i);
    if (isTable || word === ")" || word === "]") continue;

    scope.clause = clauseAt(i, scope) ?? scope.clause;
    scope.isQuery ||= word === "select";
    scope.isRecursive ||= word === "recursive" && before === "with";
    const body = scope.clause === "with" && /^(with|recursive|,)$/.test(before) ? bodyOf(i) : undefined;
    if (name !== undefined && body !== undefined) {
      bodies.add(body);
      commonTables.push({ name, place: i, scope: scope.range, hidesFrom: scope.isRecursive ? body : closingOf(body) });
    }
    if (/^(group|order)$/.test(scope.clause) && /^(by|,) \d+ ([,)]|[a-z]*)$/.test(`${before} ${word} ${after}`))
      position ??= token;

    const isJoin =
      (word === "join" && !(before === "array" && scope.clause === "array")) ||
      (word === "," && scope.clause === "from");
    if (!isJoin && !(word === "from" && isFromOfTable(i, scope))) continue;
    hasJoin ||= isJoin;
    scope.clause = "from";
    starts.add(i + 1);
  }
  return { tables, commonTables, descriptions, hasJoin, position };
}
