import {
  type Action,
  amountIds,
  type Change,
  emptyState,
  type ScenarioEvent,
  type ScenarioState,
  snapshotOf,
  versionOf,
} from "../allocation/history.js";
import { inContext, WirecubeError } from "../errors.js";
import type { Actuals } from "../store/actuals.js";
import type { Publisher } from "../store/store.js";
import { currentUser } from "./current-user.js";
import type { ChangeRequest } from "./evaluation/draft.js";
import type { ActionOptions, ChangeReport, EditOptions } from "./results.js";
import { Gate, Queue } from "./turns.js";
import type { Workings } from "./workings.js";

const MAX_NOTE_LENGTH = 2000;

function stamped(state: ScenarioState, action: Action, { author = currentUser(), note }: ActionOptions): ScenarioEvent {
  if (Math.max(author.length, note?.length ?? 0) > MAX_NOTE_LENGTH) {
    throw new WirecubeError(
      "invalid_argument",
      `An author or a note may be ${MAX_NOTE_LENGTH} characters at most. Shorten it.`,
    );
  }
  return { ...action, version: versionOf(state) + 1, time: new Date().toISOString(), author, note };
}

function checkVersion(state: ScenarioState, { version }: ActionOptions): void {
  if (version === undefined || version === versionOf(state)) return;
  const latest = `${JSON.stringify(state.name)} is at version ${versionOf(state)}, last changed by ${state.log.at(-1)?.author}`;
  throw new WirecubeError("conflict", `${latest}, not at ${version}. Look at it again, then repeat the change.`);
}

/** Changes each scenario by one action at a time. Each is all or nothing. */
export class Planner {
  readonly #queue = new Queue();
  readonly #gate = new Gate();

  constructor(private readonly workings: Workings) {}

  create(name: string, options: ActionOptions & { readonly from?: string }): Promise<ScenarioState> {
    const { scenarios, store } = this.workings;
    return this.#inTurn(name, () => {
      scenarios.checkNewName(name);
      const parent = scenarios.unlessActuals(options.from);
      const { lastLoad } = parent ?? store.actuals();
      return this.#record(
        emptyState(name),
        { kind: "create", from: parent?.name, lastLoad, changes: parent?.changes ?? [] },
        options,
      );
    });
  }

  drop(name: string): Promise<void> {
    const { scenarios, store } = this.workings;
    return this.#inTurn(name, async () => {
      await store.dropScenario(scenarios.get(name).name);
      scenarios.delete(name);
    });
  }

  edit(name: string | undefined, request: ChangeRequest, options: EditOptions): Promise<ChangeReport> {
    const { workings } = this;
    return this.#inTurn(name, async () => {
      const state = workings.scenarios.unlessActuals(name);
      if (state === undefined) {
        throw new WirecubeError(
          "edit_refused",
          "An edit needs a scenario, since actuals never change. Create one, and name it with --scenario or in the request.",
        );
      }
      if (request.length === 0)
        throw new WirecubeError("invalid_argument", "The list of edits is empty. Give at least one.");
      checkVersion(state, options);
      const actuals = workings.store.actuals();
      const { change, warnings } = await workings.run(actuals, workings.view(name), options.signal, ["draft", request]);
      if (options.dryRun) await actuals.access.deleteAmounts(amountIds([change]));
      return {
        edits: change.edits.map(({ cells, before, after }) => ({ cells, before, after })),
        warnings,
        version: versionOf(options.dryRun ? state : await this.#record(state, { kind: "edit", change }, options)),
      };
    });
  }

  /** Takes back the last change, or brings back the last one that was taken back. */
  move(name: string, kind: "undo" | "redo", options: ActionOptions): Promise<ScenarioState> {
    return this.#inTurn(name, () => {
      const state = this.workings.scenarios.get(name);
      checkVersion(state, options);
      if ((kind === "undo" ? state.changes : state.undone).length === 0) {
        throw new WirecubeError(
          "conflict",
          `${JSON.stringify(state.name)} has nothing to ${kind}. See what it holds with: wirecube scenario log`,
        );
      }
      return this.#record(state, { kind }, options);
    });
  }

  /** Gives the warnings of the edits as they ran again. */
  rebase(name: string, options: ActionOptions): Promise<string[]> {
    const { workings } = this;
    return this.#inTurn(name, async () => {
      const state = workings.scenarios.get(name);
      checkVersion(state, options);
      const actuals = workings.store.actuals();
      const { changes, warnings } = await this.#replay(state, actuals, options.signal);
      await this.#record(state, { kind: "rebase", lastLoad: actuals.lastLoad, changes }, options);
      return warnings;
    });
  }

  /** Waits for the actions under way, and lets no other start until `work` is done. */
  paused<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.#gate.exclusive(work);
  }

  /** Rebases scenarios as part of a change to the actuals, which `change` makes. The planner must be paused. */
  rebaseWithin(
    states: readonly ScenarioState[],
    options: ActionOptions,
    change: (replan: (actuals: Actuals) => Promise<Map<string, ScenarioEvent>>, publish: Publisher) => Promise<void>,
  ): Promise<void> {
    const { scenarios, rewrites } = this.workings;
    const events = new Map<string, ScenarioEvent>();
    const replan = async (actuals: Actuals) => {
      for (const state of states) {
        const { changes } = await this.#replay(state, actuals);
        events.set(state.name, stamped(state, { kind: "rebase", lastLoad: actuals.lastLoad, changes }, options));
      }
      return events;
    };
    return change(replan, (commit) =>
      rewrites.publish(async () => {
        await commit();
        for (const [name, event] of events) scenarios.apply(scenarios.get(name), event);
      }),
    );
  }

  /** The scenario's edits, run again on other actuals. */
  async #replay({ name: scenario, changes: former }: ScenarioState, actuals: Actuals, signal?: AbortSignal) {
    const changes: Change[] = [];
    const warnings: string[] = [];
    try {
      for (const { edits } of former) {
        const view = { scenario, snapshot: snapshotOf({ lastLoad: actuals.lastLoad, changes }) };
        const draft = await this.workings.run(actuals, view, signal, ["draft", edits]);
        changes.push(draft.change);
        warnings.push(...draft.warnings);
      }
    } catch (error) {
      await actuals.access.deleteAmounts(amountIds(changes));
      if (error instanceof WirecubeError && ["busy", "warehouse_unavailable"].includes(error.code)) throw error;
      const which = `change ${changes.length + 1} of ${former.length} in the scenario ${JSON.stringify(scenario)}`;
      throw inContext(
        `Nothing was changed, since ${which} no longer applies. Undo back to before it, or load its data again`,
        error,
      );
    }
    return { changes, warnings };
  }

  #inTurn<Result>(name: string | undefined, work: () => Promise<Result>): Promise<Result> {
    return this.workings.whileOpen(() => this.#gate.shared(() => this.#queue.run(work, name?.toLowerCase())));
  }

  async #record(state: ScenarioState, action: Action, options: ActionOptions): Promise<ScenarioState> {
    const event = stamped(state, action, options);
    options.signal?.throwIfAborted();
    await this.workings.store.appendEvent(state.name, event);
    return this.workings.scenarios.apply(state, event);
  }
}
