// A pivot's cell set as rows and columns of cells that know where they lie.
import type { Cell, CellSet, Measure, Member } from "../api/types.js";
import { allOf, dimensionOf, isWithin, numberIn, pathOf, titleOf } from "../mdx/names.js";
import { dimensionsOf, type Field, filtersOn, type Spec } from "./spec.js";
import { COMPARISONS, SHOWN, totalOf } from "./statement.js";

/** Totals that differ by no more than this share were only added up in another order. */
const ROUNDING = 1e-13;

export interface Heading {
  readonly member: Member;
  readonly title: string;
  readonly detail?: string;
  readonly indent: number;
  readonly isTotal: boolean;
  /** Undefined for a member that cannot be expanded. */
  readonly isOpen?: boolean;
}

export interface Column {
  readonly members: readonly Member[];
  readonly measure: Measure;
}

export interface SheetCell extends Cell {
  readonly measure: Measure;
  /** The unique names that narrow it, from both axes and the filters. */
  readonly members: readonly string[];
  /** A dimension in which it is the sum of several chosen members, and so no cell of the cube. */
  readonly sumOver?: string;
  readonly actual?: Cell;
  /** Only where it differs from the actual. */
  readonly difference?: Cell;
}

const keyOf = (members: readonly Member[]) => members.map(({ uniqueName }) => uniqueName).join();

export class Sheet {
  readonly rows: readonly (readonly Member[])[];
  readonly columns: readonly Column[];
  readonly isCut: Readonly<Record<keyof typeof SHOWN, boolean>>;
  readonly notes: readonly string[];
  readonly #stride: number;
  readonly #width: number;
  /** Each row's place in the cell set. */
  readonly #places: readonly number[];

  constructor(
    readonly spec: Spec,
    readonly isCompared: boolean,
    private readonly cellSet: CellSet,
    /** If this has the same rows, their order is kept. */
    before?: Sheet,
  ) {
    const [{ positions: columns = [] } = {}, { positions: rows = [[]] } = {}] = cellSet.axes;
    const { measures } = spec;
    this.notes = cellSet.notes ?? [];
    this.#stride = isCompared ? 1 + COMPARISONS.length : 1;
    this.#width = columns.length;
    const all = columns
      .filter((_, i) => i % this.#stride === 0)
      .flatMap((position) => {
        const measure = measures.find(({ uniqueName }) => uniqueName === position.at(-1)?.uniqueName);
        return measure ? { members: position.slice(0, -1), measure } : [];
      });
    const shown = rows.slice(0, SHOWN.rows);
    const places = new Map(shown.map((row, i) => [keyOf(row), i]));
    const kept = before?.rows.length === shown.length ? before.rows.flatMap((row) => places.get(keyOf(row)) ?? []) : [];
    this.#places = kept.length === shown.length ? kept : [...shown.keys()];
    this.rows = this.#places.map((place) => shown[place] ?? []);
    this.columns = all.slice(0, SHOWN.columns * measures.length);
    this.isCut = { rows: this.rows.length < rows.length, columns: this.columns.length < all.length };
  }

  /** These stay the same while rows and columns move around. */
  rowKey(row: number): string {
    return keyOf(this.rows[row] ?? []);
  }

  columnKey(column: number): string {
    const { members = [], measure } = this.columns[column] ?? {};
    return `${keyOf(members)},${measure?.name}`;
  }

  heading(field: Field, member: Member): Heading {
    const { spec } = this;
    const { uniqueName } = member;
    const { levels, name } = field.dimension;
    const depth = pathOf(uniqueName).length;
    const isTotal = uniqueName === totalOf(spec, field);
    const filter = filtersOn(spec, name).find((each) => isWithin(uniqueName, each));
    const indent = isTotal ? 0 : depth - Math.max(field.depth, filter ? pathOf(filter).length : 0);
    const title = uniqueName === allOf(name) ? { title: "Total" } : titleOf(member, indent > 0);
    const isOpen = isTotal || depth === levels.length ? undefined : spec.open.includes(uniqueName);
    return { member, ...title, indent, isTotal, isOpen };
  }

  cell(row: number, column: number): SheetCell | undefined {
    const [across, down] = [this.rows[row], this.columns[column]];
    const at = (this.#places[row] ?? 0) * this.#width + column * this.#stride;
    const [own, actual, difference] = this.cellSet.cells.slice(at, at + this.#stride);
    if (across === undefined || down === undefined || own === undefined) return undefined;
    const shown = [...across, ...down.members]
      .map(({ uniqueName }) => uniqueName)
      .filter((name) => pathOf(name).length > 0);
    const unshown = dimensionsOf(this.spec.cube)
      .filter(({ name }) => !shown.some((each) => dimensionOf(each) === name))
      .map(({ name }) => filtersOn(this.spec, name));
    const several = unshown.find((names) => names.length > 1)?.[0];
    const isChanged = Math.abs(numberIn(difference) ?? 0) > ROUNDING * Math.abs(numberIn(actual) ?? 0);
    return {
      ...own,
      measure: down.measure,
      members: [...shown, ...unshown.filter((names) => names.length === 1).flat()].sort(),
      sumOver: several && dimensionOf(several),
      actual,
      difference: isChanged ? difference : undefined,
    };
  }
}

export const signed = ({ value, formatted }: Cell) => (Number(value) > 0 ? `+${formatted}` : formatted);
