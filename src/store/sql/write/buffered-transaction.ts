import { defined } from "../../../errors.js";
import type { Column, CounterRow, RowBatch } from "../../../ingest/load-writer.js";
import type { LoadCatalog } from "../catalog.js";
import type { Change, StoredValue } from "../engine.js";

/** An engine's side of some loads that are committed together. */
export interface LoadTransaction {
  /** Its columns include `load_id`. */
  appendBatch(batch: RowBatch): Promise<void>;
  appendCounters(rows: readonly (CounterRow & { readonly load: number })[]): Promise<void>;
  /** It sees all that has been appended. */
  change(): Promise<Change>;
  commit(catalog: LoadCatalog): Promise<void>;
  /** Leaves nothing, unless it was committed. */
  close(): Promise<void>;
}

/** A batch of fewer rows waits for others, up to the second number. */
const SMALL_BATCH = 2 ** 13;
const GATHERED_ROWS = 2 ** 16;

function concatenated<Values extends Column>(parts: readonly Values[], length: number): Values {
  const all = new (defined(parts[0]).constructor as new (length: number) => Values)(length);
  const bytes = new Uint8Array(all.buffer);
  let at = 0;
  for (const { buffer, byteOffset, byteLength } of parts) {
    bytes.set(new Uint8Array(buffer, byteOffset, byteLength), at);
    at += byteLength;
  }
  return all;
}

function joined(batches: readonly RowBatch[]): RowBatch {
  const first = defined(batches[0]);
  if (batches.length === 1) return first;
  const length = batches.reduce((sum, batch) => sum + batch.length, 0);
  const join = <Values extends Column>(of: (batch: RowBatch) => Values) =>
    concatenated(
      batches.map((batch) => of(batch).subarray(0, batch.length) as Values),
      length,
    );
  const columns = Object.keys(first.columns).map((name) => [name, join(({ columns }) => defined(columns[name]))]);
  return { kind: first.kind, length, time: join(({ time }) => time), columns: Object.fromEntries(columns) };
}

/**
 * Gathers small writes into few large ones, which it makes before any read. The transaction begins only then, so a file
 * that is refused or skipped leaves no trace.
 */
export class BufferedTransaction {
  readonly #batches = new Map<RowBatch["kind"], RowBatch[]>();
  readonly #rows = new Map<string, (readonly StoredValue[])[]>();
  readonly #counters: (CounterRow & { readonly load: number })[] = [];
  #gathered = 0;
  #begun: Promise<LoadTransaction> | undefined;

  constructor(private readonly begin: () => Promise<LoadTransaction>) {}

  async appendBatch(load: number, given: RowBatch): Promise<void> {
    const batch = { ...given, columns: { ...given.columns, load_id: new Uint32Array(given.length).fill(load) } };
    if (batch.length >= SMALL_BATCH) return (await this.#transaction()).appendBatch(batch);
    if (!this.#batches.get(batch.kind)?.push(batch)) this.#batches.set(batch.kind, [batch]);
    await this.#gather(batch.length);
  }

  async appendCounters(load: number, rows: readonly CounterRow[]): Promise<void> {
    for (const row of rows) this.#counters.push({ ...row, load });
    await this.#gather(rows.length);
  }

  insert(table: string, rows: readonly (readonly StoredValue[])[]): void {
    const waiting = this.#rows.get(table) ?? [];
    for (const row of rows) waiting.push(row);
    this.#rows.set(table, waiting);
  }

  async change(): Promise<Change> {
    await this.#flushBatches();
    const change = await (await this.#transaction()).change();
    for (const [table, rows] of this.#rows) await change.insert(table, rows);
    this.#rows.clear();
    return change;
  }

  async commit(catalog: LoadCatalog): Promise<void> {
    await this.change();
    await (await this.#transaction()).commit(catalog);
  }

  async close(): Promise<void> {
    await (await this.#begun?.catch(() => undefined))?.close();
  }

  #transaction(): Promise<LoadTransaction> {
    this.#begun ??= this.begin();
    return this.#begun;
  }

  async #gather(rows: number): Promise<void> {
    this.#gathered += rows;
    if (this.#gathered >= GATHERED_ROWS) await this.#flushBatches();
  }

  async #flushBatches(): Promise<void> {
    const transaction = await this.#transaction();
    for (const batches of this.#batches.values()) await transaction.appendBatch(joined(batches));
    if (this.#counters.length > 0) await transaction.appendCounters(this.#counters.splice(0));
    this.#batches.clear();
    this.#gathered = 0;
  }
}
