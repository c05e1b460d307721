import { TIME } from "../cube/time-dimension.js";
import { defined, WirecubeError } from "../errors.js";
import { ACTUALS } from "../mdx/members/schema.js";
import type { Environment } from "../mdx/query.js";
import { selectFromText } from "../mdx/select.js";
import { resolveSlice } from "../mdx/slices.js";

export interface HeadroomOptions {
  /** The name of a period, or a range of them; by default all time. */
  readonly period?: string;
  /** The period for the actuals. By default the same one or, if that is a planned one with no actuals, all time. */
  readonly baseline?: string;
  /** Keeps only the interfaces that are fuller than this share, such as 0.8. */
  readonly above?: number;
}

/** Rates are in bits per second. Null is not known. */
export interface LinkLoad {
  /** Of the busiest direction. */
  readonly p95: number | null;
  readonly capacity: number | null;
  readonly utilization: number | null;
}

export interface HeadroomRow {
  readonly sensor: string;
  readonly interface: string;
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
}

const ALL_TIME = "[Time].[All]";
const UNKNOWN: LinkLoad = { p95: null, capacity: null, utilization: null };

async function periodNamed(environment: Environment, name: string): Promise<string> {
  const periods = (await resolveSlice(environment, environment.model.cubes.Traffic, [name])).flat();
  const [first, last] = [periods[0], periods.at(-1)];
  const isRange = periods.every((period, i) => i === 0 || period === period.hierarchy.lead(defined(periods[i - 1]), 1));
  if (first?.hierarchy.name === TIME && isRange)
    return first === last ? first.uniqueName : `${first.uniqueName} : ${last?.uniqueName}`;
  throw new WirecubeError("invalid_argument", `${name} is not one period or range. Name one such as [Time].[2026-Q2].`);
}

async function linkLoads(environment: Environment, scenario: string, name: string) {
  const period = await periodNamed(environment, name);
  const { axes, values } = await selectFromText(
    environment,
    `WITH MEMBER [Measures].[Busiest] AS Max([Direction].[Direction].Members, [Measures].[P95 Bits per Second])
    SELECT {[Measures].[Busiest], [Measures].[Capacity], [Measures].[Utilization]} ON 0, [Interface].[Interface].Members ON 1
    FROM [Traffic] WHERE {${scenario}} * {${period}}`,
  );
  const links = (axes[1] ?? []).flat().map((member, row) => {
    const [p95 = null, capacity = null, utilization = null] = values
      .slice(3 * row, 3 * row + 3)
      .map((value) => (value === null ? null : Number(value)));
    return {
      sensor: member.parent?.name ?? "",
      interface: member.name,
      uniqueName: member.uniqueName,
      load: { p95, capacity, utilization },
    };
  });
  return { links, period };
}

/** @internal */
export async function headroom(
  environment: Environment,
  { period = ALL_TIME, baseline, above }: HeadroomOptions,
): Promise<Headroom> {
  const scenario = environment.scenario === ACTUALS ? null : environment.scenario;
  const planned = scenario === null ? undefined : await linkLoads(environment, "[Scenario].DefaultMember", period);
  let actuals = await linkLoads(environment, `[Scenario].[${ACTUALS}]`, baseline ?? period);
  if (planned && baseline === undefined && actuals.links.every(({ load }) => load.p95 === null)) {
    actuals = await linkLoads(environment, `[Scenario].[${ACTUALS}]`, ALL_TIME);
  }
  const plans = new Map(planned?.links.map(({ uniqueName, load }) => [uniqueName, load]));
  const rows = actuals.links.map(({ load, ...link }) => ({
    ...link,
    actuals: load,
    plan: planned ? (plans.get(link.uniqueName) ?? UNKNOWN) : null,
  }));
  const figure = (row: HeadroomRow, name: keyof LinkLoad) => (row.plan ?? row.actuals)[name] ?? -1;
  rows.sort((a, b) => figure(b, "utilization") - figure(a, "utilization") || figure(b, "p95") - figure(a, "p95"));
  return {
    scenario,
    period: (planned ?? actuals).period,
    baseline: actuals.period,
    links: rows.filter((row) => above === undefined || figure(row, "utilization") > above),
  };
}
