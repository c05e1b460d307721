import type { Level } from "../../cube/dimension.js";
import { isLocalPeriod } from "../../cube/groups/group.js";
import type { Cube } from "../../cube/model.js";
import { findNamed, WirecubeError } from "../../errors.js";
import { SCALAR_OPERATORS } from "../../mdx/evaluation/operators.js";
import type { Scalar } from "../../mdx/evaluation/values.js";
import type { Environment } from "../../mdx/query.js";
import { selectFromText } from "../../mdx/select.js";
import { resolveSlice } from "../../mdx/slices.js";
import { bracketed } from "../../mdx/syntax/tree.js";
import { type CellSetMember, type CellValue, describeMember } from "./cell-set.js";
import { findCube } from "./metadata.js";

/** Two totals this close differ only by rounding. */
const ROUNDING = 1e-12;

export interface DiffOptions {
  /** Another scenario; by default today's actuals. */
  readonly against?: string;
  /** Levels, such as `Month` or `[Source].[Subnet]`. With none, only the totals are compared. */
  readonly by?: readonly string[];
  /** By default `Bytes`, or in `[Capture]` `Dropped`. */
  readonly measure?: string;
  /** Member names or sets that narrow the comparison. Those of one dimension add up. */
  readonly members?: readonly string[];
  readonly cube?: string;
  /** Keeps the rows that do not differ, too. */
  readonly all?: boolean;
}

export interface DiffRow {
  /** One for each level. */
  readonly members: readonly CellSetMember[];
  readonly base: CellValue;
  readonly plan: CellValue;
  readonly difference: CellValue;
  /** The difference as a share of the base. */
  readonly change: CellValue;
}

export interface Diff {
  readonly scenario: string;
  readonly against: string;
  readonly measure: string;
  readonly rows: readonly DiffRow[];
  /** As in a cell set. */
  readonly notes?: readonly string[];
}

export function findLevel({ dimensions, groups }: Cube, written: string): Level {
  const levels = [...dimensions, ...groups].flatMap((dimension) => dimension.levels);
  const spaced = written.replace(/[[\]]/g, "").replace(/[-_]/g, " ").toLowerCase();
  const [, end, own] = /^(src|dst) (site|region)$/.exec(spaced) ?? [];
  const name = end ? `${end === "src" ? "source" : "destination"} site.${own}` : spaced;
  const pathOf = (level: Level) => `${level.dimension.name}.${level.name}`;
  const namesOf = (level: Level) => [
    pathOf(level),
    ...(isLocalPeriod(level) ? [] : [level.name]),
    ...(level.dimension.group && level === level.dimension.levels.at(-1) ? [level.dimension.name] : []),
  ];
  const [level, ...others] = levels.filter((each) => namesOf(each).some((own) => own.toLowerCase() === name));
  if (level && others.length === 0) return level;
  const choices = (level ? [level, ...others] : levels).map(pathOf).join(", ");
  throw new WirecubeError(
    "invalid_argument",
    `${JSON.stringify(written)} does not name one level. Use one of ${choices}.`,
  );
}

function compared(base: Scalar, plan: Scalar): Omit<DiffRow, "members"> {
  const exact = SCALAR_OPERATORS["-"]?.(plan, base) ?? null;
  const difference = typeof exact === "number" && Math.abs(exact) <= ROUNDING * Math.abs(Number(base)) ? 0 : exact;
  return { base, plan, difference, change: SCALAR_OPERATORS["/"]?.(difference, base) ?? null };
}

/** Compares the environment's scenario with another, whose name has been checked. */
export async function diff(
  environment: Environment,
  against: string,
  { by = [], members = [], all, ...options }: DiffOptions,
): Promise<Diff> {
  const cube = findCube(environment.model, options.cube);
  const { name: measure } = findNamed(
    cube.measures,
    "measure",
    options.measure ?? (cube.name === "Traffic" ? "Bytes" : "Dropped"),
  );
  const levels = by.map((name) => findLevel(cube, name));
  // Of two levels of one dimension, the lower has the higher in its members' names.
  const lowest = [...new Set(levels)].filter(
    (level) => !levels.some((other) => other.dimension === level.dimension && other.depth > level.depth),
  );
  const rows = lowest.map((level) => `${bracketed(level.dimension.name)}.${bracketed(level.name)}.Members`).join(" * ");
  const scenarios = [against, environment.scenario].map((name) => `[Scenario].&${bracketed(name)}`).join(", ");
  const source = (await resolveSlice(environment, cube, members)).reduce(
    (inner, set) => `(SELECT {${set.map(({ uniqueName }) => uniqueName).join(", ")}} ON 0 FROM ${inner})`,
    bracketed(cube.name),
  );
  const { axes, values, notes } = await selectFromText(
    environment,
    `SELECT {${scenarios}} ON 0${rows && `, NON EMPTY ${rows} ON 1`} FROM ${source} WHERE [Measures].${bracketed(measure)}`,
  );
  const compare = (axes[1] ?? [[]]).map((tuple, row) => ({
    members: tuple.map(describeMember),
    ...compared(values[2 * row] ?? null, values[2 * row + 1] ?? null),
  }));
  return {
    scenario: environment.scenario,
    against,
    measure,
    rows: compare.filter(({ difference }) => all || by.length === 0 || difference),
    ...(notes && { notes }),
  };
}
