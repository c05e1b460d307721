import { existsSync } from "node:fs";
import type { ScenarioEvent } from "../../allocation/history.js";
import type { Snapshot } from "../../allocation/step.js";
import type { CoverageRecord, LinkIds } from "../../coverage/coverage.js";
import type { Names } from "../../cube/dimension.js";
import type { Key } from "../../cube/keys.js";
import { createModel, type Model } from "../../cube/model.js";
import { completeSettings } from "../../cube/settings.js";
import { WirecubeError } from "../../errors.js";
import type { Load } from "../../ingest/load.js";
import type { EarlierLoad, LoadWriter } from "../../ingest/load-writer.js";
import { ReadWriteLock } from "../../locks.js";
import { Actuals, type Catalog } from "../actuals.js";
import type { Contents, Properties, StoredToken } from "../contents.js";
import { IN_MEMORY } from "../location.js";
import { addNames, type LoadCatalog, loadCatalog } from "../sql/catalog.js";
import { readCounted } from "../sql/coverage-table.js";
import { HeadIndex } from "../sql/head-index.js";
import { type LoadPage, readLoads, sequelOf } from "../sql/load-records.js";
import type { MergeStep } from "../sql/merge/policy.js";
import { runMergeStep } from "../sql/merge/run-step.js";
import { amountColumns, storedAmountIds } from "../sql/write/amounts.js";
import { deleteLoad } from "../sql/write/delete-load.js";
import { expireAddresses } from "../sql/write/expire-addresses.js";
import { LoadGroup, type LoadTarget } from "../sql/write/load-group.js";
import { RecentLoads } from "../sql/write/recent-loads.js";
import { sqlFile } from "../sql-files.js";
import type { OpenOptions, Publisher, RowConsumer, SelectOptions, Store } from "../store.js";
import { checkpoint } from "./checkpoint.js";
import { appendPiece, fill, withContents } from "./contents.js";
import { copyOf, readEverything } from "./copy-file.js";
import { Database } from "./database.js";
import { dialect } from "./dialect.js";
import { explainOpenFailure, isDiskFull } from "./failures.js";
import { DuckDbLoadTransaction } from "./load-transaction.js";
import { doubleRows } from "./number-columns.js";
import { readProperties, setProperty } from "./properties.js";
import { insertEvent, readEvents } from "./scenario-events.js";
import { catalogOf, migrate } from "./schema.js";
import type { Session, Use } from "./session.js";
import { shrinkFile } from "./shrink-file.js";
import { readTokens, saveToken } from "./tokens.js";
import { deleteUnfinished } from "./torn-commits.js";
import { runUserSelect } from "./user-sql/user-select.js";

async function storedCatalog(session: Session): Promise<Catalog> {
  const { properties = {} } = await readProperties(session);
  return { ...(await catalogOf(session)), properties, storage: { engine: "duckdb" } };
}

export class DuckDbStore implements Store {
  #loading: LoadTarget;
  #isCleared = false;
  #isSettled: boolean;
  #macros: Promise<unknown> | undefined;
  /** A write to a row that is being moved would fail. */
  readonly #rowMoves = new ReadWriteLock();

  private constructor(
    private readonly database: Database,
    readonly model: Model,
    /** One process writes the file, so this is kept in memory. */
    private catalog: Catalog,
  ) {
    this.#isSettled = !database.wasKilled;
    this.#loading = this.#loadTarget();
  }

  static async open(path: string, { create = true, memoryLimit, ...chosen }: OpenOptions): Promise<DuckDbStore> {
    if (!create && path !== IN_MEMORY && !existsSync(path)) {
      throw new WirecubeError(
        "not_found",
        `There is no warehouse at ${path}. Ingest a file to create it, or name another with --db.`,
      );
    }
    // Checked first, so that a wrong setting leaves no empty file behind.
    completeSettings(chosen);
    let database: Database | undefined;
    try {
      database = await Database.open(path, memoryLimit);
      const { wasKilled } = database;
      const settings = await database.use((session) => migrate(session, path, chosen, wasKilled));
      const store = new DuckDbStore(database, createModel(settings), await database.use(storedCatalog));
      // On a full disk it can still be read.
      await store.#settle().catch((error) => isDiskFull(error) || Promise.reject(error));
      return store;
    } catch (error) {
      await database?.close();
      throw explainOpenFailure(path, error);
    }
  }

  actuals(): Actuals {
    return this.#actuals(this.catalog, (work) => this.database.borrow(work));
  }

  async select(statement: string, snapshot: Snapshot, consume: RowConsumer, options: SelectOptions): Promise<void> {
    const { catalog } = this;
    return this.database.use(async (session) => {
      this.#macros ??= session.run(sqlFile("duckdb", "macros.sql"));
      await this.#macros;
      const actuals = this.#actuals(catalog, (work) => work(session));
      const source = { actuals, rows: actuals.rows(snapshot), memoryLimit: this.database.memoryLimit };
      return runUserSelect(session, statement, source, consume, options);
    });
  }

  earlierLoads(start: Uint8Array): Promise<EarlierLoad[]> {
    return this.#loading.heads.earlierLoads(start, this.catalog.lastLoad);
  }

  async countedTime(links: readonly LinkIds[]): Promise<CoverageRecord[]> {
    const { lastLoad, stats } = this.catalog;
    return stats.countedUntil > 0 && links.length > 0
      ? this.database.use((session) => readCounted(session, links, lastLoad))
      : [];
  }

  async beginLoads(): Promise<LoadWriter> {
    await this.#clear();
    return new LoadGroup(this.#loading, this.catalog);
  }

  loads(page: LoadPage): Promise<Load[]> {
    return this.database.use((session) => readLoads(session, page));
  }

  sequelOf(id: number): Promise<number | undefined> {
    return this.database.use((session) => sequelOf(session, id));
  }

  /** Each statement of a read sees the rows from before a step or from after it, whose sums are the same. */
  async merge(step: MergeStep): Promise<void> {
    const run = (session: Session) => runMergeStep(session, this.model.cubes.Traffic, this.catalog, step);
    await this.#clear();
    if (step.kind === "compact") await this.#rewrite((commit) => commit(), run);
    else this.catalog = this.#with(await this.#write(run));
  }

  removeLoad(
    id: number,
    replan: (actuals: Actuals) => Promise<Map<string, ScenarioEvent>>,
    publish: Publisher,
  ): Promise<void> {
    return this.#rewrite(publish, async (session) => {
      this.#loading.recent.forget();
      const catalog = await deleteLoad(session, this.model, this.catalog, id);
      const events = await replan(this.#actuals(this.#with(catalog), (work) => work(session)));
      for (const [scenario, event] of events) await insertEvent(session, scenario, event);
      return catalog;
    });
  }

  expireAddresses(before: Key, publish: Publisher, signal?: AbortSignal): Promise<void> {
    return this.#rewrite(publish, async (session) => {
      await expireAddresses(session, this.model.cubes.Traffic, this.catalog.layout, before, signal);
      return loadCatalog(this.catalog);
    });
  }

  async reclaimSpace(): Promise<void> {
    await this.#clear();
    await shrinkFile((work) => this.#rowMoves.exclusive(() => this.database.use(work)));
  }

  async addNames(names: Names): Promise<void> {
    await this.#clear();
    this.catalog = this.#with(await this.#write((session) => addNames(session, this.catalog, names)));
  }

  scenarioEvents(): Promise<Map<string, ScenarioEvent[]>> {
    return this.database.use(readEvents);
  }

  appendEvent(scenario: string, event: ScenarioEvent): Promise<void> {
    return this.#write((session) => insertEvent(session, scenario, event));
  }

  async dropScenario(scenario: string): Promise<void> {
    await this.#write((session) =>
      session.run("DELETE FROM warehouse.scenario_events WHERE scenario = $1", [scenario]),
    );
  }

  amountIds(): Promise<number[]> {
    return this.database.use(storedAmountIds);
  }

  async setProperties(properties: Properties, listsCapacities = false): Promise<void> {
    await this.#write(async (session) => {
      await setProperty(session, "properties", properties);
      if (listsCapacities) await session.run("DELETE FROM warehouse.capacities");
    });
    this.catalog = { ...this.catalog, properties };
  }

  tokens(): Promise<StoredToken[]> {
    return this.database.use(readTokens);
  }

  saveToken(token: StoredToken): Promise<void> {
    return this.#write((session) => saveToken(session, token));
  }

  copy(signal?: AbortSignal): AsyncIterable<Uint8Array> {
    return copyOf(this.database, signal);
  }

  withContents(use: (contents: Contents) => Promise<void>, signal?: AbortSignal): Promise<void> {
    return this.database.use((session) => withContents(session, use, signal));
  }

  async fill(contents: Contents): Promise<void> {
    await this.#clear();
    await this.#write((session) => fill(session, contents));
    this.catalog = await this.database.use(storedCatalog);
    this.#loading = this.#loadTarget();
  }

  /** Reads all that is stored, and fails if any of it is damaged. */
  verify(): Promise<void> {
    return this.database.use(readEverything);
  }

  close(): Promise<void> {
    return this.database.close();
  }

  /** Over the whole database, or within one session's transaction. */
  #actuals(catalog: Catalog, use: Use): Actuals {
    const { model } = this;
    const change: Use = (work) => this.#settle().then(() => this.#rowMoves.shared(() => use(work)));
    return new Actuals(model, catalog, dialect, {
      numbers: (sql, signal) => use((session) => session.numbers(sql, signal)),
      doubles: (sql, room, signal) =>
        use(async (session) => doubleRows(await session.run(sql, undefined, signal), room)),
      async saveAmounts(cube, amounts) {
        const piece = amountColumns(model, cube, amounts);
        await change((session) => appendPiece(session, piece));
        return piece.id;
      },
      deleteAmounts: async (ids) =>
        ids.length > 0 ? change((session) => session.delete("step_amounts", `id IN (${ids})`)) : undefined,
    });
  }

  /** The properties are those of this moment, whenever the loads' part was worked out. */
  #with(loads: LoadCatalog): Catalog {
    return { ...loads, properties: this.catalog.properties, storage: this.catalog.storage };
  }

  #loadTarget(): LoadTarget {
    const { database, model } = this;
    const begin = async () => {
      const session = await database.connect();
      await session.run("BEGIN");
      return new DuckDbLoadTransaction(session, model, (catalog) => {
        this.catalog = this.#with(catalog);
      });
    };
    return { model, begin, heads: new HeadIndex((work) => database.use(work)), recent: new RecentLoads() };
  }

  /** Before anything is given the next ids. */
  async #clear(): Promise<void> {
    await this.#settle();
    if (!this.#isCleared) await this.#write((session) => deleteUnfinished(session, this.catalog));
    this.#isCleared = true;
  }

  async #settle(): Promise<void> {
    if (!this.#isSettled) await this.database.use(checkpoint);
    this.#isSettled = true;
  }

  #write<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    return this.#rowMoves.shared(() => this.database.use((session) => session.transaction(() => work(session))));
  }

  /** Changes the rows of loads that are visible. Queries go on with the old rows until it is published. */
  async #rewrite(publish: Publisher, work: (session: Session) => Promise<LoadCatalog>): Promise<void> {
    await this.#settle();
    await this.database.use((session) =>
      session.rewriting(async () => {
        await session.run("BEGIN");
        try {
          const catalog = await work(session);
          await publish(async () => {
            await session.commit();
            this.catalog = this.#with(catalog);
          });
        } finally {
          await session.rollBack();
        }
      }),
    );
  }
}
