import type { CellSource } from "../../cube/cell-request.js";
import {
  type Captions,
  type Coordinate,
  type Dimension,
  type Names,
  NONE,
  type Level as StoredLevel,
} from "../../cube/dimension.js";
import { compareKeys, type Key, mapKey } from "../../cube/keys.js";
import { LINK_LEVEL } from "../../cube/model.js";
import { defined } from "../../errors.js";
import type { Request, Requests } from "../requests.js";
import { bracketed, type Segment } from "../syntax/tree.js";
import { compareMembers, DeclaredMember, Hierarchy, Level, Member } from "./member.js";

export const ALL = "All";

/** Where a query's members come from. */
export interface MemberSource {
  readonly requests: Requests;
  readonly names: Names;
  readonly captions: Captions;
  /** Members are those that hold data in any of these. */
  readonly cells: Iterable<CellSource>;
}

/** By code point. JavaScript's own comparison goes by UTF-16 unit, which puts emoji before U+E000. */
export function compareText(a: string, b: string): number {
  return a === b ? 0 : Buffer.compare(Buffer.from(a), Buffer.from(b));
}

export class StoredMember extends Member implements Pick<Coordinate, "key"> {
  #parent: Member | undefined;
  #label: string | number | undefined | null = null;

  constructor(
    level: Level,
    override readonly key: Key,
    private readonly owner: StoredHierarchy,
  ) {
    super(level);
  }

  get stored(): StoredLevel {
    return defined(this.level.stored);
  }

  /** Undefined for the missing value. */
  get label(): string | number | undefined {
    if (this.#label === null) this.#label = this.stored.label(this.key, this.owner.source.names);
    return this.#label;
  }

  get name(): string {
    return `${this.label ?? NONE}`;
  }

  override get caption(): string {
    const { stored, key } = this;
    return (stored === LINK_LEVEL ? this.owner.source.captions.get(`${key}`) : stored.caption?.(key)) ?? this.name;
  }

  get parent(): Member {
    this.#parent ??= this.owner.holding(defined(this.owner.levels[this.depth - 1]), this.key);
    return this.#parent;
  }

  /** Data named like All, the missing value or a level is told from them by the key form. */
  protected override get segment(): string {
    if (this.stored.parse) return bracketed(this.name);
    const folded = typeof this.label === "string" ? this.label.toLowerCase() : "";
    const levels = this.depth === 1 ? this.owner.levels.map((level) => level.name) : [];
    return `${[ALL, NONE, ...levels].some((name) => name.toLowerCase() === folded) ? "&" : ""}${bracketed(this.name)}`;
  }
}

/** The member as the store knows it; nothing for All. */
export function coordinatesOf(members: readonly Member[]): Coordinate[] {
  return members.flatMap((member) => (member instanceof StoredMember ? { level: member.stored, key: member.key } : []));
}

/** A dimension of the cube, with an All member on top. */
export abstract class StoredHierarchy extends Hierarchy {
  readonly levels: readonly Level[];
  readonly defaultMember: Member;
  readonly roots: readonly Member[];
  readonly #byKey: Map<number | string, StoredMember>[];

  constructor(
    readonly dimension: Dimension,
    ordinal: number,
    readonly source: MemberSource,
  ) {
    super(dimension.name, ordinal);
    const top = new Level(this, "(All)", 0);
    this.levels = [top, ...dimension.levels.map((level) => new Level(this, level.name, level.depth, level))];
    this.defaultMember = new DeclaredMember(top, ALL);
    this.roots = [this.defaultMember];
    this.#byKey = this.levels.map(() => new Map());
  }

  /** The member of `level` whose own key this is. */
  member(level: Level, key: Key): StoredMember {
    const known = defined(this.#byKey[level.depth]);
    const id = mapKey(key);
    let member = known.get(id);
    if (member === undefined) {
      member = new StoredMember(level, key, this);
      known.set(id, member);
    }
    return member;
  }

  /** The member of `level` that holds any key. */
  holding(level: Level, key: Key): Member {
    return level.stored ? this.member(level, level.stored.range(key).first) : this.defaultMember;
  }

  compareSiblings(a: Member, b: Member): number {
    if (!(a instanceof StoredMember && b instanceof StoredMember)) return 0;
    if (a.stored.ordersByKey || typeof a.label !== "string" || typeof b.label !== "string")
      return compareKeys(a.key, b.key);
    return compareText(a.label, b.label);
  }

  /** For levels whose names give their keys. Whether such a member holds data is for `exists` to say. */
  find({ text }: Segment, under: Member | undefined, levels: readonly Level[]): readonly Member[] {
    for (const level of levels) {
      const key = level.stored?.parse?.(text);
      const member = key === undefined ? undefined : this.member(level, key);
      if (member && (under === undefined || under.contains(member))) return [member];
    }
    return [];
  }

  /** The members of `level` that hold data, in order. */
  protected async fetchMembers(level: Level, request: Partial<Request> = {}): Promise<Member[]> {
    const members = new Set<Member>();
    for (const cells of this.source.cells) {
      const groupBy = [defined(level.stored)];
      const { keys } = await this.source.requests.read(cells, {
        where: [],
        groupBy,
        reading: { kind: "sums", columns: [] },
        ...request,
      });
      for (const key of defined(keys[0])) members.add(this.member(level, key));
    }
    return [...members].sort((a, b) => compareMembers(a, b));
  }
}

/** Sorts members by their ancestor at `depth`, keeping their order. */
export function byAncestor(members: readonly Member[], depth: number): Map<Member, Member[]> {
  const groups = new Map<Member, Member[]>();
  for (const member of members) {
    const ancestor = defined(member.ancestor(depth));
    if (!groups.get(ancestor)?.push(member)) groups.set(ancestor, [member]);
  }
  return groups;
}
