import { Family } from "../../../cube/addresses.js";
import { Missing } from "../../../cube/protocols.js";
import { Headers, type Layer, OTHER_NETWORK } from "../../../pcap/layers/headers.js";
import { hasPorts } from "../../../pcap/layers/ip.js";
import { readHeaders } from "../../captures/packet-key.js";
import { CellKey } from "../../cells/cell-key.js";
import { flowPort } from "../flow-port.js";

/** Once multiplied by its rate. No flow has a petabyte. */
const LARGEST_COUNT = 2 ** 50;

const headers = new Headers();

/** One flow, or one sampled packet. A decoder fills the same object again for each. */
export class FlowRecord {
  /** All but its time, its link and its direction. */
  readonly key = new CellKey();
  /** In seconds since 1970. */
  start = 0;
  end = 0;
  /** Interface indexes; 0 for none. */
  input = 0;
  output = 0;
  isEgress = false;
  /** Whether its bytes are those of whole frames, not of IP packets. */
  countsFrames = false;
  /** These are not multiplied yet. */
  packets = 0;
  bytes = 0;
  reversePackets = 0;
  reverseBytes = 0;
  /** One packet in this many was counted; 0 where that is not stated. */
  rate = 0;

  get isPlausible(): boolean {
    const largest = Math.max(this.packets, this.bytes, this.reversePackets, this.reverseBytes);
    return largest * Math.max(this.rate, 1) <= LARGEST_COUNT;
  }

  reset(): void {
    const { key } = this;
    key.vlan = Missing.vlan;
    key.network = OTHER_NETWORK;
    key.protocol = Missing.protocol;
    key.port = Missing.port;
    key.source.set(Family.none, 0);
    key.destination.set(Family.none, 0);
    this.input = this.output = this.packets = this.bytes = this.reversePackets = this.reverseBytes = this.rate = 0;
    this.isEgress = this.countsFrames = false;
  }

  /** After the protocol. */
  setPorts(source: number, destination: number): void {
    const { protocol } = this.key;
    if (hasPorts(protocol) || protocol === Missing.protocol) this.key.port = flowPort(protocol, source, destination);
  }

  /** An exporter writes 0 for none. */
  setVlan(id: number): void {
    if (this.key.vlan === Missing.vlan && id > 0 && id < Missing.vlan) this.key.vlan = id;
  }

  /** Takes the coordinates from a sampled packet's first bytes. */
  readPacket(decode: Layer, view: DataView, at: number, end: number): void {
    headers.reset();
    decode(view, at, end, headers);
    readHeaders(this.key, headers, view);
  }
}
