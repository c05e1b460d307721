import type { Context } from "../cells/context.js";
import type { Hierarchy, Member, Tuple } from "../members/member.js";
import { StoredHierarchy } from "../members/stored-hierarchy.js";
import { ChainSet, product } from "../sets/combined-sets.js";
import { type Box, isStored, TupleSet } from "../sets/tuple-set.js";
import { type Match, TupleTree } from "../sets/tuple-tree.js";
import type { Evaluator } from "./evaluator.js";
import { type Support, SupportAnalysis } from "./support.js";

/** Up to this many tuples, asking for each costs less than first finding those with data. */
const FEW_TUPLES = 2000;
/** More requests than this cost more than they can save. */
const MAX_REQUESTS = 256;

export type Analysis = (analysis: SupportAnalysis, context: Context) => Support;

export const ofCell: Analysis = (analysis, context) => analysis.ofCell(context);
export const ofFilled: Analysis = (analysis, context) => analysis.ofFilled(context);

/** The context for a cell that holds those of all the set's tuples. */
export function aroundSet(set: TupleSet, context: Context): Context {
  const varying = set.hierarchies.filter((hierarchy) => hierarchy instanceof StoredHierarchy);
  return context.showsSubcubeOnly
    ? context.with(varying.map((hierarchy) => hierarchy.defaultMember))
    : context.widened(varying);
}

/** One context for each way in which the sets' measures and calculated members can meet. */
function variants(sets: readonly TupleSet[], context: Context): Context[] | undefined {
  const choices = new Map<Hierarchy, Member[][]>();
  for (const member of new Set(sets.flatMap((set) => set.specialMembers()))) {
    choices.set(member.hierarchy, [...(choices.get(member.hierarchy) ?? (isStored(member) ? [[]] : [])), [member]]);
  }
  const count = [...choices.values()].reduce((total, { length }) => total * length, 1);
  return count > MAX_REQUESTS ? undefined : product([...choices.values()]).map((tuple) => context.with(tuple));
}

export function tuplesWithin(set: TupleSet, paths: readonly Tuple[]): Tuple[] {
  const tree = new TupleTree();
  for (const path of paths) tree.add(path);
  return paths.length === 0 ? [] : set.within(tree).map(({ tuple }) => tuple);
}

/**
 * The set's tuples in order, less those for which `analyse` shows that there is nothing to find. `others` are the
 * sets whose tuples each of them will be combined with.
 */
export function candidates(
  evaluator: Evaluator,
  set: TupleSet,
  context: Context,
  analyse: Analysis,
  others: readonly TupleSet[] = [],
): readonly Tuple[] {
  if ((set.knownSize ?? Infinity) <= FEW_TUPLES) return set.tuples;
  if (set.specialMembers().some(isStored)) {
    return set instanceof ChainSet
      ? set.parts.flatMap((part) => candidates(evaluator, part, context, analyse, others))
      : set.tuples;
  }
  // Asked together with the other axes, the store gives the cells themselves, and one request serves both needs.
  const plain = others.filter((other) => !other.specialMembers().some(isStored));
  const paths =
    occupied(evaluator, [set, ...plain], others, context, analyse) ??
    (plain.length > 0 ? occupied(evaluator, [set], others, context, analyse) : undefined);
  const length = set.hierarchies.filter((hierarchy) => hierarchy instanceof StoredHierarchy).length;
  return paths
    ? tuplesWithin(
        set,
        paths.map((path) => path.slice(0, length)),
      )
    : set.tuples;
}

/** The combinations of the sets' stored members that hold the cells which `analyse` asks for, if it can tell. */
function occupied(
  evaluator: Evaluator,
  sets: readonly TupleSet[],
  others: readonly TupleSet[],
  context: Context,
  analyse: Analysis,
): Tuple[] | undefined {
  const all = [...new Set([...sets, ...others])];
  const contexts = variants(
    all,
    all.reduce((wider, set) => aroundSet(set, wider), context),
  );
  const varying = sets.flatMap((set) => set.hierarchies).filter((hierarchy) => hierarchy instanceof StoredHierarchy);
  const analysis = new SupportAnalysis(evaluator.query, varying);
  const supports = contexts?.map((variant) => analyse(analysis, variant));
  if (!supports?.every((support) => support !== undefined)) return undefined;
  const probes = new Map(
    supports
      .flat()
      .map((probe) => [`${probe.context.key} ${probe.context.subcube.length} ${probe.measure.name}`, probe]),
  );
  const boxesBySet = sets.map((set) => set.boxes());
  if (boxesBySet.reduce((count, { length }) => count * length, probes.size) > MAX_REQUESTS) return undefined;
  const boxes = product(boxesBySet);
  const lists = [...probes.values()].flatMap(({ context: at, measure }) =>
    boxes.map((box) => evaluator.query.cells(at).occupied(at, box, measure)),
  );
  return ([] as Tuple[]).concat(...lists);
}

/** The tuples of a set whose cells are not empty in a context. It is listed only when it has to be. */
export class NonEmptySet extends TupleSet {
  readonly hierarchies: readonly Hierarchy[];

  constructor(
    private readonly evaluator: Evaluator,
    readonly source: TupleSet,
    readonly context: Context,
  ) {
    super();
    this.hierarchies = source.hierarchies;
  }

  get knownSize(): number {
    return this.tuples.length;
  }

  boxes(): readonly Box[] {
    return this.source.boxes();
  }

  within(tree: TupleTree): Match[] {
    return this.source.within(tree).filter(({ tuple }) => this.#isFilled(tuple));
  }

  specialMembers(): readonly Member[] {
    return this.source.specialMembers();
  }

  protected list(): readonly Tuple[] {
    return candidates(this.evaluator, this.source, this.context, ofFilled).filter((tuple) => this.#isFilled(tuple));
  }

  #isFilled(tuple: Tuple): boolean {
    return this.evaluator.isFilled(this.context.with(tuple));
  }
}
