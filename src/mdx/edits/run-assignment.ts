import { refuse } from "../../allocation/allocate.js";
import type { AppliedEdit } from "../../allocation/edit.js";
import type { Step } from "../../allocation/step.js";
import { BOTH_SIDES } from "../../cube/both-sides.js";
import { withoutNoise } from "../../cube/cell-request.js";
import { inContext } from "../../errors.js";
import { addsBothSides } from "../both-sides.js";
import { coordinatesOf } from "../members/stored-hierarchy.js";
import { cubeNamed, Query } from "../query.js";
import { type Assignment, placed, textOf, unplaced } from "../syntax/tree.js";
import { editAt, writableMeasure } from "./assignment.js";
import { changeCapacity } from "./capacity.js";
import { like } from "./like.js";
import { spread } from "./spread.js";
import { type EditEnvironment, type Effect, Target } from "./target.js";

export interface Outcome {
  readonly edit: AppliedEdit;
  readonly steps: readonly Step[];
  readonly warnings: readonly string[];
}

/** An expression is kept as it was written. */
function kept(node: Assignment["value"]): number | string {
  return node.kind === "literal" && typeof node.value === "number" ? node.value : textOf(node.span);
}

function effectOf(target: Target): Promise<Effect> {
  const { assignment, context, query } = target;
  const scenario = context.current(query.schema.scenarios);
  if (scenario !== query.schema.scenarios.defaultMember)
    refuse(`${scenario.uniqueName} is not the scenario that is being edited. Leave it out of the tuple.`);
  const measure = writableMeasure(context);
  if (measure.kind !== "stored") return changeCapacity(target);
  return assignment.like ? like(target, measure.column, assignment.like) : spread(target, measure.column);
}

async function outcomeOf(environment: EditEnvironment, assignment: Assignment): Promise<Outcome> {
  const query = new Query(environment, cubeNamed(environment.model, assignment.cube));
  const { evaluator, cube } = query;
  const { target, value, weight, hold } = assignment;
  await query.prepare([], [target, value.kind === "shorthand" ? undefined : value, weight, assignment.like, ...hold]);
  const context = await evaluator.settle(() => evaluator.slicer.with(evaluator.tuple(target, evaluator.slicer)));
  const [region = {}] = await environment.cells.regions(cube, [coordinatesOf(context.members)], environment.signal);
  const effect = await effectOf(new Target(environment, query, assignment, context, region));
  const { steps, warnings, resolved, ...report } = effect;
  // A percentage means the same however often its flows count.
  const isTotal = value.kind !== "shorthand" || value.amount !== 0;
  const notes = isTotal && addsBothSides(context, environment.twoSidedSensors) ? [BOTH_SIDES] : [];
  return {
    edit: {
      ...editAt(cube, context),
      value: kept(value),
      weight: weight && kept(weight),
      ...resolved,
      ...report,
      before: withoutNoise(report.before),
    },
    steps,
    warnings: [...warnings, ...notes].map((warning) => `${textOf(target.span)}: ${warning}`),
  };
}

/** Works out an assignment's steps against the cells as they stand before it. It changes no scenario itself. */
export async function runAssignment(environment: EditEnvironment, assignment: Assignment): Promise<Outcome> {
  try {
    return await outcomeOf(environment, assignment);
  } catch (error) {
    const { span } = assignment.target;
    throw assignment.isInStatement ? placed(error, span) : inContext(textOf(span), unplaced(error));
  }
}
