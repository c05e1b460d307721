import { type Period, periodIndex, periodStart } from "../cube/calendar.js";
import { type CapacityHistory, erasOf } from "../cube/capacity.js";
import type { RateSeries } from "../cube/cell-request.js";
import type { BucketRun } from "./bucket-runs.js";

/** Some buckets of a series, from one position up to another. */
export interface Part {
  readonly from: number;
  readonly to: number;
}

const SAMPLE = 128;
let scratch = new Float64Array(0);
const samples = new Float64Array(2048);
const counts = new Int32Array(1024);
/** Links that are covered alike share their seconds. */
const knownSeconds = new WeakMap<Float64Array, Map<string, number>>();

export const bucketCount = (runs: readonly BucketRun[], bucket: number) =>
  runs.reduce((count, { start, end }) => count + (end - start) / bucket, 0);

export function bucketsOf(runs: readonly BucketRun[], bucket: number): Pick<RateSeries, "starts" | "seconds"> {
  const length = bucketCount(runs, bucket);
  const [starts, seconds] = [new Float64Array(length), new Float64Array(length)];
  let next = 0;
  for (const run of runs) {
    const from = next;
    for (let time = run.start; time < run.end; time += bucket) starts[next++] = time;
    seconds.fill(run.seconds, from, next);
  }
  return { starts, seconds };
}

/** The position of the first bucket that starts at the time or later. With their length, a series without gaps needs no search. */
export function positionOf({ starts }: RateSeries, time: number, bucket = Infinity): number {
  const guess = ((time - (starts[0] ?? 0)) / bucket) | 0;
  if (guess >= 0 && guess < starts.length && starts[guess] === time) return guess;
  let low = 0;
  let high = starts.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((starts[middle] ?? 0) < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Each period that has a covered bucket. */
export function periodsOf(series: RateSeries, period: Period): (Part & { readonly start: number })[] {
  const parts = [];
  for (let from = 0; from < series.starts.length; ) {
    const index = periodIndex(period, series.starts[from] ?? 0);
    const to = positionOf(series, periodStart(period, index + 1));
    parts.push({ start: periodStart(period, index), from, to });
    from = to;
  }
  return parts;
}

export function coveredSecondsIn({ seconds }: RateSeries, part: Part): number {
  const known = knownSeconds.get(seconds) ?? new Map<string, number>();
  const name = `${part.from} ${part.to}`;
  const sum = known.get(name) ?? sumOf(seconds, part);
  knownSeconds.set(seconds, known.set(name, sum));
  return sum;
}

function sumOf(seconds: Float64Array, { from, to }: Part): number {
  let whole = 0;
  let fraction = 0;
  // Apart, so that a long time does not round the fractions away.
  for (let at = from; at < to; at++) {
    const own = seconds[at] ?? 0;
    whole += Math.floor(own);
    fraction += own - Math.floor(own);
  }
  return whole + Math.round(fraction * 1e6) / 1e6;
}

/** The value that sorting would put at `rank`, counted from 0. It reorders the values (Hoare's selection). */
export function select(values: Float64Array, rank: number): number {
  for (let low = 0, high = values.length - 1; low < high; ) {
    // By chance, so that no order of the values is slow.
    const pivot = values[low + Math.floor(Math.random() * (high - low + 1))] ?? 0;
    let left = low;
    let right = high;
    while (left <= right) {
      while ((values[left] ?? 0) < pivot) left++;
      while ((values[right] ?? 0) > pivot) right--;
      if (left > right) break;
      const value = values[left] ?? 0;
      values[left++] = values[right] ?? 0;
      values[right--] = value;
    }
    if (rank <= right) high = right;
    else if (rank >= left) low = left;
    else break;
  }
  return values[rank] ?? 0;
}

/** In memory that the next call uses again. */
function ratesFrom(rates: Float64Array, least: number): Float64Array {
  if (scratch.length < rates.length) scratch = new Float64Array(rates.length);
  const high = scratch;
  let count = 0;
  let at = 0;
  // Four at a time, since the loop's own checks cost as much as its work.
  for (; at + 3 < rates.length; at += 4) {
    if ((rates[at] as number) >= least) high[count++] = rates[at] as number;
    if ((rates[at + 1] as number) >= least) high[count++] = rates[at + 1] as number;
    if ((rates[at + 2] as number) >= least) high[count++] = rates[at + 2] as number;
    if ((rates[at + 3] as number) >= least) high[count++] = rates[at + 3] as number;
  }
  for (; at < rates.length; at++) if ((rates[at] as number) >= least) high[count++] = rates[at] as number;
  return high.subarray(0, count);
}

/** Somewhat more than a twentieth of the rates, going by a sample: all from some rate up. */
function highRates(rates: Float64Array): Float64Array {
  const sample = samples.subarray(0, Math.min(samples.length, Math.max(SAMPLE, rates.length >> 6)));
  for (let i = 0; i < sample.length; i++) sample[i] = rates[Math.floor(Math.random() * rates.length)] || 0;
  // With three standard deviations to spare, too few are rarely taken.
  const above = sample.length / 20 + 3 * Math.sqrt(sample.length / 20);
  const least = Math.max(Number.MIN_VALUE, select(sample, Math.floor(sample.length - above)));
  return ratesFrom(rates, least);
}

/** As `select`, for values above 0, which it overwrites. Counting them into bins first spares most comparisons, which a processor guesses wrong. */
function selectByBins(values: Float64Array, rank: number): number {
  let least = Infinity;
  let most = 0;
  for (let at = 0; at < values.length; at++) {
    const value = values[at] as number;
    if (value < least) least = value;
    if (value > most) most = value;
  }
  const scale = (counts.length - 1) / (most - least);
  if (!(scale > 0 && scale < Infinity)) return select(values, rank);
  counts.fill(0);
  for (let at = 0; at < values.length; at++) {
    const own = (((values[at] as number) - least) * scale) | 0;
    counts[own] = (counts[own] as number) + 1;
  }
  let bin = 0;
  let left = rank;
  while (left >= (counts[bin] as number)) left -= counts[bin++] as number;
  let count = 0;
  for (let at = 0; at < values.length; at++) {
    const value = values[at] as number;
    if ((((value - least) * scale) | 0) === bin) values[count++] = value;
  }
  return select(values.subarray(0, count), left);
}

/** The rate of rank ceil(0.95 n) from the bottom, which has floor(n / 20) above it. NaN counts as 0. */
export function p95Of(rates: Float64Array): number {
  const above = Math.floor(rates.length / 20);
  const high = rates.length > 4 * SAMPLE ? highRates(rates) : undefined;
  if (high && high.length > above) return selectByBins(high, high.length - 1 - above);
  return select(
    rates.map((rate) => rate || 0),
    rates.length - 1 - above,
  );
}

/** Quicker than the P95 itself. It is false for a bound that is not above 0. */
export function isP95Below(rates: Float64Array, bound: number): boolean {
  return bound > 0 && ratesFrom(rates, bound).length <= Math.floor(rates.length / 20);
}

/** The bits that passed in the part. */
export function bitsIn({ seconds }: RateSeries, rates: Float64Array, { from, to }: Part): number {
  let bits = 0;
  for (let at = from; at < to; at++) bits += (rates[at] || 0) * (seconds[at] ?? 0);
  return bits;
}

/** The rates as shares of the capacity then in force. Those from before there is one are left as 0. */
export function sharesOf(series: RateSeries, rates: Float64Array, capacity: CapacityHistory): Float64Array {
  const shares = new Float64Array(rates.length);
  for (const { from, to, bitsPerSecond } of erasOf(capacity))
    for (let at = positionOf(series, from), end = positionOf(series, to); at < end; at++)
      shares[at] = (rates[at] as number) / bitsPerSecond;
  return shares;
}

/** Each bucket's rates summed, in memory of its own. A bucket counts as covered for as long as either link is. */
export function addSeries(sum: RateSeries | undefined, added: RateSeries): RateSeries {
  const both = sum ? [sum, added] : [added];
  const starts =
    sum === undefined || sum.starts === added.starts
      ? added.starts
      : Float64Array.from(new Set([...sum.starts, ...added.starts])).sort();
  const total: RateSeries = { link: added.link, starts, seconds: new Float64Array(starts.length), rates: [] };
  for (const own of both) {
    for (const [direction, rates] of own.rates.entries())
      if (rates) total.rates[direction] ??= new Float64Array(starts.length).fill(Number.NaN);
    for (let i = 0, at = 0; i < own.starts.length; i++) {
      while (starts[at] !== own.starts[i]) at++;
      total.seconds[at] = Math.max(total.seconds[at] ?? 0, own.seconds[i] ?? 0);
      for (let direction = 0; direction < own.rates.length; direction++) {
        const [rate, into] = [own.rates[direction]?.[i] ?? Number.NaN, total.rates[direction]];
        if (into && !Number.isNaN(rate)) into[at] = (into[at] || 0) + rate;
      }
    }
  }
  return total;
}
