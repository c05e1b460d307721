import { snapshotOf } from "../../allocation/history.js";
import { defined, WirecubeError } from "../../errors.js";
import { Mutex, ReadWriteLock, Semaphore, SequenceLock, WaitGroup } from "../../locks.js";
import { ACTUALS } from "../../mdx/members/schema.js";
import type { Environment } from "../../mdx/query.js";
import type { Actuals } from "../../store/actuals.js";
import type { Properties } from "../../store/contents.js";
import type { Store } from "../../store/store.js";
import type { QueryLimits } from "../options.js";
import type { ScenarioRegistry } from "../scenarios/scenario-registry.js";
import { type ExecutionContext, evaluate, type ReadView } from "./context.js";
import { QueryLanes } from "./query-lanes.js";
import { TaskThreads } from "./task-thread.js";
import { runTask, type Task, type TaskName, type TaskResult } from "./tasks.js";

/** One open warehouse: its store and its scenarios, and the locks and threads that its work runs under. */
export class Instance {
  readonly rewrites = new SequenceLock();
  readonly queries: QueryLanes;
  /** Apart from other queries, since a stream lasts as long as its client takes to read it. */
  readonly streams: Semaphore;
  readonly #threads: TaskThreads | undefined;
  readonly #open = new ReadWriteLock();
  readonly #reads = new WaitGroup();
  readonly #properties = new Mutex();
  #closing: Promise<void> | undefined;

  constructor(
    readonly store: Store,
    readonly scenarios: ScenarioRegistry,
    readonly timeLimit: number,
    readonly warn: (warning: string) => void,
    limits?: QueryLimits,
  ) {
    const { queriesAtOnce = Infinity, queriesWaiting = 0 } = limits ?? {};
    this.queries = new QueryLanes(limits);
    this.streams = new Semaphore("streamed results", queriesAtOnce, queriesWaiting);
    this.#threads = limits && new TaskThreads(limits.queryMemory);
  }

  /** Keeps the warehouse open until the work is done. */
  async whileOpen<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.#closing) throw new WirecubeError("warehouse_unavailable", "The warehouse is closed. Open it again.");
    return this.#open.shared(work);
  }

  /** The same for work that may read the roll-ups, as they are laid out when it begins. */
  whileReading<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.#reads.add(this.whileOpen(work));
  }

  /** Waits for such work that is under way now. */
  readsEnded(): Promise<unknown> {
    return this.#reads.ended();
  }

  /** Waits for all work under way. */
  close(alsoClose: () => Promise<void>): Promise<void> {
    this.#closing ??= this.#open.exclusive(async () => {
      await Promise.all([alsoClose(), this.#threads?.close()]).finally(() => this.store.close());
    });
    return this.#closing;
  }

  /** Changes those that `change` names, with no other change in between. */
  changeProperties(change: (actuals: Actuals) => Properties | Promise<Properties>): Promise<void> {
    const { store } = this;
    return this.whileOpen(() =>
      this.#properties.run(async () => {
        const actuals = store.actuals();
        const changed = await change(actuals);
        const { revision = 0, ...kept } = actuals.catalog.properties;
        await store.setProperties({ ...kept, ...changed, revision: revision + 1 }, changed.links !== undefined);
      }),
    );
  }

  /** The named scenario as it stands, or else today's actuals. */
  view(name: string | undefined): ReadView {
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
    return this.#reading(signal, (context) => this.#dispatch(context, this.view(name), task));
  }

  /** The same on this thread, for work whose result is no plain data. */
  readInPlace<Result>(
    name: string | undefined,
    signal: AbortSignal | undefined,
    work: (environment: Environment) => Promise<Result>,
  ): Promise<Result> {
    return this.#reading(signal, (context) => evaluate(context, this.view(name), work));
  }

  /** Runs a task on any view. The caller sees to it that no load is rewritten meanwhile. */
  run<Name extends TaskName>(
    actuals: Actuals,
    view: ReadView,
    signal: AbortSignal | undefined,
    task: Task<Name>,
  ): Promise<TaskResult<Name>> {
    return this.queries.run(signal, (mostRows) =>
      this.#dispatch(this.#context(actuals.upTo(mostRows), signal), view, task),
    );
  }

  #reading<Result>(
    signal: AbortSignal | undefined,
    work: (context: ExecutionContext) => Promise<Result>,
  ): Promise<Result> {
    const read = (mostRows?: number) =>
      this.rewrites.read(() => work(this.#context(this.store.actuals().upTo(mostRows), signal)));
    return this.whileReading(() => this.queries.run(signal, read));
  }

  #dispatch<Name extends TaskName>(
    context: ExecutionContext,
    view: ReadView,
    task: Task<Name>,
  ): Promise<TaskResult<Name>> {
    return this.#threads ? this.#threads.run(context, view, task) : runTask(context, view, task);
  }

  #context(actuals: Actuals, signal: AbortSignal | undefined): ExecutionContext {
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
