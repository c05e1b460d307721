import { refuse } from "../../allocation/allocate.js";
import type { Edit } from "../../allocation/edit.js";
import { amountIds, type Change } from "../../allocation/history.js";
import { layersOf, MAX_LAYERS } from "../../allocation/layers.js";
import type { Step } from "../../allocation/step.js";
import { inContext } from "../../errors.js";
import { assignmentsOf } from "../../mdx/edits/assignment.js";
import { type Outcome, runAssignment } from "../../mdx/edits/run-assignment.js";
import { parseStatement } from "../../mdx/parse.js";
import type { Assignment } from "../../mdx/syntax/tree.js";
import { type ExecutionContext, evaluate, type ReadView } from "../execution/context.js";

/** An UPDATE CUBE statement, or a list of edits. */
export type ChangeRequest = string | readonly Edit[];

/** A change that has been worked out, but is not part of its scenario yet. */
export interface PreparedChange {
  readonly change: Change;
  readonly warnings: readonly string[];
}

function assignmentsIn(request: ChangeRequest): readonly Assignment[] {
  if (typeof request !== "string") return assignmentsOf(request);
  const statement = parseStatement(request);
  if (statement.kind !== "update") throw new Error("A query was taken for an edit");
  return statement.assignments;
}

function checkLayers({ edit, steps: added }: Outcome, steps: readonly Step[]): void {
  const addsLayers = added.some(({ kind }) => kind === "copy" || kind === "amounts");
  if (addsLayers && layersOf(edit.cube, steps).length > MAX_LAYERS) {
    refuse(
      `The scenario would have more than ${MAX_LAYERS} copied periods and cell-by-cell weights. Copy fewer, larger periods.`,
    );
  }
}

/** Each assignment builds on those before. If one fails, nothing is left of any. */
export async function prepareChange(
  context: ExecutionContext,
  { scenario, snapshot }: ReadView,
  request: ChangeRequest,
): Promise<PreparedChange> {
  const assignments = assignmentsIn(request);
  const outcomes: Outcome[] = [];
  const added: Step[] = [];
  const steps = () => [...(snapshot.steps ?? []), ...added];
  try {
    for (const assignment of assignments) {
      const view = { scenario, snapshot: { ...snapshot, steps: steps() } };
      const outcome = await evaluate(context, view, (environment) => runAssignment(environment, assignment));
      added.push(...outcome.steps);
      checkLayers(outcome, steps());
      outcomes.push(outcome);
    }
  } catch (error) {
    await context.actuals.access.deleteAmounts(amountIds([{ steps: added }]));
    const isListed = assignments.length > 1 && typeof request !== "string";
    throw isListed ? inContext(`Edit ${outcomes.length + 1}`, error) : error;
  }
  return {
    change: { edits: outcomes.map(({ edit }) => edit), steps: added },
    warnings: outcomes.flatMap(({ warnings }) => warnings),
  };
}
