import type { Edit } from "../allocation/edit.js";
import type { AllocationPolicy } from "../allocation/policy.js";
import { defined, WirecubeError } from "../errors.js";
import { editAt } from "../mdx/edits/assignment.js";
import type { Grid } from "../mdx/select.js";
import type { SqlResult } from "../store/sql-result.js";
import { axesOf, type CellSetAxis, type CellValue } from "../warehouse/reports/cell-set.js";
import type { ChangeReport, EditOptions } from "../warehouse/scenarios/changes.js";
import type { Service } from "../warehouse/service.js";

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
  constructor(grid: Grid, service: Service) {
    const write: Write = async (ordinal, value, policy, { weight, hold, like, ...options } = {}) => {
      const context = grid.contextAt(ordinal);
      const { cube, schema } = grid.query;
      return service.editCell(
        context.current(schema.scenarios).name,
        [{ ...editAt(cube, context), value, policy, weight, hold, like }],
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

/** What an MDX statement gives, as far as its text is known when the program is compiled. */
export type MdxResult<Statement extends string = string> = Statement extends `${" " | "\n" | "\r" | "\t"}${infer Rest}`
  ? MdxResult<Rest>
  : Statement extends `${"SELECT" | "WITH" | "select" | "with"}${string}`
    ? CellSet
    : Statement extends `${"UPDATE" | "update"}${string}`
      ? ChangeReport
      : Statement extends `${"DRILLTHROUGH" | "drillthrough"}${string}`
        ? SqlResult
        : CellSet | ChangeReport | SqlResult;

/** @internal */
export async function runMdx<Statement extends string>(
  service: Service,
  statement: Statement,
  scenario: string | undefined,
  options: EditOptions,
): Promise<MdxResult<Statement>> {
  const result = await service.evaluate(statement, scenario, options);
  return ("axes" in result ? new CellSet(result, service) : result) as MdxResult<Statement>;
}
