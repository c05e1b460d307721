// The MDX of a pivot.
import { allOf, bracketed, dimensionOf, pathOf, setOf } from "../mdx/names.js";
import { dimensionsOf, type Field, filtersOn, levelNameOf, type Spec } from "./spec.js";

/** The most that the page shows. A download has them all. */
export const SHOWN = { rows: 5000, columns: 400 };
const ALL_CHILDREN = 1_000_000;

/** Each measure's twins, in the order in which they follow it. */
export const COMPARISONS = ["Actual", "Difference"] as const;

/** The member that stands for all of a field's rows, unless it has only one. */
export function totalOf(spec: Spec, { dimension, depth }: Field): string | undefined {
  const [only, ...others] = filtersOn(spec, dimension.name);
  if (!spec.hasTotals) return undefined;
  if (only === undefined || others.length > 0) return allOf(dimension.name);
  return pathOf(only).length < depth ? only : undefined;
}

/** No member is above a filter. Such a row would show part of its total, and an edit of it would change the whole. */
function rootsOf(spec: Spec, field: Field): string {
  const level = bracketed(field.dimension.name, levelNameOf(field));
  const parts = filtersOn(spec, field.dimension.name).map((name) =>
    pathOf(name).length >= field.depth ? name : `Descendants(${name}, ${level})`,
  );
  return parts.length === 0 ? `${level}.Members` : parts.length === 1 ? setOf(parts) : `Hierarchize(${setOf(parts)})`;
}

class Writer {
  /** Tuples that have a value wherever there are cells, in the plan or in the actuals. */
  readonly #present: string;

  constructor(
    private readonly spec: Spec,
    private readonly isCompared: boolean,
    private readonly isWhole: boolean,
  ) {
    const stored =
      spec.cube.name === "Traffic"
        ? spec.cube.measures.slice(0, 1)
        : spec.cube.measures.filter(({ writable }) => writable);
    const measures = setOf(stored.map(({ uniqueName }) => uniqueName));
    this.#present = isCompared ? `${measures} * {[Scenario].DefaultMember, [Scenario].[Actuals]}` : measures;
  }

  statement(): string {
    const { spec } = this;
    const twins = (name: string) =>
      this.isCompared ? COMPARISONS.map((twin) => bracketed("Measures", `${name} ${twin}`)) : [];
    const definitions = spec.measures.flatMap(({ name, uniqueName }) => {
      const [actual, difference] = twins(name);
      return actual
        ? [
            `MEMBER ${actual} AS (${uniqueName}, [Scenario].[Actuals])`,
            `MEMBER ${difference} AS ${uniqueName} - ${actual}`,
          ]
        : [];
    });
    const measures = setOf(spec.measures.flatMap(({ name, uniqueName }) => [uniqueName, ...twins(name)]));
    const [columns, rows] = [this.#axis("columns"), this.#axis("rows")];
    const axes = [`${columns ? `${columns}\n    * ` : ""}${measures} ON COLUMNS`, ...(rows ? [`${rows} ON ROWS`] : [])];
    const onAxis = (name: string) => [...spec.rows, ...spec.columns].some(({ dimension }) => dimension.name === name);
    const filters = dimensionsOf(spec.cube).map(({ name }) => filtersOn(spec, name));
    // Under a subselect, All is the total of just the chosen members.
    const source = filters
      .filter((names) => names.length > 1 && onAxis(dimensionOf(`${names[0]}`)))
      .reduce((inner, names) => `(SELECT ${setOf(names)} ON 0 FROM ${inner})`, bracketed(spec.cube.name));
    const slicer = filters.filter((names) => names.length > 0 && !onAxis(dimensionOf(`${names[0]}`))).map(setOf);
    return [
      ...(definitions.length > 0 ? [`WITH\n  ${definitions.join("\n  ")}`] : []),
      `SELECT\n  ${axes.join(",\n  ")}`,
      `FROM ${source}`,
      ...(slicer.length > 0 ? [`WHERE ${slicer.join(" * ")}`] : []),
    ].join("\n");
  }

  /** One position past those that are shown tells that there are more. */
  #axis(axis: "rows" | "columns"): string | undefined {
    const { spec } = this;
    const fields = spec[axis];
    if (fields.length === 0) return undefined;
    const most = SHOWN[axis] + 1;
    const isSorted = axis === "rows" && spec.sort !== undefined;
    const keepsEmpty = spec.hasEmptyPeriods && fields.some(({ dimension }) => dimension.name === "Time");
    const sets = fields.map((field) => {
      const mayBeEmpty = spec.hasEmptyPeriods && field.dimension.name === "Time";
      const roots = rootsOf(spec, field);
      const filled = !mayBeEmpty && (keepsEmpty || isSorted) ? this.#filled(roots) : roots;
      const members = isSorted ? this.#sorted(field, filled, most) : this.#drilled(field, filled);
      const total = totalOf(spec, field);
      return total ? `{${total}, ${members}}` : members;
    });
    // Within each member of one field, the next is sorted by its own values there.
    const joined = sets.reduceRight((inner, outer, i) =>
      isSorted
        ? `Generate(${outer},\n    {${fields[i]?.dimension.uniqueName}.CurrentMember} * ${inner})`
        : `${outer}\n    * ${inner}`,
    );
    const kept = keepsEmpty ? joined : this.#filled(joined);
    return this.isWhole ? kept : `Head(${kept}, ${most})`;
  }

  #filled(set: string): string {
    return `NonEmpty(${set}, ${this.#present})`;
  }

  #opened({ dimension }: Field): string | undefined {
    const names = this.spec.open.filter((name) => dimensionOf(name) === dimension.name);
    return names.length > 0 ? setOf(names) : undefined;
  }

  #drilled(field: Field, roots: string): string {
    const open = this.#opened(field);
    return open ? `DrilldownMember(${roots}, ${open}, RECURSIVE)` : roots;
  }

  #sorted(field: Field, roots: string, most: number): string {
    const { by = [], isDescending } = this.spec.sort ?? {};
    const value = `(${by.join(", ")})`;
    const end = isDescending ? "Top" : "Bottom";
    const ranked = this.isWhole
      ? `Order(${roots}, ${value}, ${isDescending ? "BDESC" : "BASC"})`
      : `${end}Count(${roots}, ${most}, ${value})`;
    const open = this.#opened(field);
    return open ? `DrilldownMember${end}(${ranked}, ${open}, ${ALL_CHILDREN}, ${value}, RECURSIVE)` : ranked;
  }
}

export interface StatementOptions {
  /** Whether each measure is followed by its actual and its difference. */
  readonly isCompared: boolean;
  readonly isWhole?: boolean;
}

export function statementOf(spec: Spec, { isCompared, isWhole = false }: StatementOptions): string {
  return new Writer(spec, isCompared, isWhole).statement();
}
