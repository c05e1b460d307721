import { messageOf } from "../../errors.js";
import type { Mutex } from "../../locks.js";
import type { LoadStats } from "../../store/sql/load-stats.js";
import { dueMerge, dueRollUp, type MergeState, type MergeStep, sizeOf } from "../../store/sql/merge/policy.js";
import type { Instance } from "../execution/instance.js";

export interface MergerOptions {
  readonly tailRows: number;
  /** Whether more loads are waiting. */
  isBusy(): boolean;
}

/**
 * Rolls loads up and merges the segments, a step at a time between the other changes to the loads. No answer depends on
 * it, so it warns of a failure, and waits for the next occasion.
 */
export class Merger {
  #running: Promise<void> | undefined;
  /** For the reads that began before the last join. */
  #waitingForReads: Promise<void> | undefined;
  /** Each is told once, until a step has gone through. */
  readonly #failures = new Set<string>();

  constructor(
    private readonly instance: Instance,
    private readonly mutex: Mutex,
    private readonly options: MergerOptions,
  ) {}

  /** Starts on whatever is due. */
  wake(): void {
    if (this.#running === undefined && this.#due()) this.#running = this.#run();
  }

  /** For the holder of the mutex. Large loads are rolled up before they are acknowledged, so that queries are fast at once. */
  async afterLoads(size: Pick<LoadStats, "loads" | "rows">): Promise<void> {
    if (sizeOf(size) >= this.options.tailRows) while (await this.#take(this.#dueRollUp()));
    this.wake();
  }

  /** Waits until nothing is due. */
  async settled(): Promise<void> {
    while (this.#running ?? this.#waitingForReads) await (this.#running ?? this.#waitingForReads);
  }

  get #state(): MergeState {
    return {
      pins: new Set(this.instance.scenarios.all.map(({ lastLoad }) => lastLoad)),
      tailRows: this.options.tailRows,
      isBusy: this.options.isBusy(),
      mayCompact: this.#waitingForReads === undefined,
    };
  }

  #dueRollUp(): MergeStep | undefined {
    const { layout, lastLoad } = this.instance.store.actuals().catalog;
    return dueRollUp(layout, lastLoad, this.#state);
  }

  #due(): MergeStep | undefined {
    return this.#dueRollUp() ?? dueMerge(this.instance.store.actuals().catalog.layout, this.#state);
  }

  async #run(): Promise<void> {
    const takeNext = async () => {
      const step = this.#due();
      const goesOn = step !== undefined && (await this.#take(step));
      if (!goesOn) this.#running = undefined;
      return goesOn;
    };
    while (await this.mutex.run(takeNext));
  }

  /** Tells whether a step was taken. */
  async #take(step: MergeStep | undefined): Promise<boolean> {
    if (step === undefined) return false;
    const { instance } = this;
    try {
      await instance.store.merge(step, () => instance.readsEnded());
    } catch (error) {
      const cause = messageOf(error).replace(/\.?$/, ".");
      if (!this.#failures.has(cause))
        instance.warn(
          `Merging the loads failed: ${cause} Answers stay right but may be slower, and it is tried again.`,
        );
      this.#failures.add(cause);
      return false;
    }
    this.#failures.clear();
    if (step.kind === "join")
      this.#waitingForReads = instance.readsEnded().then(() => {
        this.#waitingForReads = undefined;
        this.wake();
      });
    return true;
  }
}
