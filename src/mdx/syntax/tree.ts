import type { AllocationPolicy } from "../../allocation/policy.js";
import type { Shorthand } from "../../allocation/shorthand.js";
import { type ErrorCode, WirecubeError } from "../../errors.js";
import { placeAt } from "../../place.js";

export interface Span {
  /** The whole text that the span lies in. */
  readonly source: string;
  readonly start: number;
  readonly end: number;
}

/** One part of a dotted name: `Time`, `[Time]` or, as a key, `&[Time]`. */
export interface Segment {
  readonly text: string;
  readonly form: "bare" | "bracketed" | "key";
  readonly span: Span;
}

export interface NameNode {
  readonly kind: "name";
  readonly segments: readonly Segment[];
  readonly span: Span;
}

/** `Name(a, b)`, or as a method `a.Name(b)`. An argument that is left out is `missing`. */
export interface CallNode {
  readonly kind: "call";
  readonly name: string;
  readonly isMethod: boolean;
  readonly args: readonly Node[];
  readonly span: Span;
}

export type Operator =
  "OR" | "XOR" | "AND" | "IS" | "IN" | "=" | "<>" | "<" | "<=" | ">" | ">=" | "||" | "+" | "-" | "*" | "/" | "^" | ":";

export interface BinaryNode {
  readonly kind: "binary";
  readonly operator: Operator;
  readonly left: Node;
  readonly right: Node;
  readonly span: Span;
}

export interface CaseNode {
  readonly kind: "case";
  readonly subject?: Node;
  readonly branches: readonly { readonly when: Node; readonly result: Node }[];
  readonly otherwise?: Node;
  readonly span: Span;
}

/** `set AS name`, as an argument. The name holds in the rest of its expression. */
export interface AliasNode {
  readonly kind: "alias";
  readonly name: NameNode;
  readonly formula: Node;
  readonly span: Span;
}

export type Node =
  | AliasNode
  | NameNode
  | CallNode
  | BinaryNode
  | CaseNode
  | { readonly kind: "literal"; readonly value: number | string | boolean | null; readonly span: Span }
  | { readonly kind: "unary"; readonly operator: "-" | "NOT"; readonly operand: Node; readonly span: Span }
  | { readonly kind: "tuple" | "set"; readonly items: readonly Node[]; readonly span: Span }
  | { readonly kind: "missing"; readonly span: Span };

export interface Definition {
  readonly kind: "member" | "set";
  readonly name: NameNode;
  readonly formula: Node;
  /** By name in capitals, such as FORMAT_STRING. */
  readonly properties: ReadonlyMap<string, Node>;
}

export interface Axis {
  readonly nonEmpty: boolean;
  readonly set: Node;
  readonly having?: Node;
}

export interface Select {
  readonly kind: "select";
  readonly definitions: readonly Definition[];
  /** By axis number. */
  readonly axes: readonly Axis[];
  readonly cube: Segment;
  readonly subselect?: Select;
  readonly slicer?: Node;
}

export interface Drillthrough {
  readonly kind: "drillthrough";
  readonly select: Select;
  readonly maxRows?: number;
  readonly columns?: readonly NameNode[];
}

export interface Assignment {
  readonly cube: Segment;
  readonly target: Node;
  readonly value: Node | (Shorthand & { readonly kind: "shorthand"; readonly span: Span });
  readonly policy?: AllocationPolicy;
  readonly weight?: Node;
  /** Sets, which need not be of the same hierarchies. */
  readonly hold: readonly Node[];
  readonly like?: Node;
  readonly from?: Node;
  /** Whether its places are those of an UPDATE CUBE statement. */
  readonly isInStatement?: boolean;
}

export interface Update {
  readonly kind: "update";
  readonly assignments: readonly Assignment[];
}

export type Statement = Select | Drillthrough | Update;

export function childrenOf(node: Node): readonly Node[] {
  switch (node.kind) {
    case "call":
      return node.args;
    case "binary":
      return [node.left, node.right];
    case "alias":
      return [node.formula];
    case "unary":
      return [node.operand];
    case "tuple":
    case "set":
      return node.items;
    case "case":
      return [
        node.subject ?? [],
        ...node.branches.map(({ when, result }) => [when, result]),
        node.otherwise ?? [],
      ].flat();
    default:
      return [];
  }
}

export function textOf({ source, start, end }: Span): string {
  return source.slice(start, end);
}

export function errorAt(span: Span, message: string, code: ErrorCode = "invalid_query"): WirecubeError {
  const place = placeAt(span.source, span.start);
  return new WirecubeError(code, `Line ${place.line}, column ${place.column}: ${message}`, place);
}

/** Gives a user's error this place, unless it has one. */
export function placed(error: unknown, span: Span): unknown {
  return error instanceof WirecubeError && error.place === undefined ? errorAt(span, error.message, error.code) : error;
}

export function bracketed(name: string): string {
  return `[${name.includes("]") ? name.replaceAll("]", "]]") : name}]`;
}

export function unplaced(error: unknown): unknown {
  return error instanceof WirecubeError && error.place
    ? new WirecubeError(error.code, error.message.replace(/^Line \d+, column \d+: /, ""))
    : error;
}
