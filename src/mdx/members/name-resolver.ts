import { isLocalPeriod } from "../../cube/groups/group.js";
import { defined, WirecubeError } from "../../errors.js";
import { Pending, type Requests } from "../requests.js";
import { didYouMean, nearest } from "../suggestions.js";
import {
  type AliasNode,
  bracketed,
  type Definition,
  errorAt,
  type NameNode,
  type Segment,
  textOf,
} from "../syntax/tree.js";
import { ListedHierarchy } from "./listed-hierarchy.js";
import { bestMatches, Hierarchy, Level, Member } from "./member.js";
import type { Schema } from "./schema.js";
import { ALL } from "./stored-hierarchy.js";

export type Named = Hierarchy | Level | Member | Definition | AliasNode;

const same = (a: string, b: string) => a.toLowerCase() === b.toLowerCase();
const namedSetName = (definition: Definition | AliasNode) => defined(definition.name.segments[0]).text;

/** `[Protocol].[Port].[443]` means that port in every protocol. */
export function isPortName({ segments }: NameNode): boolean {
  const [dimension, level] = segments.map(({ text }) => text.toLowerCase());
  return segments.length === 3 && dimension === "protocol" && level === "port";
}

function setOf(name: NameNode, members: readonly Member[]): Definition {
  const { span } = name;
  const items = members.map(({ hierarchy, parent, name: own }): NameNode => {
    const path = [hierarchy.name, defined(parent).name, own];
    return { kind: "name", span, segments: path.map((text) => ({ text, form: "bracketed", span })) };
  });
  return { kind: "set", name, formula: { kind: "set", items, span }, properties: new Map() };
}

/** Whether resolving a name failed because no data has that member. */
export const isUnknownMember = (error: unknown) =>
  error instanceof WirecubeError && / has no member \[| holds no data\./.test(error.message);

/** Finds what a dotted name means. It throws `Pending` while it waits for members. */
export class NameResolver {
  readonly sets: Definition[] = [];
  /** Those so far of the expression whose names are being resolved. */
  aliases: AliasNode[] = [];
  readonly #resolved = new Map<NameNode, Named>();

  constructor(
    private readonly schema: Schema,
    private readonly requests: Requests,
  ) {}

  resolve(name: NameNode): Named {
    let named = this.#resolved.get(name);
    if (named === undefined) {
      named = this.#lookUp(name);
      this.#resolved.set(name, named);
    }
    return named;
  }

  /** Gives a name a member that holds no data yet. */
  define(name: NameNode, member: Member): void {
    this.#resolved.set(name, member);
  }

  /** Undefined for a word that was no name but a flag, such as DESC. */
  resolved(name: NameNode): Named | undefined {
    return this.#resolved.get(name);
  }

  hierarchy({ text }: Segment): Hierarchy | undefined {
    return this.schema.hierarchies.find((hierarchy) => same(hierarchy.name, text));
  }

  set(text: string): Definition | undefined {
    return this.sets.find((definition) => same(namedSetName(definition), text));
  }

  #lookUp(name: NameNode): Named {
    const { segments, span } = name;
    const [first, ...rest] = segments as [Segment, ...Segment[]];
    const alias = this.aliases.findLast((own) => same(namedSetName(own), first.text));
    const alone = rest.length === 0 && (alias ?? this.set(first.text) ?? this.hierarchy(first) ?? this.#measure(first));
    if (alone) return alone;
    let current: Hierarchy | Level | Member = this.hierarchy(first) ?? this.#level(first);
    if (current instanceof ListedHierarchy && rest.length > 1) current.prefetch(rest.length);
    const ports =
      isPortName(name) && current instanceof Hierarchy
        ? current.find(defined(rest[1]), undefined, current.levels.slice(-1))
        : [];
    if (ports.length > 1) return setOf(name, ports);
    for (const segment of rest) current = this.#within(current, segment);
    if (current instanceof Member && !current.hierarchy.exists(current)) {
      throw this.#unknown(
        current.hierarchy,
        defined(rest.at(-1)),
        undefined,
        [current.level],
        `${textOf(span)} holds no data.`,
      );
    }
    return current;
  }

  #measure({ text }: Segment): Member | undefined {
    const { measures } = this.schema;
    return bestMatches(text, [() => measures.calculated, () => measures.roots])[0];
  }

  /** A level may be named without its hierarchy where only one has it. */
  #level(segment: Segment): Level {
    const { hierarchies, measures, cube } = this.schema;
    const [level, ...others] = hierarchies
      .flatMap((hierarchy) => hierarchy.levels)
      .filter(({ name, stored }) => same(name, segment.text) && !(stored && isLocalPeriod(stored)));
    if (level && others.length === 0) return level;
    const sets = this.sets.map((set) => ({ name: namedSetName(set), uniqueName: bracketed(namedSetName(set)) }));
    const known = level ? [level, ...others] : [...hierarchies, ...measures.roots, ...measures.calculated, ...sets];
    const names = nearest(segment.text, known, ({ name }) => name).map(({ uniqueName }) => uniqueName);
    throw errorAt(
      segment.span,
      `[${cube.name}] has no dimension, measure or set ${bracketed(segment.text)}.${didYouMean(names)}`,
    );
  }

  #within(outer: Hierarchy | Level | Member, segment: Segment): Hierarchy | Level | Member {
    const hierarchy = outer instanceof Hierarchy ? outer : outer.hierarchy;
    const under = outer instanceof Member ? outer : undefined;
    const isPlain = segment.form !== "key";
    const parent = under ?? (hierarchy.levels.length > 1 ? hierarchy.defaultMember : undefined);
    const inScope = (member: Member) => (outer instanceof Level ? member.level === outer : member.parent === parent);
    const [calculated] = bestMatches(segment.text, [() => hierarchy.calculated.filter(inScope)]);
    if (calculated && isPlain) return calculated;

    const levels =
      outer instanceof Level ? [outer] : under?.calculation ? [] : hierarchy.levels.slice(under ? under.depth + 1 : 0);
    const find = () => hierarchy.find(segment, under, levels);
    if (under === undefined && isPlain) {
      const level = outer instanceof Hierarchy && hierarchy.levels.find(({ name }) => same(name, segment.text));
      // A scenario may be named like its own level.
      if (level) return (hierarchy.levels.length === 1 && find()[0]) || level;
      if (outer instanceof Hierarchy && !(outer instanceof ListedHierarchy) && same(segment.text, outer.name))
        return outer;
      if (parent && same(segment.text, ALL))
        return (segment.text !== ALL && find().find(({ name }) => name === segment.text)) || parent;
    }
    const [member, ...others] = find();
    if (member === undefined) {
      throw this.#unknown(
        hierarchy,
        segment,
        under,
        levels,
        `${outer.uniqueName} has no member ${bracketed(segment.text)}.`,
      );
    }
    if (others.length > 0) {
      const names = [member, ...others].slice(0, 5).map(({ uniqueName }) => uniqueName);
      throw errorAt(
        segment.span,
        `${bracketed(segment.text)} names ${others.length + 1} members, so give the whole path.${didYouMean(names)}`,
      );
    }
    return member;
  }

  #unknown(
    hierarchy: Hierarchy,
    segment: Segment,
    under: Member | undefined,
    levels: readonly Level[],
    message: string,
  ): Error {
    const before = this.requests.misses;
    const members = hierarchy.suggestions(segment, under, levels);
    if (this.requests.misses > before) return new Pending();
    const candidates = [...members, ...hierarchy.calculated, ...(under ? [] : hierarchy.levels.slice(1))].flatMap(
      (candidate) => {
        const names = candidate instanceof Member ? new Set([candidate.name, candidate.caption]) : [candidate.name];
        return [...names].map((name) => ({ name, candidate }));
      },
    );
    const names = nearest(segment.text, candidates, ({ name }) => name).map(({ candidate }) => candidate.uniqueName);
    return errorAt(
      segment.span,
      message + (didYouMean(names) || " Check the name, and that its data has been loaded."),
    );
  }
}
