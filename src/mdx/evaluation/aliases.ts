import { defined } from "../../errors.js";
import type { Tuple } from "../members/member.js";
import type { NameResolver } from "../members/name-resolver.js";
import type { TupleSet } from "../sets/tuple-set.js";
import type { AliasNode, Node } from "../syntax/tree.js";
import { invalid } from "./values.js";

/** The alias that a node makes or names. */
export function aliasIn(names: NameResolver, node: Node | undefined): AliasNode | undefined {
  const named = node?.kind === "name" ? names.resolved(node) : node;
  return named && "kind" in named && named.kind === "alias" ? named : undefined;
}

const nameOf = ({ name }: AliasNode) => `[${defined(name.segments[0]).text}]`;

/** What the aliases of one expression stand for while it is evaluated. */
export class Aliases {
  readonly #sets = new Map<AliasNode, TupleSet>();
  readonly #currents = new Map<AliasNode, Tuple>();

  bind(alias: AliasNode, set: TupleSet): TupleSet {
    this.#sets.set(alias, set);
    return set;
  }

  set(alias: AliasNode): TupleSet {
    const set = this.#sets.get(alias);
    if (set) return set;
    throw invalid(`${nameOf(alias)} has not been evaluated here. Name the set with WITH SET instead.`);
  }

  current(alias: AliasNode): Tuple {
    const tuple = this.#currents.get(alias);
    if (tuple) return tuple;
    throw invalid(`nothing goes through ${nameOf(alias)} here. Make it the set of Generate, Filter or Sum.`);
  }

  /** Does some work for one of the set's tuples. */
  at<Result>(alias: AliasNode, tuple: Tuple, work: () => Result): Result {
    const outer = this.#currents.get(alias);
    this.#currents.set(alias, tuple);
    try {
      return work();
    } finally {
      if (outer) this.#currents.set(alias, outer);
      else this.#currents.delete(alias);
    }
  }
}
