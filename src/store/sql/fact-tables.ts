import type { Layer } from "../../allocation/layers.js";
import { CELLS, type CellRows } from "../../cube/cell-request.js";
import type { Level } from "../../cube/dimension.js";
import { type Key, type KeyRange, packKey } from "../../cube/keys.js";
import { type Cube, INTERFACE, keyColumnNames } from "../../cube/model.js";
import { TIMING } from "../../cube/row-timing.js";
import type { CounterRun } from "../../ingest/load-writer.js";
import { readCoverage, type StoredCoverage } from "./coverage-table.js";
import type { Dialect, Engine } from "./engine.js";
import { asExpired } from "./expiry.js";
import { allOf, isAmong, TRUE } from "./key-expressions.js";
import { type Detail, FACTS, rollUpFor } from "./roll-ups.js";

export interface StoredRun extends CounterRun {
  readonly load: number;
}

export interface StoredCatalog {
  readonly runs: readonly StoredRun[];
  /** From the first bucket of traffic to the last. */
  readonly extent?: KeyRange;
  /** The members of the small dimensions, read on first use. They hold no values, and last as long as the catalog. */
  readonly memberLists: Map<string, CellRows>;
  /** The same for the covered time, by the last load that counts. */
  readonly coverages: Map<number, StoredCoverage>;
  /** Addresses before this time are read as expired, to learn what would change. */
  readonly expiringBefore?: Key;
}

/** Closing lines that repeat the statistics of a pcapng. Each pcapng answers for one run's lines, no more. */
function repeatedRuns(runs: readonly StoredRun[]): StoredRun[] {
  const unmatched = new Map<string, number>();
  const count = (figures: string, change: number) => unmatched.set(figures, (unmatched.get(figures) ?? 0) + change);
  for (const { origin, figures } of runs) if (origin === "statistics") count(figures, 1);
  return runs.filter(
    ({ origin, figures }) => origin === "closing lines" && (unmatched.get(figures) ?? 0) > 0 && count(figures, -1),
  );
}

/** The stored rows of each cube, up to one load. */
export class FactTables {
  constructor(
    private readonly dialect: Dialect,
    private readonly lastLoad: number,
    private readonly catalog: StoredCatalog,
  ) {}

  async members(cube: Cube, level: Level, read: () => Promise<CellRows>): Promise<CellRows> {
    const key = [cube.name, level.dimension.name, level.name, this.lastLoad].join();
    const members = this.catalog.memberLists.get(key) ?? (await read());
    this.catalog.memberLists.set(key, members);
    return members;
  }

  /** The times that the cube's stored rows lie within, where that is known. */
  extent(cube: Cube): KeyRange | undefined {
    return cube.name === "Traffic" ? this.catalog.extent : undefined;
  }

  /**
   * What follows FROM to reach the smallest relation with the cube's stored measures, `CELLS` and the detail; by default
   * with all key columns and the timing. The condition is over those.
   */
  rows(cube: Cube, condition: string, detail?: Detail): string {
    if (cube.name === "Capture") return this.#counters(cube, condition);
    const rollUp = detail && rollUpFor(detail);
    if (rollUp) return this.visible(rollUp.table, condition);
    return this.#withAddresses(FACTS, cube, [...cube.stored, CELLS, TIMING], condition);
  }

  /** The same for a step's amounts. They change cells that exist, so they count none. */
  amounts(cube: Cube, { id, column }: NonNullable<Layer["amounts"]>, condition = TRUE): string {
    const values = cube.stored.map(
      (name) => `${name === column ? "amount" : cube.hasUnknowns ? "nullif(amount, amount)" : 0} AS ${name}`,
    );
    const from = this.dialect.from("step_amounts", allOf([`id = ${id}`, condition]));
    const keys = keyColumnNames(cube.dimensions);
    return `(SELECT ${keys}, ${values}, 0 AS ${CELLS}, ${TIMING} FROM (SELECT ${keys}, amount, ${TIMING} FROM ${from})) WHERE ${TRUE}`;
  }

  flowSamples(cube: Cube, condition: string): string {
    return this.#withAddresses("flow_samples", cube, ["hash", "packets", "bytes"], condition);
  }

  visible(table: string, condition = TRUE): string {
    return this.dialect.from(table, allOf([`load_id <= ${this.lastLoad}`, condition]));
  }

  /** A SELECT of the times at which a layer may give an atomic cell more than one row. */
  sharedTimes(cube: Cube, { amounts }: Layer, time: string): string | undefined {
    if (amounts) return `SELECT DISTINCT ${time} AS shared_time FROM ${this.amounts(cube, amounts)}`;
    return cube.name === "Capture" ? undefined : `SELECT ${time} AS shared_time FROM ${this.visible("shared_buckets")}`;
  }

  async coverage(engine: Engine, signal?: AbortSignal): Promise<StoredCoverage> {
    const coverage = this.catalog.coverages.get(this.lastLoad) ?? (await readCoverage(engine, this.lastLoad, signal));
    this.catalog.coverages.set(this.lastLoad, coverage);
    return coverage;
  }

  /** The speed that the newest capture of each interface declares, unless a capacity has been set for it. */
  async capacities(engine: Engine, signal?: AbortSignal): Promise<Map<Key, number>> {
    const speeds = `SELECT sensor, interface, bits_per_second FROM ${this.visible("spans", "bits_per_second > 0")} ORDER BY last_bucket, load_id`;
    const set = `SELECT sensor, interface, bits_per_second FROM ${this.dialect.from("capacities")}`;
    const rows = [...(await linkRows(engine, speeds, signal)), ...(await linkRows(engine, set, signal))];
    return new Map(rows.map(([link, bitsPerSecond = 0]) => [link, bitsPerSecond]));
  }

  #withAddresses(table: string, cube: Cube, values: readonly string[], condition: string): string {
    const before = this.catalog.expiringBefore;
    if (before === undefined) return this.visible(table, condition);
    const columns = ["load_id", ...keyColumnNames(cube.dimensions), ...values];
    return `${asExpired(this.dialect, this.visible(table), columns, before)} WHERE ${condition}`;
  }

  /** Counters are few, so their cells are grouped as they are read. */
  #counters(cube: Cube, condition: string): string {
    const { dialect } = this;
    const repeated = repeatedRuns(this.catalog.runs.filter(({ load }) => load <= this.lastLoad));
    const isRepeated = isAmong(
      dialect,
      ["load_id", "run"],
      [repeated.map(({ load }) => load), repeated.map(({ run }) => run)],
    );
    const rows = this.visible("counter_facts", allOf([condition, repeated.length > 0 ? `NOT (${isRepeated})` : TRUE]));
    const keys = keyColumnNames(cube.dimensions).join(", ");
    const sums = cube.stored.map((column) => `${dialect.storedSum(column)} AS ${column}`).join(", ");
    return `(SELECT ${keys}, ${sums}, 1 AS ${CELLS}, ${dialect.signed("0")} AS ${TIMING} FROM ${rows} GROUP BY ${keys}) WHERE ${TRUE}`;
  }
}

/** Rows that start with a sensor and an interface, as that interface's key and the other numbers. */
async function linkRows(engine: Engine, sql: string, signal?: AbortSignal): Promise<[Key, ...number[]][]> {
  const [sensors = [], interfaces = [], ...others] = await engine.numbers(sql, signal);
  return sensors.map((sensor, row) => [
    packKey(INTERFACE.columns, [sensor ?? 0, interfaces[row] ?? 0]),
    ...others.map((column) => Number(column[row])),
  ]);
}
