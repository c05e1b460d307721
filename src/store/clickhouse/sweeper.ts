import { setTimeout as sleep } from "node:timers/promises";
import { COMMON_TABLES } from "../sql/tables.js";
import type { Cluster } from "./cluster.js";
import { deleted, quoted } from "./dialect.js";
import type { Journal } from "./journal.js";

const POLL_MS = 50;
const MOST_POLL_MS = 5000;
/** How long closing waits for the shards to take the order. They carry it out by themselves. */
const PATIENCE_MS = 10_000;

/** Frees the space of rows that no longer count. No answer depends on it, so after a failure it waits for the next occasion. */
export class Sweeper {
  readonly #closing = new AbortController();
  #ordering: Promise<unknown> = Promise.resolve();
  #watching: Promise<unknown> = Promise.resolve();
  #orderedThrough = 0;
  #pauses = 0;

  constructor(
    private readonly cluster: Cluster,
    private readonly journal: Journal,
    /** Whether a change is still in the making. */
    private readonly isOpen: (write: number) => boolean,
    private readonly onSwept: () => void,
  ) {}

  start(): void {
    this.#ordering = this.#ordering.then(() => this.#order()).catch(() => {});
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

  async close(): Promise<void> {
    await Promise.race([this.#ordering, sleep(PATIENCE_MS, undefined, { ref: false })]);
    this.#closing.abort();
    await this.#watching;
  }

  async #order(): Promise<void> {
    const { cluster, journal } = this;
    const { uncommitted, deletions, sweptThrough } = journal.ledger;
    const since = Math.max(sweptThrough, this.#orderedThrough);
    const abandoned = [...uncommitted].filter((write) => write > since && !this.isOpen(write));
    const fresh = deletions.filter(({ write }) => write > since);
    if (this.#pauses > 0 || abandoned.length + fresh.length === 0) return;
    await journal.settle();
    for (const table of COMMON_TABLES) {
      const conditions = fresh.filter((deletion) => deletion.table === table).map(deleted);
      if (abandoned.length > 0) conditions.push(`write_id IN (${abandoned})`);
      if (conditions.length > 0)
        await cluster.onEveryShard(
          `ALTER TABLE ${cluster.table(table)} DELETE WHERE ${conditions.join(" OR ")}`,
          this.#closing.signal,
        );
    }
    const through = Math.max(...abandoned, ...fresh.map(({ write }) => write));
    this.#orderedThrough = through;
    this.#watching = this.#watching.then(() => this.#watch(through)).catch(() => {});
  }

  async #watch(write: number): Promise<void> {
    const { signal } = this.#closing;
    const pending = `SELECT 1 FROM system.mutations WHERE database = ${quoted(this.cluster.database)} AND NOT is_done`;
    for (const shard of this.cluster.shards) {
      for (
        let pause = POLL_MS;
        (await shard.rows(pending, { signal })).length > 0;
        pause = Math.min(2 * pause, MOST_POLL_MS)
      )
        await sleep(pause, undefined, { signal, ref: false });
    }
    await this.journal.append({ kind: "swept", write }, this.onSwept);
  }
}
