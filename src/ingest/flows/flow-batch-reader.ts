import { PacketBuffer } from "../../bytes/packet-buffer.js";
import { parseAddress } from "../../cube/addresses.js";
import { END_OF_TIME } from "../../cube/calendar.js";
import { Missing } from "../../cube/protocols.js";
import { badInput } from "../bad-input.js";
import type { FormatReader } from "../format.js";
import { ReadAgain } from "../inferred.js";
import type { LoadBuilder } from "../load-builder.js";
import { COUNTER_ROLES } from "../tables/layouts/layout.js";
import { FlowRecord } from "./datagrams/flow-record.js";
import { type BatchHeader, type DatagramCounts, HEADER_AT, MAGIC, RECORD_BYTES, readRecord } from "./flow-batch.js";
import { FlowCounter } from "./flow-counter.js";
import type { Exporter } from "./flow-sides.js";

/** In `[Capture]`, the interface that an exporter's datagrams count on. */
const EXPORT = "export";
const MOST_HEADER_BYTES = 64e6;

const damaged = () =>
  badInput("it starts like a batch of wirecube collect, but is damaged or cut short. Send it again.");

const isCount = (value: unknown) => Number.isSafeInteger(value) && Number(value) >= 0;
const areCounts = (counts: DatagramCounts) => Object.values(counts).every(isCount);

function headerOf(bytes: Uint8Array): BatchHeader {
  try {
    const header: BatchHeader = JSON.parse(Buffer.from(bytes).toString());
    const isSound =
      header.time >= 0 &&
      header.time < END_OF_TIME &&
      /^udp\/\d+$/.exec(header.socket.name)?.[0] === header.socket.name &&
      areCounts(header.socket.counts) &&
      header.exporters.every(
        ({ address, counts, interfaces, metered }) =>
          parseAddress(address) !== undefined &&
          areCounts(counts) &&
          metered.every((side) => side.every(isCount)) &&
          interfaces.every(
            ([index, { bitsPerSecond = 1, name = "" }]) =>
              isCount(index) && Number.isFinite(bitsPerSecond) && bitsPerSecond > 0 && typeof name === "string",
          ),
      );
    if (isSound) return header;
  } catch {
    // It is no JSON, or lacks a part.
  }
  throw damaged();
}

/** Counts one of a collector's batches. */
export class FlowBatchReader implements FormatReader {
  readonly #pending = PacketBuffer.allocate();
  readonly #record = new FlowRecord();
  readonly #counter: FlowCounter;
  #header: BatchHeader | undefined;
  #exporters: Exporter[] = [];

  constructor(private readonly load: LoadBuilder) {
    load.format = "collected flows";
    load.mayGrow = false;
    this.#counter = new FlowCounter(load);
  }

  push(chunk: Uint8Array): void {
    const pending = this.#pending.writeBytes(chunk);
    if (this.#header === undefined && !this.#readHeader()) return;
    pending.skip(this.#readRecords(pending.view, pending.readerIndex, pending.writerIndex)).discardReadBytes();
  }

  finish(): void {
    const { load } = this;
    const header = this.#header;
    if (header === undefined || this.#pending.readableBytes > 0) throw damaged();
    this.#counter.finish();
    // The load's period is that of its flows, if it has any.
    load.isCapture = load.totals?.records !== 0;
    const add = (sensor: () => string, name: string, counts: DatagramCounts) => {
      const counters = Object.fromEntries(
        COUNTER_ROLES.map((role) => [role, counts[role] === undefined ? undefined : BigInt(counts[role])]),
      );
      if (Object.values(counts).some(Boolean))
        load.addCounters({
          run: 0,
          seconds: header.time,
          link: load.link(sensor(), name),
          queue: Missing.queue,
          counters,
        });
    };
    for (const [i, exporter] of this.#exporters.entries()) {
      const { interfaces = [], counts = {} } = header.exporters[i] ?? {};
      for (const [index, facts] of interfaces) exporter.describe(index, facts);
      add(() => exporter.sensor, EXPORT, counts);
    }
    add(() => load.labels.sensor(), header.socket.name, header.socket.counts);
  }

  /** False until all of it has come. */
  #readHeader(): boolean {
    const pending = this.#pending;
    const length = pending.readableBytes < HEADER_AT ? 0 : pending.view.getUint32(MAGIC.length);
    if (length > MOST_HEADER_BYTES) throw damaged();
    if (pending.readableBytes < HEADER_AT + length) return false;
    const header = headerOf(pending.getBytes(HEADER_AT, length));
    pending.skip(HEADER_AT + length);
    const { inferred, options } = this.load.job;
    if (header.hasSeveralExporters && options.sensor !== undefined && !inferred?.hasSeveralExporters)
      throw new ReadAgain({ hasSeveralExporters: true });
    this.#exporters = header.exporters.map(({ address, metered }) => {
      const exporter = this.#counter.exporter(address);
      for (const [index, direction] of metered) {
        const link = exporter.side(index);
        if (link !== undefined) this.#counter.sides.setMetered(link, direction);
      }
      return exporter;
    });
    this.#header = header;
    return true;
  }

  /** Gives how many bytes they have. */
  #readRecords(view: DataView, start: number, end: number): number {
    let at = start;
    for (; at + RECORD_BYTES <= end; at += RECORD_BYTES) {
      const exporter = this.#exporters[readRecord(view, at, this.#record)];
      if (exporter === undefined) throw damaged();
      this.#counter.add(exporter, this.#record);
    }
    return at - start;
  }
}
