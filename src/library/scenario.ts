import type { AppliedEdit, Edit, PlanEdit } from "../allocation/edit.js";
import type { LogEntry } from "../allocation/history.js";
import type { SqlResult } from "../store/sql-result.js";
import type { Cancellable } from "../warehouse/options.js";
import type { Diff, DiffOptions } from "../warehouse/reports/diff.js";
import type {
  ActionOptions,
  ChangeReport,
  EditOptions,
  MovedScenario,
  ScenarioSummary,
} from "../warehouse/scenarios/changes.js";
import type { Service } from "../warehouse/service.js";
import { type MdxResult, runMdx } from "./cell-set.js";

/** A named plan: the loads as they stood when it was created or last rebased, and edits on top of them. */
export class Scenario {
  readonly name: string;
  readonly #service: Service;

  /** @internal */
  constructor(name: string, service: Service) {
    this.name = name;
    this.#service = service;
  }

  get version(): number {
    return this.toJSON().version;
  }

  sql(statement: string, options: Cancellable = {}): Promise<SqlResult> {
    return this.#service.sql({ ...options, statement, scenario: this.name });
  }

  mdx<Statement extends string>(statement: Statement, options: EditOptions = {}): Promise<MdxResult<Statement>> {
    return runMdx(this.#service, statement, this.name, options);
  }

  /** Applies the edits in order, all or nothing, as one change. */
  edit(edits: Edit | PlanEdit | readonly (Edit | PlanEdit)[], options: EditOptions = {}): Promise<ChangeReport> {
    return this.#service.edit({ ...options, name: this.name, edits: [edits].flat() });
  }

  /** The edits that are in effect, in order. */
  edits(): Promise<AppliedEdit[]> {
    return this.#service.edits({ name: this.name });
  }

  /** Oldest first. */
  log(): Promise<LogEntry[]> {
    return this.#service.log({ name: this.name });
  }

  /** Takes back the last change. */
  undo(options: ActionOptions = {}): Promise<MovedScenario> {
    return this.#service.undo({ ...options, name: this.name });
  }

  /** Possible until the next edit or rebase. */
  redo(options: ActionOptions = {}): Promise<MovedScenario> {
    return this.#service.redo({ ...options, name: this.name });
  }

  /** Runs its edits again on today's actuals, all or nothing. */
  rebase(options: ActionOptions = {}): Promise<ScenarioSummary & { readonly warnings: readonly string[] }> {
    return this.#service.rebase({ ...options, name: this.name });
  }

  /** Where it differs from the actuals, or from another scenario. */
  diff({ members, ...options }: DiffOptions & Cancellable = {}): Promise<Diff> {
    return this.#service.diff({ ...options, name: this.name, member: members });
  }

  toJSON(): ScenarioSummary {
    return this.#service.summaryOf(this.name);
  }
}
