import type { PacketTimes } from "../../coverage/packet-times.js";
import { END_OF_TIME } from "../../cube/calendar.js";
import { CaptureParser } from "../../pcap/capture-parser.js";
import { Headers, OTHER_NETWORK } from "../../pcap/layers/headers.js";
import {
  ABSENT,
  type CaptureHandler,
  type CaptureInterface,
  type InterfaceStatistics,
  type PacketRecord,
  UNKNOWN_DIRECTION,
} from "../../pcap/records.js";
import { amountsOf, readKey } from "../cells/cell-columns.js";
import { CellKey } from "../cells/cell-key.js";
import { type CellRows, CellTable } from "../cells/cell-table.js";
import { StatisticsCounters } from "../counters/statistics-counters.js";
import type { FormatReader } from "../format.js";
import type { LoadBuilder } from "../load-builder.js";
import type { CaptureSampler } from "../samples/capture-sampler.js";
import { clientOf } from "../samples/flow-hash.js";
import { CaptureHints } from "./capture-hints.js";
import { CaptureSource } from "./capture-source.js";
import { Decapsulation } from "./decapsulation.js";
import { readHeaders } from "./packet-key.js";
import { labelsInName } from "./spp-name.js";

/** Counts the packets of a pcap or pcapng file into cells. `packet` is the hot path, and allocates nothing. */
export class CaptureReader implements FormatReader, CaptureHandler {
  readonly #parser = new CaptureParser(this);
  readonly #headers = new Headers();
  readonly #hints = new CaptureHints();
  readonly #key = new CellKey();
  readonly #sources = new Map<CaptureInterface, CaptureSource>();
  readonly #sampler: CaptureSampler | undefined;
  readonly #decapsulation: Decapsulation | undefined;
  readonly #statistics: StatisticsCounters;
  readonly #fromName: ReturnType<typeof labelsInName>;
  /** Packets that came before any known time. They join the first one that has a time. */
  readonly #untimed = new CellTable((rows) => this.#addUntimed(rows));
  #source: CaptureSource | undefined;
  /** The whole second of the latest packet that had a time. */
  #second = ABSENT;
  readonly #times: PacketTimes;
  #earliestInChunk = Infinity;
  #isInWindow = true;

  constructor(private readonly load: LoadBuilder) {
    load.bytesOf = "frame";
    load.isCapture = true;
    this.#times = load.coverage.packets;
    this.#sampler = load.job.options.sketches === false ? undefined : load.sampler;
    if (load.job.options.decapsulate) this.#decapsulation = new Decapsulation();
    this.#fromName = labelsInName(load.job.name);
    this.#statistics = new StatisticsCounters(load);
  }

  push(chunk: Uint8Array): void {
    this.#earliestInChunk = this.#key.bucket;
    this.#parser.push(chunk);
    this.load.cells.retireBefore(this.#earliestInChunk);
    this.#sampler?.retireBefore(this.#earliestInChunk);
  }

  /** An interface without packets is covered too. */
  interface(captured: CaptureInterface): void {
    this.#sourceOf(captured);
  }

  packet(record: PacketRecord): void {
    const source = this.#source?.captured === record.interface ? this.#source : this.#switchTo(record.interface);
    if (record.seconds !== this.#second) this.#moveTo(record.seconds);
    const hasTime = record.seconds === this.#second && record.seconds !== ABSENT;
    if (hasTime) {
      const time = record.seconds + Math.min(record.nanoseconds * 1e-9, 0.999_999);
      this.#times.add(time);
      source.note(time);
    }
    if (record.dropped !== ABSENT) this.#statistics.addDrops(record.dropped, source, this.#second);

    if (!this.#isInWindow) return;

    const headers = this.#headers;
    const key = this.#key;
    headers.reset();
    source.decode(record.view, record.offset, record.offset + record.capturedLength, headers);
    if (this.#hints.isLooking) this.#hints.look(record, headers);
    key.link = source.links.of(headers, record.view);
    key.queue = record.queue === ABSENT ? this.#fromName.queue : record.queue;
    key.direction = record.direction === UNKNOWN_DIRECTION ? headers.direction : record.direction;
    let lengths: Pick<PacketRecord, "originalLength" | "capturedLength"> = record;
    if (this.#decapsulation) {
      const outcome = this.#decapsulation.open(record, headers);
      if (outcome === "counted") return;
      if (outcome === "opened") {
        lengths = this.#decapsulation;
        // The capture's direction is that of the tunnel, in which both ways of the mirrored link come in.
        key.direction = UNKNOWN_DIRECTION;
      }
    }
    readHeaders(key, headers, record.view);
    if (key.direction === UNKNOWN_DIRECTION) key.direction = this.load.directionOf(key);
    if (headers.network === OTHER_NETWORK) this.load.undecoded++;

    const client = clientOf(key.port, headers.sourcePort, headers.destinationPort);
    const { originalLength: size, capturedLength } = lengths;
    if (this.#second === ABSENT) {
      key.client = client;
      this.#untimed.add(key, 1, size, capturedLength);
      key.client = 0;
      return;
    }
    const at = this.load.cells.add(key, 1, size, capturedLength);
    this.#sampler?.addToFlow(key, client, at, 1, size);
    if (hasTime) this.#sampler?.addPacket(key, record.seconds, record.nanoseconds, size);
  }

  statistics(statistics: InterfaceStatistics): void {
    this.#statistics.add(statistics, this.#sourceOf(statistics.interface), this.#times);
  }

  reachEarlierEnd(): void {
    this.#untimed.clear();
    this.#statistics.forget();
  }

  finish(cutShort: boolean): void {
    this.#untimed.flush();
    this.#statistics.finish(this.#times);
    this.#hints.finish(this.load);
    if (this.#decapsulation?.hasOpened) this.load.labels.applied.add("decapsulate");
    const watched =
      this.#times.first > this.#times.last ? [] : [...this.#sources.values()].flatMap(({ links }) => links.watched);
    for (const link of watched) this.load.coverage.watch(this.load.linkAt(link));
    if (cutShort || this.#parser.unfinishedBytes > 0) {
      this.load.warn(
        "cut short",
        "The file is cut short. Its whole packets are loaded; if it grows, load it again for the rest.",
      );
    }
  }

  #sourceOf(captured: CaptureInterface): CaptureSource {
    let source = this.#sources.get(captured);
    if (source === undefined) {
      source = new CaptureSource(captured, this.load, this.#fromName.interface);
      this.#sources.set(captured, source);
    }
    return source;
  }

  #switchTo(captured: CaptureInterface): CaptureSource {
    this.#source = this.#sourceOf(captured);
    return this.#source;
  }

  /** A packet without a usable time stays at the time of the one before. */
  #moveTo(second: number): void {
    if (second === ABSENT) return;
    if (second < 0 || second >= END_OF_TIME) {
      this.load.warn(
        "impossible time",
        "Some packets are dated before 1970 or after 9999. They take the nearest usable time.",
      );
      return;
    }
    const isFirst = this.#second === ABSENT;
    this.#second = second;
    this.#isInWindow = this.load.takes(second);
    this.#key.bucket = Math.floor(second / this.load.job.grain);
    this.#earliestInChunk = Math.min(this.#earliestInChunk, this.#key.bucket);
    if (isFirst) this.#untimed.flush();
  }

  #addUntimed(rows: CellRows): void {
    let second = this.#second;
    if (second === ABSENT) {
      second = this.load.labels.time("its packets");
      this.#times.add(second);
    }
    const key = new CellKey();
    const { cells, job } = this.load;
    for (let row = 0; row < rows.count; row++) {
      readKey(rows, row, key);
      const { client } = key;
      const amounts = amountsOf(rows, row);
      Object.assign(key, { bucket: Math.floor(second / job.grain), client: 0 });
      const at = cells.addExactly(key, amounts);
      this.#sampler?.addToFlow(key, client, at, Number(amounts[0]), Number(amounts[1]));
    }
  }
}
