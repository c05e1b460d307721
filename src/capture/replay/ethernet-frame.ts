import { Headers, IPV4, IPV6 } from "../../pcap/layers/headers.js";
import { LINKS, LinkType } from "../../pcap/layers/link-types.js";
import type { CapturedPacket } from "../../pcap/read-capture.js";
import { USUAL_CAPTURE } from "../options.js";

/** Locally administered addresses, to and from, for packets that were captured without any. */
const ADDRESSES = Uint8Array.of(2, 0, 0, 0, 0, 2, 2, 0, 0, 0, 0, 1);
const HEADER_BYTES = 14;
const LEAST_ETHER_TYPE = 0x600;
/** By link type, where a Linux cooked header has its EtherType, and its length. */
const COOKED: Readonly<Record<number, readonly [number, number]>> = {
  [LinkType.cooked]: [14, 16],
  [LinkType.cookedV2]: [0, 20],
};
/** By network, the EtherType, and how far into its header the addresses are. */
const IP: Readonly<Record<number, readonly [number, number]>> = { [IPV4]: [0x0800, 12], [IPV6]: [0x86dd, 8] };

const headers = new Headers();

/** The EtherType of what a packet of another link carries, and where that starts. */
function payloadOf({ data, interface: { linkType } }: CapturedPacket): [type: number, start: number] | undefined {
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  const [typeAt = 0, length = Infinity] = COOKED[linkType] ?? [];
  if (data.length >= length && view.getUint16(typeAt) >= LEAST_ETHER_TYPE) return [view.getUint16(typeAt), length];
  headers.reset();
  LINKS.get(linkType)?.(view, 0, data.length, headers);
  const ip = IP[headers.network];
  return ip && [ip[0], headers.addressOffset - ip[1]];
}

/**
 * The frame to send for a packet, or nothing if Ethernet cannot carry it. What a snap length cut off is filled with zeros,
 * so that the link gets the true load.
 */
export function ethernetFrame(packet: CapturedPacket): Uint8Array | undefined {
  const { data } = packet;
  const length = Math.max(packet.originalLength, data.length);
  const isEthernet = packet.interface.linkType === LinkType.ethernet;
  const [type, start] = (isEthernet ? [0, HEADER_BYTES] : payloadOf(packet)) ?? [];
  if (type === undefined || start === undefined || length < start || length > USUAL_CAPTURE.snapLength - HEADER_BYTES)
    return undefined;
  if (isEthernet && length === data.length) return data;
  const frame = new Uint8Array(HEADER_BYTES + length - start);
  frame.set(isEthernet ? data.subarray(0, HEADER_BYTES) : [...ADDRESSES, type >> 8, type & 0xff]);
  frame.set(data.subarray(start), HEADER_BYTES);
  return frame;
}
