import type { Level as StoredLevel } from "../../cube/dimension.js";
import { compareKeys, type Key } from "../../cube/keys.js";
import type { Measure } from "../../cube/measures.js";
import { bracketed, type Node, type Segment } from "../syntax/tree.js";

/** Members of different hierarchies, at most one of each. */
export type Tuple = readonly Member[];

export class Level {
  constructor(
    readonly hierarchy: Hierarchy,
    readonly name: string,
    /** 0 for the level of All. */
    readonly depth: number,
    readonly stored?: StoredLevel,
  ) {}

  get uniqueName(): string {
    return `${this.hierarchy.uniqueName}.${bracketed(this.name)}`;
  }
}

export interface Calculation {
  readonly formula: Node;
  readonly solveOrder: number;
  readonly format?: Node;
  /** Set where the query defines it, rather than the cube. */
  readonly definition?: number;
}

/** Within one query there is one object for each member, so `===` compares them. */
export abstract class Member {
  readonly id: number;
  readonly hierarchy: Hierarchy;
  /** Its key, below All in a hierarchy of stored data. */
  readonly key: Key | undefined = undefined;
  readonly measure: Measure | undefined = undefined;
  readonly calculation: Calculation | undefined = undefined;
  /** What navigation gives where there is no member. A set leaves it out, and its cells are empty. */
  isNull = false;

  #uniqueName: string | undefined;

  constructor(readonly level: Level) {
    this.hierarchy = level.hierarchy;
    this.id = this.hierarchy.nextId();
  }

  abstract readonly name: string;
  abstract readonly parent: Member | undefined;

  get caption(): string {
    return this.name;
  }

  get depth(): number {
    return this.level.depth;
  }

  get uniqueName(): string {
    this.#uniqueName ??= `${this.parent?.depth ? this.parent.uniqueName : this.hierarchy.uniqueName}.${this.segment}`;
    return this.#uniqueName;
  }

  protected get segment(): string {
    return bracketed(this.name);
  }

  /** Itself at its own depth, and undefined below that. */
  ancestor(depth: number): Member | undefined {
    return this.depth === depth ? this : this.depth < depth ? undefined : this.parent?.ancestor(depth);
  }

  contains(other: Member): boolean {
    return other.ancestor(this.depth) === this;
  }
}

/** A member that is declared rather than found in the data: All, a measure, or a calculated member. */
export class DeclaredMember extends Member {
  override readonly measure: Measure | undefined;
  override readonly calculation: Calculation | undefined;
  readonly parent: Member | undefined;
  readonly #caption: string | undefined;

  constructor(
    level: Level,
    readonly name: string,
    details: { measure?: Measure; calculation?: Calculation; parent?: Member; caption?: string } = {},
  ) {
    super(level);
    this.measure = details.measure;
    this.calculation = details.calculation;
    this.parent = details.parent;
    this.#caption = details.caption;
  }

  override get caption(): string {
    return this.#caption ?? this.name;
  }
}

/** Methods that need the store give stand-ins until it has answered; see `Requests`. */
export abstract class Hierarchy {
  abstract readonly levels: readonly Level[];
  /** All, where the hierarchy has it. */
  abstract readonly defaultMember: Member;
  /** Those that the query defines. */
  readonly calculated: Member[] = [];
  #ids = 0;
  #nullMember: Member | undefined;

  constructor(
    readonly name: string,
    /** Its place in a context. */
    readonly ordinal: number,
  ) {}

  get uniqueName(): string {
    return bracketed(this.name);
  }

  get nullMember(): Member {
    this.#nullMember ??= Object.assign(new DeclaredMember(this.defaultMember.level, "#null"), { isNull: true });
    return this.#nullMember;
  }

  /** All, or each member of a hierarchy that has only one level. */
  abstract get roots(): readonly Member[];

  /** The members of `level` under `ancestor`, which lies above it, in order. */
  abstract descendants(ancestor: Member, level: Level): readonly Member[];

  /** The members that a name may mean, the best matches only. `levels` are those to look in, nearest first. */
  abstract find(segment: Segment, under: Member | undefined, levels: readonly Level[]): readonly Member[];

  /** Orders two children of one parent that are not calculated. */
  abstract compareSiblings(a: Member, b: Member): number;

  /** Throws `Pending` until it is known whether a member that was named holds any data. */
  exists(_member: Member): boolean {
    return true;
  }

  /** Whether the members are known to hold all of its cells between them, so that they need no filter. */
  isEverything(members: ReadonlySet<Member>): boolean {
    return members.has(this.defaultMember);
  }

  /** Members whose names are worth suggesting for one that is unknown. */
  suggestions(_segment: Segment, under: Member | undefined, levels: readonly Level[]): readonly Member[] {
    return levels.flatMap((level) => (under ? this.descendants(under, level) : this.members(level)));
  }

  members(level: Level): readonly Member[] {
    return level.depth === 0 ? this.roots : this.descendants(this.defaultMember, level);
  }

  /** The first `count` of `descendants`, which a large hierarchy finds without listing them all. */
  firstDescendants(ancestor: Member, level: Level, count: number): readonly Member[] {
    return this.descendants(ancestor, level).slice(0, count);
  }

  children(member: Member): readonly Member[] {
    const level = this.levels[member.depth + 1];
    return level === undefined || member.calculation || member.isNull ? [] : this.descendants(member, level);
  }

  siblings(member: Member): readonly Member[] {
    return member.isNull ? [] : member.parent ? this.children(member.parent) : this.roots;
  }

  /** The member `distance` places further on in its level. */
  lead(member: Member, distance: number): Member {
    if (distance === 0 || member.isNull) return member;
    const members = this.members(member.level);
    const index = indexIn(members, member);
    return (index >= 0 && members[index + distance]) || this.nullMember;
  }

  /** Members, in order, whose descendants in the level of `first` are just those from it to `last`. */
  cover(first: Member, last: Member): readonly Member[] {
    const members = this.members(first.level);
    return members.slice(indexIn(members, first), indexIn(members, last) + 1);
  }

  /** The first or the last member of `level` at or under `ancestor`. */
  edge(ancestor: Member, level: Level, which: "first" | "last"): Member {
    const members =
      level.depth === 0 ? this.roots : level.depth > ancestor.depth ? this.descendants(ancestor, level) : [ancestor];
    return (level.depth >= ancestor.depth && members.at(which === "first" ? 0 : -1)) || this.nullMember;
  }

  nextId(): number {
    return this.#ids++;
  }
}

const positions = new WeakMap<readonly Member[], Map<Member, number>>();

export function indexIn(members: readonly Member[], member: Member): number {
  if (!positions.has(members)) positions.set(members, new Map(members.map((each, index) => [each, index])));
  return positions.get(members)?.get(member) ?? -1;
}

/** Parents before their children, or after them with `post`. Calculated members follow their stored siblings. */
export function compareMembers(a: Member, b: Member, post = false): number {
  if (a.level === b.level && a.level.stored?.ordersByKey && a.key !== undefined && b.key !== undefined)
    return compareKeys(a.key, b.key);
  const depth = Math.min(a.depth, b.depth);
  let [left, right] = [a.ancestor(depth) ?? a, b.ancestor(depth) ?? b];
  if (left === right) return (a.depth - b.depth) * (post ? -1 : 1);
  while (left.parent && right.parent && left.parent !== right.parent) [left, right] = [left.parent, right.parent];
  const [leftOrder, rightOrder] = [left.calculation?.definition ?? -1, right.calculation?.definition ?? -1];
  return leftOrder - rightOrder || left.hierarchy.compareSiblings(left, right);
}

export function compareTuples(a: Tuple, b: Tuple, post = false): number {
  for (const [i, member] of a.entries()) {
    const order = compareMembers(member, b[i] ?? member, post);
    if (order !== 0) return order;
  }
  return 0;
}

/** Tells apart the tuples of one set. */
export function tupleKey(tuple: Tuple): string {
  let key = "";
  for (const member of tuple) key += `${member.id},`;
  return key;
}

/** macOS writes an accent as a character of its own, and other systems as part of the letter. */
export const fold = (name: string) => name.toLowerCase().normalize();

/** The members with the name or, failing that, with it in another letter case or as their caption. */
export function bestMatches(text: string, groups: readonly (() => readonly Member[])[]): readonly Member[] {
  const folded = fold(text);
  const tests = [
    (member: Member) => member.name === text,
    (member: Member) => [member.name, member.caption].some((name) => fold(name) === folded),
  ];
  for (const test of tests) {
    for (const group of groups) {
      const matches = group().filter(test);
      if (matches.length > 0) return matches;
    }
  }
  return [];
}
