import type { Edit } from "../allocation/edit.js";
import type { AllocationPolicy } from "../allocation/policy.js";
import { defined, WirecubeError } from "../errors.js";
import { editAt } from "../mdx/edits/assignment.js";
import type { Member } from "../mdx/members/member.js";
import type { Grid } from "../mdx/select.js";
import { AXIS_NAMES } from "../mdx/syntax/statement-parser.js";
import type { ChangeReport, EditOptions } from "./results.js";

/** Null is an empty cell. An integer is a `bigint` only where a number could not hold it exactly. */
export type CellValue = number | bigint | string | boolean | null;

export interface CellSetMember {
  readonly uniqueName: string;
  readonly name: string;
  readonly caption: string;
  /** The name of its level. */
  readonly level: string;
}

export interface CellSetAxis {
  readonly name: string;
  /** Each position is a tuple: one member for each hierarchy on the axis. */
  readonly positions: readonly (readonly CellSetMember[])[];
}

export type SetValueOptions = Pick<Edit, "weight" | "hold" | "like"> & EditOptions;

export interface Cell {
  readonly value: CellValue;
  readonly formatted: string;
  /**
   * Makes `value` this cell's total in the scenario that the query ran in, and spreads it to the atomic cells beneath.
   * The cell set itself stays as it was read; run the query again to see the change.
   */
  setValue(value: number | string, policy?: AllocationPolicy, options?: SetValueOptions): Promise<ChangeReport>;
}

/** @internal */
export function describeMember({ uniqueName, name, caption, level }: Member): CellSetMember {
  return { uniqueName, name, caption, level: level.name };
}

/** @internal A cell set as JSON has it. */
export interface CellSetData {
  readonly axes: readonly CellSetAxis[];
  readonly cells: readonly Pick<Cell, "value" | "formatted">[];
  readonly notes?: readonly string[];
}

function axesOf({ axes }: Grid): CellSetAxis[] {
  const described = new Map<Member, CellSetMember>();
  const describe = (member: Member) => {
    if (!described.has(member)) described.set(member, describeMember(member));
    return defined(described.get(member));
  };
  return axes.map((tuples, i) => ({
    name: AXIS_NAMES[i] ?? `AXIS(${i})`,
    positions: tuples.map((tuple) => tuple.map(describe)),
  }));
}

/** @internal */
export function cellSetData(grid: Grid): CellSetData {
  return {
    axes: axesOf(grid),
    cells: grid.values.map((value, i) => ({ value, formatted: grid.formatted[i] ?? "" })),
    notes: grid.notes,
  };
}

type Write = (ordinal: number, ...given: Parameters<Cell["setValue"]>) => Promise<ChangeReport>;

class GridCell implements Cell {
  readonly #ordinal: number;
  readonly #write: Write;

  constructor(
    readonly value: CellValue,
    readonly formatted: string,
    ordinal: number,
    write: Write,
  ) {
    this.#ordinal = ordinal;
    this.#write = write;
  }

  setValue(...given: Parameters<Cell["setValue"]>): Promise<ChangeReport> {
    return this.#write(this.#ordinal, ...given);
  }
}

/** The answer to an MDX SELECT. */
export class CellSet {
  /** Without the slicer. */
  readonly axes: readonly CellSetAxis[];
  /** The first axis runs fastest. */
  readonly cells: readonly Cell[];
  /** What a reader should know about the figures. It is there only where there is something to say. */
  declare readonly notes?: readonly string[];

  /** @internal */
  constructor(grid: Grid, apply: (scenario: string, edit: Edit, options: EditOptions) => Promise<ChangeReport>) {
    const write: Write = async (ordinal, value, policy, { weight, hold, like, ...options } = {}) => {
      const context = grid.contextAt(ordinal);
      const { cube, schema } = grid.query;
      return apply(
        context.current(schema.scenarios).name,
        { ...editAt(cube, context), value, policy, weight, hold, like },
        options,
      );
    };
    this.axes = axesOf(grid);
    if (grid.notes) this.notes = grid.notes;
    this.cells = grid.values.map(
      (value, ordinal) => new GridCell(value, grid.formatted[ordinal] ?? "", ordinal, write),
    );
  }

  /** The cell at a position on each axis, counted from 0: `getCell(column, row)`. */
  getCell(...places: number[]): Cell {
    const lengths = this.axes.map(({ positions }) => positions.length);
    if (
      places.length !== lengths.length ||
      !places.every((place, axis) => Number.isInteger(place) && place >= 0 && place < (lengths[axis] ?? 0))
    ) {
      throw new WirecubeError(
        "invalid_argument",
        `There is no cell at (${places.join(", ")}). The axes have (${lengths.join(", ")}) positions, counted from 0.`,
      );
    }
    return defined(this.cells[places.reduceRight((ordinal, place, axis) => ordinal * (lengths[axis] ?? 0) + place, 0)]);
  }
}
