import { WirecubeError } from "../../errors.js";
import type { Cluster } from "./cluster.js";
import { type Entry, JournalState } from "./journal-state.js";
import type { WriterLock } from "./writer-lock.js";

const COLUMNS = [
  { name: "number", type: "UInt64" },
  { name: "attempt", type: "UInt64" },
  { name: "record", type: "String" },
];
const READ_ROWS = 10_000;

/**
 * The record of what counts. Nothing is visible until its one row is here. An append that fails may have been stored all
 * the same, so the next takes the same number and replaces it.
 */
export class Journal {
  readonly state = new JournalState();
  #length = 0;
  #attempts = 0n;
  #isSettled = false;
  #last: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly cluster: Cluster,
    private readonly lock: WriterLock,
  ) {}

  static async read(cluster: Cluster, lock: WriterLock): Promise<Journal> {
    const journal = new Journal(cluster, lock);
    const sql = `SELECT number, record FROM ${lock.table} ORDER BY number, attempt DESC LIMIT 1 BY number`;
    for await (const {
      columns: [numbers = [], records = []],
    } of cluster.first.pieces(sql, { leastRows: READ_ROWS })) {
      for (const [i, record] of records.entries()) {
        if (numbers[i] !== ++journal.#length) throw journal.#damaged();
        journal.state.apply(JSON.parse(`${record}`), journal.#length);
      }
    }
    return journal;
  }

  get length(): number {
    return this.#length;
  }

  /** Gives the entry's number. `then` runs in the same moment as the state changes. */
  append(entry: Entry, then?: (number: number) => void): Promise<number> {
    const appended = this.#last.then(() =>
      this.#store(entry, then).catch(async (error) => {
        // So that what was reported as failed does not turn up after a restart.
        if (entry.kind !== "nothing") await this.#store({ kind: "nothing" }).catch(() => {});
        throw error;
      }),
    );
    this.#last = appended.catch(() => {});
    return appended;
  }

  /** After this, no entry is stored that the state does not know, so rows that it does not count may be deleted. */
  async settle(): Promise<void> {
    if (!this.#isSettled) await this.append({ kind: "nothing" });
  }

  async #store(entry: Entry, then?: (number: number) => void): Promise<number> {
    const { cluster, lock } = this;
    const number = this.#length + 1;
    const attempt = (BigInt(lock.epoch) << 32n) + ++this.#attempts;
    this.#isSettled = false;
    await cluster.first
      .insert(lock.table, COLUMNS, [[number], [attempt], [JSON.stringify(entry)]], 1)
      .catch((error) => lock.explain(error));
    // A process that takes over reads the journal after renaming it. So if it still has its name, that will see this row.
    await lock.confirm();
    this.#isSettled = true;
    this.#length = number;
    this.state.apply(entry, number);
    then?.(number);
    return number;
  }

  #damaged(): Error {
    return new WirecubeError(
      "warehouse_unavailable",
      `${this.cluster.address.text} lacks entry ${this.#length} of its journal, so it is damaged. Restore a backup.`,
    );
  }
}
