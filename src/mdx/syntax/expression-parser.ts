import { LIMITS, pastLimit } from "../limits.js";
import { spelling, type Tokens } from "./tokens.js";
import { type CaseNode, errorAt, type NameNode, type Node, type Operator, placed, type Segment } from "./tree.js";

/** From the loosest binding to the tightest. NOT and the sign have the places left empty. */
const PRECEDENCE: readonly (readonly Operator[])[] = [
  ["OR"],
  ["XOR"],
  ["AND"],
  [],
  ["IS", "IN", "=", "<>", "<", "<=", ">", ">="],
  ["||", "+", "-"],
  ["*", "/"],
  [],
  ["^"],
  [":"],
];
const NOT_PRECEDENCE = 3;
const SIGN_PRECEDENCE = 7;

/** A run of operators or methods nests too, though less costly. */
const LINKS_PER_LEVEL = 4;

const CONSTANTS = new Map([
  ["NULL", null],
  ["TRUE", true],
  ["FALSE", false],
]);
const RESERVED = new Set(
  "AND AS CASE ELSE END FROM HAVING IS NON NOT ON OR SELECT SET THEN WHEN WHERE WITH XOR".split(" "),
);

export class ExpressionParser {
  #depth = 0;
  readonly #aliases = new Set<string>();

  /** After a dot, a bare word is a method if `isMethod` knows it, and otherwise part of a name. */
  constructor(
    private readonly tokens: Tokens,
    private readonly isMethod: (word: string) => boolean,
  ) {}

  expression(loosest = 0): Node {
    const depth = this.#depth;
    this.#deepen(1);
    let left = this.#operand();
    for (;;) {
      const isNegated = this.tokens.isAt("NOT", "IN");
      const operator = spelling(this.tokens.peek(Number(isNegated))) as Operator;
      const precedence = PRECEDENCE.findIndex((operators) => operators.includes(operator));
      if (precedence < loosest) break;
      this.tokens.accept("NOT");
      this.tokens.take();
      this.#deepen(1 / LINKS_PER_LEVEL);
      if (operator === "IS" && this.tokens.accept("EMPTY")) {
        left = { kind: "call", name: "IsEmpty", isMethod: false, args: [left], span: this.tokens.since(left.span) };
      } else {
        const right = this.expression(precedence + 1);
        left = { kind: "binary", operator, left, right, span: this.tokens.since(left.span) };
        if (isNegated) left = { kind: "unary", operator: "NOT", operand: left, span: left.span };
      }
    }
    this.#depth = depth;
    return left;
  }

  /** A value and the methods called on it, with no operators around it. */
  term(): Node {
    const { tokens } = this;
    const depth = this.#depth;
    let node = this.#primary();
    while (tokens.accept(".")) {
      if (tokens.peek().kind !== "word") throw tokens.unexpected("a function such as Children");
      this.#deepen(1 / LINKS_PER_LEVEL);
      const name = tokens.take().text;
      const args = [node, ...(tokens.accept("(") ? this.#arguments() : [])];
      node = { kind: "call", name, isMethod: true, args, span: tokens.since(node.span) };
    }
    this.#depth = depth;
    return node;
  }

  /** With `wholly`, no word in it is taken for a method. */
  name(wholly = false): NameNode {
    const { tokens } = this;
    const start = tokens.peek().span;
    const segments = [this.segment()];
    for (;;) {
      const after = tokens.peek(1);
      // After anything but an alias, Current is a member's name.
      const isMethod =
        spelling(after) === "CURRENT"
          ? this.#aliases.has(`${segments.at(-1)?.text.toLowerCase()}`)
          : this.isMethod(after.text);
      const isCall = after.kind === "word" && !wholly && (isMethod || spelling(tokens.peek(2)) === "(");
      if (tokens.peek().kind !== "key" && (isCall || !tokens.accept("."))) break;
      segments.push(this.segment());
    }
    return { kind: "name", segments, span: tokens.since(start) };
  }

  segment(): Segment {
    const { kind, text, span } = this.tokens.peek();
    if (kind !== "word" && kind !== "bracketed" && kind !== "key") throw this.tokens.unexpected("a name");
    this.tokens.take();
    return { text, form: kind === "word" ? "bare" : kind, span };
  }

  #deepen(levels: number): void {
    this.#depth += levels;
    if (this.#depth > LIMITS.nesting) {
      throw placed(
        pastLimit("the levels of nesting come to", LIMITS.nesting, "Name parts of it with WITH."),
        this.tokens.peek().span,
      );
    }
  }

  #operand(): Node {
    const { tokens } = this;
    const { span } = tokens.peek();
    if (tokens.accept("+")) return this.expression(SIGN_PRECEDENCE);
    const operator = tokens.accept("NOT") ? "NOT" : tokens.accept("-") ? "-" : undefined;
    if (operator === undefined) return this.term();
    const operand = this.expression(operator === "NOT" ? NOT_PRECEDENCE : SIGN_PRECEDENCE);
    return { kind: "unary", operator, operand, span: tokens.since(span) };
  }

  #primary(): Node {
    const { tokens } = this;
    const token = tokens.peek();
    const { kind, text, span } = token;
    const word = spelling(token);
    if (kind === "number" || kind === "string" || CONSTANTS.has(word)) {
      if (kind === "number" && !Number.isFinite(Number(text))) throw errorAt(span, `${text} is too large a number.`);
      tokens.take();
      return {
        kind: "literal",
        value: kind === "number" ? Number(text) : kind === "string" ? text : (CONSTANTS.get(word) ?? null),
        span,
      };
    }
    if (tokens.accept("(")) {
      const items = this.#items(")");
      const [only] = items;
      if (only === undefined) throw errorAt(span, "these brackets are empty. Put a member or a value in them.");
      return items.length === 1
        ? { ...only, span: tokens.since(span) }
        : { kind: "tuple", items, span: tokens.since(span) };
    }
    if (tokens.accept("{")) return { kind: "set", items: this.#items("}"), span: tokens.since(span) };
    if (tokens.accept("CASE")) return { ...this.#case(), span: tokens.since(span) };
    if (kind === "symbol" || kind === "end" || RESERVED.has(word))
      throw tokens.unexpected("a member, a set or a value");
    if (kind !== "word" || spelling(tokens.peek(1)) !== "(") return this.name();
    tokens.accept(word, "(");
    return { kind: "call", name: text, isMethod: false, args: this.#arguments(), span: tokens.since(span) };
  }

  #items(closer: string, item = () => this.expression()): Node[] {
    const items = this.tokens.isAt(closer) ? [] : this.tokens.list(item);
    this.tokens.expect(closer, `a comma or ${closer}`);
    return items;
  }

  #arguments(): Node[] {
    const { tokens } = this;
    return this.#items(")", () => {
      if (tokens.isAt(",") || tokens.isAt(")")) return { kind: "missing", span: tokens.peek().span };
      const formula = this.expression();
      if (!tokens.accept("AS")) return formula;
      const segment = this.segment();
      this.#aliases.add(segment.text.toLowerCase());
      const name: NameNode = { kind: "name", segments: [segment], span: segment.span };
      return { kind: "alias", name, formula, span: tokens.since(formula.span) };
    });
  }

  #case(): Omit<CaseNode, "span"> {
    const { tokens } = this;
    const subject = tokens.isAt("WHEN") ? undefined : this.expression();
    const branches: CaseNode["branches"][number][] = [];
    do {
      tokens.expect("WHEN");
      const when = this.expression();
      tokens.expect("THEN");
      branches.push({ when, result: this.expression() });
    } while (tokens.isAt("WHEN"));
    const otherwise = tokens.accept("ELSE") ? this.expression() : undefined;
    tokens.expect("END", "WHEN, ELSE or END");
    return { kind: "case", subject, branches, otherwise };
  }
}
