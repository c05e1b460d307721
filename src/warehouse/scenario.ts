import type { AppliedEdit, Edit } from "../allocation/edit.js";
import { type LogEntry, type ScenarioState, versionOf } from "../allocation/history.js";
import { defined } from "../errors.js";

import { ACTUALS } from "../mdx/members/schema.js";
import type { SqlResult } from "../store/sql-result.js";
import type { Diff, DiffOptions } from "./diff.js";
import type { Planner } from "./planner.js";
import type { ActionOptions, Cancellable, ChangeReport, EditOptions, MdxResult } from "./results.js";
import type { Statements } from "./statements.js";
import type { Workings } from "./workings.js";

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

/** @internal */
export interface Parts {
  readonly workings: Workings;
  readonly planner: Planner;
  readonly statements: Statements;
}

/** A named plan: the loads as they stood when it was created or last rebased, and edits on top of them. */
export class Scenario {
  readonly name: string;
  readonly #parts: Parts;

  /** @internal */
  constructor(name: string, parts: Parts) {
    this.name = name;
    this.#parts = parts;
  }

  get version(): number {
    return versionOf(this.#state);
  }

  sql(statement: string, { signal }: Cancellable = {}): Promise<SqlResult> {
    return this.#parts.statements.sql(statement, this.name, signal);
  }

  mdx<Statement extends string>(statement: Statement, options: EditOptions = {}): Promise<MdxResult<Statement>> {
    return this.#parts.statements.mdx(statement, this.name, options) as Promise<MdxResult<Statement>>;
  }

  /** Applies the edits in order, all or nothing, as one change. */
  async edit(edits: Edit | readonly Edit[], options: EditOptions = {}): Promise<ChangeReport> {
    return this.#parts.planner.edit(this.name, [edits].flat(), options);
  }

  /** The edits that are in effect, in order. */
  async edits(): Promise<AppliedEdit[]> {
    return this.#state.changes.flatMap((change) => change.edits);
  }

  /** Oldest first. */
  async log(): Promise<LogEntry[]> {
    return [...this.#state.log];
  }

  /** Takes back the last change. */
  async undo(options: ActionOptions = {}): Promise<ScenarioSummary> {
    return this.#summary(await this.#parts.planner.move(this.name, "undo", options));
  }

  /** Possible until the next edit or rebase. */
  async redo(options: ActionOptions = {}): Promise<ScenarioSummary> {
    return this.#summary(await this.#parts.planner.move(this.name, "redo", options));
  }

  /** Runs its edits again on today's actuals, all or nothing. */
  async rebase(options: ActionOptions = {}): Promise<ScenarioSummary & { readonly warnings: readonly string[] }> {
    const warnings = await this.#parts.planner.rebase(this.name, options);
    return { ...this.toJSON(), warnings };
  }

  /** Where it differs from the actuals, or from another scenario. */
  async diff({ signal, ...options }: DiffOptions & Cancellable = {}): Promise<Diff> {
    const { workings } = this.#parts;
    const against = workings.scenarios.unlessActuals(options.against)?.name ?? ACTUALS;
    return workings.read(this.name, signal, ["diff", against, options]);
  }

  toJSON(): ScenarioSummary {
    return this.#summary(this.#state);
  }

  get #state(): ScenarioState {
    return this.#parts.workings.scenarios.get(this.name);
  }

  #summary(state: ScenarioState): ScenarioSummary {
    return {
      name: state.name,
      from: state.from ?? null,
      createdAt: defined(state.log[0]).time,
      version: versionOf(state),
      edits: state.changes.reduce((count, change) => count + change.edits.length, 0),
      canRedo: state.undone.length > 0,
      lastLoad: state.lastLoad,
      isBehind: state.lastLoad < this.#parts.workings.store.actuals().lastLoad,
    };
  }
}
