import type { Repeat } from "../allocation/repeats.js";
import type { RateSeries } from "../cube/cell-request.js";
import { countLeading } from "../cube/key-sets.js";
import { defined } from "../errors.js";
import type { BucketRun } from "./bucket-runs.js";
import { positionOf } from "./rate-series.js";

/** A link's bits in each bucket of a time without gaps, and the places that they go to. */
export interface RepeatedBits {
  readonly bits: RateSeries;
  readonly repeats: readonly Repeat[];
}

/** One direction's rates, in memory that serves link after link. NaN is a bucket without rows. */
class Rates {
  #values = new Float64Array(0);
  /** What lies from here on is left from the link before. Most buckets are then written just once. */
  #written = 0;

  begin(length: number): void {
    if (this.#values.length < length) this.#values = new Float64Array(length);
    this.#written = 0;
  }

  add(from: number, bits: Float64Array, factor: number): void {
    const values = this.#values.fill(Number.NaN, this.#written, from).subarray(from, from + bits.length);
    const shared = Math.max(0, Math.min(bits.length, this.#written - from));
    for (let i = 0; i < shared; i++) {
      const [before, rate] = [values[i] as number, (bits[i] as number) * factor];
      values[i] = Number.isNaN(before) ? rate : before + (rate || 0);
    }
    for (let i = shared; i < bits.length; i++) values[i] = (bits[i] as number) * factor;
    this.#written = Math.max(this.#written, from + bits.length);
  }

  end(length: number): Float64Array | undefined {
    return this.#written === 0 ? undefined : this.#values.subarray(0, length).fill(Number.NaN, this.#written);
  }
}

/** Puts series together one link at a time, so that years of rates stay in the processor's cache. */
export class RepeatedRates {
  readonly #byDirection: Rates[] = [];

  constructor(private readonly bucket: number) {}

  /** `runs` are the series' buckets. Its rates hold until the next call. */
  of(series: RateSeries, runs: readonly BucketRun[], pieces: readonly RepeatedBits[]): RateSeries {
    const directions = Math.max(0, ...pieces.map(({ bits }) => bits.rates.length));
    const rates = Array.from({ length: directions }, (_, direction) => {
      this.#byDirection[direction] ??= new Rates();
      const own = this.#byDirection[direction];
      own.begin(series.starts.length);
      for (const { bits, repeats } of pieces) {
        const values = bits.rates[direction];
        if (values === undefined) continue;
        for (const { shift, factorOf } of repeats) {
          const start = defined(bits.starts[0]) + shift;
          const end = start + values.length * this.bucket;
          const factor = factorOf(series.link, direction);
          for (let i = countLeading(runs, (run) => run.end <= start); (runs[i]?.start ?? Infinity) < end; i++) {
            const run = defined(runs[i]);
            const [from, to] = [Math.max(run.start, start), Math.min(run.end, end)];
            const part = values.subarray((from - start) / this.bucket, (to - start) / this.bucket);
            own.add(positionOf(series, from, this.bucket), part, factor / run.seconds);
          }
        }
      }
      return own.end(series.starts.length);
    });
    return { ...series, rates };
  }
}
