import { refuse } from "../../allocation/allocate.js";
import { rangeOver } from "../../cube/key-sets.js";
import { mergeRanges } from "../../cube/region.js";
import { defined } from "../../errors.js";
import { isPortName } from "../members/name-resolver.js";
import { coordinatesOf } from "../members/stored-hierarchy.js";
import type { Query } from "../query.js";
import { slicedBy } from "../slicer.js";
import { type NameNode, type Node, textOf } from "../syntax/tree.js";
import { editAt } from "./assignment.js";

const isPort = (node: Node): node is NameNode => node.kind === "name" && isPortName(node);

/** The cell that an edit's tuple names, its atomic cells, and the names that it is kept under. */
export async function locate(query: Query, tuple: Node) {
  const { evaluator, cube, schema, environment } = query;
  const items = tuple.kind === "tuple" ? tuple.items : [tuple];
  const port = items.find(isPort);
  const others = await evaluator.settle(() => {
    const rest: Node = port ? { kind: "tuple", span: tuple.span, items: items.filter((item) => item !== port) } : tuple;
    return evaluator.slicer.with(evaluator.tuple(rest, evaluator.slicer));
  });
  const scenario = others.current(schema.scenarios);
  if (scenario !== schema.scenarios.defaultMember)
    refuse(`${scenario.uniqueName} is not the scenario that is being edited. Leave it out of the tuple.`);
  const named = editAt(cube, others);
  const [region = {}] = await environment.cells.regions(cube, [coordinatesOf(others.members)], environment.signal);
  if (port === undefined) return { context: others, region, named };

  // A port stays one in every protocol, so that a rebase finds it in another.
  const set = await evaluator.settle(() => evaluator.set(port, others));
  const ports = coordinatesOf(set.tuples.flat());
  const { name } = defined(ports[0]).level.dimension;
  if (region[name]) refuse(`[${name}] is named twice. Give one of its members.`);
  return {
    context: slicedBy(evaluator, others, set),
    region: { ...region, [name]: rangeOver(mergeRanges(ports.map(({ level, key }) => level.range(key)))) },
    named: { ...named, members: [...named.members, textOf(port.span)] },
  };
}
