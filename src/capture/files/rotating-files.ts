import { accessSync, constants, readdirSync } from "node:fs";
import { rm } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { defined } from "../../errors.js";
import { CaptureParser } from "../../pcap/capture-parser.js";
import { packetOf } from "../../pcap/read-capture.js";
import type { PacketRecord } from "../../pcap/records.js";
import { isWarehouseFile } from "../../store/warehouse-files.js";
import { type Counts, combined, type Link, sectionOptions, statisticsOf } from "../link.js";
import type { CaptureOptions } from "../options.js";
import type { Batch } from "../packet-queue.js";
import { CaptureFile, checkUnused, explainWriteFailure, splitName } from "./capture-file.js";

/** Room that is kept for a packet's block besides its data, and for each interface's statistics. */
const RESERVED_BYTES = { packet: 56, link: 120 };

interface Current {
  readonly file: CaptureFile;
  /** Its place among the periods of `rotateTime`. */
  readonly period: number;
  packets: number;
}

/** Keeps a capture's packets: in one file, or in numbered ones that each stand alone. */
export class RotatingFiles {
  /** How many have been finished. */
  count = 0;
  #current: Current | undefined;
  readonly #finished: Current[] = [];
  /** What each link has counted since the last file ended, and when that was. */
  readonly #counts = new Map<Link, Counts>();
  #from: number | undefined;
  #to = 0;
  #number: number;
  readonly #isNumbered: boolean;

  constructor(
    private readonly path: string,
    private readonly options: CaptureOptions,
  ) {
    this.#isNumbered = (options.rotateSize ?? options.rotateTime) !== undefined;
    splitName(path);
    try {
      accessSync(dirname(path), constants.W_OK);
      this.#number = Math.max(...["", ".tmp"].map((suffix) => this.#numbered(suffix).at(-1)?.number ?? 0));
    } catch (error) {
      throw explainWriteFailure(path, error);
    }
    if (!this.#isNumbered) checkUnused(path);
  }

  /** The name that the open file will have. */
  get current(): string | undefined {
    return this.#current?.file.path;
  }

  async add({ chunks, links, from, to }: Batch): Promise<void> {
    const order = [...links.keys()];
    this.#from ??= from;
    for (const link of order) if (!this.#counts.has(link)) this.#counts.set(link, {});
    const parser = new CaptureParser({
      packet: (record) => this.#write(defined(order[record.interface.index]), record),
    });
    for (const chunk of chunks) {
      parser.push(chunk);
      await this.#store();
    }
    for (const [link, counts] of links) this.#counts.set(link, combined(defined(this.#counts.get(link)), counts, 1));
    this.#to = to;
    await this.passTime(to);
  }

  /** Ends a file whose period is over, though no packet has come since. */
  async passTime(time: number): Promise<void> {
    if (this.#current && this.#periodOf(time) > this.#current.period) this.#finish(this.#to);
    await this.#store();
  }

  /** Counts and time that came after the last file get one of their own, which takes no other's place. */
  async close(): Promise<void> {
    if (this.#from === undefined) return;
    const hasCounts =
      this.#from < this.#to || [...this.#counts.values()].some((counts) => Object.values(counts).some(Boolean));
    if (this.count === 0 || (hasCounts && !splitName(this.path).isClassic)) this.#current ??= this.#open(this.#to);
    this.#finish(this.#to);
    await this.#store();
  }

  #write(link: Link, record: PacketRecord): void {
    const time = record.seconds + record.nanoseconds / 1e9;
    const { file, period = 0, packets = 0 } = this.#current ?? {};
    const needed = record.capturedLength + RESERVED_BYTES.packet + RESERVED_BYTES.link * this.#counts.size;
    const isFull = packets > 0 && (file?.size ?? 0) + needed > (this.options.rotateSize ?? Infinity);
    if (isFull || this.#periodOf(time) > period) this.#finish(time);
    this.#current ??= this.#open(time);
    const packet = packetOf(record);
    this.#current.file.write(link.description, { ...packet, time: defined(packet.time) });
    this.#current.packets++;
  }

  #periodOf(time: number): number {
    return Math.floor(time / (this.options.rotateTime ?? Infinity));
  }

  /** Named as dumpcap names its own, but in UTC. */
  #open(time: number): Current {
    const { stem, ending } = splitName(this.path);
    const stamp = new Date(time * 1000).toISOString().replace(/\D/g, "").slice(0, 14);
    const path = this.#isNumbered ? `${stem}_${`${++this.#number}`.padStart(5, "0")}_${stamp}${ending}` : this.path;
    const file = new CaptureFile(path, sectionOptions());
    for (const link of this.#counts.keys()) file.declare(link.description);
    return { file, period: this.#periodOf(time), packets: 0 };
  }

  #finish(time: number): void {
    if (this.#current === undefined) return;
    const { file } = this.#current;
    const from = this.#from ?? time;
    this.#from = Math.max(from, time);
    for (const [link, counts] of this.#counts) {
      file.writeStatistics(link.description, statisticsOf(link, counts, from, this.#from));
      this.#counts.set(link, {});
    }
    this.#finished.push(this.#current);
    this.#current = undefined;
  }

  async #store(): Promise<void> {
    for (const { file, packets } of this.#finished.splice(0)) {
      await file.close();
      this.count++;
      const old =
        this.options.maxFiles === undefined || packets === 0 ? [] : this.#numbered().slice(0, -this.options.maxFiles);
      for (const { path } of old.filter(({ path }) => !isWarehouseFile(path)))
        await rm(path, { force: true }).catch((error) => Promise.reject(explainWriteFailure(path, error)));
    }
    await this.#current?.file.flush();
  }

  /** The finished files of this name, from earlier runs too, oldest first. */
  #numbered(suffix = ""): { path: string; number: number }[] {
    const { stem, ending: own } = splitName(basename(this.path));
    const ending = own + suffix;
    return readdirSync(dirname(this.path))
      .flatMap((name) => {
        const isOwn = name.startsWith(stem) && name.endsWith(ending);
        const number = isOwn && /^_(\d{5,})_\d{14}$/.exec(name.slice(stem.length, -ending.length))?.[1];
        return number ? { path: join(dirname(this.path), name), number: Number(number) } : [];
      })
      .sort((a, b) => a.number - b.number);
  }
}
