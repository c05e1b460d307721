import type { RateSeries } from "../cube/cell-request.js";
import { unpackKey } from "../cube/keys.js";
import { INTERFACE } from "../cube/model.js";
import { defined } from "../errors.js";
import type { LinkSet } from "./covered-groups.js";
import { bucketsOf, positionOf } from "./rate-series.js";

/** Each row starts with the sensor, the interface, the direction and a time. */
const KEYS = 4;

/** Lends the same memory to one batch of series after another, since fresh pages cost more than filling them. */
export class RatesPool {
  readonly #free: ArrayBuffer[] = [];
  readonly #lent: ArrayBuffer[] = [];

  lend(length: number): Float64Array {
    const free = this.#free.pop();
    const buffer = free && free.byteLength >= 8 * length ? free : new ArrayBuffer(8 * length);
    this.#lent.push(buffer);
    return new Float64Array(buffer, 0, length).fill(Number.NaN);
  }

  takeBack(): void {
    for (const buffer of this.#lent.splice(0)) this.#free.push(buffer);
  }
}

/** Turns an engine's rows of bytes into each link's series of rates. What lies in no covered bucket is left out. */
export class SeriesBuilder {
  readonly all: RateSeries[];
  readonly #byIds: RateSeries[][] = [];

  constructor(
    sets: readonly LinkSet[],
    private readonly bucket: number,
    private readonly pool: RatesPool,
  ) {
    // Links that are covered alike share their buckets.
    const known = new Map<string, ReturnType<typeof bucketsOf>>();
    this.all = sets.map(({ links, runs }) => {
      const name = JSON.stringify(runs);
      const buckets = known.get(name) ?? bucketsOf(runs, bucket);
      known.set(name, buckets);
      const series: RateSeries = { link: defined(links[0]).link, ...buckets, rates: [] };
      const [sensor = 0, link = 0] = unpackKey(INTERFACE.columns, series.link).map(Number);
      this.#byIds[sensor] ??= [];
      this.#byIds[sensor][link] = series;
      return series;
    });
  }

  /** After its keys, a row has the bytes of so many buckets from its time on, or NaN for one that has none. */
  addSlots(rows: Float64Array, slots: number): void {
    const { bucket } = this;
    for (let row = 0; row < rows.length; row += KEYS + slots) {
      const series = this.#seriesAt(rows, row);
      if (series === undefined) continue;
      const { starts, seconds } = series;
      const rates = this.#ratesOf(series, rows[row + 2] ?? 0);
      const start = rows[row + 3] ?? 0;
      let at = positionOf(series, start, bucket);
      for (let slot = 0; slot < slots && at < starts.length; slot++) {
        if (starts[at] !== start + slot * bucket) continue;
        const rate = ((rows[row + KEYS + slot] as number) * 8) / (seconds[at] as number);
        const before = rates[at] as number;
        rates[at++] = Number.isNaN(before) ? rate : before + (rate || 0);
      }
    }
  }

  /** Each row has its length and its bytes, which were added to the bucket of its start. They go to all that it lasts through. */
  spreadLongRows(rows: Float64Array): void {
    const { bucket } = this;
    for (let row = 0; row < rows.length; row += KEYS + 2) {
      const series = this.#seriesAt(rows, row);
      if (series === undefined) continue;
      const { starts, seconds } = series;
      const rates = this.#ratesOf(series, rows[row + 2] ?? 0);
      const from = rows[row + 3] ?? 0;
      const length = rows[row + KEYS] ?? 1;
      const bits = (rows[row + KEYS + 1] ?? 0) * 8;
      const to = from + length;
      for (let at = positionOf(series, from - (from % bucket), bucket); (starts[at] ?? Infinity) < to; at++) {
        const start = starts[at] as number;
        const covered = seconds[at] as number;
        const others = (rates[at] || 0) - (start <= from ? bits / covered : 0);
        rates[at] = others + (bits * (Math.min(to, start + bucket) - Math.max(from, start))) / length / covered;
      }
    }
  }

  #ratesOf({ rates, starts }: RateSeries, direction: number): Float64Array {
    rates[direction | 0] ??= this.pool.lend(starts.length);
    return defined(rates[direction | 0]);
  }

  #seriesAt(rows: Float64Array, row: number): RateSeries | undefined {
    return this.#byIds[(rows[row] ?? 0) | 0]?.[(rows[row + 1] ?? 0) | 0];
  }
}
