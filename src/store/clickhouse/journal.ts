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
/** A checkpoint is due after so many characters of entries, or after its own length if that is more. */
const CHECKPOINT_AFTER = 2 ** 16;
/** The journal is read from its end, in ever longer stretches. */
const STRETCH = { first: 2 ** 11, growth: 8 };

const isCheckpoint = (record: string) => record.startsWith('{"kind":"checkpoint"');

/**
 * The record of what counts. Nothing is visible until its one row is here. An append that fails may have been stored all
 * the same, so the next takes the same number and replaces it.
 */
export class Journal {
  readonly state = new JournalState();
  #length = 0;
  #attempts = 0n;
  #isSettled = false;
  #untilCheckpoint = CHECKPOINT_AFTER;
  #last: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly cluster: Cluster,
    private readonly lock: WriterLock,
  ) {}

  static async read(cluster: Cluster, lock: WriterLock): Promise<Journal> {
    const journal = new Journal(cluster, lock);
    const [last] = await cluster.first.rows<{ last: number }>(`SELECT max(number) AS last FROM ${lock.table}`);
    let records: string[] = [];
    let first = Number(last?.last ?? 0) + 1;
    for (let count = STRETCH.first; first > 1 && !records.some(isCheckpoint); count *= STRETCH.growth) {
      const end = first;
      first = Math.max(1, end - count);
      records = [...(await journal.#records(first, end)), ...records];
    }
    const skipped = Math.max(0, records.findLastIndex(isCheckpoint));
    journal.#length = first - 1 + skipped;
    for (const record of records.slice(skipped)) journal.#apply(JSON.parse(record), record);
    return journal;
  }

  get length(): number {
    return this.#length;
  }

  /** Gives the entry's number. `then` runs in the same moment as the state changes. */
  append(entry: Entry, then?: (number: number) => void): Promise<number> {
    const store = async () => {
      if (this.#untilCheckpoint <= 0) await this.#store(this.state.checkpoint());
      return this.#store(entry, then);
    };
    const appended = this.#last.then(() =>
      store().catch(async (error) => {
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
    const record = JSON.stringify(entry);
    this.#isSettled = false;
    await cluster.first
      .insert(lock.table, COLUMNS, [[number], [attempt], [record]], 1)
      .catch((error) => lock.explain(error));
    // A process that takes over reads the journal after renaming it. So if it still has its name, that will see this row.
    await lock.confirm();
    this.#isSettled = true;
    this.#apply(entry, record);
    then?.(number);
    return number;
  }

  #apply(entry: Entry, { length }: string): void {
    this.state.apply(entry, ++this.#length);
    this.#untilCheckpoint =
      entry.kind === "checkpoint" ? Math.max(CHECKPOINT_AFTER, length) : this.#untilCheckpoint - length;
  }

  async #records(first: number, end: number): Promise<string[]> {
    const sql = `SELECT number, record FROM ${this.lock.table} WHERE number >= ${first} AND number < ${end}
      ORDER BY number, attempt DESC LIMIT 1 BY number`;
    const found: string[] = [];
    for await (const { columns } of this.cluster.first.pieces(sql, { leastRows: READ_ROWS })) {
      const [numbers = [], records = []] = columns;
      for (const [i, record] of records.entries()) {
        if (numbers[i] !== first + found.length) throw this.#damaged(first + found.length);
        found.push(`${record}`);
      }
    }
    if (first + found.length < end) throw this.#damaged(first + found.length);
    return found;
  }

  #damaged(number: number): Error {
    return new WirecubeError(
      "warehouse_unavailable",
      `${this.cluster.address.text} lacks entry ${number} of its journal, so it is damaged. Restore a backup.`,
    );
  }
}
