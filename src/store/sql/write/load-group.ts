import type { Names } from "../../../cube/dimension.js";
import type { Model } from "../../../cube/model.js";
import { type Load, loadToJson } from "../../../ingest/load.js";
import type { CounterRow, FinishedLoad, LoadWriter, RowBatch } from "../../../ingest/load-writer.js";
import { type LoadCatalog, loadCatalog, nameRows, readRuns } from "../catalog.js";
import { coverageRows } from "../coverage-table.js";
import type { HeadIndex } from "../head-index.js";
import { combineStats, type LoadStats, NO_LOADS, statsOfLoad } from "../load-stats.js";
import { BufferedTransaction, type LoadTransaction } from "./buffered-transaction.js";
import { warningsBeside } from "./load-warnings.js";
import type { RecentLoads } from "./recent-loads.js";
import { countSharedCellsOnce, overlaps, overlapsAmong } from "./shared-cells.js";

/** What a store keeps from one group to the next. */
export interface LoadTarget {
  readonly model: Model;
  readonly heads: HeadIndex;
  readonly recent: RecentLoads;
  begin(): Promise<LoadTransaction>;
}

/** Loads that share a commit, which is most of what a small one costs. */
export class LoadGroup implements LoadWriter {
  names: Names;
  readonly #loads: FinishedLoad[] = [];
  #stats: LoadStats = NO_LOADS;
  #transaction: BufferedTransaction;
  #isCommitted = false;

  constructor(
    private readonly target: LoadTarget,
    private readonly catalog: LoadCatalog,
  ) {
    this.names = catalog.names;
    this.#transaction = new BufferedTransaction(target.begin);
  }

  get #nextId(): number {
    return this.catalog.lastLoad + this.#loads.length + 1;
  }

  appendBatch(batch: RowBatch): Promise<void> {
    return this.#transaction.appendBatch(this.#nextId, batch);
  }

  appendCounters(rows: readonly CounterRow[]): Promise<void> {
    return this.#transaction.appendCounters(this.#nextId, rows);
  }

  async restart(): Promise<void> {
    if (this.#loads.length > 0) throw new Error("Only the first load of a group can start again");
    await this.#transaction.close();
    this.#transaction = new BufferedTransaction(this.target.begin);
  }

  async endLoad(finished: FinishedLoad): Promise<Load> {
    const { heads, recent } = this.target;
    const transaction = this.#transaction;
    const { summary, fingerprint, names, spans, runs, coverage, mayGrow } = finished;
    const { contentBytes, head, ...identity } = fingerprint;
    const id = this.#nextId;
    const beside = {
      tables: () => transaction.change(),
      stats: combineStats([this.catalog.stats, this.#stats]),
      recent,
    };
    const warnings = [...summary.warnings, ...(await warningsBeside(beside, finished))];
    const load = { id, ...summary, warnings, loadedAt: new Date().toISOString() };
    transaction.insert("loads", [
      [id, contentBytes, Number(mayGrow), head, JSON.stringify(identity), loadToJson(load)],
    ]);
    if (names.length > this.names.length) {
      transaction.insert("names", nameRows(names, this.names));
      this.names = names;
    }
    transaction.insert(
      "counter_runs",
      runs.map(({ run, origin, figures }) => [id, run, origin, figures]),
    );
    transaction.insert(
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
        (span.caption ?? -1) + 1,
      ]),
    );
    const records = coverage.map((record) => ({ ...record, load: id }));
    transaction.insert("coverage", coverageRows(records, finished.reach));
    this.#loads.push(finished);
    this.#stats = combineStats([this.#stats, statsOfLoad(finished)]);
    heads.add(finished);
    recent.add(finished);
    return load;
  }

  async commit(): Promise<void> {
    if (this.#loads.length === 0) return;
    const { catalog, names } = this;
    const change = await this.#transaction.change();
    const loads = { after: catalog.lastLoad, through: this.#nextId - 1 };
    const [own, earlier] = [this.#stats.extent, catalog.stats.extent];
    const mayOverlap = own && earlier && own.first <= earlier.last && earlier.first <= own.last;
    const times = [
      ...this.#loads.flatMap(({ revisited }) => revisited),
      ...overlapsAmong(this.#loads.flatMap(({ spans }) => spans)),
      ...(mayOverlap ? await overlaps(change, loads, own, "earlier") : []),
    ];
    const hasTimings = catalog.stats.reach > 0 || this.#loads.some(({ reach }) => reach > 0);
    await countSharedCellsOnce(change, this.target.model, loads, times, hasTimings);
    const mayRepeatRuns = this.#loads.some(({ runs }) =>
      runs.some(
        ({ origin, figures }) => origin === "closing lines" || catalog.runs.some((run) => run.figures === figures),
      ),
    );
    await this.#transaction.commit(
      loadCatalog({
        lastLoad: loads.through,
        layout: { ...catalog.layout, tail: combineStats([catalog.layout.tail, this.#stats]) },
        names,
        runs: mayRepeatRuns ? await readRuns(change) : catalog.runs,
      }),
    );
    this.#isCommitted = true;
  }

  close(): Promise<void> {
    if (this.#loads.length > 0 && !this.#isCommitted) this.target.recent.forget();
    return this.#transaction.close();
  }
}
