import { type Balance, refuse } from "../../allocation/allocate.js";
import type { Edit, EditReport } from "../../allocation/edit.js";
import type { CellAmounts, Step } from "../../allocation/step.js";
import { type CellRequest, type CellRows, withoutNoise } from "../../cube/cell-request.js";
import type { Cube } from "../../cube/model.js";
import type { Region } from "../../cube/region.js";
import { defined } from "../../errors.js";
import type { Context } from "../cells/context.js";
import { coordinatesOf } from "../members/stored-hierarchy.js";
import type { Environment, Query } from "../query.js";
import { type Assignment, textOf } from "../syntax/tree.js";

export interface EditEnvironment extends Environment {
  /** How many seconds the longest row of any load lasts. */
  readonly longestRow: number;
  saveAmounts(cube: Cube, amounts: CellAmounts): Promise<number>;
}

/** What one kind of edit comes to. */
export interface Effect extends EditReport {
  readonly steps: readonly Step[];
  readonly warnings: readonly string[];
  /** The parts of the edit that it has resolved. */
  readonly resolved?: Pick<Edit, "policy" | "hold" | "like">;
}

export const BELOW_ZERO = "some cells may go below zero.";

/** The cell that an assignment names, in the scenario as it stands before it. */
export class Target {
  constructor(
    readonly environment: EditEnvironment,
    readonly query: Query,
    readonly assignment: Assignment,
    readonly context: Context,
    /** Its atomic cells. A group's are those that it has now. */
    readonly region: Region,
  ) {}

  /** Reads the cells under the tuple, unless `request` has its own `where`. */
  read(request: Pick<CellRequest, "reading"> & Partial<CellRequest>): Promise<CellRows> {
    return this.query.requests.read(this.environment.cells, {
      where: [[coordinatesOf(this.context.members)]],
      groupBy: [],
      ...request,
    });
  }

  async balance(column: string, request: Partial<CellRequest> = {}): Promise<Balance> {
    const { values } = await this.read({ ...request, reading: { kind: "balance", column } });
    const [total = 0, cells = 0, magnitude = 0] = values.map(([value]) => Number(value ?? 0));
    return { total, cells, magnitude };
  }

  /** The new total. A change such as +40% starts from `base`. */
  async value(base: number): Promise<number> {
    const { value: given } = this.assignment;
    const { evaluator } = this.query;
    const { name, unit } = defined(this.context.measure.measure);
    if (given.kind === "shorthand" && (given.unit ?? unit) !== unit)
      refuse(`${textOf(given.span)} is not in the unit of [${name}]. Leave the unit out, or edit another measure.`);
    const value =
      given.kind === "shorthand"
        ? base * given.factor + given.amount
        : await evaluator.settle(() => evaluator.number(given, this.context));
    if (value === null || !Number.isFinite(value))
      refuse(`the value ${textOf(given.span)} is empty or not finite. Give a number.`);
    return given.kind === "shorthand" ? withoutNoise(value) : value;
  }
}
