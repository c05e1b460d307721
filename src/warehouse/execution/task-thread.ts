import { Worker } from "node:worker_threads";
import { formatAmount } from "../../cube/units.js";
import { WirecubeError } from "../../errors.js";
import { packageFile } from "../../package/files.js";
import type { Catalog } from "../../store/actuals.js";
import type { ExecutionContext, ReadView } from "./context.js";
import { after, tookTooLong } from "./deadline.js";
import { type FromThread, type MainThreadCalls, type Outcome, settle, type ToThread, unwrap } from "./messages.js";
import type { Task, TaskName, TaskResult } from "./tasks.js";

const ENTRY = packageFile("dist/threads/tasks.js");

/** A thread that has not given up a cancelled task by then is busy computing, and is ended. */
const GRACE_MS = 250;

/** Runs tasks on another thread, where one that is heavy holds up nothing else and can be stopped at any point. */
export class TaskThread {
  isAlive = true;
  readonly #worker: Worker;
  #catalog: Catalog | undefined;
  #fail: ((error: unknown) => void) | undefined;

  constructor(heapBytes: number) {
    const resourceLimits = { maxOldGenerationSizeMb: Math.ceil(heapBytes / 2 ** 20) };
    // The flags of the host program need not suit this file.
    this.#worker = new Worker(ENTRY, { execArgv: [], resourceLimits });
    this.#worker.on("error", (error: NodeJS.ErrnoException) => {
      this.isAlive = false;
      const message = `The query needs more than ${formatAmount(heapBytes, "bytes")} of memory. Narrow it, or raise --query-memory.`;
      this.#fail?.(error.code === "ERR_WORKER_OUT_OF_MEMORY" ? new WirecubeError("limit_exceeded", message) : error);
    });
    this.#worker.unref();
  }

  async run<Name extends TaskName>(
    context: ExecutionContext,
    view: ReadView,
    task: Task<Name>,
  ): Promise<TaskResult<Name>> {
    const { actuals, signal, timeLimit, scenarioNames } = context;
    signal?.throwIfAborted();
    const stop = new AbortController();
    const answering = new Set<Promise<void>>();
    const services: MainThreadCalls = {
      ...actuals.access,
      numbers: (sql) => actuals.access.numbers(sql, stop.signal),
      doubles: (sql, room) => actuals.access.doubles(sql, room, stop.signal),
      snapshotOf: context.snapshotOf,
    };
    let timer: NodeJS.Timeout | undefined;
    const cancel = (reason: unknown) => {
      if (stop.signal.aborted) return;
      stop.abort(reason);
      this.#send({ kind: "cancel" });
      clearTimeout(timer);
      timer = after(GRACE_MS, () => this.end().then(() => this.#fail?.(reason)));
    };
    const startClock = () => {
      clearTimeout(timer);
      timer = after(timeLimit * 1000, () => cancel(tookTooLong(timeLimit)));
    };
    const onAbort = () => cancel(signal?.reason);
    const done = new Promise<Outcome>((resolve, reject) => {
      this.#fail = reject;
      this.#worker.on("message", (message: FromThread) => {
        if (message.kind === "done") resolve(message.outcome);
        else if (message.kind === "ask") answering.add(this.#answer(services, message));
        else if (!stop.signal.aborted) startClock();
      });
    });
    signal?.addEventListener("abort", onAbort);
    try {
      const catalog = actuals.catalog === this.#catalog ? undefined : actuals.catalog;
      const { settings } = actuals.model;
      this.#send({
        kind: "start",
        task: task as unknown as Task<TaskName>,
        view,
        settings,
        catalog,
        scenarioNames,
        timeLimit,
        mostRows: actuals.mostRows,
      });
      this.#catalog = actuals.catalog;
      startClock();
      const outcome = await done;
      if (!("value" in outcome)) stop.signal.throwIfAborted();
      return unwrap(outcome) as TaskResult<Name>;
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener("abort", onAbort);
      this.#worker.removeAllListeners("message");
      this.#worker.unref();
      // No query of the engine outlives its task.
      stop.abort();
      await Promise.all(answering);
    }
  }

  async end(): Promise<void> {
    this.isAlive = false;
    await this.#worker.terminate();
  }

  async #answer(services: MainThreadCalls, { id, service, given }: FromThread & { kind: "ask" }): Promise<void> {
    const serve = services[service] as (...given: unknown[]) => Promise<unknown>;
    const outcome = await settle(() => serve(...given));
    const large = "value" in outcome && outcome.value instanceof Float64Array ? outcome.value.buffer : undefined;
    this.#send({ kind: "answer", id, outcome }, large instanceof ArrayBuffer ? [large] : []);
  }

  #send(message: ToThread, transfer?: ArrayBuffer[]): void {
    this.#worker.postMessage(message, transfer);
  }
}

/** As many threads as there are tasks at once. The one that ran last is used first, since its code is the most warmed up. */
export class TaskThreads {
  readonly #idle: TaskThread[];

  constructor(private readonly heapBytes: number) {
    this.#idle = [new TaskThread(heapBytes)];
  }

  async run<Name extends TaskName>(
    context: ExecutionContext,
    view: ReadView,
    task: Task<Name>,
  ): Promise<TaskResult<Name>> {
    const idle = this.#idle.pop();
    const thread = idle?.isAlive ? idle : new TaskThread(this.heapBytes);
    try {
      return await thread.run(context, view, task);
    } finally {
      if (thread.isAlive) this.#idle.push(thread);
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.#idle.splice(0).map((thread) => thread.end()));
  }
}
