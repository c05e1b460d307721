import type { Catalog } from "../actuals.js";
import { type LoadCatalog, readCatalog } from "../sql/catalog.js";
import type { Tables } from "../sql/engine.js";
import type { Publisher } from "../store.js";
import type { Cluster } from "./cluster.js";
import { type ClickHouseStorage, dialectOf } from "./dialect.js";
import type { Journal } from "./journal.js";
import type { Entry } from "./journal-state.js";
import { Sweeper } from "./sweeper.js";
import { Write } from "./write.js";

interface CommitOptions {
  /** As it is after the change. */
  readonly catalog: LoadCatalog;
  /** Further entries, which count from the same moment. */
  readonly entries?: readonly Entry[];
  readonly publish?: Publisher;
}

function storageOf({ database, isCluster }: Cluster, { state }: Journal): ClickHouseStorage {
  const { lastWrite, uncommitted, deletions, capacities } = state;
  return {
    engine: "clickhouse",
    database,
    isCluster,
    lastWrite,
    abandoned: [...uncommitted],
    deletions,
    capacities: [...capacities.values()],
  };
}

function catalogOf(cluster: Cluster, journal: Journal, stored: LoadCatalog): Catalog {
  return { ...stored, storage: storageOf(cluster, journal), properties: journal.state.properties };
}

function tablesOf(cluster: Cluster, journal: Journal): Tables {
  return {
    dialect: dialectOf(storageOf(cluster, journal)),
    numbers: (sql, signal) => cluster.numbers(sql, signal),
    rows: <Row>(sql: string) => cluster.rows<Row>(sql),
  };
}

/** Changes to the loads, one at a time, and the catalog that the committed ones come to. */
export class Changes {
  readonly sweeper: Sweeper;
  /** Any change from this id on may still be committed. */
  #openFrom = Infinity;
  /** The changes whose deleted rows some read still counts on. */
  readonly #held = new Set<number>();

  private constructor(
    private readonly cluster: Cluster,
    private readonly journal: Journal,
    public catalog: Catalog,
    warn: (warning: string) => void,
  ) {
    this.sweeper = new Sweeper(
      cluster,
      journal,
      (write) => write >= Math.min(this.#openFrom, ...this.#held),
      () => this.refresh(),
      warn,
    );
    this.sweeper.start();
  }

  static async open(cluster: Cluster, journal: Journal, warn: (warning: string) => void): Promise<Changes> {
    const stored = await readCatalog(tablesOf(cluster, journal), journal.state.lastLoad);
    return new Changes(cluster, journal, catalogOf(cluster, journal, stored), warn);
  }

  get tables(): Tables {
    return tablesOf(this.cluster, this.journal);
  }

  /** After the state has changed. */
  refresh(stored: LoadCatalog = this.catalog): void {
    this.catalog = catalogOf(this.cluster, this.journal, stored);
  }

  /** `end` must follow. */
  async begin(): Promise<Write> {
    const id = await this.journal.append({ kind: "begin" }, (number) => {
      this.#openFrom = number;
    });
    return new Write(this.cluster, id, storageOf(this.cluster, this.journal));
  }

  async commit(write: Write, { catalog, entries = [], publish = (commit) => commit() }: CommitOptions): Promise<void> {
    const { lastLoad } = catalog;
    await this.cluster.mark(write.id);
    const entry: Entry = { kind: "commit", write: write.id, lastLoad, deletions: write.deletions, with: entries };
    await publish(async () => void (await this.journal.append(entry, () => this.refresh(catalog))));
    this.cluster.expected = { ...this.cluster.expected, lastWrite: write.id };
  }

  /** The change is abandoned, unless it was committed. */
  end(): void {
    this.#openFrom = Infinity;
    this.sweeper.start();
  }

  /** With `readsEnded`, what it deletes is not swept away from under the reads that began before the commit. */
  async make(work: (write: Write) => Promise<CommitOptions>, readsEnded?: () => Promise<unknown>): Promise<void> {
    const write = await this.begin();
    try {
      await this.commit(write, await work(write));
      if (readsEnded === undefined || write.deletions.length === 0) return;
      this.#held.add(write.id);
      void readsEnded().then(() => {
        this.#held.delete(write.id);
        this.sweeper.start();
      });
    } finally {
      this.end();
    }
  }
}
