// The engine's own calendar ends in 2106. This is Neri and Schneider's arithmetic, in years that start on 1 March.
import { DAY, type Period } from "../../cube/calendar.js";

const MONTHS = { month: 1, quarter: 3, year: 12 };

/** In older releases a remainder gets the signed type of its divisor's size, which may be too small for it. */
const remainder = (value: string, divisor: number) => `(${value} % toInt64(${divisor}))`;

/** Quarter days since the year 0, and within the century. */
const quarterDays = (days: string) => `(4 * ${days} + 2877875)`;
const inCentury = (days: string) => `bitOr(${remainder(quarterDays(days), 146_097)}, 3)`;
/** Fifths of days within the year, of which a month has 153. */
const inYear = (days: string) => `(5 * intDiv(${remainder(inCentury(days), 1461)}, 4) + 2)`;
/** From 2 for March to 13 for February. */
const monthOf = (days: string) => `(intDiv(${inYear(days)}, 153) + 2)`;
const monthStart = (days: string) => `(${days} - intDiv(${remainder(inYear(days), 153)}, 5))`;

export function periodStart(time: string, period: Period): string {
  if (typeof period === "number") return `(intDiv(${time}, ${period}) * ${period})`;
  const days = `intDiv(${time}, ${DAY})`;
  // Thirty days for each month back, from the middle of this one, is some day of the period's first.
  const inFirstMonth =
    period === "month" ? days : `(${monthStart(days)} + 14 - 30 * ${remainder(monthOf(days), MONTHS[period])})`;
  return `(${monthStart(inFirstMonth)} * ${DAY})`;
}

/** Such as 2251-03-02 14:05:00. The day and the clock are taken from the same place in January 1971. */
export function timeAsText(time: string): string {
  const days = `intDiv(${time}, ${DAY})`;
  const year = `100 * intDiv(${quarterDays(days)}, 146097) + intDiv(${inCentury(days)}, 1461) + intDiv(${monthOf(days)}, 12)`;
  const month = `substring(toString(101 + ${remainder(monthOf(days), 12)}), 2)`;
  const rest = `substring(toString(toDateTime(${time} - ${periodStart(time, "month")} + ${365 * DAY}, 'UTC')), 8)`;
  return `concat(toString(${year}), '-', ${month}, ${rest})`;
}
