import type { CellAmounts, Snapshot } from "../allocation/step.js";
import { CELLS, type CellSource } from "../cube/cell-request.js";
import type { Captions, Names } from "../cube/dimension.js";
import { withGroups } from "../cube/groups/index.js";
import { changedLinks } from "../cube/groups/link-list.js";
import { keyedLinks } from "../cube/groups/links.js";
import type { LinkEntry } from "../cube/groups/lists.js";
import type { Key } from "../cube/keys.js";
import { type CubeName, INTERFACE, type Model } from "../cube/model.js";
import type { SampleSource } from "../cube/samples.js";
import type { Properties } from "./contents.js";
import { type LoadCatalog, withNames } from "./sql/catalog.js";
import type { Dialect, ReadingEngine } from "./sql/engine.js";
import { expiring } from "./sql/expiry.js";
import { FactTables } from "./sql/fact-tables.js";
import { SampleReader } from "./sql/read/sample-reader.js";
import { SnapshotReader } from "./sql/read/snapshot-reader.js";
import { SnapshotRows } from "./sql/read/snapshot-rows.js";

/** The small facts that every query needs. They are plain data, which another thread can be given. */
export interface Catalog extends LoadCatalog {
  /** With whatever else that engine's dialect needs to reach the rows. */
  readonly storage: { readonly engine: string };
  readonly properties: Properties;
}

/** All that reading and editing ask of an engine. It takes and gives plain data, so another thread can call it. */
export interface EngineAccess extends Pick<ReadingEngine, "numbers" | "doubles"> {
  /** Stores amounts for a step, and gives their id. They show only in snapshots that have that step. */
  saveAmounts(cube: CubeName, amounts: CellAmounts): Promise<number>;
  deleteAmounts(ids: readonly number[]): Promise<void>;
}

/** The loads as they stand at one moment. */
export class Actuals {
  readonly #engine: ReadingEngine;

  constructor(
    readonly model: Model,
    readonly catalog: Catalog,
    dialect: Dialect,
    readonly access: EngineAccess,
    readonly mostRows = Infinity,
  ) {
    this.#engine = { dialect, numbers: access.numbers, doubles: access.doubles };
  }

  get lastLoad(): number {
    return this.catalog.lastLoad;
  }

  /** With the groups that the lists give now. */
  get groupedModel(): Model {
    return withGroups(this.model, this.catalog.properties, this.catalog.names);
  }

  /** The names that users have given the links, or else their exporters. */
  get captions(): Captions {
    const { captions, properties, names } = this.catalog;
    const named = keyedLinks(properties.links, names).flatMap(({ key, name }) =>
      name ? [[`${key}`, name] as const] : [],
    );
    return named.length === 0 ? captions : new Map([...captions, ...named]);
  }

  /** The list of links, with the capacities that were set before there was one. */
  async links(signal?: AbortSignal): Promise<LinkEntry[]> {
    const { names, properties } = this.catalog;
    const unlisted = await this.rows({ lastLoad: this.lastLoad }).tables.unlistedCapacities(this.#engine, signal);
    const earlier = unlisted.map(([key, capacity]) => {
      const [sensor = "", name = ""] = INTERFACE.levels.map((level) => `${level.label(key, names)}`);
      return { sensor, interface: name, capacity };
    });
    return changedLinks(earlier, properties.links ?? []);
  }

  get samples(): SampleSource {
    return new SampleReader(this.rows({ lastLoad: this.lastLoad }), this.model.cubes.Traffic);
  }

  rows(snapshot: Snapshot): SnapshotRows {
    const tables = new FactTables(this.#engine.dialect, snapshot.lastLoad, this.catalog);
    return new SnapshotRows(this.#engine, tables, snapshot, this.mostRows);
  }

  cells(snapshot: Snapshot): CellSource {
    return new SnapshotReader(this.rows(snapshot));
  }

  /** How many atomic cells before the time still have an address. */
  async cellsWithAddresses(before: Key, signal?: AbortSignal): Promise<number> {
    const { tables } = this.rows({ lastLoad: this.lastLoad });
    const sql = `SELECT sum(${CELLS}) FROM ${tables.rows(this.model.cubes.Traffic, expiring(this.#engine.dialect, before))}`;
    return Number((await this.access.numbers(sql, signal))[0]?.[0] ?? 0);
  }

  /** The same loads, of which a request for more stored rows than this throws `TooManyRows`. */
  upTo(mostRows: number | undefined): Actuals {
    return new Actuals(this.model, this.catalog, this.#engine.dialect, this.access, mostRows);
  }

  /** The same loads, as if these names had been given numbers. */
  withNames(names: Names): Actuals {
    return new Actuals(this.model, withNames(this.catalog, names), this.#engine.dialect, this.access);
  }

  /** The same loads, read as if their addresses before the time had expired. */
  withoutAddresses(before: Key): Actuals {
    return new Actuals(this.model, { ...this.catalog, expiringBefore: before }, this.#engine.dialect, this.access);
  }
}
