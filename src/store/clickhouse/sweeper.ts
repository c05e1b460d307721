import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../errors.js";
import { COMMON_TABLES } from "../sql/tables.js";
import type { Server } from "./client/server.js";
import { withinPatience } from "./client/waiting.js";
import type { Cluster } from "./cluster.js";
import { deleted, quoted } from "./dialect.js";
import type { Journal } from "./journal.js";

const POLL_MS = 50;
const MOST_POLL_MS = 5000;

/** Frees the space of rows that no longer count. No answer depends on it, so it warns of a failure, and waits for the next occasion. */
export class Sweeper {
  readonly #closing = new AbortController();
  #ordering: Promise<unknown> = Promise.resolve();
  #watching: Promise<unknown> = Promise.resolve();
  /** Each is told once, until a sweep has gone through. */
  readonly #failures = new Set<string>();
  #pauses = 0;

  constructor(
    private readonly cluster: Cluster,
    private readonly journal: Journal,
    /** Whether a change is still in the making. */
    private readonly isOpen: (write: number) => boolean,
    private readonly onSwept: () => void,
    private readonly warn: (warning: string) => void,
  ) {}

  start(): void {
    this.#ordering = this.#ordering
      .then(() => this.#order())
      .then(
        () => {
          this.#watching = this.#watching.then(() => this.#watch()).catch((error) => this.report(error));
        },
        (error) => this.report(error),
      );
  }

  /** For any failure to clear something away. */
  report(error: unknown): void {
    const cause = messageOf(error).replace(/\.?$/, ".");
    if ((error instanceof Error && error.name === "AbortError") || this.#failures.has(cause)) return;
    this.#failures.add(cause);
    this.warn(
      `What no longer counts in ${this.cluster.address.text} may still take space, since clearing it away failed: ${cause} Answers stay right, and it is tried again.`,
    );
  }

  /** For a long read of rows that may stop counting meanwhile. */
  async pausedFor<Result>(work: () => Promise<Result>): Promise<Result> {
    this.#pauses++;
    try {
      return await work();
    } finally {
      this.#pauses--;
      this.start();
    }
  }

  /** Once the shards have the order, they carry it out by themselves. */
  async close(): Promise<void> {
    await withinPatience(this.#ordering);
    this.#closing.abort();
    await withinPatience(this.#watching);
  }

  /** By table, what the changes between two ids deleted or abandoned. */
  #leftovers(after: number, through = Infinity): { last: number; conditions: [string, string][] } {
    const { uncommitted, deletions } = this.journal.state;
    const isDue = (write: number) => write > after && write <= through && !this.isOpen(write);
    const [abandoned, due] = [[...uncommitted].filter(isDue), deletions.filter(({ write }) => isDue(write))];
    const conditions = COMMON_TABLES.flatMap((table): [string, string][] => {
      const own = due.filter((deletion) => deletion.table === table).map(deleted);
      if (abandoned.length > 0) own.push(`write_id IN (${abandoned})`);
      return own.length === 0 ? [] : [[this.cluster.table(table), own.join(" OR ")]];
    });
    return { last: Math.max(...abandoned, ...due.map(({ write }) => write)), conditions };
  }

  async #order(): Promise<void> {
    const { cluster, journal } = this;
    const { last, conditions } = this.#leftovers(Math.max(journal.state.orderedThrough, journal.state.sweptThrough));
    if (this.#pauses > 0 || conditions.length === 0) return;
    await journal.settle();
    for (const [table, condition] of conditions)
      await cluster.onEveryShard(`ALTER TABLE ${table} DELETE WHERE ${condition}`, this.#closing.signal);
    await journal.append({ kind: "ordered", write: last });
  }

  async #watch(): Promise<void> {
    const { orderedThrough: write, sweptThrough } = this.journal.state;
    if (write <= sweptThrough) return;
    const { signal } = this.#closing;
    for (const shard of this.cluster.shards) {
      for (let pause = POLL_MS; await this.#isMutating(shard); pause = Math.min(2 * pause, MOST_POLL_MS))
        await sleep(pause, undefined, { signal, ref: false });
      // A mutation may have been killed. The order is then given again at the next occasion.
      for (const [table, condition] of this.#leftovers(sweptThrough, write).conditions) {
        if ((await shard.rows(`SELECT 1 FROM ${table} WHERE ${condition} LIMIT 1`, { signal })).length > 0)
          return void (await this.journal.append({ kind: "ordered", write: sweptThrough }));
      }
    }
    await this.journal.append({ kind: "swept", write }, this.onSwept);
    this.#failures.clear();
  }

  /** Closing does not cut this short, or a brief command would never hear that it is refused. */
  async #isMutating(shard: Server): Promise<boolean> {
    // Releases from before that setting give no reason.
    const reason = shard.knows("mutations_sync") ? "latest_fail_reason" : "''";
    const pending = await shard.rows<{ failure: string }>(
      `SELECT ${reason} AS failure FROM system.mutations WHERE database = ${quoted(this.cluster.database)} AND NOT is_done`,
    );
    if (pending.some(({ failure }) => failure !== ""))
      this.report(`a mutation keeps failing on ${shard.origin}. Read latest_fail_reason in its system.mutations`);
    return pending.length > 0;
  }
}
