import { defined, WirecubeError } from "../../errors.js";
import { checkPositions } from "../limits.js";
import { compareMembers, type Hierarchy, type Level, type Member, type Tuple } from "../members/member.js";
import { StoredHierarchy } from "../members/stored-hierarchy.js";
import type { Match, TupleTree } from "./tuple-tree.js";

/** The members of `level` at or under any of `roots`. */
export interface Scope {
  readonly level: Level;
  readonly roots: readonly Member[];
}

/** Every combination of some scopes, one for each stored hierarchy of a set. */
export type Box = readonly Scope[];

/** An ordered list of tuples, which need not be listed until it is asked for. */
export abstract class TupleSet {
  /** Empty where an empty set does not know them. */
  abstract readonly hierarchies: readonly Hierarchy[];
  #tuples: readonly Tuple[] | undefined;

  get tuples(): readonly Tuple[] {
    this.#tuples ??= this.list();
    return this.#tuples;
  }

  /** At most how many tuples there are. Undefined where a whole level would have to be listed to tell. */
  abstract get knownSize(): number | undefined;

  /** Together they hold every tuple, and perhaps more. */
  abstract boxes(): readonly Box[];

  /** The tuples, in order, whose stored members are a path in the tree. */
  abstract within(tree: TupleTree): Match[];

  /** Its measures and calculated members: all that decide how a cell is computed, rather than where. */
  abstract specialMembers(): readonly Member[];

  head(count: number): readonly Tuple[] {
    return this.tuples.slice(0, count);
  }

  protected abstract list(): readonly Tuple[];
}

export function isStored(member: Member): boolean {
  return member.hierarchy instanceof StoredHierarchy;
}

export function describe(hierarchies: readonly Hierarchy[]): string {
  const names = hierarchies.map(({ uniqueName }) => uniqueName).join(", ");
  return hierarchies.length === 1 ? names : `(${names})`;
}

export function commonHierarchies(sets: readonly Pick<TupleSet, "hierarchies">[]): readonly Hierarchy[] {
  const [first = [], ...others] = sets.map((set) => set.hierarchies).filter((hierarchies) => hierarchies.length > 0);
  const odd = others.find(
    (other) => other.length !== first.length || other.some((hierarchy, i) => hierarchy !== first[i]),
  );
  if (odd) {
    throw new WirecubeError(
      "invalid_query",
      `a set cannot mix ${describe(first)} with ${describe(odd)}. Join them with *, or put them on two axes.`,
    );
  }
  return first;
}

export function checkDistinct(hierarchies: readonly Hierarchy[]): void {
  const repeated = hierarchies.find((hierarchy, i) => hierarchies.indexOf(hierarchy) < i);
  if (repeated)
    throw new WirecubeError(
      "invalid_query",
      `a tuple cannot have ${repeated.uniqueName} twice. For several of its members, use a set in { }.`,
    );
}

/** Tuples that are at hand. */
export class ListSet extends TupleSet {
  #byFirstMember: Map<Member, number[]> | undefined;

  constructor(
    private readonly listed: readonly Tuple[],
    readonly hierarchies: readonly Hierarchy[] = listed[0]?.map((member) => member.hierarchy) ?? [],
  ) {
    super();
    checkPositions(listed.length);
  }

  static of(hierarchy: Hierarchy, members: readonly Member[]): ListSet {
    return new ListSet(
      members.filter((member) => !member.isNull).map((member) => [member]),
      [hierarchy],
    );
  }

  get knownSize(): number {
    return this.listed.length;
  }

  boxes(): readonly Box[] {
    const boxes = new Map<string, { level: Level; roots: Set<Member> }[]>();
    for (const tuple of this.listed) {
      const members = tuple.filter(isStored);
      const depths = members.map((member) => member.depth).join();
      const box = boxes.get(depths) ?? members.map(({ level }) => ({ level, roots: new Set<Member>() }));
      boxes.set(depths, box);
      for (const [i, member] of members.entries()) box[i]?.roots.add(member);
    }
    return [...boxes.values()].map((box) => box.map(({ level, roots }) => ({ level, roots: [...roots] })));
  }

  within(tree: TupleTree): Match[] {
    return this.#candidates(tree).flatMap((tuple) => {
      const rest = tree.follow(tuple.filter(isStored));
      return rest ? { tuple, rest } : [];
    });
  }

  specialMembers(): readonly Member[] {
    const special = new Set<Member>();
    for (const tuple of this.listed)
      for (const member of tuple) if (member.calculation || !isStored(member)) special.add(member);
    return [...special];
  }

  protected list(): readonly Tuple[] {
    return this.listed;
  }

  /** A long list that is asked about many small trees goes by an index. */
  #candidates(tree: TupleTree): readonly Tuple[] {
    const position = this.hierarchies.findIndex((hierarchy) => hierarchy instanceof StoredHierarchy);
    if (position < 0 || tree.branches.size >= this.listed.length) return this.listed;
    if (this.#byFirstMember === undefined) {
      this.#byFirstMember = new Map();
      for (const [i, tuple] of this.listed.entries()) {
        const member = defined(tuple[position]);
        if (!this.#byFirstMember.get(member)?.push(i)) this.#byFirstMember.set(member, [i]);
      }
    }
    const indexes = [...tree.branches.keys()].flatMap((member) => this.#byFirstMember?.get(member) ?? []);
    return indexes.sort((a, b) => a - b).map((i) => defined(this.listed[i]));
  }
}

export function inScope({ level, roots }: { level: Level; roots: ReadonlySet<Member> }, member: Member): boolean {
  if (member.level !== level) return false;
  if (member.key !== undefined && roots.has(level.hierarchy.defaultMember)) return true;
  for (let ancestor: Member | undefined = member; ancestor; ancestor = ancestor.parent)
    if (roots.has(ancestor)) return true;
  return false;
}

/** Whole levels, or parts of them, of one stored hierarchy, in hierarchical order. Each scope's roots are in order. */
export class ScopeSet extends TupleSet {
  readonly hierarchies: readonly Hierarchy[];
  readonly knownSize = undefined;
  readonly #rootSets: readonly { level: Level; roots: ReadonlySet<Member> }[];

  constructor(
    readonly hierarchy: Hierarchy,
    readonly scopes: readonly Scope[],
  ) {
    super();
    this.hierarchies = [hierarchy];
    this.#rootSets = scopes.map(({ level, roots }) => ({ level, roots: new Set(roots) }));
  }

  boxes(): readonly Box[] {
    return this.scopes.filter(({ roots }) => roots.length > 0).map((scope) => [scope]);
  }

  within(tree: TupleTree): Match[] {
    const { branches } = tree;
    return [...branches.keys()]
      .filter((member) => this.#rootSets.some((scope) => inScope(scope, member)))
      .sort((a, b) => compareMembers(a, b))
      .map((member) => ({ tuple: [member], rest: defined(branches.get(member)) }));
  }

  specialMembers(): readonly Member[] {
    return [];
  }

  override head(count: number): readonly Tuple[] {
    return this.#members((root, level) => this.hierarchy.firstDescendants(root, level, count), count).slice(0, count);
  }

  protected list(): readonly Tuple[] {
    return this.#members((root, level) => this.hierarchy.descendants(root, level), Infinity);
  }

  #members(under: (root: Member, level: Level) => readonly Member[], enough: number): Tuple[] {
    const members: Member[] = [];
    for (const { level, roots } of this.scopes) {
      const before = members.length;
      for (const root of roots) {
        if (members.length - before >= enough) break;
        for (const member of root.level === level ? [root] : under(root, level)) members.push(member);
        checkPositions(members.length);
      }
    }
    if (this.scopes.length > 1) members.sort((a, b) => compareMembers(a, b));
    return members.map((member) => [member]);
  }
}
