import type { CapacityHistory } from "../../cube/capacity.js";
import type { Amount, CellSource, Rank } from "../../cube/cell-request.js";
import type { Key } from "../../cube/keys.js";
import type { Measure } from "../../cube/measures.js";
import { defined } from "../../errors.js";
import { type Level, type Member, type Tuple, tupleKey } from "../members/member.js";
import { coordinatesOf, type StoredHierarchy } from "../members/stored-hierarchy.js";
import type { Requests } from "../requests.js";
import type { Box } from "../sets/tuple-set.js";
import type { Context } from "./context.js";
import { listsAllGroups, listsOwnGroups, readingKey, readMeasures } from "./measure-reading.js";
import type { Restriction } from "./restriction.js";
import { type OpenScope, Segment } from "./segment.js";

/** Cells at the same levels, under the same restrictions, come from the same request. */
function shapeOf(levels: readonly { readonly level: Level }[], restrictions: readonly Restriction[]): string {
  let shape = "";
  for (const { level } of levels) shape += `${level.hierarchy.ordinal}.${level.depth},`;
  for (const { key } of restrictions) shape += `/${key}`;
  return shape;
}

/** The cells of actuals, or of one scenario, that one query has fetched. It lasts no longer than the query. */
export class CellCache {
  readonly #segments = new Map<string, Segment[]>();
  readonly #rankings = new Map<string, { partitions: Set<string>; segment: Segment }[]>();
  #latest: { members: Tuple; restrictions?: readonly Restriction[]; shape: string } = { members: [], shape: "" };
  #capacities: ReadonlyMap<Key, CapacityHistory> | undefined;

  constructor(
    private readonly name: string,
    private readonly requests: Requests,
    readonly cells: CellSource,
  ) {}

  value(context: Context, measure: Measure): Amount | null {
    const members: Member[] = [];
    for (let i = 0; i < context.members.length; i++) {
      const member = context.members[i];
      if (member?.key !== undefined) members.push(member);
    }
    const { restrictions } = context;
    const shape = this.#shapeOf(members, restrictions);
    for (const segment of this.#segments.get(shape) ?? []) {
      const value = segment.value(members, measure);
      if (value !== undefined) return value;
    }
    const batch = this.#batch(shape, members, restrictions, measure);
    for (let i = 0; i < members.length; i++) batch[i]?.roots.add(defined(members[i]));
    return null;
  }

  hasCells(context: Context): boolean {
    return this.value(context, defined(this.requests.cube.measures[0])) !== null;
  }

  capacity(link: Key): CapacityHistory | undefined {
    const fetch = async () => {
      this.#capacities = await this.cells.capacities(this.requests.signal);
    };
    if (this.#capacities === undefined) this.requests.batch(`capacities in ${this.name}`, () => ({ fetch }));
    return this.#capacities?.get(link);
  }

  /** The tuples of the box that hold cells, and perhaps a few more. Their values of `measure` come with them. */
  occupied(context: Context, box: Box, measure: Measure): Tuple[] {
    const whole = this.#wholeBox(context, box);
    const { restrictions } = context;
    const shape = shapeOf(whole, restrictions);
    const wanted = listsOwnGroups(measure) ? measure : undefined;
    const segment = this.#segments
      .get(shape)
      ?.find(
        (each) => (wanted ? each.measures.includes(wanted) : each.measures.every(listsAllGroups)) && each.covers(whole),
      );
    if (segment) return this.#paths(segment.rowsIn(whole), whole, box);
    const batch = this.#batch(shape, whole, restrictions, wanted);
    for (const [i, { roots }] of whole.entries()) for (const root of roots) batch[i]?.roots.add(root);
    return [];
  }

  /** The tuples of the box with the highest or lowest values, as the engine ranks them. */
  ranked(context: Context, box: Box, measure: Measure, rank: Rank): Tuple[] {
    const whole = this.#wholeBox(context, box);
    const { restrictions } = context;
    const shape = shapeOf(whole, restrictions);
    // Rankings that differ only in a single root, such as one for each sensor, share a request.
    const partition = whole.flatMap(({ roots }) => (roots.length === 1 ? roots : []));
    const scopes = whole.map(({ roots }) => (roots.length === 1 ? `under ${roots[0]?.depth}` : tupleKey(roots)));
    const key = [this.name, shape, scopes, measure.name, rank.count, rank.highest].join(" ");
    const known = this.#rankings.get(key)?.find(({ partitions }) => partitions.has(tupleKey(partition)));
    if (known) return this.#paths(known.segment.rowsIn(whole), whole, box);

    const batch = this.requests.batch(key, () => ({
      scopes: whole.map(({ level }): OpenScope => ({ level, roots: new Set() })),
      partitions: new Set<string>(),
      fetch: async () => {
        const within = whole.flatMap(({ roots }, i) =>
          roots.length === 1 && defined(batch.scopes[i]).roots.size > 1 ? defined(roots[0]).level : [],
        );
        const segment = await this.#fetch(shape, batch.scopes, restrictions, [measure], { ...rank, levels: within });
        this.#rankings.set(key, [...(this.#rankings.get(key) ?? []), { partitions: batch.partitions, segment }]);
      },
    }));
    batch.partitions.add(tupleKey(partition));
    for (const [i, { roots }] of whole.entries()) for (const root of roots) batch.scopes[i]?.roots.add(root);
    return [];
  }

  /** Most cells have the shape of the one before. */
  #shapeOf(members: Tuple, restrictions: readonly Restriction[]): string {
    const latest = this.#latest;
    let isSame = restrictions === latest.restrictions && members.length === latest.members.length;
    for (let i = 0; isSame && i < members.length; i++) isSame = members[i]?.level === latest.members[i]?.level;
    if (!isSame) this.#latest = { members, restrictions, shape: shapeOf(members, restrictions) };
    return this.#latest.shape;
  }

  /** A scope for each hierarchy that is below All: the box's own, or else the context's member. */
  #wholeBox(context: Context, box: Box): Box {
    return context.members.flatMap((member) => {
      const scope = box.find(({ level }) => level.hierarchy === member.hierarchy) ?? {
        level: member.level,
        roots: [member],
      };
      return scope.level.stored ? scope : [];
    });
  }

  #paths(rows: readonly Tuple[], whole: Box, box: Box): Tuple[] {
    const positions = box.map((scope) => whole.indexOf(scope));
    return rows.map((row) => box.map(({ level }, i) => row[positions[i] ?? -1] ?? level.hierarchy.defaultMember));
  }

  #batch(
    shape: string,
    levels: readonly { readonly level: Level }[],
    restrictions: readonly Restriction[],
    measure?: Measure,
  ): OpenScope[] {
    const batch = this.requests.batch(`${this.name} ${shape} ${readingKey(measure)}`, () => ({
      scopes: levels.map(({ level }): OpenScope => ({ level, roots: new Set() })),
      measures: new Set<Measure>(),
      fetch: async () => void (await this.#fetch(shape, batch.scopes, restrictions, [...batch.measures])),
    }));
    if (measure) batch.measures.add(measure);
    return batch.scopes;
  }

  async #fetch(
    shape: string,
    scopes: readonly OpenScope[],
    restrictions: readonly Restriction[],
    measures: readonly Measure[],
    rank?: Rank & { readonly levels: readonly Level[] },
  ): Promise<Segment> {
    // A scope of just one member is a filter, and needs no grouping.
    const onlyMember = ({ level, roots }: OpenScope) =>
      roots.size === 1 ? [...roots].find((root) => root.level === level) : undefined;
    const grouped = [
      ...(rank?.levels ?? []),
      ...scopes.filter((scope) => !onlyMember(scope)).map(({ level }) => level),
    ];
    const limits = scopes.filter((scope) => onlyMember(scope) || !scope.level.hierarchy.isEverything(scope.roots));
    const request = {
      where: [
        ...limits.map(({ roots }) => [...roots].map((root) => coordinatesOf([root]))),
        ...restrictions.map(({ selection }) => selection),
      ],
      groupBy: grouped.map(({ stored }) => defined(stored)),
      rank: rank && { count: rank.count, highest: rank.highest, within: rank.levels.length },
    };
    const { length, keys, values } = await readMeasures(this.requests, this.cells, request, measures);
    const columns = scopes.map((scope): readonly Member[] => {
      const only = onlyMember(scope);
      const hierarchy = scope.level.hierarchy as StoredHierarchy;
      return only
        ? Array(length).fill(only)
        : defined(keys[grouped.indexOf(scope.level)]).map((key) => hierarchy.member(scope.level, key));
    });
    const rows = Array.from({ length }, (_, row) => columns.map((column) => defined(column[row])));
    const segment = new Segment(rank ? undefined : scopes, measures, rows, values);
    this.#segments.set(shape, [...(this.#segments.get(shape) ?? []), segment]);
    return segment;
  }
}
