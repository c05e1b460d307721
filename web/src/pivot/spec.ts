// What a pivot shows, and its form in the address.
import type { Cube, Dimension } from "../api/types.js";
import { bracketed, dimensionOf, isName, isWithin, pathOf } from "../mdx/names.js";
import { between, uniqueNameOf } from "../mdx/periods.js";

/** A dimension on an axis, shown from one of its levels down. */
export interface Field {
  readonly dimension: Dimension;
  /** 1 for the level below All. */
  readonly depth: number;
}

export interface Sort {
  /** A column: its members, and last its measure. */
  readonly by: readonly string[];
  readonly isDescending: boolean;
}

export interface Spec {
  readonly cube: Cube;
  readonly rows: readonly Field[];
  readonly columns: readonly Field[];
  readonly measures: readonly Cube["measures"][number][];
  /** Unique names. Those of one dimension add up. */
  readonly filters: readonly string[];
  /** The members whose children are shown. */
  readonly open: readonly string[];
  readonly sort?: Sort;
  readonly hasTotals: boolean;
  readonly hasEmptyPeriods: boolean;
}

const USUAL = {
  Traffic: "rows=Protocol:Port&columns=Time:Month&measure=Bytes&sort=desc&by=[Time].[All]&by=[Measures].[Bytes]",
  Capture: "rows=Interface:Interface&columns=Time:Month&measure=Dropped&measure=Drop Rate",
};
const NAMES = ["cube", "rows", "columns", "measure", "filter", "open", "sort", "by", "totals", "empty"];

export const levelNameOf = ({ dimension, depth }: Field) => dimension.levels[depth - 1]?.name ?? "";

/** `[Scenario]` is left out, since the page has one scenario at a time. */
export const dimensionsOf = ({ dimensions }: Cube) => dimensions.filter(({ name }) => name !== "Scenario");

export const filtersOn = ({ filters }: Pick<Spec, "filters">, dimension: string) =>
  filters.filter((name) => dimensionOf(name) === dimension);

/** The address may have been typed or cut short, so whatever in it does not fit the cube is left out. */
export function specFrom(given: URLSearchParams, cubes: readonly Cube[]): Spec {
  const [first] = cubes;
  if (first === undefined) throw new Error("The server lists no cube");
  const cube = cubes.find(({ name }) => name === given.get("cube")) ?? first;
  const params = given.has("measure")
    ? given
    : new URLSearchParams(cube.name === "Capture" ? USUAL.Capture : USUAL.Traffic);
  const unused = new Set(dimensionsOf(cube));
  const fields = (axis: string) =>
    params.getAll(axis).flatMap((text): Field[] => {
      const [name, level] = text.split(":");
      const dimension = [...unused].find((each) => each.name === name);
      if (dimension === undefined) return [];
      unused.delete(dimension);
      return [{ dimension, depth: Math.max(1, 1 + dimension.levels.findIndex((each) => each.name === level)) }];
    });
  const [rows, columns] = [fields("rows"), fields("columns")];
  const members = (name: string) =>
    [...new Set(params.getAll(name))].filter(
      (text) =>
        isName(text) && pathOf(text).length > 0 && dimensionsOf(cube).some((each) => each.name === dimensionOf(text)),
    );
  const chosen = [...new Set(params.getAll("measure"))].flatMap(
    (name) => cube.measures.find((each) => each.name === name) ?? [],
  );
  const measures = chosen.length > 0 ? chosen : cube.measures.slice(0, 1);
  const by = params.getAll("by").filter(isName);
  const isColumn =
    by.slice(0, -1).map(dimensionOf).join() === columns.map(({ dimension }) => dimension.name).join() &&
    measures.some(({ uniqueName }) => uniqueName === by.at(-1));
  return {
    cube,
    rows,
    columns,
    measures,
    filters: members("filter").filter((name, _, all) => !all.some((other) => other !== name && isWithin(name, other))),
    open: members("open"),
    sort: isColumn ? { by, isDescending: params.get("sort") !== "asc" } : undefined,
    hasTotals: params.get("totals") !== "0",
    hasEmptyPeriods: params.get("empty") === "1",
  };
}

export type Params = Record<string, string | readonly string[] | undefined>;

/** The usual pivot of a cube. */
export function blankParams(cube?: string): Params {
  return { ...Object.fromEntries(NAMES.map((name) => [name, undefined])), cube };
}

export function paramsOf({
  cube,
  rows,
  columns,
  measures,
  filters,
  open,
  sort,
  hasTotals,
  hasEmptyPeriods,
}: Spec): Params {
  const named = (field: Field) => `${field.dimension.name}:${levelNameOf(field)}`;
  return {
    cube: cube.name,
    rows: rows.map(named),
    columns: columns.map(named),
    measure: measures.map(({ name }) => name),
    filter: filters,
    open: open.filter((name) => [...rows, ...columns].some(({ dimension }) => dimension.name === dimensionOf(name))),
    sort: sort && (sort.isDescending ? "desc" : "asc"),
    by: sort?.by,
    totals: hasTotals ? undefined : "0",
    empty: hasEmptyPeriods ? "1" : undefined,
  };
}

/** One host's peers and services within a period. */
export function hostPivot(host: string, period: string): Params {
  const [first = "", last = first] = period.split("..");
  return {
    ...blankParams(),
    rows: [`${dimensionOf(host) === "Source" ? "Destination" : "Source"}:Host`, "Protocol:Port"],
    measure: ["Bytes", "Packets"],
    filter: [host, ...(period ? between(first, last, 1).map(uniqueNameOf) : [])],
    sort: "desc",
    by: bracketed("Measures", "Bytes"),
  };
}
