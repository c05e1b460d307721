import { ABSENT, UNKNOWN_DIRECTION } from "../records.js";

export const NETWORKS = ["IPv4", "IPv6", "ARP", "other"] as const;

/** Positions in `NETWORKS`. */
export const IPV4 = 0;
export const IPV6 = 1;
export const ARP = 2;
export const OTHER_NETWORK = 3;

/** What is known of a packet's outermost headers. One object serves every packet. */
export class Headers {
  direction = UNKNOWN_DIRECTION;
  vlan = ABSENT;
  network = OTHER_NETWORK;
  protocol = ABSENT;
  sourcePort = ABSENT;
  destinationPort = ABSENT;
  /** Where the source address starts; in both IP versions the destination follows it. */
  addressOffset = 0;
  /** Where the protocol's header starts. A later fragment has none. */
  transportOffset = ABSENT;
  /** The interface that the packet passed, where a link header tells: the system's index, or a name in the packet. */
  interfaceIndex = ABSENT;
  nameOffset = 0;
  nameLength = 0;

  reset(): void {
    this.direction = UNKNOWN_DIRECTION;
    this.vlan = this.protocol = this.sourcePort = this.destinationPort = this.interfaceIndex = ABSENT;
    this.transportOffset = ABSENT;
    this.network = OTHER_NETWORK;
    this.nameLength = 0;
  }

  /** From a field padded with zeros. What is not printable ASCII is no name. */
  nameInterface(view: DataView, at: number, fieldBytes: number): void {
    let length = 0;
    for (; length < fieldBytes && view.getUint8(at + length) !== 0; length++) {
      const byte = view.getUint8(at + length);
      if (byte <= 0x20 || byte >= 0x7f) return;
    }
    this.nameOffset = at;
    this.nameLength = length;
  }
}

/** Decodes the header at `at` and what follows it. It checks its lengths against `end` first, and never throws. */
export type Layer = (view: DataView, at: number, end: number, headers: Headers) => void;
