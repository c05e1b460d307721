import { eventFromJson, type ScenarioEvent } from "../../allocation/history.js";
import type { CellAmounts, Snapshot } from "../../allocation/step.js";
import type { CoverageRecord, LinkIds } from "../../coverage/coverage.js";
import type { Names } from "../../cube/dimension.js";
import type { Key } from "../../cube/keys.js";
import { type CubeName, createModel, type Model } from "../../cube/model.js";
import { checkSameSettings, completeSettings, type WarehouseSettings } from "../../cube/settings.js";
import { messageOf, WirecubeError } from "../../errors.js";
import type { Load } from "../../ingest/load.js";
import type { EarlierLoad, LoadWriter } from "../../ingest/load-writer.js";
import { Actuals, type Catalog } from "../actuals.js";
import type { Contents, Properties, StoredToken } from "../contents.js";
import { checkFormatVersion } from "../format-version.js";
import { addNames, loadCatalog, readCatalog } from "../sql/catalog.js";
import { readCounted } from "../sql/coverage-table.js";
import { HeadIndex } from "../sql/head-index.js";
import { type LoadPage, readLoads, sequelOf } from "../sql/load-records.js";
import type { MergeStep } from "../sql/merge/policy.js";
import { runMergeStep } from "../sql/merge/run-step.js";
import { upgradeRows } from "../sql/upgrades/index.js";
import { amountColumns, storedAmountIds } from "../sql/write/amounts.js";
import { deleteLoad } from "../sql/write/delete-load.js";
import { expireAddresses } from "../sql/write/expire-addresses.js";
import { LoadGroup, type LoadTarget } from "../sql/write/load-group.js";
import { RecentLoads } from "../sql/write/recent-loads.js";
import type { OpenOptions, Publisher, RowConsumer, SelectOptions, Store } from "../store.js";
import { emitWarning } from "../store.js";
import { Changes } from "./changes.js";
import type { Address } from "./client/address.js";
import { explainLoss } from "./client/failures.js";
import { unlessAborted, withinPatience } from "./client/waiting.js";
import { Cluster } from "./cluster.js";
import { asFile, eventEntry, fill, piecesOf } from "./contents.js";
import { type ClickHouseStorage, dialectOf } from "./dialect.js";
import { Journal } from "./journal.js";
import { ClickHouseLoadTransaction } from "./load-transaction.js";
import { replicationWarning } from "./replication.js";
import { FORMAT_VERSION, migrate } from "./schema.js";
import { UserSelects } from "./user-sql/user-select.js";
import { Views } from "./user-sql/views.js";
import { WriterLock } from "./writer-lock.js";

/** Writes the header of a new warehouse, or checks that of an old one and brings its tables up to this release's format. */
async function settingsOf(
  cluster: Cluster,
  journal: Journal,
  chosen: Partial<WarehouseSettings>,
): Promise<WarehouseSettings> {
  const { address } = cluster;
  const { header } = journal.state;
  const {
    formatVersion = FORMAT_VERSION,
    settings = completeSettings(chosen),
    shards = cluster.shards.length,
  } = header ?? {};
  checkFormatVersion(address.text, formatVersion, FORMAT_VERSION);
  if (header && header.cluster !== address.cluster) {
    const cure = header.cluster
      ? `on the cluster ${header.cluster}. Put cluster=${header.cluster} in`
      : "on one server. Take the cluster out of";
    throw new WirecubeError("invalid_argument", `The warehouse in ${address.database} lies ${cure} its address.`);
  }
  cluster.expected = { count: shards, lastWrite: journal.state.lastWrite };
  await cluster.checkShards(journal.length);
  checkSameSettings(settings, chosen);
  if (formatVersion < FORMAT_VERSION) await migrate(cluster, formatVersion);
  if (header === undefined)
    await journal.append({ kind: "header", formatVersion: FORMAT_VERSION, settings, cluster: address.cluster, shards });
  return settings;
}

/** The new rows and the new header are one change, so a migration that is cut short runs again. */
async function upgrade(changes: Changes, { state: { header, lastLoad } }: Journal): Promise<void> {
  if (header === undefined || header.formatVersion === FORMAT_VERSION) return;
  await changes.make(async (write) => {
    await upgradeRows(write, header.settings, header.formatVersion);
    return {
      catalog: await readCatalog(write, lastLoad),
      entries: [{ ...header, kind: "header", formatVersion: FORMAT_VERSION }],
    };
  });
}

export class ClickHouseStore implements Store {
  readonly #selects: UserSelects;
  #loading: LoadTarget;

  private constructor(
    private readonly cluster: Cluster,
    private readonly lock: WriterLock,
    private readonly journal: Journal,
    private readonly changes: Changes,
    readonly model: Model,
  ) {
    this.#selects = new UserSelects(cluster, new Views(cluster, (error) => changes.sweeper.report(error)));
    this.#loading = this.#loadTarget();
  }

  static async open(
    address: Address,
    { create = true, memoryLimit, onWarning = emitWarning, ...chosen }: OpenOptions,
  ): Promise<ClickHouseStore> {
    // Checked first, so that a wrong setting leaves no empty warehouse behind.
    completeSettings(chosen);
    const cluster = await Cluster.connect(address);
    let lock: WriterLock | undefined;
    let changes: Changes | undefined;
    // A failure of the work that closing has cut off is no news.
    const warn = (warning: string) => cluster.isClosed || onWarning(warning);
    try {
      const warning = await replicationWarning(cluster);
      try {
        lock = await WriterLock.take(cluster, create);
      } finally {
        // Replicas may be why no warehouse is found. A refusal to create one says it all by itself.
        if (warning && (lock || !create)) warn(warning);
      }
      const journal = await Journal.read(cluster, lock);
      const model = createModel(await settingsOf(cluster, journal, chosen));
      changes = await Changes.open(cluster, journal, warn);
      await upgrade(changes, journal);
      return new ClickHouseStore(cluster, lock, journal, changes, model);
    } catch (error) {
      await changes?.sweeper.close();
      await lock?.release();
      await cluster.close();
      if (error instanceof WirecubeError) throw error;
      throw new WirecubeError(
        "warehouse_unavailable",
        `${address.text} cannot be opened: ${messageOf(error)}. Check the server's log, and this user's rights.`,
      );
    }
  }

  actuals(): Actuals {
    return this.#actuals(this.changes.catalog);
  }

  async select(statement: string, snapshot: Snapshot, consume: RowConsumer, options: SelectOptions): Promise<void> {
    const actuals = this.actuals();
    await unlessAborted(this.lock.check(), options.signal);
    return this.#selects.run(statement, actuals, actuals.rows(snapshot), consume, options);
  }

  earlierLoads(start: Uint8Array): Promise<EarlierLoad[]> {
    return this.#loading.heads.earlierLoads(start, this.changes.catalog.lastLoad);
  }

  async countedTime(links: readonly LinkIds[]): Promise<CoverageRecord[]> {
    const { lastLoad, stats } = this.changes.catalog;
    return stats.countedUntil > 0 && links.length > 0 ? readCounted(this.changes.tables, links, lastLoad) : [];
  }

  async beginLoads(): Promise<LoadWriter> {
    await this.lock.check();
    return new LoadGroup(this.#loading, this.changes.catalog);
  }

  async loads(page: LoadPage): Promise<Load[]> {
    await this.lock.check();
    return readLoads(this.changes.tables, page);
  }

  sequelOf(id: number): Promise<number | undefined> {
    return sequelOf(this.changes.tables, id);
  }

  merge(step: MergeStep, readsEnded: () => Promise<unknown>): Promise<void> {
    const { changes, model } = this;
    return changes.make(
      async (write) => ({ catalog: await runMergeStep(write, model.cubes.Traffic, changes.catalog, step) }),
      readsEnded,
    );
  }

  removeLoad(
    id: number,
    replan: (actuals: Actuals) => Promise<Map<string, ScenarioEvent>>,
    publish: Publisher,
  ): Promise<void> {
    return this.changes.make(async (write) => {
      this.#loading.recent.forget();
      const catalog = await deleteLoad(write, this.model, this.changes.catalog, id);
      const events = await replan(
        this.#actuals({ ...catalog, storage: write.storage, properties: this.journal.state.properties }),
      );
      return { catalog, publish, entries: [...events].map(([scenario, event]) => eventEntry(scenario, event)) };
    });
  }

  expireAddresses(before: Key, publish: Publisher, signal?: AbortSignal): Promise<void> {
    return this.changes.make(async (write) => {
      const { catalog } = this.changes;
      await expireAddresses(write, this.model.cubes.Traffic, catalog.layout, before, signal);
      return { catalog: loadCatalog(catalog), publish };
    });
  }

  /** The shards rewrite their parts as soon as they have the order. */
  async reclaimSpace(): Promise<void> {
    this.changes.sweeper.start();
  }

  addNames(names: Names): Promise<void> {
    const { changes } = this;
    return changes.make(async (write) => ({ catalog: await addNames(write, changes.catalog, names) }));
  }

  async scenarioEvents(): Promise<Map<string, ScenarioEvent[]>> {
    return this.#events();
  }

  async appendEvent(scenario: string, event: ScenarioEvent): Promise<void> {
    await this.journal.append(eventEntry(scenario, event));
  }

  async dropScenario(scenario: string): Promise<void> {
    await this.journal.append({ kind: "drop", scenario });
  }

  amountIds(): Promise<number[]> {
    return storedAmountIds(this.changes.tables);
  }

  async setProperties(properties: Properties, listsCapacities = false): Promise<void> {
    await this.journal.append({ kind: "properties", properties, listsCapacities }, () => this.changes.refresh());
  }

  async tokens(): Promise<StoredToken[]> {
    return [...this.journal.state.tokens.values()];
  }

  async saveToken(token: StoredToken): Promise<void> {
    await this.journal.append({ kind: "token", token });
  }

  copy(signal?: AbortSignal): AsyncIterable<Uint8Array> {
    return asFile(this, signal);
  }

  withContents(use: (contents: Contents) => Promise<void>, signal?: AbortSignal): Promise<void> {
    const { lastLoad, tokens, capacities, properties } = this.journal.state;
    const pieces = piecesOf(this.cluster, this.changes.tables.dialect, signal);
    const contents = {
      lastLoad,
      pieces,
      properties,
      events: this.#events(),
      tokens: [...tokens.values()],
      capacities: [...capacities.values()],
    };
    return this.changes.sweeper.pausedFor(() => use(contents).catch(explainLoss));
  }

  async fill(contents: Contents): Promise<void> {
    await this.changes.make(async (write) => ({
      entries: await fill(this.cluster, write, contents),
      catalog: await readCatalog(write, contents.lastLoad),
    }));
    this.#loading = this.#loadTarget();
  }

  /** A shard that has stopped answering holds it up only so long. */
  async close(): Promise<void> {
    const dropping = this.lock.confirm().then(() => this.#selects.views.dropAll());
    await Promise.all([this.changes.sweeper.close(), withinPatience(dropping)]);
    await withinPatience(this.lock.release());
    await this.cluster.close();
  }

  #loadTarget(): LoadTarget {
    const { cluster, changes, model } = this;
    return {
      model,
      begin: async () => new ClickHouseLoadTransaction(cluster, changes, model, await changes.begin()),
      heads: new HeadIndex((work) => work(changes.tables)),
      recent: new RecentLoads(),
    };
  }

  #events(): Map<string, ScenarioEvent[]> {
    return new Map([...this.journal.state.events].map(([scenario, events]) => [scenario, events.map(eventFromJson)]));
  }

  #actuals(catalog: Catalog): Actuals {
    const { cluster, journal, lock, changes } = this;
    return new Actuals(this.model, catalog, dialectOf(catalog.storage as ClickHouseStorage), {
      numbers: (sql, signal) => unlessAborted(lock.check(), signal).then(() => cluster.numbers(sql, signal)),
      doubles: (sql, _room, signal) => unlessAborted(lock.check(), signal).then(() => cluster.doubles(sql, signal)),
      saveAmounts: (cube, amounts) => this.#saveAmounts(cube, amounts),
      async deleteAmounts(ids) {
        if (ids.length === 0) return;
        await journal.settle();
        await cluster
          .onEveryShard(`ALTER TABLE ${cluster.table("step_amounts")} DELETE WHERE id IN (${ids})`)
          .catch((error) => changes.sweeper.report(error));
      },
    });
  }

  async #saveAmounts(cube: CubeName, amounts: CellAmounts): Promise<number> {
    const { id, columns } = amountColumns(this.model, cube, amounts);
    await this.cluster.insert("step_amounts", [...columns, 0], amounts.amounts.length);
    return id;
  }
}
