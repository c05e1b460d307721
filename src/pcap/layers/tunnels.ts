// The tunnels in which switches and clouds deliver mirrored traffic.
import { ABSENT } from "../records.js";
import { decodeEthernet, decodeEtherType } from "./ethernet.js";
import type { Headers } from "./headers.js";
import { decodeIp } from "./ip.js";

const [UDP, GRE] = [17, 47];
const UDP_HEADER = 8;
/** 8472 is Linux's default, from before VXLAN had a port. */
const Port = { vxlan: 4789, linuxVxlan: 8472, tzsp: 37_008 };
const GreFlag = { checksum: 0x8000, routing: 0x4000, key: 0x2000, sequence: 0x1000, version: 7 };
const GreType = { ipv4: 0x0800, ipv6: 0x86dd, mpls: 0x8847, ethernet: 0x6558, erspan: 0x88be, erspan3: 0x22eb };
const TzspTag = { padding: 0, end: 1 };

/** Where a tunnel's packet starts, and with which header. One object serves every packet. */
export class Tunnel {
  name: "GRE" | "ERSPAN" | "VXLAN" | "TZSP" = "GRE";
  start = 0;
  #type = 0;

  /** Tells whether the packet with these headers is one. */
  find(view: DataView, end: number, { protocol, destinationPort, transportOffset: at }: Headers): boolean {
    if (at === ABSENT) return false;
    if (protocol === GRE) return this.#findGre(view, at, end);
    if (protocol !== UDP || at + UDP_HEADER + 8 > end) return false;
    if (destinationPort === Port.tzsp) return this.#findTzsp(view, at + UDP_HEADER, end);
    const isVxlan = destinationPort === Port.vxlan || destinationPort === Port.linuxVxlan;
    return (
      isVxlan && (view.getUint8(at + UDP_HEADER) & 0x0c) === 0x08 && this.#found("VXLAN", at + UDP_HEADER + 8, end)
    );
  }

  /** Of the packet within the one that was found. */
  decode(view: DataView, end: number, headers: Headers): void {
    if (this.#type === GreType.ethernet) decodeEthernet(view, this.start, end, headers);
    else if (this.#type === GreType.ipv4) decodeIp(view, this.start, end, headers);
    else decodeEtherType(view, this.start, end, headers, this.#type);
  }

  #found(name: Tunnel["name"], start: number, end: number, type = GreType.ethernet): boolean {
    this.name = name;
    this.start = start;
    this.#type = type;
    return start < end;
  }

  #findGre(view: DataView, at: number, end: number): boolean {
    if (at + 4 > end) return false;
    const flags = view.getUint16(at);
    const type = view.getUint16(at + 2);
    if (flags & (GreFlag.version | GreFlag.routing)) return false;
    const words =
      1 + +((flags & GreFlag.checksum) > 0) + +((flags & GreFlag.key) > 0) + +((flags & GreFlag.sequence) > 0);
    const next = at + 4 * words;
    // Type I has no header of its own, and is told from type II by having no sequence number.
    if (type === GreType.erspan) return this.#found("ERSPAN", next + (flags & GreFlag.sequence ? 8 : 0), end);
    if (type === GreType.erspan3 && next + 12 <= end) {
      // Its last 16 bits: P (1), frame type (5), hardware id (6), direction (1), granularity (2), and whether 8 bytes follow.
      const last = view.getUint16(next + 10);
      const isIp = ((last >> 10) & 31) === 2;
      return this.#found("ERSPAN", next + 12 + 8 * (last & 1), end, isIp ? GreType.ipv4 : GreType.ethernet);
    }
    const isKnown =
      type === GreType.ipv4 || type === GreType.ipv6 || type === GreType.mpls || type === GreType.ethernet;
    return isKnown && this.#found("GRE", next, end, type);
  }

  /** Version 1, a type that holds a packet, Ethernet, and then tags. */
  #findTzsp(view: DataView, start: number, end: number): boolean {
    if (view.getUint8(start) !== 1 || view.getUint8(start + 1) > 1 || view.getUint16(start + 2) !== 1) return false;
    for (let at = start + 4; at + 1 < end; ) {
      const tag = view.getUint8(at);
      if (tag === TzspTag.end) return this.#found("TZSP", at + 1, end);
      at += tag === TzspTag.padding ? 1 : 2 + view.getUint8(at + 1);
    }
    return false;
  }
}
