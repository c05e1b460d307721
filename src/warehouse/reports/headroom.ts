import { ALL_TIME, isThin, judged } from "../../coverage/fullest-month.js";
import type { Selection } from "../../cube/cell-request.js";
import type { Level } from "../../cube/dimension.js";
import { LINK_GROUP } from "../../cube/groups/links.js";
import { LINK_LEVEL } from "../../cube/model.js";
import { TIME } from "../../cube/time-dimension.js";
import { linkLabel, listed, warningOn } from "../../cube/units.js";
import { defined, WirecubeError } from "../../errors.js";
import { membersUnder } from "../../mdx/browse.js";
import { ACTUALS } from "../../mdx/members/schema.js";
import { coordinatesOf } from "../../mdx/members/stored-hierarchy.js";
import type { Environment } from "../../mdx/query.js";
import { resolveSlice, selectionsOf } from "../../mdx/slices.js";
import type { TaskEnvironment } from "../execution/context.js";
import { findLevel } from "./diff.js";
import { difference, type LinkFigures, type LinkLoad, linkUtilizations } from "./link-utilization.js";
import { beforeUpgrade, caveatsOn, unknownDirections } from "./link-warnings.js";
import { linksUnder } from "./links.js";

export interface HeadroomOptions {
  /** The name of a period, or a range of them; without one, each link is judged by its fullest month. */
  readonly period?: string;
  /** The period for the actuals. By default the same one or, if that is a planned one with no actuals, all time. */
  readonly baseline?: string;
  /** Keeps only the interfaces that are fuller than this share, such as 0.8. */
  readonly above?: number;
  /** `Link Group` gives a row for each group, which sums its links bucket by bucket. */
  readonly by?: string;
  /** Member names or sets that narrow the traffic and the time, such as to office hours. Those of one dimension add up. */
  readonly members?: readonly string[];
}

export interface HeadroomRow {
  /** Empty in a group's row, whose `interface` is the group's name. */
  readonly sensor: string;
  readonly interface: string;
  /** Its name in the list of links, or the one that its exporter gives it, or else the interface. */
  readonly caption: string;
  readonly uniqueName: string;
  readonly actuals: LinkLoad;
  /** Null where no scenario was asked for. */
  readonly plan: LinkLoad | null;
}

export interface Headroom {
  readonly scenario: string | null;
  /** The unique names of the periods that the plan and the actuals are taken over. */
  readonly period: string;
  readonly baseline: string;
  /** The fullest first. */
  readonly links: readonly HeadroomRow[];
  readonly warnings: readonly string[];
}

/** One period or a range of them, with its unique name. */
export async function periodNamed(
  environment: Environment,
  name: string,
): Promise<{ period: string; selection: Selection }> {
  const periods = (await resolveSlice(environment, environment.model.cubes.Traffic, [name])).flat();
  const [first, last] = [periods[0], periods.at(-1)];
  const isRange = periods.every((period, i) => i === 0 || period === period.hierarchy.lead(defined(periods[i - 1]), 1));
  if (first?.hierarchy.name !== TIME || !isRange)
    throw new WirecubeError(
      "invalid_argument",
      `${name} is not one period or range. Name one such as [Time].[2026-Q2].`,
    );
  return {
    period: first === last ? first.uniqueName : `${first.uniqueName} : ${last?.uniqueName}`,
    selection: periods.map((period) => coordinatesOf([period])),
  };
}

async function loadsIn(
  environment: TaskEnvironment,
  scenario: string,
  name: string,
  filter: readonly Selection[],
  by?: Level,
) {
  const { period, selection } = await periodNamed(environment, name);
  const cells = scenario === ACTUALS ? defined(environment.scenarios.get(ACTUALS)) : environment.cells;
  return { period, ...(await linkUtilizations(environment, cells, { where: [selection, ...filter], by })) };
}

function warningsOn(links: readonly { readonly row: HeadroomRow; readonly figures: LinkFigures }[]): string[] {
  const where = (applies: (figures: LinkFigures) => boolean) =>
    links.filter(({ figures }) => applies(figures)).map(({ row }) => row);
  return [
    ...unknownDirections(where(({ direction }) => direction === "unknown")),
    ...warningOn(
      where((figures) => figures.p95 !== null && isThin(figures)),
      (names) => `Less than a day is covered on ${names}, which may miss the busy hours.`,
    ),
  ];
}

/** Undefined for single links. */
function groupLevel({ model }: Environment, name: string): Level | undefined {
  const level = findLevel(model.cubes.Traffic, name);
  if (level === LINK_LEVEL) return undefined;
  if (level.dimension.name === LINK_GROUP) return level;
  throw new WirecubeError("invalid_argument", `Headroom is not given by ${name}. Use Interface or ${LINK_GROUP}.`);
}

async function groupsIn(environment: Environment): ReturnType<typeof linksUnder> {
  const groups = await membersUnder(environment, environment.model.cubes.Traffic, `[${LINK_GROUP}].[All]`);
  return groups.map(({ key, name, caption, uniqueName }) => ({
    key: defined(key),
    sensor: "",
    interface: name,
    caption,
    uniqueName,
    capacity: null,
  }));
}

export async function headroom(
  environment: TaskEnvironment,
  { period = ALL_TIME, baseline, above, by, members = [] }: HeadroomOptions,
): Promise<Headroom> {
  const scenario = environment.scenario === ACTUALS ? null : environment.scenario;
  const level = by === undefined ? undefined : groupLevel(environment, by);
  const links = await (level ? groupsIn(environment) : linksUnder(environment, "[Interface].[All]"));
  const filter = await selectionsOf(environment, members);
  const read = (name: string, time: string) => loadsIn(environment, name, time, filter, level);
  const readActuals = async () => {
    const own = await read(ACTUALS, baseline ?? period);
    const isPlanned = scenario !== null && baseline === undefined && links.every(({ key }) => own.of(key).p95 === null);
    return isPlanned ? read(ACTUALS, ALL_TIME) : own;
  };
  // The engine reads for one while the other is ranked. Both are awaited, so that no query outlives a failure.
  const reads = [scenario === null ? undefined : read(scenario, period), readActuals()] as const;
  await Promise.allSettled(reads);
  const [planned, actuals] = await Promise.all(reads);
  const shown = planned ?? actuals;
  const passedOver =
    shown.period !== ALL_TIME
      ? []
      : links.flatMap((link) => {
          const month = shown.fullerThinMonth(link.key);
          return month === undefined ? [] : `${linkLabel(link)} (${month})`;
        });
  const rows = links
    .map(({ key, capacity, ...link }) => {
      const row = { ...link, actuals: actuals.of(key), plan: planned?.of(key) ?? null };
      return { row, figures: judged(row.plan ?? row.actuals, shown.period) };
    })
    .filter(
      ({ row }) => (!level && members.length === 0) || row.actuals.p95 !== null || (row.plan?.p95 ?? null) !== null,
    )
    .filter(({ figures }) => above === undefined || (figures.utilization ?? -1) > above)
    .sort(
      ({ figures: a }, { figures: b }) =>
        difference(b.utilization ?? -1, a.utilization ?? -1) || difference(b.p95 ?? -1, a.p95 ?? -1),
    );
  return {
    scenario,
    period: shown.period,
    baseline: actuals.period,
    links: rows.map(({ row }) => row),
    warnings: [
      ...caveatsOn(environment),
      ...warningsOn(rows),
      ...warningOn(
        rows
          .map(({ row }) => row)
          .filter(
            ({ plan, actuals: own }) =>
              shown.period === ALL_TIME && (plan ?? own).p95 !== null && !(plan ?? own).fullestMonth,
          ),
        beforeUpgrade,
      ),
      ...(passedOver.length === 0
        ? []
        : [
            `A month with less than a day covered does not count, but is much fuller on ${listed(passedOver)}. See it with --period.`,
          ]),
    ],
  };
}
