import { didYouMean, nearest } from "../suggestions.js";
import { type CallNode, errorAt, type Node } from "../syntax/tree.js";
import { aggregates } from "./aggregates.js";
import type { Family } from "./call.js";
import { descendants } from "./descendants.js";
import { drilling } from "./drilling.js";
import { logic } from "./logic.js";
import { navigation } from "./navigation.js";
import { numbers } from "./numbers.js";
import { ordering } from "./ordering.js";
import { ranking } from "./ranking.js";
import { sets } from "./sets.js";
import { statistics } from "./statistics.js";
import { text } from "./text.js";
import { time } from "./time.js";

export const FAMILIES: readonly Family[] = [
  navigation,
  descendants,
  drilling,
  sets,
  ordering,
  ranking,
  aggregates,
  statistics,
  time,
  logic,
  numbers,
  text,
];

interface MdxFunction {
  readonly usage: string;
  readonly name: string;
  readonly isMethod: boolean;
  /** Of each list, one may be given. */
  readonly flags: readonly (readonly string[])[];
  /** Without the flags. A method's receiver is its first argument. */
  readonly arity: readonly [least: number, most: number];
  readonly evaluate: Family[string];
}

export interface BoundCall {
  readonly evaluate: Family[string];
  readonly args: readonly Node[];
  /** By the number of the argument that each follows. */
  readonly flags: ReadonlyMap<number, string>;
}

function define([usage, evaluate]: [string, Family[string]]): MdxFunction {
  const [, receiver, name = "", parameters = ""] = /^(?:([\w|]+)\.)?(\w+)(?:\((.*)\))?$/.exec(usage) ?? [];
  const count = (list: string) => (list.match(/\b[a-z][\w|]*/g)?.length ?? 0) + (receiver ? 1 : 0);
  const arity = [
    count(parameters.split("[")[0] ?? ""),
    parameters.includes("...") ? Infinity : count(parameters),
  ] as const;
  return {
    usage,
    name,
    isMethod: receiver !== undefined,
    flags: parameters.match(/\b[A-Z_]+(\|[A-Z_]+)*\b/g)?.map((list) => list.split("|")) ?? [],
    arity,
    evaluate,
  };
}

const keyOf = ({ name, isMethod }: { name: string; isMethod: boolean }) =>
  `${isMethod ? "." : ""}${name.toUpperCase()}`;
const FUNCTIONS = new Map(
  FAMILIES.flatMap((family) => Object.entries(family).map(define)).map((each) => [keyOf(each), each]),
);

export function isMethod(name: string): boolean {
  return FUNCTIONS.has(keyOf({ name, isMethod: true }));
}

/** Finds the function, takes the flags out of its arguments, and checks how many are left. */
export function bindCall(node: CallNode): BoundCall {
  const found = FUNCTIONS.get(keyOf(node));
  if (found === undefined) {
    const usages = nearest(node.name, [...FUNCTIONS.values()], ({ name }) => name).map(({ usage }) => usage);
    throw errorAt(node.span, `there is no function ${node.isMethod ? "." : ""}${node.name}.${didYouMean(usages)}`);
  }
  const flagOf = (arg: Node) => {
    const [segment, ...more] = arg.kind === "name" ? arg.segments : [];
    return found.flags
      .flat()
      .find((flag) => segment?.form === "bare" && more.length === 0 && segment.text.toUpperCase() === flag);
  };
  const args: Node[] = [];
  const flags = new Map<number, string>();
  let isRepeated = false;
  for (const arg of node.args) {
    const flag = flagOf(arg);
    const before = flags.get(args.length - 1);
    if (flag && before) {
      isRepeated ||= found.flags.some((list) => list.includes(flag) && list.includes(before));
      args.push({ kind: "missing", span: arg.span });
    }
    if (flag) flags.set(args.length - 1, flag);
    else args.push(arg);
  }
  // Excel leaves a flag's place empty to reach the next.
  while (args.length > found.arity[1] && args.at(-1)?.kind === "missing" && flags.size > 0) args.pop();
  if (args.length < found.arity[0] || args.length > found.arity[1] || isRepeated) {
    throw errorAt(node.span, `these arguments do not fit. Write ${found.usage}.`);
  }
  return { evaluate: found.evaluate, args, flags };
}
