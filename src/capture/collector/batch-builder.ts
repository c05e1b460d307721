import { randomUUID } from "node:crypto";
import { HOUR } from "../../cube/calendar.js";
import type { Device } from "../../ingest/flows/datagrams/device.js";
import type { FlowRecord } from "../../ingest/flows/datagrams/flow-record.js";
import {
  type BatchExporter,
  type BatchHeader,
  type DatagramCounts,
  headerBytes,
  RECORD_BYTES,
  writeRecord,
} from "../../ingest/flows/flow-batch.js";
import { IN, OUT } from "../../pcap/records.js";

export const INTERFACES_PER_EXPORTER = 4096;
const CHUNK_RECORDS = 4096;
/** These keep a batch within a load's limits, even with one more datagram. */
const MOST = { bytes: 32e6, links: 30_000, count: 2 ** 56 };
/** A link that has had no record of its own for so long takes those of other links again. */
const METERED_SECONDS = HOUR;

interface Interface {
  /** By direction, when a record was last metered there. */
  readonly meteredAt: [number, number];
  /** The number of the last batch that had it. */
  batch: number;
}

interface ExporterState {
  readonly interfaces: Map<number, Interface>;
  /** In the batch that is open; -1 while it has no records there. */
  position: number;
  flows: number;
}

/** Gathers decoded flows into batches. */
export class BatchBuilder {
  /** In the open batch. */
  flows = 0;
  readonly #states = new Map<Device, ExporterState>();
  #exporters: Device[] = [];
  #chunks: Uint8Array[] = [];
  #view = new DataView(new ArrayBuffer(0));
  #at = 0;
  #number = 0;
  #links = 0;
  #count = 0;

  constructor(
    private readonly samplingRate: number,
    private readonly warn: (topic: string, warning: string) => void,
  ) {}

  get bytes(): number {
    return this.flows * RECORD_BYTES;
  }

  get isFull(): boolean {
    return this.bytes >= MOST.bytes || this.#links >= MOST.links || this.#count >= MOST.count;
  }

  /** In all batches so far. */
  flowsOf(device: Device): number {
    return this.#states.get(device)?.flows ?? 0;
  }

  add(device: Device, record: FlowRecord): void {
    const state = this.#stateOf(device);
    const input = this.#interface(device, state, record.input);
    const output = this.#interface(device, state, record.output);
    if (input === undefined) record.input = 0;
    if (output === undefined) record.output = 0;
    const metered = record.isEgress ? output : input;
    if (metered && record.bytes > 0) metered.meteredAt[record.isEgress ? OUT : IN] = record.end;
    if (metered && record.reverseBytes > 0) metered.meteredAt[record.isEgress ? IN : OUT] = record.end;
    if (this.#at === this.#view.byteLength) {
      this.#closeChunk();
      this.#view = new DataView(new ArrayBuffer(CHUNK_RECORDS * RECORD_BYTES));
    }
    writeRecord(this.#view, this.#at, record, state.position);
    this.#at += RECORD_BYTES;
    this.#count +=
      (record.packets + record.bytes + record.reversePackets + record.reverseBytes) *
      (record.rate || this.samplingRate);
    this.flows++;
    state.flows++;
  }

  /** Ends the open batch. Each of its chunks has a buffer of its own. */
  cut(time: number, counts: ReadonlyMap<Device, DatagramCounts>, socket: BatchHeader["socket"]): Uint8Array[] {
    for (const device of counts.keys()) this.#stateOf(device);
    const exporters = this.#exporters.map((device) => this.#describe(device, counts.get(device) ?? {}, time));
    this.#closeChunk();
    const header = { id: randomUUID(), time, exporters, hasSeveralExporters: this.#states.size > 1, socket };
    const chunks = [headerBytes(header), ...this.#chunks];
    for (const state of this.#states.values()) state.position = -1;
    this.#exporters = [];
    this.#chunks = [];
    this.#number++;
    this.flows = this.#links = this.#count = 0;
    return chunks;
  }

  #describe(device: Device, counts: DatagramCounts, time: number): BatchExporter {
    const used = [...this.#stateOf(device).interfaces].filter(([, { batch }]) => batch === this.#number);
    return {
      address: device.address,
      counts,
      interfaces: used.flatMap(([index]) => {
        const facts = device.interfaces.get(index);
        return facts ? [[index, facts] as const] : [];
      }),
      metered: used.flatMap(([index, { meteredAt }]) =>
        meteredAt.flatMap((at, direction) => (time - at < METERED_SECONDS ? [[index, direction] as const] : [])),
      ),
    };
  }

  #closeChunk(): void {
    const chunk = new Uint8Array(this.#view.buffer, 0, this.#at);
    if (chunk.length > 0) this.#chunks.push(chunk.length < this.#view.byteLength ? chunk.slice() : chunk);
    this.#view = new DataView(new ArrayBuffer(0));
    this.#at = 0;
  }

  #stateOf(device: Device): ExporterState {
    let state = this.#states.get(device);
    if (state === undefined) {
      state = { interfaces: new Map(), position: -1, flows: 0 };
      this.#states.set(device, state);
    }
    if (state.position < 0) state.position = this.#exporters.push(device) - 1;
    return state;
  }

  #interface({ address }: Device, { interfaces }: ExporterState, index: number): Interface | undefined {
    if (index === 0 || index > 0xffffffff) return undefined;
    let own = interfaces.get(index);
    if (own === undefined) {
      if (interfaces.size === INTERFACES_PER_EXPORTER) {
        this.warn(
          `interfaces of ${address}`,
          `${address} names more than ${INTERFACES_PER_EXPORTER.toLocaleString("en")} interfaces. Flows do not count on the others. Have it export its physical ones.`,
        );
        return undefined;
      }
      own = { meteredAt: [-Infinity, -Infinity], batch: -1 };
      interfaces.set(index, own);
    }
    if (own.batch !== this.#number) this.#links++;
    own.batch = this.#number;
    return own;
  }
}
