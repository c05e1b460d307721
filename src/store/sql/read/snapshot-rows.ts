import { type Layer, layersOf, plannedLink } from "../../../allocation/layers.js";
import type { Snapshot } from "../../../allocation/step.js";
import { boundsOf } from "../../../coverage/stretches.js";
import { DAY } from "../../../cube/calendar.js";
import { type CapacityHistory, withCapacity } from "../../../cube/capacity.js";
import type { CellRequest } from "../../../cube/cell-request.js";
import type { Dimension } from "../../../cube/dimension.js";
import { GroupResolver, isTimeGroup } from "../../../cube/groups/group.js";
import type { Key, KeyRange } from "../../../cube/keys.js";
import { type Cube, INTERFACE, keyColumnNames, leafLevels } from "../../../cube/model.js";
import { boundingRegion, intersect, type Region, shiftRegion } from "../../../cube/region.js";
import { TIME } from "../../../cube/time-dimension.js";
import { defined } from "../../../errors.js";
import type { ReadingEngine } from "../engine.js";
import type { FactTables } from "../fact-tables.js";
import { anyOf, FALSE, KeyExpressions } from "../key-expressions.js";
import { LayerScan, rowKeys, type ScanRequest } from "./layer-scan.js";

export interface Rows {
  /** A subquery. */
  readonly from: string;
  /** Otherwise its values are integers. */
  readonly areReal: boolean;
  sum(column: string): string;
}

const NO_TIME: KeyRange = { first: 0n, last: 0n };

export class TooManyRows extends Error {}

/** The rows of actuals or a scenario as SQL relations. */
export class SnapshotRows {
  readonly #layers = new Map<Cube, Layer[]>();

  constructor(
    readonly engine: ReadingEngine,
    readonly tables: FactTables,
    readonly snapshot: Snapshot,
    private readonly mostRows: number,
  ) {}

  layers(cube: Cube): readonly Layer[] {
    const layers = this.#layers.get(cube) ?? layersOf(cube.name, this.snapshot.steps);
    this.#layers.set(cube, layers);
    return layers;
  }

  /** Reads just these layers of the cube. */
  withLayers(cube: Cube, layers: Layer[]): SnapshotRows {
    const rows = new SnapshotRows(this.engine, this.tables, this.snapshot, this.mostRows);
    rows.#layers.set(cube, layers);
    return rows;
  }

  /** For each link that traffic was moved to, a region around all that may have met its own. */
  meetingRegions(cube: Cube): Region[] {
    const byLink = new Map<string, Region[]>();
    for (const layer of this.layers(cube)) {
      if (!layer.mayMeet) continue;
      const name = `${plannedLink(layer)}`;
      byLink.set(name, [...(byLink.get(name) ?? []), shiftRegion(layer.window, layer.shift)]);
    }
    return [...byLink.values()].map(boundingRegion);
  }

  async capacities(signal?: AbortSignal): Promise<Map<Key, CapacityHistory>> {
    const capacities = await this.tables.capacities(this.engine, signal);
    for (const step of this.snapshot.steps ?? []) {
      if (step.kind !== "capacity") continue;
      const link = defined(step.region[INTERFACE.name]).first;
      capacities.set(link, withCapacity(capacities.get(link), step.bitsPerSecond, step.from));
    }
    return capacities;
  }

  /** The same request, in which each group has become a level of the dimension beneath it. All others take only such. */
  async resolved<
    Request extends Pick<CellRequest, "cube" | "where"> & Partial<Pick<CellRequest, "except" | "groupBy">>,
  >(request: Request, signal?: AbortSignal): Promise<Request> {
    const { cube, where, except, groupBy = [] } = request;
    const levels = [...groupBy, ...[...where, except ?? []].flat(2).map(({ level }) => level)];
    if (!levels.some(({ dimension }) => dimension.group)) return request;
    const groups = new GroupResolver(levels.some(isTimeGroup) ? await this.allTimes(cube, signal) : NO_TIME);
    return {
      ...request,
      where: where.map((selection) => selection.map((tuple) => groups.tuple(tuple))),
      except: except?.map((tuple) => groups.tuple(tuple)),
      groupBy: groupBy.map((level) => groups.level(level)),
    };
  }

  /** Whole days around all of the cube's cells, and all time that is covered. */
  async allTimes(cube: Cube, signal?: AbortSignal): Promise<KeyRange> {
    const stored = await this.tables.times(this.engine, cube, signal);
    const { from, to } = boundsOf(
      this.layers(cube).flatMap(({ window, shift, amounts }) => {
        const own = stored && !amounts && intersect(window, { [TIME]: stored })?.[TIME];
        // A row that starts in the window may last beyond it.
        return own ? { from: Number(own.first) + shift, to: Number(own.last) + shift + this.tables.reach } : [];
      }),
    );
    return from > to ? NO_TIME : { first: BigInt(from - (from % DAY)), last: BigInt(to - (to % DAY) + DAY - 1) };
  }

  plan(request: ScanRequest): LayerScan[] {
    const scans = LayerScan.plan(this.engine, this.tables, this.layers(request.cube), request);
    if (scans.reduce((sum, { roughRows }) => sum + roughRows, 0) > this.mostRows) throw new TooManyRows();
    return scans;
  }

  /** The times, in the scenario, that the scans' rows lie within. */
  times(cube: Cube, scans: readonly LayerScan[]): KeyRange | undefined {
    const extent = this.tables.extent(cube);
    const regions = scans.flatMap(({ bounds, layer }) => {
      const stored = intersect(bounds, extent && !layer.amounts ? { [TIME]: extent } : {});
      return stored ? [shiftRegion(stored, layer.shift)] : [];
    });
    return regions.length === 0 ? undefined : boundingRegion(regions)[TIME];
  }

  /** The scans' rows together. An atomic cell may have several, which add up. */
  async union(scans: readonly LayerScan[], request: ScanRequest, signal?: AbortSignal, mayMerge = true): Promise<Rows> {
    const dimensions: Dimension[] = request.cube.dimensions.filter((dimension) =>
      request.groupBy.some((level) => level.dimension === dimension),
    );
    const areReal = request.inSlots === true || scans.some((scan) => !scan.isExact);
    const selects: string[] = [];
    for (const scan of scans) selects.push(...(await scan.rows(dimensions, { areReal, mayMerge }, signal)));
    const names = [...rowKeys(request, dimensions), ...request.columns].join(", ") || 1;
    return {
      from: `(${unionAll(selects) ?? `SELECT ${names} FROM ${this.tables.rows(request.cube, FALSE)}`})`,
      areReal,
      sum: areReal ? (column) => `sum(${column})` : this.engine.dialect.exactSum,
    };
  }

  /** Exactly one row per atomic cell: its key columns and the wanted columns. */
  async atomicCells(given: Omit<ScanRequest, "groupBy">, signal?: AbortSignal): Promise<Rows> {
    const { cube, columns } = given;
    const { dialect } = this.engine;
    const request = { ...given, groupBy: leafLevels(cube) };
    const scans = this.plan(request);
    const rows = await this.union(scans, request, signal, false);
    const keys = new KeyExpressions(dialect);
    const shared = unionAll([
      ...new Set(scans.flatMap(({ layer }) => this.tables.sharedTimes(cube, layer, keys.time(layer.shift)) ?? [])),
    ]);
    const tests = [
      ...(shared ? [`time IN (${shared})`] : []),
      ...this.meetingRegions(cube).map((region) => keys.inRegion(cube.dimensions, region)),
    ];
    if (tests.length === 0) return rows;
    const isShared = anyOf(tests);
    const names = keyColumnNames(cube.dimensions).join(", ");
    const sums = columns
      .map((column) => `, ${(rows.areReal ? rows.sum : dialect.storedSum)(column)} AS ${column}`)
      .join("");
    const all = [names, ...columns].join(", ");
    // The test for shared times stands outside the union, whose last part is then a plain scan that can be streamed.
    const from = `(SELECT ${all} FROM (
      SELECT ${names}${sums}, 1 AS is_merged FROM ${rows.from} WHERE ${isShared} GROUP BY ${names}
      UNION ALL SELECT ${all}, 0 AS is_merged FROM ${rows.from}) WHERE is_merged = 1 OR NOT (${isShared}))`;
    return { ...rows, from };
  }
}

/** Nested by halves, since a parser nests a long chain past its limit. */
export function unionAll(selects: readonly string[]): string | undefined {
  if (selects.length <= 8) return selects.join(" UNION ALL ") || undefined;
  const halves = [selects.slice(0, selects.length >> 1), selects.slice(selects.length >> 1)];
  return halves.map((half) => `SELECT * FROM (${unionAll(half)})`).join(" UNION ALL ");
}
