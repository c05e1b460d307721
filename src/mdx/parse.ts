import { isMethod } from "./functions/index.js";
import { StatementParser } from "./syntax/statement-parser.js";
import { firstWord, Tokens } from "./syntax/tokens.js";
import type { Node, Statement } from "./syntax/tree.js";

export function parseStatement(text: string): Statement {
  return new StatementParser(new Tokens(text), isMethod).statement();
}

export function parseExpression(text: string): Node {
  return new StatementParser(new Tokens(text), isMethod).wholeExpression();
}

/** Tells an UPDATE CUBE from a query, without reading all of it. */
export function isEdit(text: string): boolean {
  return firstWord(text) === "UPDATE";
}
