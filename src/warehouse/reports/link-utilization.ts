import { isThin } from "../../coverage/fullest-month.js";
import { bitsIn, coveredSecondsIn, type Part, p95Of, periodsOf } from "../../coverage/rate-series.js";
import { type CellSource, type RateSeries, type Selection, withoutNoise } from "../../cube/cell-request.js";
import type { Key } from "../../cube/keys.js";
import { periodOf } from "../../cube/time-dimension.js";
import { defined } from "../../errors.js";
import type { Environment } from "../../mdx/query.js";
import { DIRECTIONS } from "../../pcap/records.js";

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
  /** The calendar month with the highest P95, whose `period` is such as `2026-04`. Null if the link was never covered. */
  readonly fullestMonth: (LinkFigures & { readonly period: string }) | null;
}

interface Busiest {
  readonly coveredSeconds: number;
  readonly p95: number;
  readonly direction: LinkFigures["direction"];
}

interface Month extends Busiest {
  readonly start: number;
}

/** A few hours' P95 is somewhat above a month's by chance. */
const MUCH_FULLER = 1.5;

/** 0 for rates that were only added up in another order, so that a tie always goes the same way. */
export const difference = (a: number, b: number) => (Math.abs(a - b) <= 1e-12 * Math.abs(a) ? 0 : a - b);

/** A tie goes by the mean, and then to the earlier direction. */
function busiest(series: RateSeries, part: Part): Busiest {
  const [first] = DIRECTIONS.flatMap((direction, i) => {
    const rates = series.rates[i];
    const own = rates?.subarray(part.from, part.to);
    if (rates === undefined || own === undefined || own.every(Number.isNaN)) return [];
    return { direction, p95: p95Of(own), bits: () => bitsIn(series, rates, part) };
  }).sort((a, b) => difference(b.p95, a.p95) || difference(b.bits(), a.bits()));
  return {
    coveredSeconds: withoutNoise(coveredSecondsIn(series, part)),
    p95: withoutNoise(first?.p95 ?? 0),
    direction: first?.direction ?? null,
  };
}

/** A thin month counts only where there is no better one. Of equally full ones, the latest is taken. */
function fullest(months: readonly Month[]): Month | undefined {
  const candidates = months.every(isThin) ? months : months.filter((month) => !isThin(month));
  return candidates.toSorted((a, b) => difference(b.p95, a.p95) || b.start - a.start)[0];
}

/** Gives each link's load within a period. */
export async function linkUtilizations(
  { model, names, signal, checkTime }: Environment,
  cells: CellSource,
  period: Selection,
): Promise<{ of(link: Key): LinkLoad; fullerThinMonth(link: Key): string | undefined }> {
  const request = { cube: model.cubes.Traffic, where: [period] };
  const monthLevel = defined(model.time.levels.find((level) => periodOf(level) === "month"));
  const capacities = await cells.capacities(signal);
  const byLink = new Map<string, { whole: Busiest; months: Month[] }>();
  for await (const series of cells.series(request, signal)) {
    checkTime();
    byLink.set(`${series.link}`, {
      whole: busiest(series, { from: 0, to: series.starts.length }),
      months: periodsOf(series, "month").map((part) => ({ ...busiest(series, part), start: part.start })),
    });
  }
  const months = (link: Key) => byLink.get(`${link}`)?.months ?? [];
  const nameOf = (month: Month) => `${monthLevel.label(BigInt(month.start), names)}`;
  const fullerThinMonth = (link: Key) => {
    const own = months(link);
    const fuller = own.find(({ p95 }) => p95 > MUCH_FULLER * (fullest(own)?.p95 ?? 0));
    return fuller && nameOf(fuller);
  };
  const of = (link: Key): LinkLoad => {
    const capacity = capacities.get(link) ?? null;
    const figures = (own: Busiest | undefined): LinkFigures => ({
      p95: own?.p95 ?? null,
      capacity,
      utilization: own && capacity ? own.p95 / capacity : null,
      direction: own?.direction ?? null,
      coveredSeconds: own?.coveredSeconds ?? 0,
    });
    const month = fullest(months(link));
    return {
      ...figures(byLink.get(`${link}`)?.whole),
      fullestMonth: month ? { period: nameOf(month), ...figures(month) } : null,
    };
  };
  return { of, fullerThinMonth };
}
