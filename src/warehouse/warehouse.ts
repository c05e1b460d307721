import type { WarehouseSettings } from "../cube/settings.js";
import { WirecubeError } from "../errors.js";
import { DecoderThread } from "../ingest/decoder-thread.js";
import { type IngestRequest, type IngestSource, ingest } from "../ingest/ingest.js";
import type { Load, LoadReport } from "../ingest/load.js";
import { openStore } from "../store/open-store.js";
import type { SqlResult } from "../store/sql-result.js";
import type { OpenOptions } from "../store/store.js";
import { refuseWarehouseFile } from "../store/warehouse-files.js";
import { type LinkCapacity, parseCapacity } from "./capacities.js";
import type { ByteSink } from "./encoding/write-rows.js";
import type { ExportOptions } from "./export.js";
import type { Headroom, HeadroomOptions } from "./headroom.js";
import type { KeySelection } from "./key-selection.js";
import { type CubeDescription, describeCube, type MemberPage, type MemberSearch } from "./metadata.js";
import { Planner } from "./planner.js";
import { type Removal, type RemovalOptions, removeLoad } from "./remove-load.js";
import { restore } from "./restore.js";
import type { Cancellable, EditOptions, MdxResult } from "./results.js";
import { type Expiry, type ExpiryOptions, expireAddresses } from "./retention.js";
import type { Scenario } from "./scenario.js";
import { ScenarioTable } from "./scenario-table.js";
import { Scenarios } from "./scenarios.js";
import { Sketches } from "./sketches.js";
import { type Question, Statements } from "./statements.js";
import { Tokens } from "./tokens.js";
import { Queue } from "./turns.js";
import { type Sharing, Workings } from "./workings.js";

const DEFAULT_TIME_LIMIT = 60;

export interface WarehouseOptions extends OpenOptions {
  /** The seconds that one query, or one edit, may take; 60 by default. */
  readonly timeLimit?: number;
  /** @internal */
  readonly sharing?: Sharing;
}

export interface QueryOptions extends Cancellable {
  /** By default the query runs on actuals. */
  readonly scenario?: string | Scenario;
}

const nameOf = (scenario: QueryOptions["scenario"]) => (typeof scenario === "string" ? scenario : scenario?.name);

/** Loads, the cubes over them, and scenarios. One process has a warehouse open at a time. */
export class Warehouse {
  readonly scenarios: Scenarios;
  readonly sketches: Sketches;
  /** @internal */
  readonly tokens: Tokens;
  readonly #workings: Workings;
  readonly #planner: Planner;
  readonly #statements: Statements;
  readonly #decoder = new DecoderThread();
  readonly #loading = new Queue();
  readonly #settingCapacity = new Queue();

  private constructor(workings: Workings) {
    this.#workings = workings;
    this.sketches = new Sketches(workings);
    this.tokens = new Tokens(workings);
    this.#planner = new Planner(workings);
    this.#statements = new Statements(workings, this.#planner);
    this.scenarios = new Scenarios({ workings, planner: this.#planner, statements: this.#statements });
  }

  /** `location` is a DuckDB file's path, a `clickhouse://` address, or `:memory:` for a warehouse that ends when it is closed. */
  static async open(location = "wirecube.duckdb", options: WarehouseOptions = {}): Promise<Warehouse> {
    const { timeLimit = DEFAULT_TIME_LIMIT, sharing, ...forStore } = options;
    if (!(timeLimit > 0))
      throw new WirecubeError("invalid_argument", "The time limit must be a number of seconds above 0.");
    const store = await openStore(location, forStore);
    try {
      return new Warehouse(new Workings(store, await ScenarioTable.load(store), timeLimit, sharing));
    } catch (error) {
      await store.close();
      throw error;
    }
  }

  /** Makes a new warehouse from a file that `backup` wrote, after checking all of it. */
  static restore(backup: string, location: string): Promise<void> {
    return restore(backup, location);
  }

  /** @internal How much work is running, and how much waits its turn. */
  get activity(): Record<"queries" | "streams", { readonly running: number; readonly waiting: number }> {
    return { queries: this.#workings.queries, streams: this.#workings.streams };
  }

  /** @internal */
  get lastLoad(): number {
    return this.#workings.store.actuals().lastLoad;
  }

  /** @internal */
  get loadCount(): number {
    return this.#workings.store.actuals().catalog.loadCount;
  }

  /** @internal Those with flows that count on two links. */
  get twoSidedSensors(): readonly string[] {
    return this.#workings.store.actuals().catalog.twoSidedSensors;
  }

  get settings(): WarehouseSettings {
    return this.#workings.store.model.settings;
  }

  get cubes(): CubeDescription[] {
    return Object.values(this.#workings.store.model.cubes).map(describeCube);
  }

  /** A page of the children of a member, such as `[Source].[10.1.0.0/16]`, or of a dimension's All. */
  members(parent: string, { scenario, signal, ...search }: MemberSearch & QueryOptions = {}): Promise<MemberPage> {
    return this.#workings.read(nameOf(scenario), signal, ["members", parent, search]);
  }

  /** @internal */
  keySelection(slice: readonly string[]): Promise<KeySelection> {
    return this.#workings.read(undefined, undefined, ["keySelection", slice]);
  }

  /** Loads one capture or table, whole or not at all. Its format is told by its content. */
  ingest(source: IngestSource, options: IngestRequest = {}): Promise<LoadReport> {
    const { store } = this.#workings;
    const target = { grain: this.settings.grain, decoder: this.#decoder, beginLoad: () => store.beginLoad() };
    return this.#workings.whileOpen(() =>
      this.#loading.run(() => ingest(source, options, { ...target, checkFile: refuseWarehouseFile })),
    );
  }

  /** Oldest first. */
  loads(): Promise<Load[]> {
    return this.#workings.whileOpen(() => this.#workings.store.loads());
  }

  /**
   * Removes a load, after which all answers are as if it had never been loaded. If scenarios see the load, this is
   * refused unless `rebase` lets it run their edits again on what remains.
   */
  removeLoad(id: number, options: RemovalOptions = {}): Promise<Removal> {
    return this.#rewriting(() => removeLoad(this.#workings, this.#planner, id, options));
  }

  /**
   * Drops the addresses of the cells before a time, for good. Every total and count of cells stays. It is refused if a
   * scenario's edit would come out otherwise without them.
   */
  expireAddresses(before: Date, options: ExpiryOptions = {}): Promise<Expiry> {
    return this.#rewriting(() => expireAddresses(this.#workings, before, options));
  }

  /** Writes the whole warehouse as it stands, while other work goes on. The bytes are a warehouse file. */
  backup(write: ByteSink, { signal }: Cancellable = {}): Promise<void> {
    const workings = this.#workings;
    return workings.whileOpen(() =>
      workings.streams.run(signal, async () => {
        for await (const bytes of workings.store.copy(signal)) await write(bytes);
      }),
    );
  }

  /** Runs one read-only SELECT over the views `traffic` and `capture_counters`. */
  sql(statement: string, { scenario, signal }: QueryOptions = {}): Promise<SqlResult> {
    return this.#statements.sql(statement, nameOf(scenario), signal);
  }

  /** Runs a SELECT, an UPDATE CUBE or a DRILLTHROUGH. */
  mdx<Statement extends string>(
    statement: Statement,
    { scenario, ...options }: QueryOptions & EditOptions = {},
  ): Promise<MdxResult<Statement>> {
    return this.#statements.mdx(statement, nameOf(scenario), options) as Promise<MdxResult<Statement>>;
  }

  /** @internal Writes a query's result in a format. */
  answer(write: ByteSink, { scenario, signal, ...question }: Question & QueryOptions): Promise<void> {
    return this.#statements.answer(write, question, nameOf(scenario), signal);
  }

  /** Each interface's capacity. */
  async capacities({ scenario, signal }: QueryOptions = {}): Promise<LinkCapacity[]> {
    const links = await this.#workings.read(nameOf(scenario), signal, ["links", "[Interface].[All]"]);
    return links.map(({ key, ...link }) => link);
  }

  /**
   * Sets the bits per second of an interface, or of each of a sensor's, in the actuals and in every scenario that has
   * not changed it. With `null`, it goes back to the speed that its captures declare.
   */
  async setCapacity(member: string, capacity: number | string | null): Promise<LinkCapacity[]> {
    const bitsPerSecond = capacity === null ? undefined : parseCapacity(capacity);
    const workings = this.#workings;
    const linksUnder = () => workings.read(undefined, undefined, ["links", member]);
    return this.#settingCapacity.run(async () => {
      const keys = (await linksUnder()).map(({ key }) => key);
      if (keys.length === 0)
        throw new WirecubeError("invalid_argument", `${member} is no interface. Name one, or a sensor.`);
      await workings.whileOpen(() => workings.store.setCapacity(keys, bitsPerSecond));
      return (await linksUnder()).map(({ key, ...link }) => link);
    });
  }

  /** Each interface's P95, capacity and utilization, in the actuals and in the scenario if one is given. */
  headroom({ scenario, signal, ...options }: HeadroomOptions & QueryOptions = {}): Promise<Headroom> {
    return this.#workings.read(nameOf(scenario), signal, ["headroom", options]);
  }

  /** Writes every atomic cell, with the columns of its SQL view, and gives how many there are. */
  export(write: ByteSink, { scenario, signal, ...options }: ExportOptions & QueryOptions): Promise<number> {
    return this.#statements.export(write, options, nameOf(scenario), signal);
  }

  /** Waits for the work that is under way. */
  close(): Promise<void> {
    return this.#workings.close(() => this.#decoder.close());
  }

  /** Loads and edits wait for it, but queries do not. */
  #rewriting<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.#workings.whileOpen(() => this.#loading.run(() => this.#planner.paused(work)));
  }
}
