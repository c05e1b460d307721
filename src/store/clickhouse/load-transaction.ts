import { CELLS } from "../../cube/cell-request.js";
import type { Model } from "../../cube/model.js";
import { defined } from "../../errors.js";
import type { CounterRow, Counters, RowBatch } from "../../ingest/load-writer.js";
import type { LoadCatalog } from "../sql/catalog.js";
import { BATCH_TABLES } from "../sql/tables.js";
import type { LoadTransaction } from "../sql/write/buffered-transaction.js";
import type { Changes } from "./changes.js";
import type { Values } from "./client/native.js";
import type { Cluster } from "./cluster.js";
import type { Write } from "./write.js";

export class ClickHouseLoadTransaction implements LoadTransaction {
  constructor(
    private readonly cluster: Cluster,
    private readonly changes: Changes,
    private readonly model: Model,
    private readonly write: Write,
  ) {}

  async appendBatch({ kind, length, time, columns }: RowBatch): Promise<void> {
    const table = BATCH_TABLES[kind];
    const all: Record<string, Values> = { ...columns, time, [CELLS]: 1 };
    const names = (await this.cluster.columnsOf(table)).slice(0, -1);
    await this.write.insertColumns(
      table,
      names.map(({ name }) => defined(all[name])),
      length,
    );
  }

  appendCounters(rows: readonly (CounterRow & { readonly load: number })[]): Promise<void> {
    const { stored } = this.model.cubes.Capture;
    return this.write.insert(
      "counter_facts",
      rows.map((row) => [
        row.load,
        row.run,
        row.time,
        row.sensor,
        row.interface,
        row.queue,
        ...stored.map((name) => row.counters[name as keyof Counters] ?? null),
      ]),
    );
  }

  async change(): Promise<Write> {
    return this.write;
  }

  commit(catalog: LoadCatalog): Promise<void> {
    return this.changes.commit(this.write, { catalog });
  }

  async close(): Promise<void> {
    this.changes.end();
  }
}
