import type { AppliedEdit, EditReport } from "../../allocation/edit.js";
import type { Model } from "../../cube/model.js";
import type { Cancellable } from "../options.js";

/** For anything that changes a scenario. */
export interface ActionOptions extends Cancellable {
  /** Who does it, for the log; by default the system's user. */
  readonly author?: string;
  /** Why, for the log. */
  readonly note?: string;
  /** The version that the caller saw. If the scenario has changed since, the action is refused as a `conflict`. */
  readonly version?: number;
}

export interface CreateOptions extends Omit<ActionOptions, "version"> {
  /** The scenario to branch from. */
  readonly from?: string;
  /** The name of a period. The scenario starts with a `forecast` edit through it. */
  readonly forecastThrough?: string;
}

export interface EditOptions extends ActionOptions {
  /** Gives the report and changes nothing. */
  readonly dryRun?: boolean;
}

/** What one statement's edits did. */
export interface ChangeReport {
  readonly edits: readonly EditReport[];
  readonly warnings: readonly string[];
  /** The scenario's version afterwards. */
  readonly version: number;
}

export interface ScenarioSummary {
  readonly name: string;
  /** The scenario that it was branched from. */
  readonly from: string | null;
  readonly createdAt: string;
  /** Rises with every change to it. */
  readonly version: number;
  /** How many edits are in effect. */
  readonly edits: number;
  readonly canRedo: boolean;
  /** The newest load that it sees. */
  readonly lastLoad: number;
  /** Whether files have been loaded since then, which a rebase would bring in. */
  readonly isBehind: boolean;
}

export interface MovedScenario extends ScenarioSummary {
  /** What an undo or a redo did, edit by edit. `after` is how things stand once that edit has been moved. */
  readonly moved: readonly EditReport[];
}

export function reportOf(
  { cubes }: Model,
  { cube, measure, cells, before, after, links = [] }: AppliedEdit,
): EditReport {
  const unit = cubes[cube].measures.find(({ name }) => name === measure)?.unit ?? "number";
  return { cells, before, after, measure, unit, links };
}

/** That of taking the edit back. */
export function reversed(report: EditReport): EditReport {
  const swapped = <Own extends Record<"before" | "after", number>>(own: Own) => ({
    ...own,
    before: own.after,
    after: own.before,
  });
  return { ...swapped(report), links: report.links.map(swapped) };
}
