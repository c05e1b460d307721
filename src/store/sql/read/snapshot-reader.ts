import { copiesCells } from "../../../allocation/step.js";
import { Family } from "../../../cube/addresses.js";
import { DAY, periodGrain } from "../../../cube/calendar.js";
import type { CapacityHistory } from "../../../cube/capacity.js";
import {
  CELLS,
  type CellRequest,
  type CellRows,
  type CellSource,
  type CoveredSpan,
  type RateSeries,
  type Selection,
  withoutNoise,
} from "../../../cube/cell-request.js";
import type { Level } from "../../../cube/dimension.js";
import type { Key } from "../../../cube/keys.js";
import { type Cube, keyColumnNames, LINK_LEVEL } from "../../../cube/model.js";
import { type Region, regionOf } from "../../../cube/region.js";
import { TIMING } from "../../../cube/row-timing.js";
import { defined, WirecubeError } from "../../../errors.js";
import type { NumberColumns } from "../engine.js";
import { coveredGroups } from "./bucket-bytes.js";
import { flowsSelect } from "./flows-select.js";
import { foldGroups } from "./fold-groups.js";
import { GroupKeys, groupedSelect } from "./group-keys.js";
import type { LayerScan, ScanRequest } from "./layer-scan.js";
import { meetingsSelect, surplusSelect } from "./meetings-select.js";
import { coveredSeconds, ratesSelect } from "./rates-select.js";
import { readSeries } from "./read-series.js";
import type { Rows, SnapshotRows } from "./snapshot-rows.js";

function hasFewMembers({ grouping }: Level): boolean {
  return grouping.kind === "columns" || (grouping.kind === "period" && periodGrain(grouping.period) >= DAY);
}

function scanFor(request: CellRequest): ScanRequest {
  const { reading, groupBy } = request;
  if (reading.kind === "distinct")
    return { ...request, groupBy: [...groupBy, defined(reading.dimension.levels.at(-1))], columns: [] };
  return {
    ...request,
    isTimed: reading.kind === "timing",
    columns: reading.kind === "balance" ? [reading.column, CELLS] : reading.kind === "sums" ? reading.columns : [],
  };
}

/** Answers cell requests on actuals or a scenario, in SQL that every engine runs. */
export class SnapshotReader implements CellSource {
  constructor(private readonly source: SnapshotRows) {}

  read(request: CellRequest, signal?: AbortSignal): Promise<CellRows> {
    const { cube, where, except, groupBy, reading, rank } = request;
    const [level, ...others] = groupBy;
    const isWholeLevel = level && others.length === 0 && where.length === 0 && !except && !rank;
    const isMemberList =
      isWholeLevel && hasFewMembers(level) && reading.kind === "sums" && reading.columns.length === 0;
    const read = () => this.#read(request, signal);
    return isMemberList
      ? this.source.tables.members(cube, level, this.source.snapshot.steps?.filter(copiesCells) ?? [], read)
      : read();
  }

  async *series(request: Pick<CellRequest, "cube" | "where">, signal?: AbortSignal): AsyncIterable<RateSeries> {
    yield* readSeries(this.source, await this.source.resolved(request, signal), signal);
  }

  async spans(request: Pick<CellRequest, "cube" | "where">, signal?: AbortSignal): Promise<CoveredSpan[]> {
    const byLink = await this.source.resolved({ ...request, groupBy: [LINK_LEVEL] }, signal);
    const { sets, bucket } = (await coveredGroups(this.source, byLink, signal)).covered;
    return sets.map(({ links, runs }) => ({
      link: defined(links[0]).link,
      from: defined(runs[0]).start,
      to: defined(runs.at(-1)).end,
      seconds: runs.reduce((sum, { start, end, seconds }) => sum + ((end - start) / bucket) * seconds, 0),
    }));
  }

  capacities(signal?: AbortSignal): Promise<ReadonlyMap<Key, CapacityHistory>> {
    return this.source.capacities(signal);
  }

  async regions(cube: Cube, tuples: Selection, signal?: AbortSignal): Promise<Region[]> {
    return (await this.source.resolved({ cube, where: [tuples] }, signal)).where.flat().map(regionOf);
  }

  async #read(request: CellRequest, signal?: AbortSignal): Promise<CellRows> {
    const { kind } = request.reading;
    const resolved = await this.source.resolved(request, signal);
    const rows = await (kind === "coverage"
      ? coveredSeconds(this.source, resolved, signal)
      : this.#rows(resolved, signal));
    if (rows.length > request.limit) {
      const levels = [...new Set(request.groupBy)]
        .map((level) => `[${level.dimension.name}].[${level.name}]`)
        .join(" by ");
      const limit = request.limit.toLocaleString("en");
      throw new WirecubeError(
        "limit_exceeded",
        `${levels} comes to more than ${limit} groups. Narrow it with WHERE or TopCount, or use a higher level.`,
      );
    }
    // An edit goes on calculating with a balance, where a large hold would magnify what rounding takes.
    if (kind === "balance" || (this.source.snapshot.steps === undefined && kind !== "rates" && kind !== "coverage"))
      return rows;
    const values = rows.values.map((column) =>
      column.map((value) => (typeof value === "number" ? withoutNoise(value) : value)),
    );
    return { ...rows, values };
  }

  async #rows(request: CellRequest, signal?: AbortSignal): Promise<CellRows> {
    const { source } = this;
    const scans = ["surplus", "meetings"].includes(request.reading.kind) ? [] : source.plan(scanFor(request));
    const groups = new GroupKeys(source.engine.dialect, request.groupBy, source.times(request.cube, scans));
    const result = await this.#result(request, scans, groups, signal);
    return {
      length: defined(result[0]).length,
      keys: groups.decode(result),
      values: result.slice(groups.names.length),
    };
  }

  async #result(
    request: CellRequest,
    scans: readonly LayerScan[],
    groups: GroupKeys,
    signal?: AbortSignal,
  ): Promise<NumberColumns> {
    const { reading, groupBy, rank } = request;
    const { engine } = this.source;
    if (reading.kind === "balance") {
      return foldGroups(engine, scans, groups, [{ column: 0 }, { column: 1 }, { column: 0, absolute: true }], signal);
    }
    if (
      reading.kind === "sums" &&
      !rank &&
      groupBy.every(hasFewMembers) &&
      scans.some((scan) => !scan.classes.changesNothing)
    ) {
      return foldGroups(
        engine,
        scans,
        groups,
        reading.columns.map((_, column) => ({ column })),
        signal,
      );
    }
    const sql = await this.#select(request, scans, groups, signal);
    return sql === undefined
      ? Array.from(
          { length: groups.names.length + (reading.kind === "rates" ? reading.statistics.length : 2) },
          () => [],
        )
      : engine.numbers(this.#limited(sql, request, groups), signal);
  }

  async #select(
    request: CellRequest,
    scans: readonly LayerScan[],
    groups: GroupKeys,
    signal?: AbortSignal,
  ): Promise<string | undefined> {
    const { reading } = request;
    const { source } = this;
    const scan = scanFor(request);
    const { real } = source.engine.dialect;
    const sums = (columns: readonly string[], { from, sum }: Rows, where = "") =>
      groupedSelect(groups.expressions(), columns.map(sum), from + where);
    switch (reading.kind) {
      case "rates":
        return ratesSelect(source, request, reading, signal);
      case "timing":
        return groupedSelect(groups.expressions(), [`max(${TIMING})`], (await source.union(scans, scan, signal)).from);
      case "surplus":
        return surplusSelect(source, request, signal);
      case "meetings":
        return meetingsSelect(source, request, groups, signal);
      case "flows":
        return flowsSelect(source, request, groups);
      case "distinct": {
        const pairs = groupedSelect(
          [...groups.expressions(), ...keyColumnNames([reading.dimension])],
          [],
          (await source.union(scans, scan, signal)).from,
        );
        const count = (test: string) => `sum(CASE WHEN g${groups.names.length} ${test} THEN 1 ELSE 0 END)`;
        // Without the addresses that have expired, the count would be too low.
        const known = `CASE WHEN ${count(`= ${Family.expired}`)} = 0 THEN ${count(`< ${Family.expired}`)} ELSE NULL END`;
        return groupedSelect(groups.names, [known], `(${pairs})`);
      }
      case "pairedSums": {
        const cells = await source.atomicCells({ ...request, columns: reading.columns }, signal);
        return sums(
          reading.columns,
          cells,
          ` WHERE ${reading.columns.map((column) => `${column} IS NOT NULL`).join(" AND ")}`,
        );
      }
      case "spread": {
        const terms = Object.entries({ [CELLS]: 0, ...reading.form });
        const cells = await source.atomicCells({ ...request, columns: terms.map(([column]) => column) }, signal);
        const form = (of: (column: string) => string) =>
          terms.map(([column, factor]) => `${factor.toExponential()} * coalesce(${real(of(column))}, 0)`).join(" + ");
        // A row whose addresses have expired stands for several cells, of which only the mean is known.
        const each = `(${form((column) => column)}) / ${CELLS}`;
        // Summed before the factors apply, since sums of actuals are exact.
        const total = form(cells.sum);
        return groupedSelect(
          groups.expressions(),
          [total, `min(${each})`, `max(${each})`],
          `${cells.from} WHERE ${CELLS} > 0`,
        );
      }
      default:
        return sums(scan.columns, await source.union(scans, scan, signal));
    }
  }

  /** One row past the limit shows that the limit was passed. */
  #limited(sql: string, { rank, limit, reading }: CellRequest, groups: GroupKeys): string {
    if (rank === undefined) return `${sql} LIMIT ${limit + 1}`;
    const byValue = reading.kind === "sums" && reading.columns.length === 0 ? [] : [rank.highest ? "v0 DESC" : "v0"];
    const order = [...byValue, ...groups.names].join(", ");
    const count = Math.min(rank.count, limit + 1);
    if (!rank.within) return `${sql} ORDER BY ${order} LIMIT ${count}`;
    const partition = Array.from({ length: rank.within }, (_, i) => groups.namesOf(i)).join();
    return `${this.source.engine.dialect.firstOfEach(sql, partition, order, count)} LIMIT ${limit + 1}`;
  }
}
