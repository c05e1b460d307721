import { plannedPeriods } from "../../allocation/planned-periods.js";
import { END_OF_TIME } from "../../cube/calendar.js";
import type { Level } from "../../cube/dimension.js";
import { isLocalPeriod } from "../../cube/groups/group.js";
import type { KeyRange } from "../../cube/keys.js";
import type { Cube } from "../../cube/model.js";
import { mergeRanges } from "../../cube/region.js";
import { TIME } from "../../cube/time-dimension.js";
import { listed } from "../../cube/units.js";
import { findNamed, WirecubeError } from "../../errors.js";
import { SCALAR_OPERATORS } from "../../mdx/evaluation/operators.js";
import type { Scalar } from "../../mdx/evaluation/values.js";
import type { Member } from "../../mdx/members/member.js";
import { coordinatesOf } from "../../mdx/members/stored-hierarchy.js";
import type { Environment } from "../../mdx/query.js";
import { selectFromText } from "../../mdx/select.js";
import { resolveSlice } from "../../mdx/slices.js";
import { bracketed } from "../../mdx/syntax/tree.js";
import type { TaskEnvironment } from "../execution/context.js";
import { Calendar } from "./calendar.js";
import { type CapacityDiff, capacityDiffs } from "./capacity-diff.js";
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

export interface PeriodDiff {
  /** Such as `2026-Q2` or `2027-03-03..2027-03-30`. Null for the time outside the planned periods. */
  readonly period: string | null;
  /** The period that it came from, which gives the rows' `base`. */
  readonly source: string | null;
  /** The scenario in which that is taken: the other, or this one if only it has that period. */
  readonly against: string;
  /** A planned period's have no levels of time. */
  readonly rows: readonly DiffRow[];
}

export interface Diff {
  readonly scenario: string;
  readonly against: string;
  readonly measure: string;
  /** Over all the time that is asked for, planned periods included. */
  readonly rows: readonly DiffRow[];
  /** Only where the plan has periods that the other lacks: first the time that both have, and then each of those. */
  readonly periods?: readonly PeriodDiff[];
  /** The capacities that differ, whatever the measure. */
  readonly capacities: readonly CapacityDiff[];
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

const ALL_TIME: KeyRange = { first: 0n, last: BigInt(END_OF_TIME - 1) };

function compared(base: Scalar, plan: Scalar): Omit<DiffRow, "members"> {
  const exact = SCALAR_OPERATORS["-"]?.(plan, base) ?? null;
  const difference = typeof exact === "number" && Math.abs(exact) <= ROUNDING * Math.abs(Number(base)) ? 0 : exact;
  return { base, plan, difference, change: SCALAR_OPERATORS["/"]?.(difference, base) ?? null };
}

/** One scenario's figure in some time; without one, in all that the members leave. */
interface Side {
  readonly scenario: string;
  readonly time?: readonly Member[];
}

async function rowsOf(
  environment: Environment,
  cube: Cube,
  measure: string,
  levels: readonly Level[],
  slices: readonly (readonly Member[])[],
  sides: readonly Side[],
) {
  const setOf = (members: readonly Member[]) => `{${members.map(({ uniqueName }) => uniqueName).join(", ")}}`;
  const rows = levels.map((level) => `${bracketed(level.dimension.name)}.${bracketed(level.name)}.Members`).join(" * ");
  const source = slices.reduce((inner, set) => `(SELECT ${setOf(set)} ON 0 FROM ${inner})`, bracketed(cube.name));
  const figure = `[Measures].${bracketed(measure)}`;
  const scenarios = sides.map(({ scenario }) => `[Scenario].&${bracketed(scenario)}`);
  const formulas = sides.flatMap(({ time }, i) =>
    time ? `MEMBER [Measures].[Side ${i}] AS Aggregate(${setOf(time)}, (${figure}, ${scenarios[i]}))` : [],
  );
  const rest = `ON 0${rows && `, NON EMPTY ${rows} ON 1`} FROM ${source}`;
  const { axes, values, notes } = await selectFromText(
    environment,
    formulas.length === 0
      ? `SELECT {${scenarios}} ${rest} WHERE ${figure}`
      : `WITH ${formulas.join(" ")} SELECT {${sides.map((_, i) => `[Measures].[Side ${i}]`)}} ${rest}`,
  );
  const all = (axes[1] ?? [[]]).map((tuple, row) => ({
    members: tuple.map(describeMember),
    ...compared(values[2 * row] ?? null, values[2 * row + 1] ?? null),
  }));
  return { all, notes };
}

/** Compares the environment's scenario with another, whose name has been checked. */
export async function diff(
  environment: TaskEnvironment,
  against: string,
  { by = [], members = [], all, ...options }: DiffOptions,
): Promise<Diff> {
  const { scenario, snapshot } = environment;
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
  const slices = await resolveSlice(environment, cube, members);
  const shown = (rows: readonly DiffRow[]) =>
    rows.filter(({ members, difference }) => all || members.length === 0 || difference);
  const compare = async (own: readonly Level[], within: typeof slices, sides: readonly Side[]) =>
    shown((await rowsOf(environment, cube, measure, own, within, sides)).all);
  const both = [{ scenario: against }, { scenario }];
  const whole = await rowsOf(environment, cube, measure, lowest, slices, both);

  const calendar = new Calendar(environment, cube);
  const isTime = ({ name }: { readonly name: string }) => name === TIME;
  const times = slices.flat().filter(({ hierarchy }) => isTime(hierarchy));
  const timeless = slices.filter((own) => !own.some(({ hierarchy }) => isTime(hierarchy)));
  const asked = mergeRanges(coordinatesOf(times).map(({ level, key }) => level.range(key)));
  // A local period would leave nothing of the one that it is set against.
  const isLocal = coordinatesOf(slices.flat()).some(({ level }) => isLocalPeriod(level));
  const ranges = isLocal ? [] : asked.length > 0 ? asked : [ALL_TIME];
  const planned = [];
  for (const period of ranges.flatMap((range) => plannedPeriods(cube.name, snapshot.steps ?? [], range)))
    if (!(await calendar.hasCells(against, period.shown))) planned.push(period);
  const periods: PeriodDiff[] = [];
  const others =
    planned.length === 0
      ? []
      : await calendar.outside(
          ranges,
          planned.map(({ time }) => time),
        );
  if (others.length > 0)
    periods.push({ period: null, source: null, against, rows: await compare(lowest, [...timeless, others], both) });
  for (const { shown: time, source } of planned) {
    const origin = (await calendar.hasCells(against, source)) ? against : scenario;
    const sides = [
      { scenario: origin, time: calendar.cover(source) },
      { scenario, time: calendar.cover(time) },
    ];
    const undated = lowest.filter((level) => !isTime(level.dimension) && !isLocalPeriod(level));
    const rows = await compare(undated, timeless, sides);
    periods.push({ period: calendar.nameOf(time), source: calendar.nameOf(source), against: origin, rows });
  }
  const partly = planned.filter(({ isWhole }) => !isWhole).map(({ shown: time }) => calendar.nameOf(time));
  const notes = [
    ...(whole.notes ?? []),
    ...(partly.length > 0 && timeless.length === 0
      ? [
          `Only a part of the traffic is planned in ${listed(partly)}, and the rest counts as lost. Narrow the comparison to that part.`,
        ]
      : []),
  ];
  return {
    scenario,
    against,
    measure,
    rows: shown(whole.all),
    ...(periods.length > 0 && { periods }),
    capacities: cube.name === "Traffic" ? await capacityDiffs(environment, against, slices) : [],
    ...(notes.length > 0 && { notes }),
  };
}
