import {
  type Action,
  amountIds,
  type Change,
  emptyState,
  type ScenarioEvent,
  type ScenarioState,
  snapshotOf,
  versionOf,
} from "../../allocation/history.js";
import { currentUser } from "../../api/current-user.js";
import type { Names } from "../../cube/dimension.js";
import { defined, inContext, WirecubeError } from "../../errors.js";
import { Mutex, ReadWriteLock } from "../../locks.js";
import { ACTUALS } from "../../mdx/members/schema.js";
import type { Actuals } from "../../store/actuals.js";
import { lackingNames } from "../../store/sql/catalog.js";
import type { Publisher } from "../../store/store.js";
import type { Instance } from "../execution/instance.js";
import {
  type ActionOptions,
  type ChangeReport,
  type CreateOptions,
  type EditOptions,
  type MovedScenario,
  reportOf,
  reversed,
  type ScenarioSummary,
} from "./changes.js";
import { type ChangeRequest, newNamesIn } from "./prepare-change.js";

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
export class ScenarioManager {
  readonly #mutex = new Mutex();
  readonly #lock = new ReadWriteLock();

  constructor(
    private readonly instance: Instance,
    /** Stores the names of new links, between two loads. */
    private readonly addNames: (names: Names) => Promise<void>,
  ) {}

  summary(name: string): ScenarioSummary {
    const state = this.instance.scenarios.get(name);
    return {
      name: state.name,
      from: state.from ?? null,
      createdAt: defined(state.log[0]).time,
      version: versionOf(state),
      edits: state.changes.reduce((count, change) => count + change.edits.length, 0),
      canRedo: state.undone.length > 0,
      lastLoad: state.lastLoad,
      isBehind: state.lastLoad < this.instance.store.actuals().lastLoad,
    };
  }

  /** With a forecast that is refused, there is no scenario. */
  create(name: string, options: CreateOptions): Promise<ScenarioSummary & { readonly warnings?: readonly string[] }> {
    const { instance } = this;
    const { scenarios, store } = instance;
    return this.#locked(name, async () => {
      scenarios.checkNewName(name);
      const parent = scenarios.unlessActuals(options.from);
      const { lastLoad } = parent ?? store.actuals();
      const { forecastThrough: through, signal } = options;
      const changes = parent?.changes ?? [];
      const view = { scenario: parent?.name ?? ACTUALS, snapshot: snapshotOf({ lastLoad, changes }) };
      const forecast =
        through === undefined
          ? undefined
          : await instance.run(store.actuals(), view, signal, ["prepareChange", [{ kind: "forecast", through }]]);
      const action = {
        kind: "create",
        from: parent?.name,
        lastLoad,
        changes: [...changes, ...(forecast ? [forecast.change] : [])],
      } as const;
      return {
        ...(await this.#record(emptyState(name), action, options)),
        ...(forecast && { warnings: forecast.warnings }),
      };
    });
  }

  drop(name: string): Promise<ScenarioSummary> {
    const { scenarios, store } = this.instance;
    return this.#locked(name, async () => {
      const dropped = this.summary(name);
      await store.dropScenario(dropped.name);
      scenarios.delete(name);
      return dropped;
    });
  }

  async edit(name: string | undefined, request: ChangeRequest, options: EditOptions): Promise<ChangeReport> {
    const { instance } = this;
    const names = lackingNames(instance.store.actuals().catalog, newNamesIn(request));
    if (names.length > 0 && !options.dryRun) {
      // Names are stored for good, so an edit that is refused should leave none.
      await this.edit(name, request, { ...options, dryRun: true });
      await this.addNames(names);
    }
    return this.#locked(name, async () => {
      const state = instance.scenarios.unlessActuals(name);
      if (state === undefined) {
        throw new WirecubeError(
          "edit_refused",
          "An edit needs a scenario, since actuals never change. Create one, and name it with --scenario or in the request.",
        );
      }
      if (request.length === 0)
        throw new WirecubeError("invalid_argument", "The list of edits is empty. Give at least one.");
      checkVersion(state, options);
      const actuals = instance.store.actuals().withNames(names);
      const { change, warnings } = await instance.run(actuals, instance.view(name), options.signal, [
        "prepareChange",
        request,
      ]);
      if (options.dryRun) await actuals.access.deleteAmounts(amountIds([change]));
      return {
        edits: change.edits.map((edit) => reportOf(actuals.model, edit)),
        warnings,
        version: options.dryRun
          ? versionOf(state)
          : (await this.#record(state, { kind: "edit", change }, options)).version,
      };
    });
  }

  /** Takes back the last change, or brings back the last one that was taken back. */
  undoOrRedo(name: string, kind: "undo" | "redo", options: ActionOptions): Promise<MovedScenario> {
    return this.#locked(name, async () => {
      const state = this.instance.scenarios.get(name);
      checkVersion(state, options);
      const change = (kind === "undo" ? state.changes : state.undone).at(-1);
      if (change === undefined) {
        throw new WirecubeError(
          "conflict",
          `${JSON.stringify(state.name)} has nothing to ${kind}. See what it holds with: wirecube scenario log`,
        );
      }
      const reports = change.edits.map((edit) => reportOf(this.instance.store.model, edit));
      const moved = kind === "undo" ? reports.map(reversed).reverse() : reports;
      return { ...(await this.#record(state, { kind }, options)), moved };
    });
  }

  /** The warnings are those of the edits as they ran again. */
  rebase(name: string, options: ActionOptions): Promise<ScenarioSummary & { readonly warnings: readonly string[] }> {
    const { instance } = this;
    return this.#locked(name, async () => {
      const state = instance.scenarios.get(name);
      checkVersion(state, options);
      const actuals = instance.store.actuals();
      const { changes, warnings } = await this.#replay(state, actuals, options.signal);
      return {
        ...(await this.#record(state, { kind: "rebase", lastLoad: actuals.lastLoad, changes }, options)),
        warnings,
      };
    });
  }

  /** Waits for the actions under way, and lets no other start until `work` is done. */
  paused<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.#lock.exclusive(work);
  }

  /** Rebases scenarios as part of a change to the actuals, which `change` makes. The manager must be paused. */
  rebaseWithin(
    states: readonly ScenarioState[],
    options: ActionOptions,
    change: (replan: (actuals: Actuals) => Promise<Map<string, ScenarioEvent>>, publish: Publisher) => Promise<void>,
  ): Promise<void> {
    const { scenarios, rewrites } = this.instance;
    const events = new Map<string, ScenarioEvent>();
    const replan = async (actuals: Actuals) => {
      for (const state of states) {
        const { changes } = await this.#replay(state, actuals);
        events.set(state.name, stamped(state, { kind: "rebase", lastLoad: actuals.lastLoad, changes }, options));
      }
      return events;
    };
    return change(replan, (commit) =>
      rewrites.write(async () => {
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
        const prepared = await this.instance.run(actuals, view, signal, ["prepareChange", edits, true]);
        changes.push(prepared.change);
        warnings.push(...prepared.warnings);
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

  #locked<Result>(name: string | undefined, work: () => Promise<Result>): Promise<Result> {
    return this.instance.whileReading(() => this.#lock.shared(() => this.#mutex.run(work, name?.toLowerCase())));
  }

  async #record(state: ScenarioState, action: Action, options: ActionOptions): Promise<ScenarioSummary> {
    const event = stamped(state, action, options);
    options.signal?.throwIfAborted();
    await this.instance.store.appendEvent(state.name, event);
    return this.summary(this.instance.scenarios.apply(state, event).name);
  }
}
