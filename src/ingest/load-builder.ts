import type { CoverageRecord } from "../coverage/coverage.js";
import type { Stretch } from "../coverage/stretches.js";
import { isoTime } from "../cube/calendar.js";
import { toAmount } from "../cube/cell-request.js";
import { defined } from "../errors.js";
import { UNKNOWN_DIRECTION } from "../pcap/records.js";
import { badInput, pastLimit, quoted } from "./bad-input.js";
import { CellBatches } from "./cells/cell-batches.js";
import type { Link } from "./cells/cell-columns.js";
import type { CellKey } from "./cells/cell-key.js";
import { CellTable } from "./cells/cell-table.js";
import { ContentFile } from "./content/content-file.js";
import { Home } from "./home.js";
import { Labels, type LoadJob } from "./labels.js";
import { byName, hasLinkCounters, type LoadSummary } from "./load.js";
import { LoadCoverage } from "./load-coverage.js";
import type { CounterRow, CounterRun, Counters, FinishedLoad, LoadStore, RowBatch, Span } from "./load-writer.js";
import { idleOptions } from "./options-report.js";
import { CaptureSampler } from "./samples/capture-sampler.js";

export const MAX_NAME_LENGTH = 1024;
const MAX_LINKS = 65_536;
const MAX_WARNINGS = 20;
const COUNTER_BATCH_ROWS = 8192;
export const MAX_COUNT = 2n ** 63n - 1n;

const linkName = (link: Pick<Link, "sensor" | "interface">) => `${link.sensor}/${link.interface}`;

/** Where a load's rows go. The calls may block, to hold the reader back until the store has caught up. */
export interface RowOutlet {
  batch(batch: RowBatch): void;
  counters(rows: readonly CounterRow[]): void;
  restart(): void;
  countedTime: LoadStore["countedTime"];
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
  readonly coverage: LoadCoverage;
  /** A capture's period is that of its packets, whatever its counters say. */
  isCapture = false;
  /** A table's, in which each record counts once. A capture's are those of its cells. */
  totals: Pick<LoadSummary, "records" | "packets" | "bytes"> | undefined;
  isTwoSided = false;
  hasOneTime = false;
  /** By address, the sensors that `--sensor` has made of exporters. */
  readonly namedExporters: Record<string, string> = {};
  /** The timing of the rows with this `client`, in the cell that starts at this time. */
  timingOf: (client: number, cell: number) => number = () => 0;
  /** False for content that is known to be complete, which no later file need be compared with as its start. */
  mayGrow = true;

  readonly #names: Map<string, number>;
  readonly #links: Link[] = [];
  readonly #linkNames: string[] = [];
  readonly #linkIndexes = new Map<string, number>();
  readonly #warnings = new Map<string, string>();
  readonly #scratchFiles: ContentFile[] = [];
  readonly #home: Home | undefined;
  #labelledDirection: number | undefined;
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
    this.coverage = new LoadCoverage(job.grain, job.window);
    if (job.options.home !== undefined) this.#home = new Home(job.options.home);
    this.#batches = this.#newBatches();
    this.sampler = new CaptureSampler(job.grain, this.#links, this.cells, (batch) => outlet.batch(batch));
  }

  /** Keeps the first warning on each topic. */
  warn(topic: string, warning: string): void {
    if (!this.#warnings.has(topic) && this.#warnings.size < MAX_WARNINGS) this.#warnings.set(topic, warning);
  }

  link(sensor: string, name: string, bitsPerSecond?: number): number {
    const ids = { sensor: this.#nameId(sensor), interface: this.#nameId(name) };
    const key = linkName(ids);
    if (!this.#linkIndexes.has(key)) {
      if (this.#links.length === MAX_LINKS) throw pastLimit(`it names more than ${MAX_LINKS} interfaces. Split it.`);
      this.#linkNames.push(`${sensor}/${name}`);
      this.#linkIndexes.set(
        key,
        this.#links.push({ ...ids, firstBucket: Infinity, lastBucket: -Infinity, bitsPerSecond: null }) - 1,
      );
    }
    const index = defined(this.#linkIndexes.get(key));
    if (bitsPerSecond !== undefined) defined(this.#links[index]).bitsPerSecond = bitsPerSecond;
    return index;
  }

  setCaption(link: number, caption: string): void {
    this.linkAt(link).caption = this.#nameId(caption);
  }

  linkAt(index: number): Link {
    return defined(this.#links[index]);
  }

  nameOf(link: number): string {
    return defined(this.#linkNames[link]);
  }

  get window(): Stretch | undefined {
    return this.job.window;
  }

  /** Whether what starts at this time is to be loaded. */
  takes(time: number): boolean {
    const { window } = this.job;
    return window === undefined || (time >= window.from && time < window.to);
  }

  /** What the warehouse's link counters already cover on these links. */
  countedTime(links: readonly number[]): Promise<CoverageRecord[]> {
    return this.outlet.countedTime(links.map((link) => this.linkAt(link)));
  }

  /** It lasts until `close`. */
  scratchFile(): ContentFile {
    const file = ContentFile.temporary();
    this.#scratchFiles.push(file);
    return file;
  }

  close(): void {
    for (const file of this.#scratchFiles.splice(0)) file.close();
  }

  /** The direction that the key's addresses show, if `--home` is given. */
  homeDirection(key: CellKey): number {
    const direction = this.#home?.direction(key) ?? UNKNOWN_DIRECTION;
    if (direction !== UNKNOWN_DIRECTION) this.labels.applied.add("home");
    return direction;
  }

  /** For traffic of which the file gives no direction. */
  directionOf(key: CellKey): number {
    const direction = this.homeDirection(key);
    if (direction !== UNKNOWN_DIRECTION) return direction;
    this.#labelledDirection ??= this.labels.direction();
    return this.#labelledDirection;
  }

  /** For a packet list, whose links show only in its rows. */
  addPacketTime(link: number, time: number): void {
    this.coverage.watch(this.linkAt(link));
    this.coverage.packets.add(time);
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
    this.coverage.watch(link, { from, to });
    this.observe(from, to);
  }

  addCounters({ run, seconds, link, queue, counters }: CounterSample): void {
    const values = Object.values(counters).filter((value) => value !== undefined);
    if (values.length === 0 || !this.takes(seconds)) return;
    if (values.some((value) => value > MAX_COUNT))
      throw pastLimit("a counter rises by more than 2^63 - 1. Check the figures.");
    const { sensor, interface: name } = defined(this.#links[link]);
    const time = Math.floor(seconds / this.job.grain) * this.job.grain;
    if (counters.dropped !== undefined) this.#dropped = (this.#dropped ?? 0n) + counters.dropped;
    if (!this.isCapture) this.observe(seconds, seconds);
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
    this.isTwoSided = false;
    this.coverage.forget();
    this.#first = Infinity;
    this.#last = -Infinity;
  }

  finish(continues: number | null): Omit<FinishedLoad, "fingerprint"> {
    this.cells.flush();
    this.sampler.retireBefore(Infinity);
    this.#flushCounters();
    const { revisited, reach, rows, packets, bytes, capturedBytes } = this.#batches;
    const totals = this.totals ?? { records: null, packets: toAmount(packets), bytes: toAmount(bytes) };
    const { options } = this.job;
    const coverage = this.coverage.records(options.excerpt === true, (topic, warning) => this.warn(topic, warning));
    if (this.coverage.isCapture) this.labels.applied.add("excerpt");
    // A live batch is too short to tell by.
    if (hasLinkCounters(this) ? totals.bytes > 0 : (totals.packets > 0 || totals.bytes > 0) && this.mayGrow)
      for (const warning of idleOptions(options, this.labels)) this.warn(warning, warning);
    const { from = -Infinity, to = Infinity } = this.job.window ?? {};
    const [first, last] = [Math.max(this.coverage.packets.first, from), Math.min(this.coverage.packets.last, to)];
    if (first <= last) this.observe(first, last);
    const hasPeriod = this.#first <= this.#last;
    if (this.job.window && totals.packets === 0 && totals.bytes === 0 && this.#warnings.size === 0)
      this.warn("empty", "The file has no traffic between --from and --to, so it adds nothing.");
    if (!hasPeriod && !this.isCapture && continues === null && this.#warnings.size === 0)
      this.warn("empty", "The file gives no figures, so it adds nothing.");
    const spans = this.#spans(coverage);
    const names = [...this.#names.keys()];
    const namesOf = (part: "sensor" | "interface") =>
      [...new Set((spans.length > 0 ? spans : this.#links).map((link) => defined(names[link[part]])))].sort(byName);
    const summary: LoadSummary = {
      name: this.job.name,
      format: this.format,
      sensors: namesOf("sensor"),
      interfaces: namesOf("interface"),
      ...totals,
      twoSided: this.isTwoSided,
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
      names,
      spans,
      coverage,
      reach,
      hasOneTime: this.hasOneTime,
      runs: this.#runs,
      revisited,
      mayGrow: this.mayGrow,
      rows,
      largestSum: Math.max(...[packets, bytes, capturedBytes].map(Number)),
    };
  }

  #spans(coverage: readonly CoverageRecord[]): Span[] {
    const spans = new Map(
      this.#links
        .filter((link) => link.firstBucket <= link.lastBucket)
        .map((link) => [linkName(link), { ...link, coveredFrom: link.lastBucket, coveredTo: link.firstBucket }]),
    );
    for (const record of coverage) {
      const span = spans.get(linkName(record));
      if (span)
        Object.assign(span, {
          coveredFrom: Math.min(span.coveredFrom, record.from),
          coveredTo: Math.max(span.coveredTo, record.to),
        });
    }
    return [...spans.values()];
  }

  #nameId(name: string): number {
    if (name.length > MAX_NAME_LENGTH)
      throw pastLimit(`the name ${quoted(name)} is over ${MAX_NAME_LENGTH} characters long. Shorten it.`);
    // Half a surrogate pair would not come back from the store as it went in.
    if (/[\0\p{Cs}]/u.test(name))
      throw badInput(`the name ${quoted(name)} is not valid text. Check the file's encoding.`);
    if (!this.#names.has(name)) this.#names.set(name, this.#names.size);
    return defined(this.#names.get(name));
  }

  #newBatches(): CellBatches {
    return new CellBatches(
      this.job.grain,
      this.#links,
      (client, cell) => this.timingOf(client, cell),
      (batch) => this.outlet.batch(batch),
    );
  }

  #flushCounters(): void {
    if (this.#counters.length > 0) this.outlet.counters(this.#counters.splice(0));
  }
}
