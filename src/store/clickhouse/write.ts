import type { Change, Derivation, Dialect, NumberColumns, StoredValue } from "../sql/engine.js";
import { explainLoss } from "./client/failures.js";
import { columnsOf, type Values } from "./client/native.js";
import type { Server } from "./client/server.js";
import type { Cluster } from "./cluster.js";
import { type ClickHouseStorage, type Deletion, dialectOf, onOneShard, wholeTable } from "./dialect.js";

/** A change with no transaction. Its rows carry its id, and what it deletes is only noted, until the journal commits it. */
export class Write implements Change {
  deletions: readonly Deletion[] = [];

  constructor(
    private readonly cluster: Cluster,
    readonly id: number,
    private readonly before: ClickHouseStorage,
  ) {}

  /** As it will be after the commit. */
  get storage(): ClickHouseStorage {
    const { before, id } = this;
    return {
      ...before,
      lastWrite: id,
      abandoned: before.abandoned.filter((other) => other !== id),
      deletions: [...before.deletions, ...this.deletions],
    };
  }

  get dialect(): Dialect {
    return dialectOf(this.storage);
  }

  numbers(sql: string, signal?: AbortSignal): Promise<NumberColumns> {
    return this.cluster.numbers(sql, signal);
  }

  rows<Row>(sql: string): Promise<Row[]> {
    return this.cluster.rows<Row>(sql);
  }

  async insert(table: string, rows: readonly (readonly StoredValue[])[]): Promise<void> {
    if (rows.length > 0) await this.insertColumns(table, columnsOf(rows), rows.length);
  }

  insertColumns(table: string, values: readonly Values[], length: number, shard?: Server): Promise<void> {
    return this.cluster.insert(table, [...values, this.id], length, shard);
  }

  async derive(table: string, { values, from, mergesCells, replaces, signal }: Derivation): Promise<void> {
    const { cluster } = this;
    const select = `SELECT ${[...values, this.id].map((sql, i) => `${sql} AS value_${i}`)} FROM ${from}`;
    const done = mergesCells
      ? cluster.first.run(`INSERT INTO ${wholeTable(cluster, table)} ${select}`, { signal })
      : cluster.onEveryShard(`INSERT INTO ${cluster.table(table)} ${onOneShard(select)}`, signal);
    await done.catch(explainLoss);
    if (replaces) await this.delete(table, replaces);
  }

  async delete(table: string, condition: string): Promise<void> {
    this.deletions = [...this.deletions, { table, condition, write: this.id }];
  }
}
