import { DAY, END_OF_TIME, HOUR, isoTime, MINUTE } from "../../../cube/calendar.js";
import { fixedOffset, timesAt, type Zone, zoneNamed } from "../../../cube/zones.js";
import { badInput, quoted } from "../../bad-input.js";
import type { Convention, DateOrder } from "./convention.js";

const PLAIN_LENGTH = "2026-03-02T14:05:00Z".length;
const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+/i;
const CLOCK = /(?:T|,?\s+)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:([ap])\.?m\b\.?)?\s*(.*)$/i;
const COMPACT = /^((?:19|2\d)\d\d)(\d\d)(\d\d)(?:T?(\d\d)(\d\d)(\d\d)(Z?))?$/;

/** Spreadsheets count days from 1899-12-30. These bounds are the years 1970 and 2119. */
const SPREADSHEET_DAYS = { epoch: 25_569, last: 80_000 };
/** Epoch seconds stay below this until the year 5138, and epoch milliseconds have been above it since 1973. */
const LARGEST_SECONDS = 1e11;
/** A fraction any closer to 1 could round a time into the next second, and so into the next bucket. */
const LARGEST_FRACTION = 0.999_999;

const fraction = (digits = "") => Math.min(Number(`0.${digits}`), LARGEST_FRACTION);

/** Reads epoch numbers and written dates as seconds since 1970. */
export class TimeParser {
  readonly #zone: Zone;

  constructor(
    private readonly order: Convention<DateOrder>,
    private readonly timezone: string | undefined,
    private readonly warn: (topic: string, warning: string) => void,
  ) {
    this.#zone = zoneNamed(timezone ?? "UTC");
  }

  parse(text: string): number {
    const plain = text.length === PLAIN_LENGTH && text.endsWith("Z") ? Date.parse(text) / 1000 : -1;
    if (plain >= 0 && isoTime(plain) === text) return plain;
    const written = text
      .replace(/^\d{4}-\d\d$/, "$&-01")
      .replace(
        COMPACT,
        (_, year, month, day, hour = "0", minute = "00", second = "00", zone = "") =>
          `${year}-${month}-${day} ${hour}:${minute}:${second}${zone}`,
      );
    const seconds =
      text.length > 100 ? undefined : (this.#number(written) ?? this.#written(written.replace(WEEKDAY, "")));
    if (seconds === undefined)
      throw badInput(`${quoted(text)} is not a time. Write it like 2026-03-02T14:05:00Z, or as seconds since 1970.`);
    if (seconds < 0 || seconds >= END_OF_TIME)
      throw badInput(`${quoted(text)} is not within the years 1970 to 9999. Correct it.`);
    return seconds;
  }

  #number(text: string): number | undefined {
    const [, whole, decimals] =
      /^(\d{1,19})(?:[.,](\d+))?$/.exec(
        text.replace(/^\d{1,3}([,. '’\u00a0\u202f])\d{3}(\1\d{3})+(?!\d)/, (grouped) => grouped.replace(/\D/g, "")),
      ) ?? [];
    if (whole === undefined) return undefined;
    if (Number(whole) >= SPREADSHEET_DAYS.epoch && Number(whole) < SPREADSHEET_DAYS.last) {
      this.warn("serial dates", `Times such as ${text} are read as a spreadsheet's days since 1900.`);
      return this.#local(Math.round((Number(`${whole}.${decimals ?? 0}`) - SPREADSHEET_DAYS.epoch) * DAY), text);
    }
    // Milliseconds, microseconds and nanoseconds each have three digits more.
    let length = whole.length;
    while (Number(whole.slice(0, length)) >= LARGEST_SECONDS) length -= 3;
    return Number(whole.slice(0, length)) + fraction(whole.slice(length) + (decimals ?? ""));
  }

  #written(text: string): number | undefined {
    const clock = CLOCK.exec(text.replace(/(?<=\dT\d\d)$/, ":00"));
    const [, hours = "0", minutes = "0", seconds = "0", decimals, half, zone] = clock ?? [];
    const midnight = this.#date(text.slice(0, clock?.index), text);
    if (midnight === undefined || Number(hours) > (half ? 12 : 24) || Number(minutes) > 59 || Number(seconds) > 60)
      return undefined;
    const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === "p" ? 12 : 0) : Number(hours);
    // A leap second belongs to the minute that it ends.
    const wallClock = midnight + hour * HOUR + Number(minutes) * MINUTE + Math.min(Number(seconds), 59);
    if (wallClock > midnight + DAY) return undefined;
    const offset = zone ? fixedOffset(zone.replace(/(?<=\d) [A-Z]+$/, "")) : undefined;
    if (offset !== undefined) return wallClock - offset + fraction(decimals);
    if (zone && !/^\p{L}[\p{L} .]*$/u.test(zone)) return undefined;
    if (zone && this.timezone === undefined)
      throw badInput(`the zone of ${quoted(text)} may mean several. Name it with --timezone, such as Europe/London.`);
    return this.#local(wallClock, text) + fraction(decimals);
  }

  /** The date's midnight on a UTC clock. */
  #date(date: string, text: string): number | undefined {
    const parts = date
      .toLowerCase()
      .split(/[-/.,\s]+/)
      .filter(Boolean);
    const named = parts.findIndex((part) => MONTHS.includes(part.slice(0, 3)));
    const numbers = parts.map((part, i) =>
      i === named ? MONTHS.indexOf(part.slice(0, 3)) + 1 : /^\d+$/.test(part) ? Number(part) : Number.NaN,
    );
    const [a = 0, b = 0, c = 0] = numbers;
    if (parts.length !== 3 || numbers.some(Number.isNaN) || named === 2) return undefined;
    if (parts[0]?.length === 4 && named !== 0) return midnightOf(a, b, c);

    const year = parts[2]?.length === 2 ? c + (c < 70 ? 2000 : 1900) : c;
    const readings = { dmy: midnightOf(year, b, a), mdy: midnightOf(year, a, b) };
    if (named >= 0) return named === 0 ? readings.mdy : readings.dmy;
    if (readings.dmy === readings.mdy) return readings.dmy;
    if (readings.dmy === undefined || readings.mdy === undefined)
      this.order.prove(readings.dmy === undefined ? "mdy" : "dmy", text);
    // Dates with dots have the day first wherever they are written so.
    else if (date.includes(".") && !this.order.isSettled) return readings.dmy;
    return readings[this.order.assume("dmy", text)];
  }

  #local(wallClock: number, text: string): number {
    const [first, second] = timesAt(this.#zone, wallClock);
    if (first === undefined)
      throw badInput(`${quoted(text)} does not exist in ${this.timezone}: the clocks went forward. Check --timezone.`);
    if (second !== undefined) {
      this.warn(
        "repeated hour",
        `${text} comes twice in ${this.timezone}, as the clocks go back. Such times are read as the first.`,
      );
    }
    return first;
  }
}

export function midnightOf(year: number, month: number, day: number): number | undefined {
  const date = new Date(Date.UTC(year, month - 1, day));
  return date.getUTCFullYear() === year && date.getUTCMonth() === month - 1 && date.getUTCDate() === day
    ? date.getTime() / 1000
    : undefined;
}
