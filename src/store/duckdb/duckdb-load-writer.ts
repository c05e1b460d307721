import type { Model } from "../../cube/model.js";
import { type Load, loadFromJson, loadToJson } from "../../ingest/load.js";
import type {
  CounterRow,
  Counters,
  EarlierLoad,
  FinishedLoad,
  LoadWriter,
  RowBatch,
} from "../../ingest/load-writer.js";
import type { Catalog } from "../actuals.js";
import { BatchAppender } from "./batch-appender.js";
import { readCatalog } from "./catalog.js";
import { api } from "./driver.js";
import { explainFailure } from "./failures.js";
import { fillRollUps } from "./fill-roll-ups.js";
import { setProperty } from "./schema.js";
import type { Session } from "./session.js";
import { countSharedCellsOnce } from "./shared-cells.js";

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

  async earlierLoads(head: string, headBytes: number): Promise<EarlierLoad[]> {
    const rows = await this.session.rows<{ content_bytes: bigint; head: string; identity: string; summary: string }>(
      "SELECT content_bytes, head, identity, summary FROM warehouse.loads WHERE head = $1 OR content_bytes < $2 AND may_grow ORDER BY id",
      [head, headBytes],
    );
    return rows.map((row) => ({
      load: loadFromJson(row.summary),
      fingerprint: { ...JSON.parse(row.identity), head: row.head, contentBytes: Number(row.content_bytes) },
    }));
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
    const load = { id: this.#id, ...finished.summary, loadedAt: new Date().toISOString() };
    try {
      for (const [kind, appender] of this.#appenders) {
        appender.finish();
        this.#appenders.delete(kind);
      }
      await this.#record(load, finished);
      await countSharedCellsOnce(this.session, this.model, load.id, finished.revisited);
      await fillRollUps(this.session, this.model.cubes.Traffic, load.id);
      await setProperty(this.session, "last_load", load.id);
      const catalog = await readCatalog(this.session);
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

  async #record(load: Load, { fingerprint, names, spans, runs, mayGrow }: FinishedLoad): Promise<void> {
    const { contentBytes, head, ...identity } = fingerprint;
    const { id } = load;
    await this.session.insert("loads", [
      [id, contentBytes, Number(mayGrow), head, JSON.stringify(identity), loadToJson(load)],
    ]);
    await this.session.insert("names", names.map((name, i) => [i, name]).slice(this.names.length));
    await this.session.insert(
      "counter_runs",
      runs.map(({ run, origin, figures }) => [id, run, origin, figures]),
    );
    await this.session.insert(
      "spans",
      spans.map((span) => [
        id,
        span.sensor,
        span.interface,
        span.firstBucket,
        span.lastBucket,
        span.coveredFrom,
        span.coveredTo,
        span.bitsPerSecond,
      ]),
    );
  }
}
