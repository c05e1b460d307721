import {
  type DaysLater,
  FAR_APART,
  FURTHEST_ZONE,
  LinkGaps,
  lengthText,
  type RowLength,
  RowTimes,
  rowEnd,
  rowStart,
  startsMonth,
} from "../../../coverage/row-step.js";
import { DAY, isoTime, MINUTE } from "../../../cube/calendar.js";
import { RATE_BUCKET } from "../../../cube/rate-buckets.js";
import { LONGEST_ROW, timingOf } from "../../../cube/row-timing.js";
import { parseSeconds } from "../../../cube/units.js";
import { daysLaterIn, zoneNamed } from "../../../cube/zones.js";
import { WirecubeError } from "../../../errors.js";
import { quoted } from "../../bad-input.js";
import type { CellKey } from "../../cells/cell-key.js";
import { Timings } from "../../cells/timings.js";
import { ReadAgain } from "../../inferred.js";
import type { LoadBuilder } from "../../load-builder.js";

/** Reads `--interval`. */
export function parseInterval(given: number | string): RowLength {
  const text = `${given}`.trim().toLowerCase();
  if (/^(1 ?)?mo(nth)?$/.test(text)) return "month";
  // 1M may mean a minute or a month.
  const seconds = /\d ?M$/.test(`${given}`.trim()) ? 0 : (parseSeconds(text) ?? 0);
  if (!Number.isInteger(seconds) || seconds < 1 || seconds > LONGEST_ROW) {
    throw new WirecubeError(
      "invalid_argument",
      `--interval: ${quoted(`${given}`)} is not the length of a row. Give whole seconds up to a year, such as 300, 5m, 1h, 1d or 1mo.`,
    );
  }
  return /[dw]$/.test(text) && seconds % DAY === 0 ? { days: seconds / DAY } : seconds;
}

/**
 * Gives a table's rows their lengths, and tells the load what they cover. The table's step is known only at its end, while
 * cells leave on the way. They take the step that shows by then, and the file is read again if that proves wrong.
 */
export class RowLengths {
  readonly #interval: RowLength | undefined;
  readonly #daysLater: DaysLater;
  readonly #times: RowTimes;
  readonly #gapsByLink: LinkGaps[] = [];
  /** Place 0 stands for the table's step. */
  readonly #timings = new Timings();
  #guess: { readonly step: RowLength | undefined } | undefined;
  /** By cell, the timing that the step has given it. */
  readonly #given: Map<number, number>;

  constructor(private readonly load: LoadBuilder) {
    const { options, grain, inferred } = load.job;
    this.#interval = options.interval === undefined ? undefined : parseInterval(options.interval);
    this.#daysLater = daysLaterIn(zoneNamed(options.timezone ?? "UTC"));
    this.#times = new RowTimes(grain, this.#daysLater);
    this.#given = new Map(inferred?.stepTimings);
    load.timingOf = (client, cell) => (client === 0 ? this.#byStep(cell) : this.#timings.at(client));
  }

  /** Sets the key's `client` for a row without an end, which is on the key's link. Gives the row's end. */
  add(key: CellKey, time: number, seconds: number | undefined): number {
    const { load } = this;
    const { grain } = load.job;
    const length = seconds ?? this.#interval;
    key.client = 0;
    if (length === undefined) {
      this.#times.add(time);
      this.#gapsByLink[key.link] ??= new LinkGaps();
      this.#gapsByLink[key.link]?.add(time);
      load.coverage.table.addPoint(load.linkAt(key.link), Math.floor(time / MINUTE) * MINUTE);
      return time;
    }
    if (seconds === undefined) load.labels.applied.add("interval");
    const start = typeof length === "number" && length < RATE_BUCKET ? Math.floor(time) : rowStart(time, grain);
    const end = rowEnd(start, length, this.#daysLater);
    this.#checkCalendar(start, length);
    const timing = timingOf(start, end, Math.floor(time / grain) * grain, grain);
    key.client = this.#timings.placeOf(timing);
    load.coverage.table.addRow(load.linkAt(key.link), start, end);
    return end;
  }

  finish(): void {
    const { load } = this;
    const times = this.#times;
    if (times.isEmpty) return;
    const step = this.#step(2);
    this.#guess = { step };
    const right = [...this.#given.keys()].map((cell) => [cell, step ? times.timingOfCell(cell, step) : 0] as const);
    if (right.some(([cell, timing]) => timing !== this.#given.get(cell)))
      throw new ReadAgain({ stepTimings: right, step });
    if (step !== undefined) {
      load.coverage.rowAt = (minute) => times.rowAt(minute, step);
      this.#checkCalendar(times.gaps[0]?.start ?? 0, step);
      if (step !== RATE_BUCKET) {
        load.warn(
          "step",
          `The rows are ${lengthText(step)} apart, so each is taken to last that long. If they do not, give --interval.`,
        );
      }
    } else if (!load.coverage.table.hasFlows) {
      const { gaps } = times;
      const bucket = Math.max(RATE_BUCKET, load.job.grain);
      load.hasOneTime = gaps.length === 0;
      if (2 * gaps.filter(({ seconds }) => seconds >= Math.max(FAR_APART, 2 * bucket)).length > gaps.length) {
        load.warn(
          "step",
          `The rows lie far apart but have no length, so each counts for ${lengthText(bucket)}. If they last longer, their rates are too high: remove the load, and load it with --interval, such as --interval 1h.`,
        );
      }
    }
    if (!load.coverage.table.hasFlows) this.#checkLinks(step);
  }

  /** The step is the whole table's, though links may be polled at other rates or times. */
  #checkLinks(step: RowLength | undefined): void {
    const { load } = this;
    if (typeof step === "object" || step === "month") return;
    const length = Math.max(step ?? RATE_BUCKET, load.job.grain);
    const link = this.#gapsByLink.findIndex((gaps) => gaps && gaps.step >= 2 * length);
    const own = this.#gapsByLink[link]?.step;
    if (own === undefined) return;
    load.warn(
      step === undefined ? "step" : "link step",
      `The rows of ${load.nameOf(link)} lie ${lengthText(own)} apart, but each counts for ${lengthText(length)}. If they last longer, their rates are too high: remove the load, and give each row its length in a column seconds, or all of them with --interval.`,
    );
  }

  #checkCalendar(start: number, length: RowLength): void {
    if (typeof length === "number") return;
    if (length === "month" && !startsMonth(start)) {
      this.load.warn(
        "calendar",
        `A row of a month starts at ${isoTime(start)}. A row's time is its start, so give the first of its month.`,
      );
    } else if (start % DAY >= DAY - FURTHEST_ZONE) {
      this.load.warn(
        "calendar",
        `Cells are dated in UTC, so the bytes of a row that starts at ${isoTime(start)} show, and are edited, under that day and its month. Rates are not affected. To keep local dates, load the file as UTC.`,
      );
    }
  }

  #step(leastGaps: number): RowLength | undefined {
    return this.load.coverage.table.hasFlows ? undefined : this.#times.step(leastGaps);
  }

  #byStep(cell: number): number {
    if (this.#times.isEmpty) return 0;
    const { inferred } = this.load.job;
    this.#guess ??= { step: inferred?.stepTimings ? inferred.step : this.#step(1) };
    const { step } = this.#guess;
    const timing = this.#given.get(cell) ?? (step ? this.#times.timingOfCell(cell, step) : 0);
    this.#given.set(cell, timing);
    return timing;
  }
}
