// How long the rows of a table last.
import { DAY, HOUR, MINUTE, periodIndex, periodStart } from "../cube/calendar.js";
import { RATE_BUCKET } from "../cube/rate-buckets.js";
import { LONGEST_ROW, timingOf } from "../cube/row-timing.js";

/** Seconds, or a unit of the local calendar, which lasts as long as it does. */
export type RowLength = number | { readonly days: number } | "month";

/** Gives the time that the local clock shows the same again, so many days later. */
export type DaysLater = (time: number, days: number) => number;

/** Rows without a length that lie this far apart are worth a warning. */
export const FAR_APART = 10 * MINUTE;
/** A poller's rows are stamped a little after the minute that they stand for. */
const LATE_SECONDS = 15;
/** Local midnight is never further than this from midnight in UTC. */
export const FURTHEST_ZONE = 14 * HOUR;

const minuteOf = (time: number) => Math.floor(time / MINUTE);
const nearestMonth = (time: number) => periodIndex("month", time + FURTHEST_ZONE + HOUR);
export const startsMonth = (time: number) => Math.abs(time - periodStart("month", nearestMonth(time))) <= FURTHEST_ZONE;

/** When a row of five minutes or more starts, within its cell. */
export function rowStart(time: number, grain: number): number {
  const start = time % MINUTE < LATE_SECONDS ? minuteOf(time) * MINUTE : Math.floor(time);
  return Math.max(start, Math.floor(time / grain) * grain);
}

export function rowEnd(start: number, length: RowLength, daysLater: DaysLater): number {
  if (typeof length === "number") return start + length;
  if (length !== "month") return daysLater(start, length.days);
  const month = nearestMonth(start);
  return daysLater(start, (periodStart("month", month + 1) - periodStart("month", month)) / DAY);
}

export function lengthText(length: RowLength): string {
  if (length === "month") return "1mo";
  if (typeof length !== "number") return `${length.days}d`;
  return length % HOUR === 0 ? `${length / HOUR}h` : length % MINUTE === 0 ? `${length / MINUTE}m` : `${length}s`;
}

interface Gap {
  readonly start: number;
  /** To the nearest minute. */
  readonly seconds: number;
}

/** The length that a gap stands for. The change of the clocks makes days an hour longer or shorter. */
export function lengthOf({ start, seconds }: Gap): RowLength {
  const days = Math.round(seconds / DAY);
  if (days === 0 || Math.abs(seconds - days * DAY) > HOUR) return seconds;
  const isMonth = startsMonth(start) && startsMonth(start + seconds) && days >= 28 && days <= 31;
  return isMonth ? "month" : { days };
}

/** The gaps between the rows of one link, in the order in which they come. */
export class LinkGaps {
  #latest = Number.NaN;
  #count = 0;
  #shortest = { seconds: Infinity, count: 0 };

  add(time: number): void {
    const seconds = Math.round(Math.abs(time - this.#latest) / MINUTE) * MINUTE;
    this.#latest = time;
    if (!(seconds > 0)) return;
    this.#count++;
    if (seconds < this.#shortest.seconds) this.#shortest = { seconds, count: 0 };
    if (seconds === this.#shortest.seconds) this.#shortest.count++;
  }

  /** 0 unless they plainly have one. A link that is seldom active can seem to. */
  get step(): number {
    const { seconds, count } = this.#shortest;
    return count >= 3 && 4 * count >= 3 * this.#count ? seconds : 0;
  }
}

/** The times of a table's rows that have no end and no length, and the step that they show. */
export class RowTimes {
  /** The earliest time in each minute. */
  readonly #byMinute = new Map<number, number>();
  #latest = Number.NaN;

  constructor(
    private readonly grain: number,
    private readonly daysLater: DaysLater,
  ) {}

  add(time: number): void {
    if (time === this.#latest) return;
    this.#latest = time;
    if (!((this.#byMinute.get(minuteOf(time)) ?? Infinity) <= time)) this.#byMinute.set(minuteOf(time), time);
  }

  get isEmpty(): boolean {
    return this.#byMinute.size === 0;
  }

  /** Times that are under half a minute apart are one. */
  get gaps(): Gap[] {
    const times = Float64Array.from(this.#byMinute.values()).sort();
    const gaps: Gap[] = [];
    for (let i = 1, start = times[0] ?? 0; i < times.length; start = times[i++] ?? 0) {
      const seconds = Math.round(((times[i] ?? 0) - start) / MINUTE) * MINUTE;
      if (seconds > 0) gaps.push({ start, seconds });
    }
    return gaps;
  }

  /** The shortest gap, if that is five minutes or more and most gaps equal it. It takes two gaps to be sure. */
  step(leastGaps = 2): RowLength | undefined {
    const { gaps } = this;
    const shortest = gaps.reduce((least, gap) => (gap.seconds < least.seconds ? gap : least), {
      start: 0,
      seconds: Infinity,
    });
    if (gaps.length < leastGaps || shortest.seconds < RATE_BUCKET || shortest.seconds > LONGEST_ROW) return undefined;
    const step = lengthOf(shortest);
    const text = lengthText(step);
    return 2 * gaps.filter((gap) => lengthText(lengthOf(gap)) === text).length > gaps.length ? step : undefined;
  }

  /** When the rows of a time's minute start and end. */
  rowAt(time: number, step: RowLength): { from: number; to: number } {
    const from = rowStart(this.#byMinute.get(minuteOf(time)) ?? time, this.grain);
    const end = rowEnd(from, step, this.daysLater);
    if (typeof step === "number") return { from, to: end };
    // Times that carry their own offsets change the clocks without a zone to say so. The next row shows it.
    const next = [end, end - HOUR, end + HOUR].find((each) => this.#byMinute.has(minuteOf(each)));
    return { from, to: next ?? end };
  }

  /** A cell that holds several of the times lasts from the start of the first row to the end of the last. */
  timingOfCell(cell: number, step: RowLength): number {
    const rows = [];
    for (let minute = minuteOf(cell); minute * MINUTE < cell + this.grain; minute++)
      if (this.#byMinute.has(minute)) rows.push(this.rowAt(minute * MINUTE, step));
    const [first, last] = [rows[0], rows.at(-1)];
    return first && last ? timingOf(Math.max(cell, first.from), last.to, cell, this.grain) : 0;
  }
}
