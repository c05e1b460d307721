import type { Model } from "../../cube/model.js";
import type { CounterRow, Counters, RowBatch } from "../../ingest/load-writer.js";
import type { LoadCatalog } from "../sql/catalog.js";
import type { LoadTransaction } from "../sql/write/buffered-transaction.js";
import { BatchAppender } from "./batch-appender.js";
import { api } from "./driver.js";
import { explainFailure } from "./failures.js";
import { setProperty } from "./properties.js";
import type { Session } from "./session.js";

/** It has a connection of its own, on which it has begun. */
export class DuckDbLoadTransaction implements LoadTransaction {
  readonly #appenders = new Map<RowBatch["kind"], BatchAppender>();

  constructor(
    private readonly session: Session,
    private readonly model: Model,
    private readonly publish: (catalog: LoadCatalog) => void,
  ) {}

  async appendBatch(batch: RowBatch): Promise<void> {
    const appender =
      this.#appenders.get(batch.kind) ?? (await BatchAppender.open(this.session, batch.kind, this.model.cubes.Traffic));
    this.#appenders.set(batch.kind, appender);
    try {
      appender.append(batch);
    } catch (error) {
      throw explainFailure(error);
    }
  }

  async appendCounters(rows: readonly (CounterRow & { readonly load: number })[]): Promise<void> {
    const appender = await this.session.connection.createAppender("counter_facts", "main", "warehouse");
    for (const row of rows) {
      appender.appendUInteger(row.load);
      appender.appendUInteger(row.run);
      appender.appendTimestamp(api.timestampValue(BigInt(row.time) * 1_000_000n));
      appender.appendUInteger(row.sensor);
      appender.appendUInteger(row.interface);
      appender.appendUBigInt(BigInt(row.queue));
      for (const column of this.model.cubes.Capture.stored) {
        const value = row.counters[column as keyof Counters];
        if (value === undefined) appender.appendNull();
        else appender.appendBigInt(value);
      }
      appender.endRow();
    }
    appender.closeSync();
  }

  async change(): Promise<Session> {
    try {
      for (const [kind, appender] of this.#appenders) {
        appender.finish();
        this.#appenders.delete(kind);
      }
    } catch (error) {
      throw explainFailure(error);
    }
    return this.session;
  }

  async commit(catalog: LoadCatalog): Promise<void> {
    await setProperty(this.session, "last_load", catalog.lastLoad);
    await this.session.commit();
    this.publish(catalog);
  }

  async close(): Promise<void> {
    this.#abandonBatches();
    await this.session.rollBack();
    this.session.close();
  }

  #abandonBatches(): void {
    for (const appender of this.#appenders.values()) {
      try {
        appender.abandon();
      } catch {
        // An appender that has failed fails again, and its transaction is rolled back either way.
      }
    }
    this.#appenders.clear();
  }
}
