import { availableParallelism } from "node:os";
import { type Lane, Semaphore } from "../../locks.js";
import { TooManyRows } from "../../store/sql/read/snapshot-rows.js";
import type { QueryLimits } from "../options.js";

/** About what a core sums in ten milliseconds. */
const LIGHT_ROWS = 500_000;

/** Keeps light queries and edits from waiting behind heavy ones. */
export class QueryLanes {
  readonly slots: Semaphore;
  readonly #lanes: { readonly light: Lane; readonly heavy: Lane } | undefined;

  constructor(limits: QueryLimits | undefined) {
    const { queriesAtOnce: atOnce = Infinity, queriesWaiting = 0 } = limits ?? {};
    const cores = availableParallelism();
    this.slots = new Semaphore("queries", atOnce, queriesWaiting);
    this.#lanes = limits && {
      light: { atOnce, pace: { atOnce: cores, milliseconds: 200 } },
      heavy: { atOnce: atOnce - Math.floor(atOnce / 4), pace: { atOnce: cores, milliseconds: 500 } },
    };
  }

  heavy<Result>(signal: AbortSignal | undefined, work: () => Promise<Result>): Promise<Result> {
    return this.slots.run(signal, work, this.#lanes?.heavy);
  }

  /** Work starts as light. If it is about to read more than `mostRows` in one request, it starts again as heavy. */
  async run<Result>(signal: AbortSignal | undefined, work: (mostRows?: number) => Promise<Result>): Promise<Result> {
    try {
      if (this.#lanes) return await this.slots.run(signal, () => work(LIGHT_ROWS), this.#lanes.light);
    } catch (error) {
      if (!(error instanceof TooManyRows)) throw error;
    }
    return this.heavy(signal, () => work());
  }
}
