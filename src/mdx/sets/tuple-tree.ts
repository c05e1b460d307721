import type { Member, Tuple } from "../members/member.js";

const NO_BRANCHES = new Map<Member, TupleTree>();

/** The tuples that hold data, with common beginnings shared. */
export class TupleTree {
  #branches: Map<Member, TupleTree> | undefined;

  get branches(): ReadonlyMap<Member, TupleTree> {
    return this.#branches ?? NO_BRANCHES;
  }

  add(path: Tuple): void {
    let node: TupleTree = this;
    for (const member of path) {
      node.#branches ??= new Map();
      let next: TupleTree | undefined = node.#branches.get(member);
      if (next === undefined) {
        next = new TupleTree();
        node.#branches.set(member, next);
      }
      node = next;
    }
  }

  follow(path: Tuple): TupleTree | undefined {
    return path.reduce<TupleTree | undefined>((node, member) => node?.branches.get(member), this);
  }
}

export interface Match {
  readonly tuple: Tuple;
  /** What the tree has after the tuple. */
  readonly rest: TupleTree;
}
