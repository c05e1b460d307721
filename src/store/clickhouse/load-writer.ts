import { CELLS } from "../../cube/cell-request.js";
import type { Names } from "../../cube/dimension.js";
import type { Model } from "../../cube/model.js";
import { defined } from "../../errors.js";
import type { Load } from "../../ingest/load.js";
import type {
  CounterRow,
  Counters,
  EarlierLoad,
  FinishedLoad,
  LoadWriter,
  RowBatch,
} from "../../ingest/load-writer.js";
import { BATCH_TABLES } from "../sql/tables.js";
import { completeLoad, earlierLoads } from "../sql/write/load-records.js";
import type { Changes } from "./changes.js";
import type { Cluster } from "./cluster.js";
import type { Write } from "./write.js";

/** A load begins a change only with its first rows, so a file that is refused or skipped leaves no trace. */
export class ClickHouseLoadWriter implements LoadWriter {
  readonly names: Names;
  readonly #id: number;
  #write: Promise<Write> | undefined;

  constructor(
    private readonly cluster: Cluster,
    private readonly changes: Changes,
    private readonly model: Model,
  ) {
    this.names = changes.catalog.names;
    this.#id = changes.catalog.lastLoad + 1;
  }

  earlierLoads(head: string, headBytes: number): Promise<EarlierLoad[]> {
    return earlierLoads(this.changes.tables, head, headBytes);
  }

  async appendBatch({ kind, length, time, columns }: RowBatch): Promise<void> {
    const write = await this.#begun();
    const table = BATCH_TABLES[kind];
    const all = { ...columns, time, load_id: this.#id, [CELLS]: 1 } as Record<
      string,
      RowBatch["columns"][string] | number
    >;
    const names = (await this.cluster.columnsOf(table)).slice(0, -1);
    await write.insertColumns(
      table,
      names.map(({ name }) => defined(all[name])),
      length,
    );
  }

  async appendCounters(rows: readonly CounterRow[]): Promise<void> {
    const { stored } = this.model.cubes.Capture;
    await (await this.#begun()).insert(
      "counter_facts",
      rows.map((row) => [
        this.#id,
        row.run,
        row.time,
        row.sensor,
        row.interface,
        row.queue,
        ...stored.map((name) => row.counters[name as keyof Counters] ?? null),
      ]),
    );
  }

  restart(): Promise<void> {
    return this.close();
  }

  async commit(finished: FinishedLoad): Promise<Load> {
    const write = await this.#begun();
    const load = await completeLoad(write, this.model, this.#id, this.names, finished);
    await this.changes.commit(write, { lastLoad: load.id });
    return load;
  }

  async close(): Promise<void> {
    const write = await this.#write?.catch(() => undefined);
    this.#write = undefined;
    if (write) this.changes.end();
  }

  #begun(): Promise<Write> {
    this.#write ??= this.changes.begin();
    return this.#write;
  }
}
