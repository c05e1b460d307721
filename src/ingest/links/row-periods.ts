import { select } from "../../coverage/rate-series.js";
import { type DaysLater, FAR_APART, lengthOf, lengthText, rowEnd, rowStart } from "../../coverage/row-step.js";
import { MINUTE } from "../../cube/calendar.js";
import { RATE_BUCKET } from "../../cube/rate-buckets.js";
import { LONGEST_ROW } from "../../cube/row-timing.js";
import { defined } from "../../errors.js";
import type { Triple } from "./partitions.js";
import type { Period, SeriesKind, SeriesReport } from "./series.js";

/** How far a poller's gaps may differ from its step. */
const JITTER = 0.2;
/** With fewer rows, a steady rise or a run of gaps proves nothing. */
const TELLING = { rises: 10, gaps: 4 };

const isNear = (gap: number, step: number) => Math.abs(gap - step) <= JITTER * step;

/** Gives the lengths to the rows of one file, which are in order. Each is its start, its end or NaN, and its value. */
export class RowPeriods {
  /** For the series that are too short to show one. */
  #latestStep: number | undefined;

  constructor(
    private readonly grain: number,
    private readonly daysLater: DaysLater,
  ) {}

  of(rows: readonly Triple[], { values, scale }: SeriesKind, report: SeriesReport): Period[] {
    const isStated = rows.every((row) => !Number.isNaN(row[1]));
    const step = isStated ? undefined : this.#step(rows, report);
    const isLong = (step ?? RATE_BUCKET) >= RATE_BUCKET;
    const startOf = (row: Triple) => (Number.isNaN(row[1]) && isLong ? rowStart(row[0], this.grain) : row[0]);
    const periods: Period[] = [];
    for (const [i, row] of rows.entries()) {
      const from = Math.max(startOf(row), periods.at(-1)?.to ?? 0);
      const following = rows[i + 1];
      const next = following === undefined ? Infinity : startOf(following) > from ? startOf(following) : following[0];
      const to = Number.isNaN(row[1]) ? this.#end(from, next, step) : statedEnd(from, row[1], next, report);
      periods.push({ from, to, amount: row[2] * scale * (values === "rates" ? to - from : 1) });
    }
    if (values === "amounts") warnOfTotals(rows, report);
    return periods;
  }

  #end(from: number, next: number, step: number | undefined): number {
    if (step === undefined) return Math.min(next, from + RATE_BUCKET);
    if (next - from < 1.5 * step) return next;
    return rowEnd(from, lengthOf({ start: from, seconds: step }), this.daysLater);
  }

  /** The median gap, if most are near it. */
  #step(rows: readonly Triple[], { name, warn }: SeriesReport): number | undefined {
    const gaps = new Float64Array(Math.max(0, rows.length - 1));
    for (let i = 0; i < gaps.length; i++) gaps[i] = defined(rows[i + 1])[0] - defined(rows[i])[0];
    const median = select(gaps, (gaps.length - 1) >> 1);
    const own = median < MINUTE ? median : Math.round(median / MINUTE) * MINUTE;
    const isRegular = own <= LONGEST_ROW && 2 * gaps.reduce((count, gap) => count + +isNear(gap, own), 0) > gaps.length;
    const step = gaps.length < 2 ? this.#latestStep : isRegular ? own : undefined;
    const cure = "remove the load, and give each row its length in a column seconds, or all of them with --interval.";
    if (step === undefined) {
      if (median >= FAR_APART)
        warn(
          "step",
          `The rows of ${name} lie far apart but have no length, so each counts for 5m. If they last longer, ${cure}`,
        );
      return undefined;
    }
    this.#latestStep = step;
    const length = lengthText(lengthOf({ start: defined(rows[0])[0], seconds: step }));
    if (step > RATE_BUCKET)
      warn(
        "step",
        `The rows of ${name} are ${length} apart, so each is taken to last that long. If they do not, give --interval.`,
      );
    if (hasLongerRun(gaps, step))
      warn(
        "two steps",
        `For some time the rows of ${name} lie further apart, but each counts for ${length}. If those last longer, ${cure}`,
      );
    return step;
  }
}

/** A row that ends just beside the next one's start, or beyond it, ends there. */
function statedEnd(from: number, stated: number, next: number, { name, warn }: SeriesReport): number {
  const to = Math.max(from + 1, Math.round(stated));
  if (isNear(next - from, to - from)) return next;
  if (to > next)
    warn(
      "overlapping rows",
      `Rows of ${name} last beyond the start of the next, so they are cut there. Check their length.`,
    );
  return Math.min(to, next);
}

/** As where old rows have been averaged into longer ones. */
function hasLongerRun(gaps: Float64Array, step: number): boolean {
  let run = 0;
  return gaps.some((gap, i) => {
    run = gap < 1.5 * step ? 0 : isNear(gap, gaps[i - 1] ?? 0) ? run + 1 : 1;
    return run >= TELLING.gaps;
  });
}

function warnOfTotals(rows: readonly Triple[], { name, warn }: SeriesReport): void {
  let [rises, falls] = [0, 0];
  for (let i = 1; i < rows.length; i++) {
    const change = defined(rows[i])[2] - defined(rows[i - 1])[2];
    if (change > 0) rises++;
    else if (change < 0) falls++;
  }
  if (rises >= TELLING.rises * (1 + 2 * falls)) {
    warn(
      "rising",
      `The values of ${name} keep rising, as running totals do, but each counts as its row's own traffic. If they are totals, remove the load, and load it with --cumulative.`,
    );
  }
}
