// UTC calendar arithmetic on seconds since 1970.

/** A calendar unit, or a length in seconds that divides a day. */
export type Period = "year" | "quarter" | "month" | number;

export const MINUTE = 60;
export const HOUR = 3600;
export const DAY = 86_400;
export const WEEK = 7 * DAY;

/** Times run from 1970 up to here, the start of the year 10000, so that every name has four digits of year. */
export const END_OF_TIME = Date.UTC(10_000, 0) / 1000;

const MONTHS = { year: 12, quarter: 3, month: 1 };

const TWO_DIGITS = Array.from({ length: 60 }, (_, i) => `${i}`.padStart(2, "0"));

interface Day {
  readonly day: number;
  readonly month: number;
  readonly text: string;
}

/** Dates are slow to take apart, and a query's members mostly lie within a few years. */
const knownDays = new Array<Day | undefined>(1024).fill(undefined);

function dateOf(seconds: number): Day {
  const day = Math.floor(seconds / DAY);
  const slot = day & (knownDays.length - 1);
  let known = knownDays[slot];
  if (known?.day !== day) {
    const date = new Date(day * DAY * 1000);
    const month = (date.getUTCFullYear() - 1970) * 12 + date.getUTCMonth();
    known = { day, month, text: date.toISOString().slice(0, -14) };
    knownDays[slot] = known;
  }
  return known;
}

/** Counts periods from the start of 1970. */
export function periodIndex(period: Period, seconds: number): number {
  return Math.floor(typeof period === "number" ? seconds / period : dateOf(seconds).month / MONTHS[period]);
}

export function periodStart(period: Period, index: number): number {
  return typeof period === "number" ? index * period : Date.UTC(1970, index * MONTHS[period]) / 1000;
}

/** The longest step in seconds that every start of the period falls on. */
export function periodGrain(period: Period): number {
  return typeof period === "number" ? period : DAY;
}

/** `2026-03-02T14:05:00Z`, with milliseconds only where there are some. */
export function isoTime(seconds: number): string {
  if (!Number.isInteger(seconds)) return new Date(Math.round(seconds * 1000)).toISOString();
  const { day, text } = dateOf(seconds);
  const time = seconds - day * DAY;
  return `${text}T${TWO_DIGITS[Math.floor(time / HOUR)]}:${TWO_DIGITS[Math.floor(time / MINUTE) % 60]}:${TWO_DIGITS[time % 60]}Z`;
}

/** `2026-03-02` */
export const isoDate = (seconds: number) => dateOf(seconds).text;

/** Reads a date or a time in ISO 8601, which is in UTC unless it names a zone. Undefined for anything else. */
export function parseInstant(text: string): Date | undefined {
  const [, day, time = "00:00", zone = "Z"] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/.exec(text) ?? [];
  const instant = new Date(`${day}T${time}${zone}`);
  // JavaScript would take 31 February for a day in March.
  return !Number.isNaN(instant.getTime()) && new Date(`${day}`).toISOString().startsWith(`${day}`)
    ? instant
    : undefined;
}
