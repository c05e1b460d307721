import type { LinkEntry, Network } from "../cube/groups/lists.js";
import type { WarehouseSettings } from "../cube/settings.js";
import type { IngestRequest, IngestSource } from "../ingest/ingest.js";
import type { Load, LoadReport } from "../ingest/load.js";
import type { ByteSink } from "../output/formats/encoder.js";
import type { LoadPage } from "../store/sql/load-records.js";
import type { SqlResult } from "../store/sql-result.js";
import type { LinkUpdate } from "../warehouse/lists/links.js";
import type { NetworkChange } from "../warehouse/lists/networks.js";
import type { Removal, RemovalOptions } from "../warehouse/maintenance/remove-load.js";
import { restore } from "../warehouse/maintenance/restore.js";
import type { Expiry, ExpiryOptions } from "../warehouse/maintenance/retention.js";
import type { Retention, RetentionChange } from "../warehouse/maintenance/retention-rule.js";
import type { Cancellable, ExportOptions, WarehouseOptions } from "../warehouse/options.js";
import type { FailureOptions, Failures } from "../warehouse/reports/failures.js";
import type { Forecast, ForecastOptions } from "../warehouse/reports/forecast.js";
import type { Headroom, HeadroomOptions } from "../warehouse/reports/headroom.js";
import type { LinkCapacity } from "../warehouse/reports/links.js";
import type { CubeDescription, MemberPage, MemberSearch } from "../warehouse/reports/metadata.js";
import type { EditOptions } from "../warehouse/scenarios/changes.js";
import { openService, type Service } from "../warehouse/service.js";
import { type MdxResult, runMdx } from "./cell-set.js";
import type { Scenario } from "./scenario.js";
import { Scenarios } from "./scenarios.js";
import { Sketches } from "./sketches.js";

export interface QueryOptions extends Cancellable {
  /** By default the query runs on actuals. */
  readonly scenario?: string | Scenario;
}

function byName<Options extends QueryOptions>({ scenario, ...options }: Options) {
  return { ...options, scenario: typeof scenario === "string" ? scenario : scenario?.name };
}

/** Loads, the cubes over them, and scenarios. One process has a warehouse open at a time. */
export class Warehouse {
  readonly scenarios: Scenarios;
  readonly sketches: Sketches;
  readonly #service: Service;

  private constructor(service: Service) {
    this.#service = service;
    this.scenarios = new Scenarios(service);
    this.sketches = new Sketches(service);
  }

  /** `location` is a DuckDB file's path, a `clickhouse://` address, or `:memory:` for a warehouse that ends when it is closed. */
  static async open(location = "wirecube.duckdb", options: WarehouseOptions = {}): Promise<Warehouse> {
    return new Warehouse(await openService(location, options));
  }

  /** Makes a new warehouse from a file that `backup` wrote, after checking all of it. */
  static restore(backup: string, location: string): Promise<void> {
    return restore(backup, location);
  }

  get settings(): WarehouseSettings {
    return this.#service.settings;
  }

  get cubes(): CubeDescription[] {
    return this.#service.cubes;
  }

  /** A page of the children of a member, such as `[Source].[10.1.0.0/16]`, or of a dimension's All. */
  members(parent: string, options: MemberSearch & QueryOptions = {}): Promise<MemberPage> {
    return this.#service.members({ ...byName(options), parent });
  }

  /**
   * Loads one capture or table, whole or not at all. Its format is told by its content. Files that are given without
   * waiting for each other load in that order, and much faster.
   */
  ingest(source: IngestSource, options: IngestRequest = {}): Promise<LoadReport> {
    return this.#service.ingest(source, options);
  }

  /** Oldest first: all of them, or a page. */
  loads(page: LoadPage = {}): Promise<Load[]> {
    return this.#service.listLoads(page);
  }

  /**
   * Removes a load, after which all answers are as if it had never been loaded. If scenarios see the load, this is
   * refused unless `rebase` lets it run their edits again on what remains.
   */
  removeLoad(id: number, options: RemovalOptions = {}): Promise<Removal> {
    return this.#service.removeLoad({ ...options, id });
  }

  /**
   * Drops the addresses of the cells before a time, for good. Every total and count of cells stays. It is refused if a
   * scenario's edit would come out otherwise without them.
   */
  expireAddresses(before: Date, options: ExpiryOptions = {}): Promise<Expiry> {
    return this.#service.expireAddresses({ ...options, before });
  }

  /** The standing rule for how long cells keep their addresses. */
  retention(): Promise<Retention> {
    return this.#service.retention();
  }

  /** Sets the rule and applies it at once. From then on, a server applies it by itself. */
  setRetention({ addresses }: Retention, options: ExpiryOptions = {}): Promise<RetentionChange> {
    return this.#service.setRetention({ ...options, addresses });
  }

  /** Writes the whole warehouse as it stands, while other work goes on. The bytes are a warehouse file. */
  backup(write: ByteSink, options: Cancellable = {}): Promise<void> {
    return this.#service.backup(write, options);
  }

  /** Runs one read-only SELECT over the views, such as `traffic` and `capture_counters`. */
  sql(statement: string, options: QueryOptions = {}): Promise<SqlResult> {
    return this.#service.sql({ ...byName(options), statement });
  }

  /** Runs a SELECT, an UPDATE CUBE or a DRILLTHROUGH. */
  mdx<Statement extends string>(
    statement: Statement,
    options: QueryOptions & EditOptions = {},
  ): Promise<MdxResult<Statement>> {
    return runMdx(this.#service, statement, byName(options).scenario, options);
  }

  /** Each interface's capacity. */
  capacities(options: QueryOptions = {}): Promise<LinkCapacity[]> {
    return this.#service.capacities(byName(options));
  }

  /**
   * Sets the bits per second of an interface, or of each of a sensor's, in the actuals and in every scenario that has
   * not changed it. With `null`, it goes back to the speed that its captures declare.
   */
  setCapacity(member: string, capacity: number | string | null): Promise<LinkCapacity[]> {
    return this.#service.setCapacity({ member, capacity });
  }

  /** The prefixes that make up `[Source Site]` and `[Destination Site]`. */
  async networks(): Promise<readonly Network[]> {
    return (await this.#service.networks()).networks;
  }

  /** Replaces the list, and gives it as it is stored. */
  async setNetworks(networks: readonly Network[]): Promise<readonly Network[]> {
    return (await this.#service.setNetworks({ networks })).networks;
  }

  /** Adds, changes or removes the prefixes that it names. */
  async changeNetworks(networks: readonly NetworkChange[]): Promise<readonly Network[]> {
    return (await this.#service.changeNetworks({ networks })).networks;
  }

  /** The links' names, groups and capacities. */
  async links(): Promise<readonly LinkEntry[]> {
    return (await this.#service.links()).links;
  }

  /** Changes the links and the fields that it names. A link need have no traffic yet. */
  async changeLinks(links: readonly LinkUpdate[]): Promise<readonly LinkEntry[]> {
    return (await this.#service.changeLinks({ links })).links;
  }

  /** That of `[Local Time]`, `[Hour of Day]` and `[Weekday]`. */
  async zone(): Promise<string> {
    return (await this.#service.zone()).zone;
  }

  /** Takes an IANA name, such as `Europe/Berlin`. */
  async setZone(zone: string): Promise<string> {
    return (await this.#service.setZone({ zone })).zone;
  }

  /** Each interface's P95, capacity and utilization, in the actuals and in the scenario if one is given. */
  headroom({ members, ...options }: HeadroomOptions & QueryOptions = {}): Promise<Headroom> {
    return this.#service.headroom({ ...byName(options), member: members });
  }

  /** Each link's trend in each direction, and when it runs out. */
  forecast({ members, ...options }: ForecastOptions & QueryOptions = {}): Promise<Forecast> {
    return this.#service.forecast({ ...byName(options), member: members });
  }

  /** What the failure of one link does to the others of its group. */
  failures(options: FailureOptions & QueryOptions = {}): Promise<Failures> {
    return this.#service.failures(byName(options));
  }

  /** Writes every atomic cell, with the columns of its SQL view, and gives how many there are. */
  export(write: ByteSink, options: ExportOptions & QueryOptions): Promise<number> {
    return this.#service.export(write, byName(options));
  }

  /** Waits for the work that is under way. */
  close(): Promise<void> {
    return this.#service.close();
  }
}
