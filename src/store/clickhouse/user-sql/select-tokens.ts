import { wrongQuery } from "../../sql/read/user-views.js";

const BLANK = /\s+|(?:--|\/\/|#[ !])[^\n]*/y;
const TOKEN = /'(?:[^'\\]|\\.|'')*'|`(?:[^`\\]|``)*`(?!`)|"(?:[^"\\]|"")*"(?!")|\w+|[-+*%=<>!|?:,.()[\];]|\/(?!\*)/sy;

export interface Token {
  readonly text: string;
  readonly at: number;
  /** Without any quotes. Undefined for a token that is no name. */
  readonly name?: string;
  /** In lower case, and with any quotes, so that a quoted name is no keyword. */
  readonly word: string;
}

/** Comments nest. Undefined unless one starts here, and is closed. */
function commentAt(statement: string, at: number): string | undefined {
  if (!statement.startsWith("/*", at)) return undefined;
  let depth = 0;
  for (const { 0: mark, index } of statement.slice(at).matchAll(/\/\*|\*\//g)) {
    depth += mark === "/*" ? 1 : -1;
    if (depth === 0) return statement.slice(at, at + index + mark.length);
  }
  return undefined;
}

function nameIn(text: string): string | undefined {
  const quote = text.charAt(0);
  if (quote === "`" || quote === '"') return text.slice(1, -1).replaceAll(quote + quote, quote);
  return /^\w/.test(text) ? text : undefined;
}

/** Without comments, and without closing semicolons. */
export function tokensOf(statement: string): Token[] {
  const tokens: Token[] = [];
  const match = (pattern: RegExp, at: number) => Object.assign(pattern, { lastIndex: at }).exec(statement)?.[0];
  for (let at = 0; at < statement.length; ) {
    const blank = match(BLANK, at) ?? commentAt(statement, at);
    const text = blank ?? match(TOKEN, at);
    if (text === undefined) {
      const [sign] = statement.slice(at);
      const cause = /['"`/]/.test(`${sign}`)
        ? "This is not closed, or is a name with an escape in it"
        : `${JSON.stringify(sign)} cannot stand outside quotes`;
      throw wrongQuery(statement, `${cause}. Correct it.`, at);
    }
    if (!blank) tokens.push({ text, at, name: nameIn(text), word: text.toLowerCase() });
    at += text.length;
  }
  while (tokens.at(-1)?.text === ";") tokens.pop();
  return tokens;
}

/** For each opening bracket, where it is closed. One that is not has no entry. */
export function bracketsOf(tokens: readonly Token[]): Map<number, number> {
  const closings = new Map<number, number>();
  const open: number[] = [];
  for (const [i, { text }] of tokens.entries()) {
    if (text === "(" || text === "[") open.push(i);
    else if (text === ")" || text === "]") closings.set(open.pop() ?? -1, i);
  }
  return closings;
}
