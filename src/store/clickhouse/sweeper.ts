import { setTimeout as sleep } from "node:timers/promises";
import { COMMON_TABLES } from "../sql/tables.js";
import type { Cluster } from "./cluster.js";
import { deleted, quoted } from "./dialect.js";
import type { Journal } from "./journal.js";
import { withinPatience } from "./waiting.js";

const POLL_MS = 50;
const MOST_POLL_MS = 5000;

/** Frees the space of rows that no longer count. No answer depends on it, so after a failure it waits for the next occasion. */
export class Sweeper {
  readonly #closing = new AbortController();
  #ordering: Promise<unknown> = Promise.resolve();
  #watching: Promise<unknown> = Promise.resolve();

  #pauses = 0;

  constructor(
    private readonly cluster: Cluster,
    private readonly journal: Journal,
    /** Whether a change is still in the making. */
    private readonly isOpen: (write: number) => boolean,
    private readonly onSwept: () => void,
  ) {}

  start(): void {
    this.#ordering = this.#ordering
      .then(() => this.#order())
      .then(
        () => {
          this.#watching = this.#watching.then(() => this.#watch()).catch(() => {});
        },
        () => {},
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
    const { uncommitted, deletions } = this.journal.ledger;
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
    const { last, conditions } = this.#leftovers(Math.max(journal.ledger.orderedThrough, journal.ledger.sweptThrough));
    if (this.#pauses > 0 || conditions.length === 0) return;
    await journal.settle();
    for (const [table, condition] of conditions)
      await cluster.onEveryShard(`ALTER TABLE ${table} DELETE WHERE ${condition}`, this.#closing.signal);
    await journal.append({ kind: "ordered", write: last });
  }

  async #watch(): Promise<void> {
    const { orderedThrough: write, sweptThrough } = this.journal.ledger;
    if (write <= sweptThrough) return;
    const { signal } = this.#closing;
    const pending = `SELECT 1 FROM system.mutations WHERE database = ${quoted(this.cluster.database)} AND NOT is_done`;
    for (const shard of this.cluster.shards) {
      for (
        let pause = POLL_MS;
        (await shard.rows(pending, { signal })).length > 0;
        pause = Math.min(2 * pause, MOST_POLL_MS)
      )
        await sleep(pause, undefined, { signal, ref: false });
      // A mutation may have been killed. The order is then given again at the next occasion.
      for (const [table, condition] of this.#leftovers(sweptThrough, write).conditions) {
        if ((await shard.rows(`SELECT 1 FROM ${table} WHERE ${condition} LIMIT 1`, { signal })).length > 0)
          return void (await this.journal.append({ kind: "ordered", write: sweptThrough }));
      }
    }
    await this.journal.append({ kind: "swept", write }, this.onSwept);
  }
}
