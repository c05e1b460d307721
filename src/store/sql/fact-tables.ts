import { createHash } from "node:crypto";
import type { Layer } from "../../allocation/layers.js";
import type { Step } from "../../allocation/step.js";
import { boundsOf } from "../../coverage/stretches.js";
import { type CapacityHistory, steadyCapacity } from "../../cube/capacity.js";
import type { Amount } from "../../cube/cell-request.js";
import { CELLS, type CellRows } from "../../cube/cell-request.js";
import type { Level, Names } from "../../cube/dimension.js";
import { keyedLinks, withListedCapacity } from "../../cube/groups/links.js";
import type { Lists } from "../../cube/groups/lists.js";
import { type Key, type KeyRange, keyedJson, packKey } from "../../cube/keys.js";
import { type Cube, INTERFACE, keyColumnNames } from "../../cube/model.js";
import { intersect } from "../../cube/region.js";
import { TIMING } from "../../cube/row-timing.js";
import { TIME } from "../../cube/time-dimension.js";
import type { CounterRun } from "../../ingest/load-writer.js";
import { readCoverage, type StoredCoverage } from "./coverage-table.js";
import type { Dialect, Engine } from "./engine.js";
import { asExpired } from "./expiry.js";
import { allOf, isAmong, TRUE } from "./key-expressions.js";
import { inAnyLoads, joinLoadRanges, type LoadRange } from "./load-range.js";
import { type Extent, extentOf, inExtent, type LoadStats, newest, readDeclared } from "./load-stats.js";
import { type Detail, dimensionsOf, FACTS, type RollUp, rollUpFor } from "./roll-ups.js";
import { type Layout, rolledThrough, type Segment } from "./segments.js";
import { inSlots, SLOT_COLUMNS } from "./slots.js";

export interface StoredRun extends CounterRun {
  readonly load: number;
}

export interface StoredCatalog {
  readonly lastLoad: number;
  readonly layout: Layout;
  /** Of all loads. */
  readonly stats: LoadStats;
  /** Those with the figures of some closing lines. */
  readonly runs: readonly StoredRun[];
  /** The members of the small dimensions, read on first use. They hold no values, and last as long as the catalog. */
  readonly memberLists: Map<string, CellRows>;
  /** The same for the covered time, by the last load that counts. */
  readonly coverages: Map<number, StoredCoverage>;
  /** Addresses before this time are read as expired, to learn what would change. */
  readonly expiringBefore?: Key;
}

const MEMBER_LISTS = 500;

const linkKey = (sensor?: Amount | null, link?: Amount | null) => packKey(INTERFACE.columns, [sensor ?? 0, link ?? 0]);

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
  /** Those that end by that load. */
  readonly #segments: readonly Segment[];
  /** The loads after them. */
  readonly #loose: LoadRange;

  constructor(
    private readonly dialect: Dialect,
    private readonly lastLoad: number,
    private readonly catalog: StoredCatalog & { readonly names: Names; readonly properties: Lists },
  ) {
    this.#segments = catalog.layout.segments.filter(({ through }) => through <= lastLoad);
    this.#loose = { after: rolledThrough(this.#segments), through: lastLoad };
  }

  /** `steps` are those that change which cells there are. */
  async members(cube: Cube, level: Level, steps: readonly Step[], read: () => Promise<CellRows>): Promise<CellRows> {
    const { memberLists } = this.catalog;
    const plan = steps.length > 0 && createHash("sha256").update(keyedJson(steps)).digest("hex");
    const key = [cube.name, level.dimension.name, level.name, this.lastLoad, plan].join();
    const members = memberLists.get(key) ?? (await read());
    if (memberLists.size >= MEMBER_LISTS) memberLists.clear();
    memberLists.set(key, members);
    return members;
  }

  /** The times that the cube's stored rows lie within, where that is known. */
  extent(cube: Cube): KeyRange | undefined {
    const { extent } = this.catalog.stats;
    return cube.name === "Traffic" && extent ? { first: BigInt(extent.first), last: BigInt(extent.last) } : undefined;
  }

  /** How many seconds the longest row lasts. */
  get reach(): number {
    return this.catalog.stats.reach;
  }

  /** Those of its rows and of all that is covered; undefined if there are none. */
  async times(engine: Engine, cube: Cube, signal?: AbortSignal): Promise<KeyRange | undefined> {
    const seconds = this.dialect.periodStart("time", 1);
    const ofCounters = `SELECT min(${seconds}), max(${seconds}) FROM ${this.visible("counter_facts")} HAVING count(*) > 0`;
    const { first, last } = this.extent(cube) ?? {};
    const ends =
      cube.name === "Traffic" ? [first, last] : (await engine.numbers(ofCounters, signal)).map(([end]) => end);
    const { from, to } = boundsOf([
      ...ends.flatMap((end) => (end === undefined ? [] : { from: Number(end), to: Number(end) })),
      ...(await this.coverage(engine, signal)).links.map(({ stretches }) => boundsOf(stretches)),
    ]);
    return from > to ? undefined : { first: BigInt(Math.floor(from)), last: BigInt(Math.ceil(to)) };
  }

  /** What follows FROM to reach the cube's key columns, stored measures, `CELLS` and timing. The condition is over those. */
  rows(cube: Cube, condition: string): string {
    if (cube.name === "Capture") return this.#counters(cube, condition);
    return this.#withAddresses(FACTS, cube, [...cube.stored, CELLS, TIMING], condition);
  }

  /**
   * The same for the smallest relations that have the detail, and between them all rows: a roll-up, and the facts of the
   * loads that it lacks. The condition keeps the rows within `times`.
   */
  relations(cube: Cube, condition: string, detail: Detail, times?: KeyRange): string[] {
    const { dialect } = this;
    const rollUp = cube.name === "Traffic" ? rollUpFor(detail) : undefined;
    if (rollUp === undefined || (rollUp.address && this.catalog.expiringBefore !== undefined))
      return [this.rows(cube, condition)];
    const keys = keyColumnNames(dimensionsOf(rollUp, cube));
    const shaped = (facts: string) => (detail.inSlots ? inSlots(dialect, keys, facts) : facts);
    if (this.#segments.length === 0) return [shaped(this.visible(FACTS, condition))];
    const rolledUp = dialect.from(rollUp.table, allOf([`load_id <= ${this.#loose.after}`, condition]));
    const lacking = this.#lackedBy(rollUp, times);
    if (lacking === undefined) return [rolledUp];
    const both = [rolledUp, shaped(dialect.from(FACTS, allOf([lacking, condition])))];
    if (dialect.isDistributed) return both;
    const values = detail.inSlots ? SLOT_COLUMNS : [...cube.stored, CELLS, ...(rollUp.isTimed ? [TIMING] : [])];
    return [`(${both.map((from) => `SELECT ${keys}, ${values} FROM ${from}`).join(" UNION ALL ")}) WHERE ${TRUE}`];
  }

  /** How many rows those relations have, if the facts are spread evenly over time. With no detail, the facts. */
  roughRows(cube: Cube, detail: Detail | undefined, times?: KeyRange): number {
    const extent = this.extent(cube);
    if (extent === undefined) return 0;
    const { first, last } = intersect({ [TIME]: extent }, times ? { [TIME]: times } : {})?.[TIME] ?? {
      first: 1n,
      last: 0n,
    };
    const share = Number(last - first + 1n) / Number(extent.last - extent.first + 1n);
    return (this.catalog.stats.rows * share) / ((detail && rollUpFor(detail)?.factsPerRow) ?? 1);
  }

  /** What follows FROM to reach a step's amounts. They change cells that exist, so they count none unless they are counts. */
  amounts(cube: Cube, { id, column }: NonNullable<Layer["amounts"]>, condition = TRUE): string {
    const values = cube.stored.map(
      (name) => `${name === column ? "amount" : cube.hasUnknowns ? "nullif(amount, amount)" : 0} AS ${name}`,
    );
    const from = this.dialect.from("step_amounts", allOf([`id = ${id}`, condition]));
    const keys = keyColumnNames(cube.dimensions);
    return `(SELECT ${keys}, ${values}, ${column === CELLS ? "amount" : 0} AS ${CELLS}, ${TIMING} FROM (SELECT ${keys}, amount, ${TIMING} FROM ${from})) WHERE ${TRUE}`;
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
    const coverage = this.catalog.coverages.get(this.lastLoad) ?? (await readCoverage(engine, this.#loose, signal));
    this.catalog.coverages.set(this.lastLoad, coverage);
    return coverage;
  }

  /** The speed that the newest capture of each interface declares, unless a capacity has been set for it. */
  async capacities(engine: Engine, signal?: AbortSignal): Promise<Map<Key, CapacityHistory>> {
    const { layout, lastLoad } = this.catalog;
    const isTail = this.lastLoad === lastLoad;
    const loose = isTail
      ? layout.tail.speeds
      : this.#looseExtent && (await readDeclared(engine, "bits_per_second", this.#loose, signal));
    const declared = newest([...this.#segments.flatMap(({ stats }) => stats.speeds), ...(loose ?? [])]);
    const capacities = new Map([
      ...declared.map(([sensor, link, , speed]) => [linkKey(sensor, link), steadyCapacity(speed)] as const),
      ...(await this.unlistedCapacities(engine, signal)).map(([link, speed]) => [link, steadyCapacity(speed)] as const),
    ]);
    for (const { key, capacity, from } of keyedLinks(this.catalog.properties.links, this.catalog.names))
      if (capacity !== undefined) capacities.set(key, withListedCapacity(capacities.get(key), capacity, from));
    return capacities;
  }

  /** Those that were set in format 1, which had no list of links. */
  async unlistedCapacities(engine: Engine, signal?: AbortSignal): Promise<[link: Key, bitsPerSecond: number][]> {
    const [sensors = [], links = [], speeds = []] = await engine.numbers(
      `SELECT sensor, interface, bits_per_second FROM ${this.dialect.from("capacities")}`,
      signal,
    );
    return sensors.map((sensor, row) => [linkKey(sensor, links[row]), Number(speeds[row])]);
  }

  get #looseExtent(): Extent | undefined {
    const { segments, tail } = this.catalog.layout;
    const { after, through } = this.#loose;
    return after < through ? (segments[this.#segments.length]?.stats ?? tail).extent : undefined;
  }

  /** A condition on the facts; undefined if the roll-up has all that lies within the times. */
  #lackedBy({ table }: RollUp, times: KeyRange | undefined): string | undefined {
    const parts = [
      ...this.#segments.map(({ gaps, stats }) => ({ loads: gaps[table] ?? [], extent: stats.extent })),
      { loads: [this.#loose], extent: this.#looseExtent },
    ].filter(
      ({ loads, extent }) =>
        loads.length > 0 && extent && (!times || (extent.first <= times.last && times.first <= extent.last)),
    );
    if (parts.length === 0) return undefined;
    // Not every engine keeps its facts in the order of their loads.
    const during = inExtent(this.dialect, extentOf(parts.map(({ extent }) => extent)));
    return `${inAnyLoads(joinLoadRanges(parts.flatMap(({ loads }) => loads)))} AND ${during}`;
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
