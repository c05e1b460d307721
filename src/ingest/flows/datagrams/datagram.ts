import type { Device } from "./device.js";
import type { FlowRecord } from "./flow-record.js";

/** A UDP payload. Its bytes are valid only while it is decoded. */
export interface Datagram {
  readonly view: DataView;
  readonly at: number;
  readonly end: number;
  /** Where it came from. */
  readonly address: string;
  readonly port: number;
  /** When it came, in seconds since 1970. */
  readonly arrival: number;
}

export type Protocol = "NetFlow v5" | "NetFlow v9" | "IPFIX" | "sFlow";

const VERSIONS: Readonly<Record<number, Protocol>> = { 5: "NetFlow v5", 9: "NetFlow v9", 10: "IPFIX" };

export const UDP_HEADER = 8;

/** What a datagram claims to be. */
export function protocolOf(view: DataView, at: number, end: number): Protocol | undefined {
  if (at + 4 > end) return undefined;
  return view.getUint32(at) === 5 ? "sFlow" : VERSIONS[view.getUint16(at)];
}

/** What the decoder of each protocol works with. */
export interface Decoding {
  readonly record: FlowRecord;
  /** Undefined past the limit on exporters. */
  device(address: string): Device | undefined;
  /** Hands over `record`. It is dated by a clock that showed `exported` when it was sent, at `arrival`. */
  emit(device: Device, exported: number, arrival: number): void;
  /** Keeps the first warning on each topic. */
  warn(topic: string, warning: string): void;
}

/** Decodes a datagram, or none of it. Tells whether it was well formed. */
export type ProtocolDecoder = (datagram: Datagram, decoding: Decoding) => boolean;
