import { type Edit, isPlan, type PlanEdit } from "../../allocation/edit.js";
import type { Change } from "../../allocation/history.js";
import { checkLayers } from "../../allocation/layers.js";
import { addsLayers, type Step } from "../../allocation/step.js";
import { inContext, WirecubeError } from "../../errors.js";
import { MAX_NAME_LENGTH } from "../../ingest/load-builder.js";
import { assignmentsOf, type Plan } from "../../mdx/edits/assignment.js";
import { linkNames, mayBeNew } from "../../mdx/edits/links.js";
import { type Outcome, runAssignment } from "../../mdx/edits/run-assignment.js";
import { parseStatement } from "../../mdx/parse.js";
import type { Assignment } from "../../mdx/syntax/tree.js";
import { type ExecutionContext, evaluate, type ReadView } from "../execution/context.js";

/** An UPDATE CUBE statement, or a list of edits. */
export type ChangeRequest = string | readonly (Edit | PlanEdit)[];

/** A change that has been worked out, but is not part of its scenario yet. */
export interface PreparedChange {
  readonly change: Change;
  readonly warnings: readonly string[];
}

function assignmentsIn(request: ChangeRequest): readonly (Assignment | Plan)[] {
  if (typeof request !== "string") return assignmentsOf(request);
  const statement = parseStatement(request);
  if (statement.kind !== "update") throw new Error("A query was taken for an edit");
  return statement.assignments;
}

/** The names of links that the request may add, which need numbers before it runs. */
export function newNamesIn(request: ChangeRequest): string[] {
  if (typeof request === "string" && !/like/i.test(request)) return [];
  const edits =
    typeof request === "string" ? request : request.filter((edit) => isPlan(edit) || edit.like !== undefined);
  try {
    return assignmentsIn(edits)
      .flatMap((edit) => mayBeNew(edit) ?? [])
      .flatMap(linkNames)
      .filter((name) => name.length <= MAX_NAME_LENGTH && !/[\p{Cc}\p{Cs}]/u.test(name));
  } catch (error) {
    // The edit itself tells what is wrong, and where.
    if (error instanceof WirecubeError) return [];
    throw error;
  }
}

/** Each assignment builds on those before. If one fails, nothing is left of any. */
export async function prepareChange(
  context: ExecutionContext,
  { scenario, snapshot }: ReadView,
  request: ChangeRequest,
  isReplay = false,
): Promise<PreparedChange> {
  const assignments = assignmentsIn(request);
  const outcomes: Outcome[] = [];
  const added: Step[] = [];
  const saved: number[] = [];
  const steps = () => [...(snapshot.steps ?? []), ...added];
  try {
    for (const assignment of assignments) {
      const view = { scenario, snapshot: { ...snapshot, steps: steps() } };
      const outcome = await evaluate(context, view, (environment) => {
        const saveAmounts: typeof environment.saveAmounts = async (...given) => {
          const id = await environment.saveAmounts(...given);
          saved.push(id);
          return id;
        };
        return runAssignment({ ...environment, saveAmounts }, assignment, isReplay);
      });
      added.push(...outcome.steps);
      if (outcome.steps.some(addsLayers)) checkLayers(outcome.edit.cube, steps());
      outcomes.push(outcome);
    }
  } catch (error) {
    await context.actuals.access.deleteAmounts(saved);
    const isListed = assignments.length > 1 && typeof request !== "string";
    throw isListed ? inContext(`Edit ${outcomes.length + 1}`, error) : error;
  }
  return {
    change: { edits: outcomes.map(({ edit }) => edit), steps: added },
    warnings: outcomes.flatMap(({ warnings }) => warnings),
  };
}
