import { DAY, HOUR } from "./calendar.js";

/** There is no m, which could be minutes or months. */
const UNITS: Readonly<Record<string, number>> = { h: HOUR, d: DAY, w: 7 * DAY, y: 365 * DAY };

export const AGE_EXAMPLES = "an age such as 48h, 90d, 12w or 1y";

/** In seconds. */
export function parseAge(text: string): number | undefined {
  const [, count, unit = ""] = /^(\d{1,5}) ?([a-z])$/.exec(text) ?? [];
  const seconds = Number(count) * (UNITS[unit] ?? NaN);
  return Number.isNaN(seconds) ? undefined : seconds;
}
