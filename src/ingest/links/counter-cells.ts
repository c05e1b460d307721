import type { Stretch } from "../../coverage/stretches.js";
import { HOUR, MINUTE } from "../../cube/calendar.js";
import { RATE_BUCKET } from "../../cube/rate-buckets.js";
import { timingOf } from "../../cube/row-timing.js";
import { defined } from "../../errors.js";
import { pastLimit } from "../bad-input.js";
import { CellKey } from "../cells/cell-key.js";
import { Timings } from "../cells/timings.js";
import type { LoadBuilder } from "../load-builder.js";
import { CellCounter, type Traffic } from "../tables/rows/cell-counter.js";
import { amountBefore } from "./cut-periods.js";
import { Partition, Partitions } from "./partitions.js";
import type { Period, SeriesKind } from "./series.js";

/** An uneven period of up to this many buckets is shared among them. A longer one stays one cell. */
const MOST_SHARES = 12;
const CELLS_AT_ONCE = 2 ** 17;
/** Room for any timing's place below a series' number, in one double. */
const CLIENTS = 2 ** 32;

/** Makes cells of each series' periods, and hands them to the load in the order of time, which is how queries read them. */
export class CounterCells {
  readonly #partitions: Partitions;
  readonly #byTime = new Map<number, Partition>();
  readonly #kinds: SeriesKind[] = [];
  readonly #timings = new Timings();
  /** The seconds that one partition holds. */
  readonly #span: number;

  constructor(
    private readonly load: LoadBuilder,
    seriesCount: number,
  ) {
    this.#partitions = new Partitions(() => load.scratchFile());
    this.#span = Math.max(HOUR, load.job.grain) * Math.ceil(CELLS_AT_ONCE / (seriesCount * (HOUR / RATE_BUCKET)));
  }

  /** Gives the time that the periods cover. */
  add(kind: SeriesKind, periods: readonly Period[]): Stretch[] {
    const series = this.#kinds.push(kind) - 1;
    const bucket = this.#bucketFor(periods);
    const covered: { from: number; to: number; step: number | undefined }[] = [];
    let open: { from: number; to: number; amount: number } | undefined;
    for (const period of periods) {
      const { from, to } = period;
      const isAligned = kind.values !== "totals" && from % bucket === 0 && to % bucket === 0;
      const isOneCell = isAligned || to - from > Math.max(HOUR, MOST_SHARES * bucket);
      const step = isOneCell && to - from > Math.max(bucket, RATE_BUCKET) ? to - from : undefined;
      const last = covered.at(-1);
      if (last?.to === from && last.step === step) last.to = to;
      else covered.push({ from, to, step });
      if (isOneCell) this.#addCell(series, period);
      for (let start = from; !isOneCell && start < to; ) {
        const first = start - (start % bucket);
        const end = Math.min(to, first + bucket);
        if (open === undefined || open.from < first || open.to < start) {
          if (open) this.#addCell(series, open);
          open = { from: start, to: end, amount: 0 };
        }
        open.to = end;
        open.amount += amountBefore(period, end) - amountBefore(period, start);
        start = end;
      }
    }
    if (open) this.#addCell(series, open);
    return covered;
  }

  finish(records: number): void {
    const { load } = this;
    const counter = new CellCounter(load);
    const key = new CellKey();
    const traffic: Traffic = { packets: 0, bytes: 0, captured: 0 };
    load.timingOf = (client) => this.#timings.at(client);
    for (const [, partition] of [...this.#byTime].sort(([a], [b]) => a - b)) {
      for (const row of this.#partitions.take(partition)) {
        const { link, direction, measure } = defined(this.#kinds[Math.floor(row[0] / CLIENTS)]);
        key.link = link;
        key.direction = direction;
        key.client = row[0] % CLIENTS;
        traffic.bytes = measure === "bytes" ? row[2] : 0;
        traffic.packets = row[2] - traffic.bytes;
        counter.addToTotals(traffic);
        counter.addToCells(key, row[1], row[1], traffic);
      }
      load.cells.flush();
    }
    counter.finish(records);
  }

  /** Rate buckets, unless the series is finer or the grain coarser. */
  #bucketFor(periods: readonly Period[]): number {
    const shareUnder = (seconds: number) =>
      periods.filter(({ from, to }) => to - from < seconds).length / periods.length;
    const own = shareUnder(0.8 * RATE_BUCKET) <= 0.5 ? RATE_BUCKET : shareUnder(0.8 * MINUTE) <= 0.5 ? MINUTE : 1;
    return Math.max(own, this.load.job.grain);
  }

  #addCell(series: number, { from, to, amount }: Period): void {
    const { grain } = this.load.job;
    if (!(amount < 2 ** 52)) throw pastLimit("a row holds over 4 petabytes. Check the figures, and their unit.");
    const cell = from - (from % grain);
    const client = this.#timings.placeOf(timingOf(from, to, cell, grain));
    const index = Math.floor(from / this.#span);
    const partition = this.#byTime.get(index) ?? new Partition();
    if (partition.count === 0) this.#byTime.set(index, partition);
    this.#partitions.add(partition, series * CLIENTS + client, from, Math.round(amount));
  }
}
