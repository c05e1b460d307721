import { snapshotOf } from "../allocation/history.js";
import { defined, WirecubeError } from "../errors.js";
import { ACTUALS } from "../mdx/members/schema.js";
import type { Environment } from "../mdx/query.js";
import type { Actuals } from "../store/actuals.js";
import type { Store } from "../store/store.js";
import { type Desk, evaluate, type View } from "./evaluation/desk.js";
import { TaskThreads } from "./evaluation/task-thread.js";
import { runTask, type Task, type TaskName, type TaskResult } from "./evaluation/tasks.js";
import type { ScenarioTable } from "./scenario-table.js";
import { Gate, Rewrites, Slots } from "./turns.js";

/** For a warehouse that many clients share. MDX then runs on other threads. */
export interface Sharing {
  readonly queriesAtOnce: number;
  readonly queriesWaiting: number;
  /** The bytes that the evaluation of one MDX statement may hold. */
  readonly queryMemory: number;
}

/** What the parts of one open warehouse share. */
export class Workings {
  readonly rewrites = new Rewrites();
  readonly queries: Slots;
  /** Apart from other queries, since a stream lasts as long as its client takes to read it. */
  readonly streams: Slots;
  readonly #threads: TaskThreads | undefined;
  readonly #open = new Gate();
  #closing: Promise<void> | undefined;

  constructor(
    readonly store: Store,
    readonly scenarios: ScenarioTable,
    readonly timeLimit: number,
    sharing?: Sharing,
  ) {
    const { queriesAtOnce = Infinity, queriesWaiting = 0 } = sharing ?? {};
    this.queries = new Slots("queries", queriesAtOnce, queriesWaiting);
    this.streams = new Slots("streamed results", queriesAtOnce, queriesWaiting);
    this.#threads = sharing && new TaskThreads(sharing.queryMemory);
  }

  /** Keeps the warehouse open until the work is done. */
  async whileOpen<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.#closing) throw new WirecubeError("warehouse_unavailable", "The warehouse is closed. Open it again.");
    return this.#open.shared(work);
  }

  /** Waits for all work under way. */
  close(alsoClose: () => Promise<void>): Promise<void> {
    this.#closing ??= this.#open.exclusive(async () => {
      await Promise.all([alsoClose(), this.#threads?.close()]).finally(() => this.store.close());
    });
    return this.#closing;
  }

  /** The named scenario as it stands, or else today's actuals. */
  view(name: string | undefined): View {
    const state = this.scenarios.unlessActuals(name);
    return {
      scenario: state?.name ?? ACTUALS,
      snapshot: state ? snapshotOf(state) : { lastLoad: this.store.actuals().lastLoad },
    };
  }

  /** Runs a task that changes nothing, on the named scenario or else on today's actuals. */
  read<Name extends TaskName>(
    name: string | undefined,
    signal: AbortSignal | undefined,
    task: Task<Name>,
  ): Promise<TaskResult<Name>> {
    return this.#reading(signal, () => this.#dispatch(this.#desk(this.store.actuals(), signal), this.view(name), task));
  }

  /** The same on this thread, for work whose result is no plain data. */
  readHere<Result>(
    name: string | undefined,
    signal: AbortSignal | undefined,
    work: (environment: Environment) => Promise<Result>,
  ): Promise<Result> {
    return this.#reading(signal, () => evaluate(this.#desk(this.store.actuals(), signal), this.view(name), work));
  }

  /** Runs a task on any view. The caller sees to it that no load is rewritten meanwhile. */
  run<Name extends TaskName>(
    actuals: Actuals,
    view: View,
    signal: AbortSignal | undefined,
    task: Task<Name>,
  ): Promise<TaskResult<Name>> {
    return this.queries.run(signal, () => this.#dispatch(this.#desk(actuals, signal), view, task));
  }

  #reading<Result>(signal: AbortSignal | undefined, work: () => Promise<Result>): Promise<Result> {
    return this.whileOpen(() => this.queries.run(signal, () => this.rewrites.steady(work)));
  }

  #dispatch<Name extends TaskName>(desk: Desk, view: View, task: Task<Name>): Promise<TaskResult<Name>> {
    return this.#threads ? this.#threads.run(desk, view, task) : runTask(desk, view, task);
  }

  #desk(actuals: Actuals, signal: AbortSignal | undefined): Desk {
    const states = new Map(this.scenarios.all.map((state) => [state.name, state]));
    return {
      actuals,
      signal,
      timeLimit: this.timeLimit,
      scenarioNames: [...states.keys()],
      snapshotOf: async (name) => snapshotOf(defined(states.get(name))),
    };
  }
}
