import { type Balance, refuse } from "../../allocation/allocate.js";
import type { AppliedEdit, EditTotals } from "../../allocation/edit.js";
import type { CellAmounts, Step } from "../../allocation/step.js";
import {
  type CellRequest,
  type CellRows,
  type CellSource,
  type Selection,
  withoutNoise,
} from "../../cube/cell-request.js";
import type { Coordinate } from "../../cube/dimension.js";
import type { Key, KeyRange } from "../../cube/keys.js";
import { type Cube, INTERFACE, LINK_LEVEL } from "../../cube/model.js";
import type { Region } from "../../cube/region.js";
import { defined } from "../../errors.js";
import type { Context } from "../cells/context.js";
import type { Member } from "../members/member.js";
import { coordinatesOf } from "../members/stored-hierarchy.js";
import type { Environment, Query } from "../query.js";
import { type Assignment, type Node, textOf } from "../syntax/tree.js";

export interface EditEnvironment extends Environment {
  /** How many seconds the longest row of any load lasts. */
  readonly longestRow: number;
  /** Those of the loads that the scenario sees. */
  readonly actualCells: CellSource;
  /** The scenario's cells once it has these steps too. It refuses steps that would make too many layers. */
  cellsAfter(steps: readonly Step[]): CellSource;
  saveAmounts(cube: Cube, amounts: CellAmounts): Promise<number>;
}

/** One link's figure in an edit's measure. */
export interface LinkTotals {
  readonly link: Key;
  readonly before: number;
  readonly after: number;
}

/** What one kind of edit comes to. */
export interface Effect extends EditTotals {
  readonly steps: readonly Step[];
  readonly warnings: readonly string[];
  /** The parts of the edit that it has resolved. */
  readonly resolved?: Partial<AppliedEdit>;
  /** Left out where they are those under the tuple. */
  readonly links?: readonly LinkTotals[];
}

export const BELOW_ZERO = "some cells may go below zero.";

type Narrowing = Partial<Pick<CellRequest, "where" | "except">>;

/** The cell that an edit names, in the scenario as it stands before it. */
export class Target<Given = Assignment> {
  constructor(
    readonly environment: EditEnvironment,
    readonly query: Query,
    readonly assignment: Given,
    readonly context: Context,
    /** Its atomic cells. A group's are those that it has now. */
    readonly region: Region,
    readonly cells: CellSource = environment.cells,
  ) {}

  get where(): Selection[] {
    return this.whereWith([]);
  }

  /** The link that it lies on, if that is one. */
  get link(): Key | undefined {
    const isLink = ({ level }: Coordinate) => level.dimension === INTERFACE && level.depth >= LINK_LEVEL.depth;
    const own = coordinatesOf(this.context.members).find(isLink);
    return own && LINK_LEVEL.range(own.key).first;
  }

  /** The same tuple with other members. */
  whereWith(members: readonly Member[]): Selection[] {
    const { members: all, restrictions } = this.context.with(members);
    return [[coordinatesOf(all)], ...restrictions.map(({ selection }) => selection)];
  }

  /** The same tuple in another time. */
  whereDuring(range: KeyRange): Selection[] {
    const { time } = this.query.schema;
    const periods = time.coverKeys(range).map((period) => coordinatesOf([period]));
    return [...this.whereWith([time.defaultMember]), periods];
  }

  /** The same cell of other cells. */
  in(cells: CellSource): Target<Given> {
    return new Target(this.environment, this.query, this.assignment, this.context, this.region, cells);
  }

  after(steps: readonly Step[]): Target<Given> {
    return this.in(this.environment.cellsAfter(steps));
  }

  /** Reads the cells under the tuple, unless `request` has its own `where`. */
  read(request: Pick<CellRequest, "reading"> & Partial<CellRequest>): Promise<CellRows> {
    return this.query.requests.read(this.cells, { where: this.where, groupBy: [], ...request });
  }

  /** The values of a reading over all its cells together. */
  async figures(reading: CellRequest["reading"], request: Narrowing = {}): Promise<number[]> {
    return (await this.read({ ...request, reading })).values.map(([value]) => Number(value ?? 0));
  }

  /** Its `cells` counts a moved cell and the one that it has met as two. */
  async roughBalance(column: string, request: Narrowing = {}): Promise<Balance> {
    const [total = 0, cells = 0, magnitude = 0] = await this.figures({ kind: "balance", column }, request);
    return { total, cells, magnitude };
  }

  async balance(column: string, request: Narrowing = {}): Promise<Balance> {
    const rough = await this.roughBalance(column, request);
    const [surplus = 0] = await this.figures({ kind: "surplus" }, request);
    return { ...rough, cells: rough.cells - surplus };
  }

  /** The period of `[Time]` that a name gives. */
  async period(node: Node, what: string): Promise<{ readonly name: string; readonly range: KeyRange }> {
    const { evaluator, schema } = this.query;
    const { hierarchy, level, key, uniqueName } = await evaluator.settle(() => evaluator.member(node, this.context));
    if (hierarchy !== schema.time || key === undefined)
      refuse(`${what} takes a period, such as [Time].[2026-Q1], not ${uniqueName}.`);
    return { name: uniqueName, range: defined(level.stored).range(key) };
  }

  /** The new total. A change such as +40% starts from `base`. */
  async value(this: Target, base: number): Promise<number> {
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
