import type { Model } from "../../cube/model.js";
import type { Load } from "../../ingest/load.js";
import type {
  CounterRow,
  Counters,
  EarlierLoad,
  FinishedLoad,
  LoadWriter,
  RowBatch,
} from "../../ingest/load-writer.js";
import type { Catalog } from "../actuals.js";
import { completeLoad, earlierLoads } from "../sql/write/load-records.js";
import { BatchAppender } from "./batch-appender.js";
import { api } from "./driver.js";
import { explainFailure } from "./failures.js";
import { setProperty } from "./properties.js";
import { catalogOf } from "./schema.js";
import type { Session } from "./session.js";

/** A load is one transaction on a connection of its own. */
export class DuckDbLoadWriter implements LoadWriter {
  readonly #id: number;
  readonly #appenders = new Map<RowBatch["kind"], BatchAppender>();

  constructor(
    private readonly session: Session,
    private readonly model: Model,
    private readonly catalog: Catalog,
    private readonly publish: (catalog: Catalog) => void,
  ) {
    this.#id = catalog.lastLoad + 1;
  }

  get names() {
    return this.catalog.names;
  }

  earlierLoads(head: string, headBytes: number): Promise<EarlierLoad[]> {
    return earlierLoads(this.session, head, headBytes);
  }

  async appendBatch(batch: RowBatch): Promise<void> {
    const appender =
      this.#appenders.get(batch.kind) ??
      (await BatchAppender.open(this.session, batch.kind, this.model.cubes.Traffic, this.#id));
    this.#appenders.set(batch.kind, appender);
    try {
      appender.append(batch);
    } catch (error) {
      throw explainFailure(error);
    }
  }

  async appendCounters(rows: readonly CounterRow[]): Promise<void> {
    const appender = await this.session.connection.createAppender("counter_facts", "main", "warehouse");
    for (const row of rows) {
      appender.appendUInteger(this.#id);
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

  async restart(): Promise<void> {
    this.#abandonBatches();
    await this.session.run("ROLLBACK; BEGIN");
  }

  async commit(finished: FinishedLoad): Promise<Load> {
    try {
      for (const [kind, appender] of this.#appenders) {
        appender.finish();
        this.#appenders.delete(kind);
      }
      const load = await completeLoad(this.session, this.model, this.#id, this.names, finished);
      await setProperty(this.session, "last_load", load.id);
      const catalog = await catalogOf(this.session);
      await this.session.commit();
      this.publish(catalog);
      return load;
    } catch (error) {
      throw explainFailure(error);
    }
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
