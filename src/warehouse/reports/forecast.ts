import { LEAST_WEEKS, type Outlook, trendOf, type WeeklyRate } from "../../coverage/trend.js";
import { monthlyGrowth, reaches, weeklyRates, weekStart } from "../../coverage/weeks.js";
import { END_OF_TIME, isoTime, WEEK } from "../../cube/calendar.js";
import { type CapacityHistory, capacityAt } from "../../cube/capacity.js";
import { lastCovered, withoutNoise } from "../../cube/cell-request.js";
import { isLocalPeriod, isTimeGroup } from "../../cube/groups/group.js";
import { warningOn } from "../../cube/units.js";
import { defined, WirecubeError } from "../../errors.js";
import { ACTUALS } from "../../mdx/members/schema.js";
import { selectionsOf } from "../../mdx/slices.js";
import { DIRECTIONS } from "../../pcap/records.js";
import type { TaskEnvironment } from "../execution/context.js";
import { difference } from "./link-utilization.js";
import { caveatsOn, unknownDirections } from "./link-warnings.js";
import { type LinkCapacity, linksUnder } from "./links.js";

export interface ForecastOptions {
  /** How many weeks to list, up to 156. By default 26. */
  readonly weeks?: number;
  /** The share of its capacity at which a link runs out. By default 0.8. */
  readonly threshold?: number;
  /** Member names or sets that narrow the links, the traffic or the history. Those of one dimension add up. */
  readonly members?: readonly string[];
}

/** One direction of a link. Rates are in bits per second, and times are the starts of weeks. */
export interface LinkForecast extends LinkCapacity {
  readonly direction: "in" | "out" | "unknown";
  /** That of the actuals' last whole week, as the plan has it. `capacity` is the one at that week's end. */
  readonly p95: number | null;
  /** A month's, such as 0.04. Null with too little history. */
  readonly growth: number | null;
  /** With `none`, no trend stands out from the noise, and the growth is 0. */
  readonly trend: "rising" | "falling" | "none" | null;
  /** The first weeks, within three years, in which `p95`, `high` and `low` pass the threshold. */
  readonly runsOut: Readonly<Record<"expected" | "earliest" | "latest", string | null>>;
  /** From the one after the last whole week with data. The band should hold the P95 80% of the time. */
  readonly weeks: readonly (Outlook & { readonly start: string })[];
  /** Why there are no weeks. */
  readonly reason?: string;
}

export interface Forecast {
  readonly scenario: string | null;
  readonly threshold: number;
  /** The soonest to run out first. */
  readonly links: readonly LinkForecast[];
  readonly warnings: readonly string[];
}

/** Three years. */
const HORIZON = 156;
const NEVER = { expected: null, earliest: null, latest: null };
/** A link whose last whole week is so many before the newest is out of date. */
const STALE_WEEKS = 4;
const FAR_ABOVE = 1.5;

interface Question {
  readonly count: number;
  readonly threshold: number;
  /** The last second that the actuals cover. */
  readonly today: number;
}

/** A scenario's planned weeks come before those of the trend. They count for running out, with the band of the actuals. */
function forecastOf(
  weeks: readonly WeeklyRate[],
  history: CapacityHistory | undefined,
  { count, threshold, today }: Question,
) {
  const past = weeks.filter(({ week }) => reaches(today, week));
  const latest = past.at(-1) ?? weeks[0];
  const capacityIn = (week: number) => capacityAt(history, weekStart(week + 1) - 1);
  const now = {
    capacity: (latest ? capacityIn(latest.week) : capacityAt(history, today)) ?? null,
    p95: latest && past.length > 0 ? withoutNoise(latest.p95) : null,
  };
  const trend = trendOf(weeks);
  if (trend === undefined) {
    const reason = `A forecast needs ${LEAST_WEEKS} whole weeks, from Monday to Sunday, and there ${weeks.length === 1 ? "is" : "are"} ${weeks.length}.`;
    return { ...now, growth: null, trend: null, runsOut: NEVER, weeks: [], reason };
  }
  const last = defined(weeks.at(-1)).week;
  const first = past.length > 0 ? defined(latest).week + 1 : defined(latest).week;
  const ofPast = past.length < weeks.length ? trendOf(past) : undefined;
  const banded = (week: number, own: Outlook) => {
    const band = ofPast?.after(week - first + 1);
    return band?.p95
      ? {
          week,
          p95: own.p95,
          low: Math.min(own.low, (own.p95 * band.low) / band.p95),
          high: Math.max(own.high, (own.p95 * band.high) / band.p95),
        }
      : { week, ...own };
  };
  const ofPlan = new Map(weeks.slice(past.length).map(({ week, p95 }) => [week, { p95, low: p95, high: p95 }]));
  // A week that the plan leaves out goes by the actuals' trend.
  const planned = Array.from({ length: last - first + 1 }, (_, i) => i).flatMap((i) => {
    const [week, own, trended] = [first + i, ofPlan.get(first + i), i < HORIZON ? ofPast?.after(i + 1) : undefined];
    return own ? banded(week, own) : trended ? { week, ...trended } : [];
  });
  const ahead = Array.from({ length: HORIZON }, (_, i) => banded(last + i + 1, trend.after(i + 1))).filter(
    ({ week }) => weekStart(week) + WEEK <= END_OF_TIME,
  );
  const passing = (figure: keyof Outlook) => {
    const found = [...planned, ...ahead].find((own) => own[figure] > threshold * (capacityIn(own.week) ?? Infinity));
    return found ? isoTime(weekStart(found.week)) : null;
  };
  return {
    ...now,
    growth: monthlyGrowth(trend.slope),
    trend: trend.slope === 0 ? "none" : trend.slope > 0 ? "rising" : "falling",
    runsOut: { expected: passing("p95"), earliest: passing("high"), latest: passing("low") },
    weeks: ahead.slice(0, count).map(({ week, ...outlook }) => ({ start: isoTime(weekStart(week)), ...outlook })),
  } as const;
}

function soonestFirst(a: LinkForecast, b: LinkForecast): number {
  const by = (key: keyof LinkForecast["runsOut"]) => {
    const [own = 0, other = 0] = [a, b].map(({ runsOut }) => Date.parse(runsOut[key] ?? "9999-12-31"));
    return own - other;
  };
  const share = ({ p95, capacity }: LinkForecast) => (p95 !== null && capacity ? p95 / capacity : -1);
  return by("expected") || by("earliest") || difference(share(b), share(a)) || difference(b.p95 ?? -1, a.p95 ?? -1);
}

export async function forecast(
  environment: TaskEnvironment,
  { weeks: count = 26, threshold = 0.8, members = [] }: ForecastOptions,
): Promise<Forecast> {
  const { model, cells, actualCells, signal, scenario } = environment;
  if (!(Number.isInteger(count) && count >= 0 && count <= HORIZON))
    throw new WirecubeError("invalid_argument", `A forecast lists from 0 to ${HORIZON} weeks, not ${count}.`);
  if (!(threshold > 0 && Number.isFinite(threshold)))
    throw new WirecubeError("invalid_argument", "The threshold is a share of the capacity above 0, such as 0.8.");
  const cube = model.cubes.Traffic;
  const where = await selectionsOf(environment, members);
  const part = where.flat(2).find(({ level }) => isTimeGroup(level) && !isLocalPeriod(level));
  if (part)
    throw new WirecubeError(
      "invalid_argument",
      `A forecast goes by whole weeks. Leave [${part.level.dimension.name}] out of its members.`,
    );
  const [links, capacities, today] = await Promise.all([
    linksUnder(environment, "[Interface].[All]"),
    cells.capacities(signal),
    lastCovered(actualCells, cube, signal),
  ]);
  const weekly = new Map<string, ReturnType<typeof weeklyRates>>();
  for await (const series of cells.series({ cube, where }, signal)) {
    environment.checkTime();
    weekly.set(`${series.link}`, weeklyRates(series));
  }
  const rows = links.flatMap(({ key, ...link }) =>
    (weekly.get(`${key}`) ?? []).map(({ direction, weeks }) => {
      environment.checkTime();
      const row = {
        ...link,
        direction: defined(DIRECTIONS[direction]),
        ...forecastOf(weeks, capacities.get(key), { count, threshold, today }),
      };
      const past = weeks.filter(({ week }) => reaches(today, week));
      const usual = trendOf(past)?.after(0).p95 ?? Infinity;
      const [p95, limit] = [row.p95 ?? 0, threshold * (row.capacity ?? Infinity)];
      return {
        row,
        isAboveTrend: p95 > FAR_ABOVE * usual || (p95 > limit && usual <= limit),
        last: weeks.at(-1)?.week,
        hasCapacity: capacities.has(key),
      };
    }),
  );
  const newest = rows.reduce((most, { last = 0 }) => Math.max(most, last), 0);
  const those = (test: (own: (typeof rows)[number]) => boolean) => rows.filter(test).map(({ row }) => row);
  return {
    scenario: scenario === ACTUALS ? null : scenario,
    threshold,
    links: rows.map(({ row }) => row).sort(soonestFirst),
    warnings: [
      ...caveatsOn(environment),
      ...unknownDirections(those(({ row }) => row.direction === "unknown")),
      ...warningOn(
        those(({ hasCapacity }) => !hasCapacity),
        (names) => `No capacity is known for ${names}, so no date can be given. Set one with wirecube capacity.`,
      ),
      ...warningOn(
        those(({ isAboveTrend }) => isAboveTrend),
        (names) =>
          `The last week on ${names} is above the trend, by far or past the threshold. The forecast takes it for a spike; if it lasts, the dates are too late.`,
      ),
      ...warningOn(
        those(({ last = newest }) => last <= newest - STALE_WEEKS),
        (names) => `The data of ${names} ends weeks before that of other links, and the forecast starts there.`,
      ),
    ],
  };
}
