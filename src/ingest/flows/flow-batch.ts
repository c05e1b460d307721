// What a collector hands to a load: the flows of some seconds, decoded, so that the load needs no templates. It is the
// magic, the length of the header, the header as JSON, and then the records. It is sent, and never stored.
import { Family } from "../../cube/addresses.js";
import { END_OF_TIME } from "../../cube/calendar.js";
import { Missing } from "../../cube/protocols.js";
import { readIpv6 } from "../captures/packet-key.js";
import type { Address } from "../cells/cell-key.js";
import type { InterfaceFacts } from "./datagrams/device.js";
import type { FlowRecord } from "./datagrams/flow-record.js";
import { LONGEST_FLOW } from "./uptime-wrap.js";

export const MAGIC = Buffer.from("\x89flows1\n", "latin1");
export const HEADER_AT = MAGIC.length + 4;

const At = {
  start: 0,
  end: 8,
  packets: 16,
  bytes: 24,
  reversePackets: 32,
  reverseBytes: 40,
  rate: 48,
  input: 56,
  output: 60,
  port: 64,
  exporter: 68,
  vlan: 70,
  protocol: 72,
  flags: 74,
  source: 76,
  destination: 92,
};
export const RECORD_BYTES = 108;

/** Datagrams, as the cube `[Capture]` counts packets. */
export type DatagramCounts = Partial<
  Record<"received" | "delivered" | "dropped" | "filtered" | "no_buffer" | "ring_full", number>
>;

export interface BatchExporter {
  readonly address: string;
  readonly counts: DatagramCounts;
  readonly interfaces: readonly (readonly [index: number, InterfaceFacts])[];
  /** The links and directions that it has lately metered right there. */
  readonly metered: readonly (readonly [index: number, direction: number])[];
}

export interface BatchHeader {
  /** Two batches may hold just the same, and the second would then be skipped as a repeat. */
  readonly id: string;
  readonly time: number;
  /** A record names its own by position. */
  readonly exporters: readonly BatchExporter[];
  /** Whether the collector has ever had more than one. */
  readonly hasSeveralExporters: boolean;
  /** What no exporter can be named for. */
  readonly socket: { readonly name: string; readonly counts: DatagramCounts };
}

export const isFlowBatch = (start: Uint8Array) => MAGIC.equals(start.subarray(0, MAGIC.length));

export function headerBytes(header: BatchHeader): Uint8Array {
  const json = Buffer.from(JSON.stringify(header));
  const length = Buffer.alloc(4);
  length.writeUInt32BE(json.length);
  return new Uint8Array(Buffer.concat([MAGIC, length, json]));
}

function writeAddress(view: DataView, at: number, { first, second, third, low }: Address): void {
  view.setInt32(at, first);
  view.setInt32(at + 4, second);
  view.setInt32(at + 8, third);
  view.setInt32(at + 12, low);
}

export function writeRecord(view: DataView, at: number, record: FlowRecord, exporter: number): void {
  const { key } = record;
  view.setFloat64(at + At.start, record.start);
  view.setFloat64(at + At.end, record.end);
  view.setFloat64(at + At.packets, record.packets);
  view.setFloat64(at + At.bytes, record.bytes);
  view.setFloat64(at + At.reversePackets, record.reversePackets);
  view.setFloat64(at + At.reverseBytes, record.reverseBytes);
  view.setFloat64(at + At.rate, record.rate);
  view.setUint32(at + At.input, record.input);
  view.setUint32(at + At.output, record.output);
  view.setUint32(at + At.port, key.port);
  view.setUint16(at + At.exporter, exporter);
  view.setUint16(at + At.vlan, key.vlan);
  view.setUint16(at + At.protocol, key.protocol);
  const families = (key.source.family << 4) | (key.destination.family << 6);
  view.setUint16(at + At.flags, +record.isEgress | (+record.countsFrames << 1) | (key.network << 2) | families);
  writeAddress(view, at + At.source, key.source);
  writeAddress(view, at + At.destination, key.destination);
}

function readAddress(view: DataView, at: number, address: Address, family: number): void {
  if (family === Family.ipv6) readIpv6(address, view, at);
  else if (family === Family.ipv4) address.set(family, view.getInt32(at + 12));
  else address.set(Family.none, 0);
}

/** Gives its exporter's position, or -1 for a record that no collector writes. */
export function readRecord(view: DataView, at: number, record: FlowRecord): number {
  const { key } = record;
  const flags = view.getUint16(at + At.flags);
  record.start = view.getFloat64(at + At.start);
  record.end = view.getFloat64(at + At.end);
  record.packets = view.getFloat64(at + At.packets);
  record.bytes = view.getFloat64(at + At.bytes);
  record.reversePackets = view.getFloat64(at + At.reversePackets);
  record.reverseBytes = view.getFloat64(at + At.reverseBytes);
  record.rate = view.getFloat64(at + At.rate);
  record.input = view.getUint32(at + At.input);
  record.output = view.getUint32(at + At.output);
  record.isEgress = (flags & 1) !== 0;
  record.countsFrames = (flags & 2) !== 0;
  key.network = (flags >> 2) & 3;
  key.port = view.getUint32(at + At.port);
  key.vlan = view.getUint16(at + At.vlan);
  key.protocol = view.getUint16(at + At.protocol);
  readAddress(view, at + At.source, key.source, (flags >> 4) & 3);
  readAddress(view, at + At.destination, key.destination, (flags >> 6) & 3);
  const { start, end } = record;
  const isSound =
    Math.min(
      start,
      end - start,
      record.packets,
      record.bytes,
      record.reversePackets,
      record.reverseBytes,
      record.rate,
    ) >= 0 &&
    end < END_OF_TIME &&
    end - start <= LONGEST_FLOW + 1 &&
    record.isPlausible &&
    key.port <= Missing.port &&
    key.vlan <= Missing.vlan &&
    key.protocol <= Missing.protocol;
  return isSound ? view.getUint16(at + At.exporter) : -1;
}
