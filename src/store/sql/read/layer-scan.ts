import { CellClasses } from "../../../allocation/cell-classes.js";
import { type Layer, plannedLink } from "../../../allocation/layers.js";
import { HOUR } from "../../../cube/calendar.js";
import { CELLS, type CellRequest } from "../../../cube/cell-request.js";
import type { Dimension, Level } from "../../../cube/dimension.js";
import { unpackKey } from "../../../cube/keys.js";
import { type Cube, INTERFACE, keyColumnNames, LINK_LEVEL } from "../../../cube/model.js";
import { RATE_BUCKET } from "../../../cube/rate-buckets.js";
import { intersect, type Region, shiftRegion } from "../../../cube/region.js";
import { TIMING, TIMING_UNIT } from "../../../cube/row-timing.js";
import { TIME } from "../../../cube/time-dimension.js";
import { defined } from "../../../errors.js";
import type { Dialect, Engine } from "../engine.js";
import type { FactTables } from "../fact-tables.js";
import { allOf, FALSE, inStoredTime, isLookedUp, KeyExpressions } from "../key-expressions.js";
import { dimensionsOf, type RollUp, rollUpFor } from "../roll-ups.js";
import { inSlots, SLOT_COLUMNS, SLOT_SUFFIXES, SLOTTED } from "../slots.js";
import { FactorTable } from "./factor-table.js";
import { SelectionCondition } from "./selection-condition.js";

export interface ScanRequest extends Pick<CellRequest, "cube" | "where" | "except" | "groupBy"> {
  /** The stored measures that are wanted, and `CELLS` if it is. */
  readonly columns: readonly string[];
  /** Narrows it to a region of the scenario. */
  readonly within?: Region;
  /** Whether each row's own time and its timing are wanted. */
  readonly isTimed?: boolean;
  /** Keeps only the rows that last beyond their rate bucket. */
  readonly isOfLongRows?: boolean;
  /** Whether each row's `load_id` is wanted. */
  readonly isByLoad?: boolean;
  /** Whether each wanted column is to come as its slots. The scans tell if they can. */
  readonly inSlots?: boolean;
}

export interface RowForm {
  /** Whether the values are to be doubles. They must be, unless the scan is exact. */
  readonly areReal: boolean;
  /** Whether rows in the same members of the request's levels may come as one. */
  readonly mayMerge: boolean;
}

/** The columns that come before the wanted ones. */
export function rowKeys({ isTimed }: ScanRequest, dimensions: readonly Dimension[]): string[] {
  return [...keyColumnNames(dimensions), ...(isTimed ? [TIMING] : [])];
}

const suffixesOf = ({ inSlots }: ScanRequest) => (inSlots ? SLOT_SUFFIXES : [""]);

/** The wanted columns, as they come. */
export function valueColumns(request: ScanRequest): string[] {
  return request.columns.flatMap((column) => suffixesOf(request).map((suffix) => column + suffix));
}

/** The rows of one layer that a request touches, and the classes that its rules split them into. */
export class LayerScan {
  readonly classes: CellClasses;
  /** What follows FROM to reach the stored rows, which may lie in several relations. */
  readonly relations: readonly string[];
  /** The one that it reads, if any is fine enough. */
  readonly rollUp: RollUp | undefined;
  /** Whether slots were asked for, and it can give them. */
  readonly hasSlots: boolean;
  /** How many stored rows it reads, to an order of magnitude. */
  readonly roughRows: number;
  readonly #keys: KeyExpressions;

  private constructor(
    private readonly engine: Engine,
    tables: FactTables,
    private readonly request: ScanRequest,
    readonly layer: Layer,
    window: Region,
    /** In stored time. */
    readonly bounds: Region,
    /** Over the key columns, in stored time. */
    readonly condition: string,
    levels: readonly Level[],
  ) {
    const { cube } = request;
    // A rule on a time without stored rows would only slow the scan.
    const extent = layer.amounts ? undefined : tables.extent(cube);
    const filled = (extent && intersect(bounds, { [TIME]: extent })) ?? bounds;
    this.classes = new CellClasses(cube, layer.rules, filled, request.columns);
    this.#keys = new KeyExpressions(engine.dialect);
    const edges = request.cube.dimensions.flatMap((dimension) => {
      const range = window[dimension.name];
      return range ? { dimension, cuts: [range.first, range.last + 1n] } : [];
    });
    const groupCuts = levels.flatMap(({ dimension, grouping }) =>
      grouping.kind === "mapped" ? { dimension, cuts: inStoredTime(dimension, grouping.map, layer.shift).cuts } : [],
    );
    const detail = {
      levels: levels.filter(({ grouping }) => grouping.kind !== "mapped"),
      cuts: [...edges, ...groupCuts, ...this.classes.partitions],
      shift: layer.shift,
      isTimed: request.isTimed,
      inSlots: request.inSlots,
    };
    this.rollUp = rollUpFor(detail);
    this.hasSlots =
      request.inSlots === true &&
      layer.shift % HOUR === 0 &&
      this.classes.columns.every((column) => SLOTTED.includes(column)) &&
      this.rollUp !== undefined;
    this.roughRows = tables.roughRows(cube, request.isByLoad ? undefined : detail, bounds[TIME]);
    const relationsWith = (test: string) => {
      const amounts = layer.amounts && tables.amounts(cube, layer.amounts, test);
      if (amounts)
        return [request.inSlots ? inSlots(engine.dialect, keyColumnNames(cube.dimensions), amounts) : amounts];
      return request.isByLoad ? [tables.rows(cube, test)] : tables.relations(cube, test, detail, bounds[TIME]);
    };
    if (layer.storedLink === undefined) this.relations = relationsWith(condition);
    else {
      const stored = {
        ...(bounds[TIME] && { [TIME]: bounds[TIME] }),
        [INTERFACE.name]: LINK_LEVEL.range(layer.storedLink),
      };
      this.relations = relationsWith(this.#keys.inRegion(cube.dimensions, stored)).map((from) => this.#relinked(from));
    }
  }

  /** Leaves out the layers that lie outside the request. */
  static plan(engine: Engine, tables: FactTables, layers: readonly Layer[], request: ScanRequest): LayerScan[] {
    const { dimensions } = request.cube;
    const where = request.where.map((selection) => new SelectionCondition(engine.dialect, dimensions, selection));
    const except = new SelectionCondition(engine.dialect, dimensions, request.except ?? []);
    const levels = [...request.groupBy, ...[...where, except].flatMap((selection) => selection.levels)];
    return layers.flatMap((layer) => {
      const window = intersect(layer.window, shiftRegion(request.within ?? {}, -layer.shift));
      const bounds = where.reduce<Region | undefined>(
        (shared, { bounds }) => shared && bounds && intersect(shared, shiftRegion(bounds, -layer.shift)),
        window,
      );
      if (window === undefined || bounds === undefined) return [];
      const condition = allOf([
        new KeyExpressions(engine.dialect).inRegion(dimensions, window),
        ...where.map((selection) => selection.sql(layer.shift)),
        ...(request.isOfLongRows ? [outlastsBucket(engine.dialect)] : []),
        ...(except.bounds ? [`NOT (${except.sql(layer.shift)})`] : []),
      ]);
      return new LayerScan(engine, tables, request, layer, window, bounds, condition, levels);
    });
  }

  get classExpressions(): string[] {
    return this.classes.partitions.map((partition) => this.#keys.valueIn(partition.dimension, partition));
  }

  /** Whether its rows, as the scenario has them, are the stored integers. */
  get isExact(): boolean {
    return !this.layer.amounts && this.classes.changesNothing;
  }

  sumOf(column: string): string {
    if (this.request.inSlots) return `sum(${this.engine.dialect.real(column)})`;
    return this.layer.amounts ? `sum(${column})` : this.engine.dialect.exactSum(column);
  }

  /**
   * For each relation, a SELECT of the rows as the scenario has them: the key columns of `dimensions`, and the wanted
   * columns. The rules are composed once per class and put beside the rows, so the cost does not grow with their number.
   */
  async rows(
    dimensions: readonly Dimension[],
    { areReal, mayMerge }: RowForm,
    signal?: AbortSignal,
  ): Promise<string[]> {
    const { cube, columns } = this.request;
    const { dialect } = this.engine;
    const keys = rowKeys(this.request, dimensions);
    const suffixes = suffixesOf(this.request);
    const shifted = (name: string) =>
      name === "time" && this.layer.shift !== 0 ? dialect.shiftTime("stored_time", this.layer.shift) : `stored_${name}`;
    // Timed rows go on to be multiplied, and addresses to be looked up, so there should be few.
    const merges =
      mayMerge && (dialect.isDistributed || this.request.isTimed === true || this.request.groupBy.some(isLookedUp));
    const selects = (
      values: readonly string[],
      read: readonly string[],
      classes: readonly string[],
      extend = (stored: string) => stored,
    ) => {
      const list = [...keys.map((name) => `${shifted(name)} AS ${name}`), ...values].join(", ") || 1;
      const stored = read.flatMap((column) => suffixes.map((suffix) => column + suffix));
      return this.relations.map(
        (from) => `SELECT ${list} FROM ${extend(this.#stored(from, keys, stored, classes, merges))}`,
      );
    };
    const storedValue = (column: string) => (areReal ? dialect.real(`stored_${column}`) : `stored_${column}`);
    const unchanged = valueColumns(this.request).map((column) => `${storedValue(column)} AS ${column}`);
    if (this.classes.changesNothing) return selects(unchanged, columns, []);

    const { classExpressions } = this;
    const table = await FactorTable.of(dialect, this.classes, () => this.#presentClasses(signal));
    if (table.isEmpty) return selects(unchanged, columns, [], (stored) => `${stored} WHERE ${FALSE}`);
    const read = new Set<string>();
    const values = columns.flatMap((column, target) => {
      const terms = this.classes.columns.flatMap((source, i) => {
        const factor = table.column(target, i);
        if (factor === undefined) return [];
        read.add(source);
        return { factor, source };
      });
      return suffixes.map((suffix) => {
        const own = terms.map(({ factor, source }) => ({ factor, source: storedValue(source + suffix) }));
        return `${linearSum(cube, own)} AS ${column}${suffix}`;
      });
    });
    return selects(values, [...read], classExpressions, (stored) => table.beside(stored));
  }

  /** What follows FROM to reach another link's rows as if they were stored under the layer's own. */
  #relinked(from: string): string {
    const { cube, inSlots, isTimed } = this.request;
    const [sensor, link] = unpackKey(INTERFACE.columns, plannedLink(this.layer)).map(this.engine.dialect.nameId);
    const kept = [
      ...keyColumnNames(this.rollUp ? dimensionsOf(this.rollUp, cube) : cube.dimensions),
      ...(inSlots ? SLOT_COLUMNS : [...cube.stored, CELLS]),
      ...(isTimed ? [TIMING] : []),
    ].filter((name) => name !== "sensor" && name !== "interface");
    return `(SELECT ${kept}, ${sensor} AS sensor, ${link} AS interface FROM (SELECT ${kept} FROM ${from})) WHERE ${this.condition}`;
  }

  /** Where rows are merged, any key from among them lies in the same member at each of the request's levels. */
  #stored(
    from: string,
    keys: readonly string[],
    columns: readonly string[],
    classes: readonly string[],
    merges: boolean,
  ): string {
    const levels = [
      // The least of each of a key's columns, taken apart, need not lie in the same group.
      ...this.request.groupBy.flatMap((level) =>
        level.grouping.kind === "mapped" && level.dimension.name !== TIME
          ? keyColumnNames([level.dimension])
          : this.#keys.level(level, this.layer.shift),
      ),
      ...(this.request.isTimed ? ["time", TIMING] : []),
    ];
    const list = [
      ...keys.map((name) => `${merges && !levels.includes(name) ? `min(${name})` : name} AS stored_${name}`),
      ...columns.map((name) => `${merges ? this.sumOf(name) : name} AS stored_${name}`),
      ...classes.map((sql, i) => `${sql} AS c${i}`),
    ];
    if (!merges) return `(SELECT ${list.join(", ") || 1} FROM ${from})`;
    const by = [...new Set(levels), ...classes.map((_, i) => `c${i}`)];
    return `(SELECT ${list.join(", ") || "count(*)"} FROM ${from} ${by.length > 0 ? `GROUP BY ${by}` : "HAVING count(*) > 0"})`;
  }

  /** Those that have rows. */
  async #presentClasses(signal?: AbortSignal): Promise<number[][]> {
    const lists = new Map<string, number[]>();
    for (const from of this.relations) {
      const found = await this.engine.numbers(`SELECT DISTINCT ${this.classExpressions} FROM ${from}`, signal);
      for (const row of defined(found[0]).keys()) {
        const list = found.map((column) => Number(column[row]));
        lists.set(list.join(), list);
      }
    }
    return [...lists.values()];
  }
}

/** The first test lets the engine skip whole blocks. */
function outlastsBucket({ periodStart, quotient, signed }: Dialect): string {
  const start = `${periodStart("time", 1)} % ${signed(`${RATE_BUCKET}`)} + ${TIMING} % ${signed(`${TIMING_UNIT}`)}`;
  return `${TIMING} > 0 AND ${start} + ${quotient(TIMING, TIMING_UNIT)} > ${RATE_BUCKET}`;
}

/** `Transform.apply` in SQL. */
function linearSum(cube: Cube, terms: readonly { factor: string; source: string }[]): string {
  if (!cube.hasUnknowns) return terms.map(({ factor, source }) => `${factor} * ${source}`).join(" + ");
  const some = (test: string) => terms.map(({ factor, source }) => `${factor} <> 0 AND ${source} ${test}`).join(" OR ");
  const sum = terms.map(({ factor, source }) => `${factor} * coalesce(${source}, 0)`).join(" + ");
  return `CASE WHEN (${some("IS NULL")}) AND NOT (${some("IS NOT NULL")}) THEN NULL ELSE ${sum} END`;
}
