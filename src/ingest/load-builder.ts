import { isoTime } from "../cube/calendar.js";
import { toAmount } from "../cube/cell-request.js";
import { RATE_BUCKET } from "../cube/rate-buckets.js";
import { defined } from "../errors.js";
import { pastLimit, quoted } from "./bad-input.js";
import { CellBatches } from "./cells/cell-batches.js";
import type { Link } from "./cells/cell-columns.js";
import { CellTable } from "./cells/cell-table.js";
import { Labels, type LoadJob } from "./labels.js";
import type { LoadSummary } from "./load.js";
import type { CounterRow, CounterRun, Counters, FinishedLoad, RowBatch, Span } from "./load-writer.js";
import { CaptureSampler } from "./samples/capture-sampler.js";

export const MAX_NAME_LENGTH = 1024;
const MAX_LINKS = 65_536;
const MAX_WARNINGS = 20;
const COUNTER_BATCH_ROWS = 8192;
export const MAX_COUNT = 2n ** 63n - 1n;

/** Where a load's rows go. The calls may block, to hold the reader back until the store has caught up. */
export interface RowOutlet {
  batch(batch: RowBatch): void;
  counters(rows: readonly CounterRow[]): void;
  restart(): void;
}

export interface CounterSample {
  readonly run: number;
  readonly seconds: number;
  readonly link: number;
  readonly queue: number;
  readonly counters: Counters;
}

/** What the readers of all formats count into. */
export class LoadBuilder {
  readonly labels: Labels;
  readonly cells: CellTable = new CellTable((rows) => {
    this.sampler.takeSoleFlows(rows);
    this.#batches.drain(rows);
  });
  /** Only captures feed it. */
  readonly sampler: CaptureSampler;
  format = "";
  bytesOf: LoadSummary["bytesOf"] = null;
  undecoded = 0;
  /** Whether the load covers only the time from its first packet to its last, rather than whole buckets. */
  coversExactly = false;
  /** False for content that is known to be complete, which no later file need be compared with as its start. */
  mayGrow = true;

  readonly #names: Map<string, number>;
  readonly #links: Link[] = [];
  readonly #linkIndexes = new Map<string, number>();
  readonly #warnings = new Map<string, string>();
  #batches: CellBatches;
  #counters: CounterRow[] = [];
  #runs: CounterRun[] = [];
  #dropped: bigint | undefined;
  #first = Infinity;
  #last = -Infinity;

  constructor(
    readonly job: LoadJob,
    private readonly outlet: RowOutlet,
  ) {
    this.labels = new Labels(job, (warning) => this.warn("no time", warning));
    this.#names = new Map(job.names.map((name, id) => [name, id]));
    this.#batches = this.#newBatches();
    this.sampler = new CaptureSampler(job.grain, this.#links, this.cells, (batch) => outlet.batch(batch));
  }

  /** Keeps the first warning on each topic. */
  warn(topic: string, warning: string): void {
    if (!this.#warnings.has(topic) && this.#warnings.size < MAX_WARNINGS) this.#warnings.set(topic, warning);
  }

  link(sensor: string, name: string, bitsPerSecond?: number): number {
    const ids = { sensor: this.#nameId(sensor), interface: this.#nameId(name) };
    const key = `${ids.sensor}/${ids.interface}`;
    if (!this.#linkIndexes.has(key)) {
      if (this.#links.length === MAX_LINKS) throw pastLimit(`it names more than ${MAX_LINKS} interfaces. Split it.`);
      this.#linkIndexes.set(
        key,
        this.#links.push({ ...ids, firstBucket: Infinity, lastBucket: -Infinity, bitsPerSecond: null }) - 1,
      );
    }
    const index = defined(this.#linkIndexes.get(key));
    if (bitsPerSecond !== undefined) defined(this.#links[index]).bitsPerSecond = bitsPerSecond;
    return index;
  }

  /** Widens the load's period. */
  observe(first: number, last: number): void {
    this.#first = Math.min(this.#first, first);
    this.#last = Math.max(this.#last, last);
  }

  /** The link was being recorded all this time, whether or not it had traffic. */
  cover(index: number, from: number, to: number): void {
    const link = defined(this.#links[index]);
    const bucket = Math.floor(from / this.job.grain) * this.job.grain;
    link.firstBucket = Math.min(link.firstBucket, bucket);
    link.lastBucket = Math.max(link.lastBucket, bucket);
    this.observe(from, to);
  }

  addCounters({ run, seconds, link, queue, counters }: CounterSample): void {
    const values = Object.values(counters).filter((value) => value !== undefined);
    if (values.length === 0) return;
    if (values.some((value) => value > MAX_COUNT))
      throw pastLimit("a counter rises by more than 2^63 - 1. Check the figures.");
    const { sensor, interface: name } = defined(this.#links[link]);
    const time = Math.floor(seconds / this.job.grain) * this.job.grain;
    if (counters.dropped !== undefined) this.#dropped = (this.#dropped ?? 0n) + counters.dropped;
    if (!this.coversExactly) this.observe(seconds, seconds);
    if (this.#counters.push({ run, time, sensor, interface: name, queue, counters }) === COUNTER_BATCH_ROWS)
      this.#flushCounters();
  }

  addRun(run: number, origin: CounterRun["origin"], link: number, { received, dropped }: Counters): void {
    const { sensor, interface: name } = defined(this.#links[link]);
    this.#runs.push({ run, origin, figures: [sensor, name, received, dropped].join("/") });
  }

  /** Drops all that has been counted, because an earlier load holds it. */
  forget(): void {
    this.cells.clear();
    this.sampler.clear();
    this.outlet.restart();
    for (const link of this.#links) Object.assign(link, { firstBucket: Infinity, lastBucket: -Infinity });
    this.#batches = this.#newBatches();
    this.#counters = [];
    this.#runs = [];
    this.#dropped = undefined;
    this.undecoded = 0;
    // The capture went on without a break, so the new part covers the time since the old part's last packet.
    this.#first = this.coversExactly && this.#last >= 0 ? this.#last : Infinity;
    this.#last = -Infinity;
  }

  finish(continues: number | null): Omit<FinishedLoad, "fingerprint"> {
    this.cells.flush();
    this.sampler.retireBefore(Infinity);
    this.#flushCounters();
    const { packets, bytes, revisited } = this.#batches;
    for (const label of ["sensor", "interface", "direction", "time"] as const) {
      if (this.job.options[label] !== undefined && !(label in this.labels.used) && packets > 0n) {
        this.warn(label, `--${label} had no effect: the file gives its own.`);
      }
    }
    const hasPeriod = this.#first <= this.#last;
    if (!hasPeriod && !this.coversExactly && continues === null && this.#warnings.size === 0)
      this.warn("empty", "The file gives no figures, so it adds nothing.");
    const summary: LoadSummary = {
      name: this.job.name,
      format: this.format,
      packets: toAmount(packets),
      bytes: toAmount(bytes),
      bytesOf: this.bytesOf,
      from: hasPeriod ? isoTime(Math.floor(this.#first)) : null,
      to: hasPeriod ? isoTime(Math.floor(this.#last)) : null,
      dropped: this.#dropped === undefined ? null : toAmount(this.#dropped),
      undecoded: this.undecoded,
      continues,
      warnings: [...this.#warnings.values()],
    };
    return {
      summary,
      names: [...this.#names.keys()],
      spans: this.#spans(),
      runs: this.#runs,
      revisited,
      mayGrow: this.mayGrow,
    };
  }

  #spans(): Span[] {
    const bucket = Math.max(RATE_BUCKET, this.job.grain);
    return this.#links
      .filter((link) => link.firstBucket <= link.lastBucket)
      .map((link) => ({
        ...link,
        coveredFrom: this.coversExactly ? this.#first : Math.floor(link.firstBucket / bucket) * bucket,
        coveredTo: this.coversExactly ? this.#last : (Math.floor(link.lastBucket / bucket) + 1) * bucket,
      }));
  }

  #nameId(name: string): number {
    if (name.length > MAX_NAME_LENGTH)
      throw pastLimit(`the name ${quoted(name)} is over ${MAX_NAME_LENGTH} characters long. Shorten it.`);
    if (!this.#names.has(name)) this.#names.set(name, this.#names.size);
    return defined(this.#names.get(name));
  }

  #newBatches(): CellBatches {
    return new CellBatches(this.job.grain, this.#links, (batch) => this.outlet.batch(batch));
  }

  #flushCounters(): void {
    if (this.#counters.length > 0) this.outlet.counters(this.#counters.splice(0));
  }
}
