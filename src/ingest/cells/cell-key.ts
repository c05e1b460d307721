import { Family } from "../../cube/addresses.js";
import type { Key } from "../../cube/keys.js";
import { Missing } from "../../cube/protocols.js";
import { OTHER_NETWORK } from "../../pcap/layers/headers.js";
import { UNKNOWN_DIRECTION } from "../../pcap/records.js";

/** An address as signed 32-bit words. */
export class Address {
  family: number = Family.none;
  /** An IPv4 address, or the end of an IPv6 one. */
  low = 0;
  /** The rest of an IPv6 address, highest first. They count only in that family. */
  first = 0;
  second = 0;
  third = 0;

  set(family: number, low: number): void {
    this.family = family;
    this.low = low;
  }

  toKey(): Key {
    const words = this.family === Family.ipv6 ? [this.first, this.second, this.third, this.low] : [0, 0, 0, this.low];
    return words.reduce((key, word) => (key << 32n) | BigInt(word >>> 0), BigInt(this.family));
  }

  static of(key: Key): Address {
    const word = (shift: bigint) => Number(BigInt.asIntN(32, key >> shift)) | 0;
    return Object.assign(new Address(), {
      family: word(128n),
      first: word(96n),
      second: word(64n),
      third: word(32n),
      low: word(0n),
    });
  }
}

/** The coordinates of one atomic cell. A reader sets them anew for each packet or row. */
export class CellKey {
  /** Grains since 1970. */
  bucket = 0;
  /** A sensor's interface, as numbered within the load. */
  link = 0;
  queue: number = Missing.queue;
  direction = UNKNOWN_DIRECTION;
  vlan: number = Missing.vlan;
  network = OTHER_NETWORK;
  protocol: number = Missing.protocol;
  port: number = Missing.port;
  /** Splits a cell: into its flows, in the tables that keep those, or by the lengths of a table's rows. */
  client = 0;
  source = new Address();
  destination = new Address();
}
