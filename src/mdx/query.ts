import type { CellSource } from "../cube/cell-request.js";
import type { Captions, Names } from "../cube/dimension.js";
import type { Cube, Model } from "../cube/model.js";
import { defined } from "../errors.js";
import { CellCache } from "./cells/cell-cache.js";
import type { Context } from "./cells/context.js";
import { aliasIn } from "./evaluation/aliases.js";
import { type EvaluationScope, Evaluator } from "./evaluation/evaluator.js";
import type { Value } from "./evaluation/values.js";
import { Call } from "./functions/call.js";
import { type BoundCall, bindCall } from "./functions/index.js";
import { DeclaredMember, Hierarchy, Member } from "./members/member.js";
import { NameResolver } from "./members/name-resolver.js";
import { Schema } from "./members/schema.js";
import { parseExpression } from "./parse.js";
import { Requests } from "./requests.js";
import { didYouMean } from "./suggestions.js";
import {
  bracketed,
  type CallNode,
  childrenOf,
  type Definition,
  errorAt,
  type Node,
  type Segment,
  textOf,
} from "./syntax/tree.js";

/** What a statement runs against. */
export interface Environment {
  readonly model: Model;
  readonly names: Names;
  readonly captions: Captions;
  /** Those with flows that count on two links. */
  readonly twoSidedSensors: Names;
  readonly cells: CellSource;
  /** The name of the scenario that the cells are those of, or `ACTUALS`. */
  readonly scenario: string;
  /** The cells of the actuals and of each scenario, by name. */
  readonly scenarios: ReadonlyMap<string, CellSource>;
  readonly signal: AbortSignal;
  /** Throws once the time is up. The signal cannot tell while evaluation keeps the thread busy. */
  checkTime(): void;
}

/** These give the same set in any context, if their arguments do. */
const STEADY_FUNCTIONS = /^(Members|AllMembers|Children|Descendants)$/i;

export function cubeNamed({ cubes }: Model, { text, span }: Segment): Cube {
  const cube = Object.values(cubes).find(({ name }) => name.toLowerCase() === text.toLowerCase());
  if (cube === undefined)
    throw errorAt(span, `there is no cube ${bracketed(text)}.${didYouMean(Object.keys(cubes).map(bracketed))}`);
  return cube;
}

/** The members, names and fetched cells of one statement on one cube. */
export class Query implements EvaluationScope {
  readonly schema: Schema;
  readonly requests: Requests;
  readonly names: NameResolver;
  readonly evaluator: Evaluator;
  readonly #cells = new Map<Member, CellCache>();
  readonly #memberSources = new Set<CellSource>();
  readonly #parsed = new Map<string, Node>();
  readonly #calls = new Map<CallNode, BoundCall & { readonly isSteady: boolean }>();

  constructor(
    readonly environment: Environment,
    readonly cube: Cube,
  ) {
    const { names, captions, cells, signal, scenario, scenarios } = environment;
    this.requests = new Requests(cube, signal);
    this.#memberSources.add(cells);
    const source = { requests: this.requests, names, captions, cells: this.#memberSources };
    this.schema = new Schema(cube, source, parseExpression, { names: [...scenarios.keys()], current: scenario });
    this.names = new NameResolver(this.schema, this.requests);
    this.evaluator = new Evaluator(this);
  }

  cells(context: Context): CellCache {
    const member = defined(context.members[this.schema.scenarios.ordinal]);
    let cache = this.#cells.get(member);
    if (cache === undefined) {
      cache = new CellCache(member.name, this.requests, this.#sourceOf(member));
      this.#cells.set(member, cache);
    }
    return cache;
  }

  checkTime(): void {
    this.environment.checkTime();
  }

  parse(text: string): Node {
    const node = this.#parsed.get(text) ?? parseExpression(text);
    this.#parsed.set(text, node);
    this.#bind(node);
    return node;
  }

  call(node: CallNode, context: Context): Value {
    const { evaluate, args, flags, isSteady } = defined(this.#calls.get(node));
    const run = () => evaluate(new Call(this.evaluator, context, args, flags));
    return isSteady ? this.evaluator.once(node, `${context.showsSubcubeOnly}`, run) : run();
  }

  /** Takes in the WITH clause, and checks every name and call up front, in branches that are never taken too. */
  async prepare(definitions: readonly Definition[], expressions: readonly (Node | undefined)[]): Promise<void> {
    for (const node of [...definitions.map(({ formula }) => formula), ...expressions])
      if (node) this.#includeScenarios(node);
    for (const [index, definition] of definitions.entries()) {
      if (definition.kind === "set") this.#defineSet(definition);
      else await this.#defineMember(definition, index);
    }
    const formulas = this.schema.measures.roots.map((member) => member.calculation?.formula);
    const formats = definitions.map(({ properties }) => properties.get("FORMAT_STRING"));
    const nodes = [...formulas, ...definitions.map(({ formula }) => formula), ...formats, ...expressions];
    await this.evaluator.settle(() => {
      for (const node of nodes) {
        try {
          if (node) this.#bind(node);
        } finally {
          this.names.aliases = [];
        }
      }
    });
  }

  #sourceOf({ name }: Member): CellSource {
    const { cells, scenario, scenarios } = this.environment;
    return name === scenario ? cells : defined(scenarios.get(name));
  }

  /** Members come from every scenario that the statement may read, since one may have loads or periods that another lacks. */
  #includeScenarios(node: Node): void {
    for (const child of childrenOf(node)) this.#includeScenarios(child);
    const { scenarios } = this.schema;
    if (node.kind !== "name" || this.names.hierarchy(defined(node.segments[0])) !== scenarios) return;
    const named = scenarios.find(defined(node.segments.at(-1)), undefined, scenarios.levels);
    for (const member of named.length > 0 ? named : scenarios.roots) this.#memberSources.add(this.#sourceOf(member));
  }

  #bind(node: Node): void {
    if (node.kind === "name") this.requests.attempt(() => this.names.resolve(node));
    const call = node.kind === "call" ? bindCall(node) : undefined;
    for (const child of call?.args ?? childrenOf(node)) this.#bind(child);
    if (node.kind === "alias") this.names.aliases.push(node);
    if (node.kind !== "call" || call === undefined) return;
    const isSteady = (arg: Node) =>
      arg.kind === "literal" ||
      (arg.kind === "name" &&
        !aliasIn(this.names, arg) &&
        (node.isMethod || !(this.names.resolved(arg) instanceof Hierarchy)));
    this.#calls.set(node, {
      ...call,
      isSteady: STEADY_FUNCTIONS.test(node.name) && call.args.every(isSteady) && !this.#hasValueArgument(call),
    });
  }

  /** A member given as a distance stands for its cell, which depends on the context. */
  #hasValueArgument({ args }: BoundCall): boolean {
    return args.slice(1).some((arg) => arg.kind === "name" && this.names.resolved(arg) instanceof Member);
  }

  #defineSet(definition: Definition): void {
    const { segments, span } = definition.name;
    if (segments.length > 1) throw errorAt(span, "a set's name has one part, such as [Top Talkers].");
    if (this.names.set(defined(segments[0]).text)) throw errorAt(span, `${textOf(span)} is defined twice. Rename one.`);
    this.names.sets.push(definition);
  }

  async #defineMember({ name, formula, properties }: Definition, definition: number): Promise<void> {
    const { text } = defined(name.segments.at(-1));
    const path = { ...name, segments: name.segments.slice(0, -1) };
    const owner =
      path.segments.length === 0 ? this.schema.measures : await this.evaluator.settle(() => this.names.resolve(path));
    if ("formula" in owner)
      throw errorAt(name.span, "a member belongs under a hierarchy or another member, not under a set.");
    const hierarchy = owner instanceof Hierarchy ? owner : owner.hierarchy;
    const parent = owner instanceof Member ? owner : hierarchy.levels.length > 1 ? hierarchy.defaultMember : undefined;
    const level = hierarchy.levels[parent ? parent.depth + 1 : 0];
    if (level === undefined || parent?.calculation)
      throw errorAt(name.span, `${parent?.uniqueName} cannot have children. Define the member beside it.`);
    const siblings = [...hierarchy.calculated, ...hierarchy.roots].filter((member) => member.parent === parent);
    if (siblings.some((member) => member.name.toLowerCase() === text.toLowerCase())) {
      throw errorAt(name.span, `${textOf(name.span)} is defined already. Give this one another name.`);
    }
    const solveOrder = constant(properties.get("SOLVE_ORDER"), "number") ?? 0;
    const calculation = {
      formula,
      solveOrder: Number(solveOrder),
      format: properties.get("FORMAT_STRING"),
      definition,
    };
    const caption = constant(properties.get("CAPTION"), "string")?.toString();
    hierarchy.calculated.push(new DeclaredMember(level, text, { calculation, parent, caption }));
  }
}

function constant(node: Node | undefined, type: "number" | "string"): number | string | undefined {
  if (node === undefined) return undefined;
  if (node.kind === "unary" && node.operator === "-" && type === "number") return -Number(constant(node.operand, type));
  if (node.kind === "literal" && typeof node.value === type) return node.value as number | string;
  throw errorAt(node.span, `this property takes a plain ${type}.`);
}
