// Weeks start on Monday at 00:00 UTC, and are numbered from 1970.

import { DAY, WEEK } from "../cube/calendar.js";
import type { RateSeries } from "../cube/cell-request.js";
import { coveredSecondsIn, type Part, p95Of, positionOf } from "./rate-series.js";
import type { WeeklyRate } from "./trend.js";

const FIRST_MONDAY = 4 * DAY;

/** In days, as growth is given. */
export const GROWTH_PERIODS = { week: 7, month: 30.4375, year: 365.25 } as const;

export const weekOf = (time: number) => Math.floor((time - FIRST_MONDAY) / WEEK);
export const weekStart = (week: number) => FIRST_MONDAY + week * WEEK;

/** Whether data that has a bucket at this time reaches the week's last day. */
export const reaches = (time: number, week: number) => time >= weekStart(week + 1) - DAY;

/** A month's growth, such as 0.04, from the logarithm of a week's factor. */
export const monthlyGrowth = (slope: number) => Math.expm1((slope * GROWTH_PERIODS.month) / GROWTH_PERIODS.week);

/** Those whose last day the series reaches, and of which it covers half. */
function wholeWeeks(series: RateSeries): (Part & { readonly week: number })[] {
  const { starts } = series;
  const weeks = [];
  for (let from = 0; from < starts.length; ) {
    const week = weekOf(starts[from] ?? 0);
    const part = { from, to: positionOf(series, weekStart(week + 1)) };
    if (reaches(starts.at(-1) ?? 0, week) && coveredSecondsIn(series, part) >= WEEK / 2) weeks.push({ ...part, week });
    from = part.to;
  }
  return weeks;
}

/** Each whole week's P95, for each direction that has rows. */
export function weeklyRates(series: RateSeries): { direction: number; weeks: WeeklyRate[] }[] {
  const whole = wholeWeeks(series);
  return series.rates.flatMap((rates, direction) =>
    rates
      ? { direction, weeks: whole.map(({ week, from, to }) => ({ week, p95: p95Of(rates.subarray(from, to)) })) }
      : [],
  );
}
