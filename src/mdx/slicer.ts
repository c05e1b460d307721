import { Context } from "./cells/context.js";
import type { Evaluator } from "./evaluation/evaluator.js";
import { invalid } from "./evaluation/values.js";
import type { Hierarchy } from "./members/member.js";
import { ProductSet } from "./sets/combined-sets.js";
import { isStored, type TupleSet } from "./sets/tuple-set.js";
import { type Node, placed, type Select } from "./syntax/tree.js";

export function expressionsOf({ axes, slicer, subselect }: Select): (Node | undefined)[] {
  return [...axes.flatMap(({ set, having }) => [set, having]), slicer, ...(subselect ? expressionsOf(subselect) : [])];
}

export function slicedBy(evaluator: Evaluator, context: Context, set: TupleSet): Context {
  if (set instanceof ProductSet) return set.parts.reduce((sliced, part) => slicedBy(evaluator, sliced, part), context);
  const [only, ...more] = set.knownSize === undefined ? [] : set.head(2);
  if (only && more.length === 0) return context.with(only);
  const special = set.specialMembers().filter((member) => !isStored(member));
  if (new Set(special.map(({ hierarchy }) => hierarchy)).size < special.length) {
    throw invalid(`WHERE takes one member of ${special.at(-1)?.hierarchy.uniqueName} only. Put several on an axis.`);
  }
  return context.with(special).slicedBy(evaluator.restrictionsOf(set));
}

/** The context that subselects and WHERE give the axes, and the hierarchies that WHERE uses up. */
export async function enterSlicer(
  evaluator: Evaluator,
  select: Select,
): Promise<{ context: Context; hierarchies: readonly Hierarchy[] }> {
  const { hierarchies } = evaluator.query.schema;
  const withSet = <Result>(node: Node, context: Context, use: (set: TupleSet) => Result) => {
    evaluator.slicer = context;
    return evaluator.settle(() => {
      try {
        return use(evaluator.set(node, context));
      } catch (error) {
        throw placed(error, node.span);
      }
    });
  };

  let open = Context.atDefaults(hierarchies);
  if (select.subselect) {
    const { axes, slicer } = select.subselect;
    const inner = (await enterSlicer(evaluator, select.subselect)).context;
    const subcube = [...inner.subcube];
    for (const node of [...axes.map(({ set }) => set), slicer ?? []].flat()) {
      subcube.push(
        ...(await withSet(node, node === slicer ? Context.atDefaults(hierarchies, inner.subcube) : inner, (set) =>
          evaluator.restrictionsOf(set),
        )),
      );
    }
    open = Context.atDefaults(hierarchies, subcube).with([inner.measure]);
  }
  const sliced = select.slicer
    ? await withSet(select.slicer, open, (set) => ({
        context: slicedBy(evaluator, open, set),
        hierarchies: set.hierarchies,
      }))
    : { context: open, hierarchies: [] };
  evaluator.slicer = sliced.context;
  return sliced;
}
