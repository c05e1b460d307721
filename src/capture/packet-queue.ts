import { randomUUID } from "node:crypto";
import { HOUR, MINUTE } from "../cube/calendar.js";
import { PcapngWriter } from "../pcap/pcapng-writer.js";
import type { PacketRecord } from "../pcap/records.js";
import { type Counts, combined, type Link, sectionOptions, statisticsOf } from "./link.js";

const CHUNK_BYTES = 2 ** 20;
const MOST_BATCH_BYTES = 64 * 2 ** 20;
/** Batches that hold only counts take no room in the queue, so their number has a bound of its own. */
const MOST_BATCHES = 10_000;
/** A packet's block besides its data, with its options. */
const BLOCK_BYTES = 56;

/** What was captured between two times, as a pcapng file in pieces. */
export interface Batch {
  readonly chunks: readonly Uint8Array[];
  readonly bytes: number;
  readonly packets: number;
  /** In the order of the file's interfaces, each with what it counted meanwhile. */
  readonly links: ReadonlyMap<Link, Counts>;
  readonly from: number;
  readonly to: number;
}

export const now = () => Date.now() / 1000;

/** Two batches may hold just the same, and the second would then be skipped as a repeat. */
const newWriter = () => new PcapngWriter({ ...sectionOptions(), comment: randomUUID() });

/** The bounded queue between receiving and writing. It gathers packets into batches, and counts those it cannot hold. */
export class PacketQueue {
  readonly links: Link[] = [];
  hasWrongClock = false;
  #writer = newWriter();
  #indexes = new Map<Link, number>();
  #chunks: Uint8Array[] = [];
  #packets = 0;
  #openBytes = 0;
  #queuedBytes = 0;
  #queuedBatches = 0;
  #from = Infinity;
  #checkedSecond = 0;
  readonly #stored = new Map<Link, Counts>();

  constructor(
    private readonly capacity: number,
    /** Its bytes count against the capacity until the promise settles. */
    private readonly write: (batch: Batch) => Promise<unknown>,
  ) {}

  /** The packets that it has had no room for. */
  get ringFull(): number {
    return this.links.reduce((sum, { ringFull }) => sum + ringFull, 0);
  }

  /** Recording has begun, by now at the latest. */
  begin(): void {
    this.#from = Math.min(this.#from, now());
  }

  add(link: Link, record: PacketRecord): void {
    if (record.seconds !== this.#checkedSecond) this.#checkClock(record);
    link.newest = record.seconds + record.nanoseconds / 1e9;
    if (this.#from === Infinity) this.#from = link.newest;
    const bytes = record.capturedLength + BLOCK_BYTES;
    if (this.#queuedBytes + this.#openBytes + bytes > this.capacity) {
      link.ringFull++;
      return;
    }
    this.#writer.copy(this.#indexes.get(link) ?? this.#declare(link), record);
    link.behind.note(link.description.name, record);
    link.packets++;
    this.#packets++;
    this.#openBytes += bytes;
    if (this.#writer.size >= CHUNK_BYTES) this.#chunks.push(this.#writer.take());
    if (this.#openBytes >= Math.min(MOST_BATCH_BYTES, this.capacity / 4)) this.cut(Math.min(now(), link.newest));
  }

  /** Ends the open batch. One in which nothing happened goes on for up to a minute, and then counts as quiet time. */
  cut(time: number, isLast = false): void {
    const news = new Map(this.links.map((link) => [link, combined(link.counts, this.#stored.get(link) ?? {}, -1)]));
    const isQuiet = this.#packets === 0 && [...news.values()].every((counts) => !Object.values(counts).some(Boolean));
    if (isQuiet && !isLast && time - this.#from < MINUTE) return;
    if (this.#packets === 0 && !isLast && this.#queuedBatches >= MOST_BATCHES) return;
    const [from, to] = [Math.min(this.#from, time), Math.max(time, this.#from === Infinity ? time : this.#from)];
    for (const [link, counts] of news) {
      this.#writer.writeStatistics(
        this.#indexes.get(link) ?? this.#declare(link),
        statisticsOf(link, counts, from, to),
      );
      this.#stored.set(link, link.counts);
    }
    for (const link of this.links) {
      for (const name of link.behind.watchedAt(to))
        this.#writer.writeStatistics(this.#writer.addInterface({ name }), statisticsOf(link, {}, from, to));
    }
    const bytes = this.#openBytes;
    const links = new Map([...this.#indexes.keys()].map((link) => [link, news.get(link) ?? {}]));
    const batch = { chunks: [...this.#chunks, this.#writer.take()], bytes, packets: this.#packets, links, from, to };
    this.#writer = newWriter();
    this.#indexes = new Map();
    this.#chunks = [];
    this.#packets = this.#openBytes = 0;
    this.#from = to;
    this.#queuedBytes += bytes;
    this.#queuedBatches++;
    const release = () => {
      this.#queuedBatches--;
      this.#queuedBytes -= bytes;
    };
    this.write(batch).then(release, release);
  }

  #declare(link: Link): number {
    const index = this.#writer.addInterface(link.description);
    this.#indexes.set(link, index);
    return index;
  }

  /** Some releases of DPDK date their packets centuries ahead. */
  #checkClock(record: PacketRecord): void {
    const time = now();
    if (Math.abs(record.seconds - time) < HOUR) this.#checkedSecond = record.seconds;
    else {
      this.hasWrongClock = true;
      record.seconds = Math.floor(time);
      record.nanoseconds = Math.floor((time % 1) * 1e9);
    }
  }
}
