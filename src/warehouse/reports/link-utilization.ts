import { isThin } from "../../coverage/fullest-month.js";
import {
  addSeries,
  bitsIn,
  coveredSecondsIn,
  isP95Below,
  type Part,
  p95Of,
  periodsOf,
  positionOf,
  sharesOf,
} from "../../coverage/rate-series.js";
import { periodIndex, periodStart } from "../../cube/calendar.js";
import {
  type CapacityHistory,
  capacityAt,
  type GroupedLink,
  isDated,
  jointCapacity,
  latestUpgrade,
  periodEnd,
  whileInGroup,
} from "../../cube/capacity.js";
import { type CellSource, type RateSeries, type Selection, withoutNoise } from "../../cube/cell-request.js";
import type { Level } from "../../cube/dimension.js";
import { memberKey } from "../../cube/groups/group.js";
import type { Key } from "../../cube/keys.js";
import { periodOf } from "../../cube/time-dimension.js";
import { defined } from "../../errors.js";
import { DIRECTIONS } from "../../pcap/records.js";
import type { TaskEnvironment } from "../execution/context.js";

/** How full a link is over some time. Rates are in bits per second. Null is not known. */
export interface LinkFigures {
  /** Of the busiest direction. */
  readonly p95: number | null;
  readonly capacity: number | null;
  readonly utilization: number | null;
  /** Null where the link had no traffic. With `unknown`, both ways are summed. */
  readonly direction: "in" | "out" | "unknown" | null;
  /** For how long the link was watched. */
  readonly coveredSeconds: number;
}

export interface LinkLoad extends LinkFigures {
  /** The calendar month with the highest utilization, or else P95, whose `period` is such as `2026-04`. Null if the link was never covered. */
  readonly fullestMonth: (LinkFigures & { readonly period: string }) | null;
}

interface Busiest extends LinkFigures {
  readonly p95: number;
}

interface Month extends Busiest {
  readonly start: number;
}

interface Ends {
  /** The last second of the period that is asked for. */
  readonly end: number;
  /** The time of the actuals' last cell. */
  readonly actualsEnd: number;
}

export interface UtilizationRequest {
  readonly where: readonly Selection[];
  /** With this, the figures are those of its members, each of which sums its links. */
  readonly by?: Level;
}

/** A few hours' P95 is somewhat above a month's by chance. */
const MUCH_FULLER = 1.5;
const CLEARLY_LESS = 1 - 1e-9;

/** 0 for rates that were only added up in another order, so that a tie always goes the same way. */
export const difference = (a: number, b: number) => (Math.abs(a - b) <= 1e-12 * Math.abs(a) ? 0 : a - b);

/** A tie goes by the mean, and then to the earlier direction. `end` is the time whose capacity is shown. */
export function rater(series: RateSeries, history: CapacityHistory): (part: Part, end: number) => Busiest {
  const shares = series.rates.map((rates) =>
    rates && isDated(history) ? sharesOf(series, rates, history) : undefined,
  );
  const firstKnown = positionOf(series, history[0]?.from ?? Infinity);
  let likeliest = 0;
  return (part, end) => {
    const capacity = capacityAt(history, end) ?? null;
    const known = { from: Math.max(part.from, firstKnown), to: part.to };
    const ranked: { i: number; p95: number; share?: number; bits(): number }[] = [];
    // The direction that was busiest last time most often is again, and the others then need no ranking.
    for (const i of new Set([likeliest, ...DIRECTIONS.keys()])) {
      const rates = series.rates[i];
      const own = rates?.subarray(part.from, part.to);
      if (rates === undefined || own === undefined || own.every(Number.isNaN)) continue;
      const ofShares = known.from < known.to ? shares[i]?.subarray(known.from, known.to) : undefined;
      if (ranked[0] && isP95Below(ofShares ?? own, CLEARLY_LESS * (ranked[0].share ?? ranked[0].p95))) continue;
      ranked.push({ i, p95: p95Of(own), share: ofShares && p95Of(ofShares), bits: () => bitsIn(series, rates, part) });
    }
    const [first] = ranked.sort(
      (a, b) => difference(b.share ?? b.p95, a.share ?? a.p95) || difference(b.bits(), a.bits()) || a.i - b.i,
    );
    likeliest = first?.i ?? likeliest;
    const p95 = withoutNoise(first?.p95 ?? 0);
    const isKnown = capacity !== null && known.from < known.to;
    return {
      p95,
      capacity,
      utilization: !isKnown ? null : first?.share === undefined ? p95 / capacity : withoutNoise(first.share),
      direction: first ? defined(DIRECTIONS[first.i]) : null,
      coveredSeconds: withoutNoise(coveredSecondsIn(series, part)),
    };
  };
}

/** A thin month counts only where there is no better one. Of equally full ones, the latest is taken. */
export function fullest(months: readonly Month[]): Month | undefined {
  const candidates = months.every(isThin) ? months : months.filter((month) => !isThin(month));
  return candidates.toSorted(
    (a, b) => difference(b.utilization ?? -1, a.utilization ?? -1) || difference(b.p95, a.p95) || b.start - a.start,
  )[0];
}

/** The months that count. Those of the actuals that ended before an upgrade which is past do not. */
export function monthsOf(
  series: RateSeries,
  history: CapacityHistory,
  { end, actualsEnd }: Ends,
  busiest = rater(series, history),
): Month[] {
  const upgraded = latestUpgrade(history, Math.min(end, Date.now() / 1000)) ?? -Infinity;
  return periodsOf(series, "month").flatMap(({ start, ...part }) => {
    const last = periodStart("month", periodIndex("month", start) + 1) - 1;
    return last < upgraded && start <= actualsEnd ? [] : { ...busiest(part, Math.min(last, end)), start };
  });
}

function figuresOf(series: RateSeries, history: CapacityHistory, ends: Ends): { whole: Busiest; months: Month[] } {
  const busiest = rater(series, history);
  const months = monthsOf(series, history, ends, busiest);
  return { whole: busiest({ from: 0, to: series.starts.length }, ends.end), months };
}

export const endsOf = ({ actuals }: TaskEnvironment, where: readonly Selection[]): Ends => ({
  end: periodEnd(where),
  actualsEnd: actuals.catalog.stats.extent?.last ?? -Infinity,
});

function capacityOfGroup({ starts }: RateSeries, links: readonly GroupedLink[]): CapacityHistory {
  return jointCapacity(links.map((link) => whileInGroup(link, { from: starts[0] ?? 0, to: starts.at(-1) ?? 0 })));
}

/** Gives each link's load within a period, or each group's. */
export async function linkUtilizations(
  environment: TaskEnvironment,
  cells: CellSource,
  { where, by }: UtilizationRequest,
): Promise<{ of(link: Key): LinkLoad; fullerThinMonth(link: Key): string | undefined }> {
  const { model, names, signal, checkTime } = environment;
  const monthLevel = defined(model.time.levels.find((level) => periodOf(level) === "month"));
  const ends = endsOf(environment, where);
  const capacities = await cells.capacities(signal);
  const byKey = new Map<string, ReturnType<typeof figuresOf>>();
  const groups = new Map<string, { sum: RateSeries; links: GroupedLink[] }>();
  for await (const series of cells.series({ cube: model.cubes.Traffic, where }, signal)) {
    checkTime();
    const history = capacities.get(series.link) ?? [];
    if (by === undefined) byKey.set(`${series.link}`, figuresOf(series, history, ends));
    else {
      const key = `${memberKey(by, series.link)}`;
      const { sum, links = [] } = groups.get(key) ?? {};
      links.push({ history, from: series.starts[0] ?? 0, to: (series.starts.at(-1) ?? 0) + 1 });
      groups.set(key, { sum: addSeries(sum, series), links });
    }
  }
  for (const [key, { sum, links }] of groups) byKey.set(key, figuresOf(sum, capacityOfGroup(sum, links), ends));
  const months = (link: Key) => byKey.get(`${link}`)?.months ?? [];
  const nameOf = (month: Month) => `${monthLevel.label(BigInt(month.start), names)}`;
  const fullerThinMonth = (link: Key) => {
    const own = months(link);
    const best = fullest(own);
    const fuller = own
      .filter(isThin)
      .find(
        ({ p95, utilization }) =>
          p95 > MUCH_FULLER * (best?.p95 ?? 0) && (utilization ?? Infinity) > (best?.utilization ?? 0),
      );
    return fuller && nameOf(fuller);
  };
  const of = (link: Key): LinkLoad => {
    const capacity = by ? null : (capacityAt(capacities.get(link), ends.end) ?? null);
    const idle = { p95: null, capacity, utilization: null, direction: null, coveredSeconds: 0 };
    const named = ({ start, ...figures }: Month) => ({ period: nameOf({ start, ...figures }), ...figures });
    const month = fullest(months(link));
    return { ...(byKey.get(`${link}`)?.whole ?? idle), fullestMonth: month ? named(month) : null };
  };
  return { of, fullerThinMonth };
}
