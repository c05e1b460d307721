import { Family } from "../../cube/addresses.js";
import { defined } from "../../errors.js";
import type { Address, CellKey } from "./cell-key.js";
import { bucketAt, type CellRows } from "./cell-table.js";

const ROW = 16;
const IPV6 = Family.ipv6;

/** A sensor's interface, and the buckets in which the load has seen it. */
export interface Link {
  readonly sensor: number;
  readonly interface: number;
  firstBucket: number;
  lastBucket: number;
  bitsPerSecond: number | null;
  /** The number of the name that its exporter gives it. */
  caption?: number;
}

/** The 64-bit columns are filled as pairs of words, low word first. */
function emptyColumns(length: number) {
  const wide = () => new Uint32Array(2 * length);
  return {
    narrow: {
      sensor: new Uint32Array(length),
      interface: new Uint32Array(length),
      direction: new Uint8Array(length),
      vlan: new Uint16Array(length),
      network: new Uint8Array(length),
      protocol: new Uint16Array(length),
      port: new Uint32Array(length),
      src_family: new Uint8Array(length),
      dst_family: new Uint8Array(length),
    },
    wide: {
      queue: wide(),
      src_high: wide(),
      src_low: wide(),
      dst_high: wide(),
      dst_low: wide(),
      packets: wide(),
      bytes: wide(),
      captured_bytes: wide(),
    },
  };
}

function fillIpv6(high: Uint32Array, low: Uint32Array, to: number, ipv6: Uint32Array, at: number): void {
  high[to + 1] = ipv6[at] ?? 0;
  high[to] = ipv6[at + 1] ?? 0;
  low[to + 1] = ipv6[at + 2] ?? 0;
}

/** Reads the layout that `CellRows` describes. */
function fill(
  { narrow, wide }: ReturnType<typeof emptyColumns>,
  { words, ipv6 }: CellRows,
  start: number,
  links: readonly Link[],
): void {
  const { sensor, interface: names, direction, vlan, network, protocol, port, src_family, dst_family } = narrow;
  const { queue, src_high, src_low, dst_high, dst_low, packets, bytes, captured_bytes } = wide;
  for (let row = 0, low = 0, at = start * ROW; row < sensor.length; row++, low += 2, at += ROW) {
    const flags = words[at + 1] ?? 0;
    const link = defined(links[words[at + 2] ?? 0]);
    const service = words[at + 4] ?? 0;
    sensor[row] = link.sensor;
    names[row] = link.interface;
    queue[low] = words[at + 3] ?? 0;
    queue[low + 1] = flags >>> 29;
    direction[row] = (flags >>> 8) & 3;
    network[row] = (flags >>> 10) & 3;
    src_family[row] = (flags >>> 12) & 3;
    dst_family[row] = (flags >>> 14) & 3;
    vlan[row] = (flags >>> 16) & 0x1fff;
    protocol[row] = service >>> 17;
    port[row] = service & 0x1ffff;
    src_low[low] = words[at + 5] ?? 0;
    dst_low[low] = words[at + 6] ?? 0;
    if (src_family[row] === IPV6) fillIpv6(src_high, src_low, low, ipv6, at >> 1);
    if (dst_family[row] === IPV6) fillIpv6(dst_high, dst_low, low, ipv6, (at >> 1) + 3);
    packets[low] = words[at + 8] ?? 0;
    packets[low + 1] = words[at + 9] ?? 0;
    bytes[low] = words[at + 10] ?? 0;
    bytes[low + 1] = words[at + 11] ?? 0;
    captured_bytes[low] = words[at + 12] ?? 0;
    captured_bytes[low + 1] = words[at + 13] ?? 0;
  }
}

/** Some of a table's rows as the store's columns, all but the time. */
export function columnsOf(rows: CellRows, start: number, length: number, links: readonly Link[]) {
  const columns = emptyColumns(length);
  fill(columns, rows, start, links);
  const wide = Object.entries(columns.wide).map(([name, { buffer }]) => [name, new BigUint64Array(buffer)]);
  return { ...columns.narrow, ...(Object.fromEntries(wide) as Record<keyof typeof columns.wide, BigUint64Array>) };
}

function readAddress(address: Address, family: number, low: number, ipv6: Uint32Array, at: number): void {
  address.set(family, low | 0);
  address.first = (ipv6[at] ?? 0) | 0;
  address.second = (ipv6[at + 1] ?? 0) | 0;
  address.third = (ipv6[at + 2] ?? 0) | 0;
}

/** Reads a row's coordinates back into `key`. */
export function readKey({ words, ipv6 }: CellRows, row: number, key: CellKey): void {
  const at = row * ROW;
  const flags = words[at + 1] ?? 0;
  const service = words[at + 4] ?? 0;
  key.bucket = bucketAt(words, at);
  key.link = words[at + 2] ?? 0;
  key.queue = (words[at + 3] ?? 0) + (flags >>> 29) * 2 ** 32;
  key.direction = (flags >>> 8) & 3;
  key.network = (flags >>> 10) & 3;
  key.vlan = (flags >>> 16) & 0x1fff;
  key.protocol = service >>> 17;
  key.port = service & 0x1ffff;
  key.client = words[at + 14] ?? 0;
  readAddress(key.source, (flags >>> 12) & 3, words[at + 5] ?? 0, ipv6, at >> 1);
  readAddress(key.destination, (flags >>> 14) & 3, words[at + 6] ?? 0, ipv6, (at >> 1) + 3);
}

/** A row's packets, bytes and captured bytes. */
export function amountsOf({ words }: CellRows, row: number): bigint[] {
  return [...new BigUint64Array(words.buffer, (row * ROW + 8) * 4, 3)];
}
