import { errorAt, type Span } from "./tree.js";

export interface Token {
  readonly kind: "word" | "bracketed" | "key" | "number" | "string" | "symbol" | "end";
  /** Without its brackets or quotes. */
  readonly text: string;
  readonly span: Span;
}

const PATTERNS = [
  ["space", /\s+|(?:--|\/\/)[^\r\n]*/y],
  ["word", /[\p{L}_][\p{L}\p{N}_]*/uy],
  ["number", /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?/iy],
  ["symbol", /<>|<=|>=|\|\||[-+*/^:=<>(){},.;]/y],
] as const;

/** What opens a delimited token, what closes it, and its kind. Within one, a doubled closer stands for itself. */
const DELIMITED = [
  ["&[", "]", "key"],
  ["[", "]", "bracketed"],
  ['"', '"', "string"],
  ["'", "'", "string"],
] as const;

/** Maps a range of the text that is being read to its place in the statement. */
export type Locator = (start: number, end: number) => Span;

function nextToken(
  text: string,
  at: number,
  locate: Locator,
): { kind: Token["kind"] | "space"; text: string; end: number } {
  if (text.startsWith("/*", at)) {
    const close = text.indexOf("*/", at + 2);
    if (close < 0) throw errorAt(locate(at, at + 2), "this comment is never closed. End it with */.");
    return { kind: "space", text: "", end: close + 2 };
  }
  for (const [opener, closer, kind] of DELIMITED) {
    if (!text.startsWith(opener, at)) continue;
    let close = text.indexOf(closer, at + opener.length);
    while (close >= 0 && text[close + 1] === closer) close = text.indexOf(closer, close + 2);
    if (close < 0) throw errorAt(locate(at, at + 1), `this ${opener} is never closed. End it with ${closer}.`);
    return { kind, text: text.slice(at + opener.length, close).replaceAll(closer + closer, closer), end: close + 1 };
  }
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = at;
    const match = pattern.exec(text)?.[0];
    if (match) return { kind, text: match, end: at + match.length };
  }
  const character = String.fromCodePoint(text.codePointAt(at) ?? 0);
  throw errorAt(
    locate(at, at + 1),
    `${JSON.stringify(character)} has no meaning here. If it is part of a name, put the name in [brackets].`,
  );
}

export function firstWord(text: string): string | undefined {
  for (let at = 0; at < text.length; ) {
    const token = nextToken(text, at, (start, end) => ({ source: text, start, end }));
    if (token.kind !== "space") return token.kind === "word" ? token.text.toUpperCase() : undefined;
    at = token.end;
  }
  return undefined;
}

/** The tokens of a text, and a position among them. */
export class Tokens {
  readonly #tokens: Token[] = [];
  readonly #end: Token;
  #next = 0;

  constructor(text: string, locate: Locator = (start, end) => ({ source: text, start, end })) {
    for (let at = 0; at < text.length; ) {
      const token = nextToken(text, at, locate);
      if (token.kind !== "space")
        this.#tokens.push({ kind: token.kind, text: token.text, span: locate(at, token.end) });
      at = token.end;
    }
    this.#end = { kind: "end", text: "", span: locate(text.length, text.length) };
  }

  peek(ahead = 0): Token {
    return this.#tokens[this.#next + ahead] ?? this.#end;
  }

  take(): Token {
    return this.#tokens[this.#next++] ?? this.#end;
  }

  /** Whether the next tokens are these symbols, or these words in any case. */
  isAt(...expected: string[]): boolean {
    return expected.every((text, ahead) => spelling(this.peek(ahead)) === text);
  }

  accept(...expected: string[]): boolean {
    const found = this.isAt(...expected);
    if (found) this.#next += expected.length;
    return found;
  }

  expect(text: string, description = text): void {
    if (!this.accept(text)) throw this.unexpected(description);
  }

  unexpected(description: string): Error {
    const { kind, span } = this.peek();
    const found =
      kind === "end" ? "the text ends" : `found ${span.source.slice(span.start, Math.min(span.end, span.start + 40))}`;
    return errorAt(span, `expected ${description}, but ${found}.`);
  }

  /** From `start` to the end of the last token taken. */
  since(start: Span): Span {
    return { ...start, end: this.peek(-1).span.end };
  }

  /** Items with commas between them. */
  list<Item>(item: () => Item): Item[] {
    const items = [item()];
    while (this.accept(",")) items.push(item());
    return items;
  }
}

/** A symbol, or a word in capitals. Any other token has no spelling. */
export function spelling({ kind, text }: Token): string {
  return kind === "word" ? text.toUpperCase() : kind === "symbol" ? text : "";
}
