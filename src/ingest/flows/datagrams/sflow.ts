// sFlow version 5. Everything is XDR: words of four bytes, and lists of structures that each start with a tag and a length.
import { Family } from "../../../cube/addresses.js";
import { decodeEthernet } from "../../../pcap/layers/ethernet.js";
import { IPV4, IPV6, type Layer } from "../../../pcap/layers/headers.js";
import { decodeIpv4, decodeIpv6 } from "../../../pcap/layers/ip.js";
import { decodeMpls } from "../../../pcap/layers/mpls.js";
import { readIpv6 } from "../../captures/packet-key.js";
import { addressAt, isNoAddress } from "./address-text.js";
import type { ProtocolDecoder } from "./datagram.js";
import type { Device } from "./device.js";
import type { FlowRecord } from "./flow-record.js";

const Sample = { flow: 1, counters: 2, expandedFlow: 3, expandedCounters: 4 };
const FlowData = { header: 1, ethernet: 2, ipv4: 3, ipv6: 4, switch: 1001 };
const PORT_NAME = 1005;
const GENERIC_COUNTERS = 1;
/** By a sample's tag, where its count of records lies. */
const COUNT_AT = [undefined, 28, 8, 40, 12];
/** By the address type in the header. */
const ADDRESS_BYTES = [0, 4, 16];
const HEADER_PROTOCOLS: ReadonlyMap<number, Layer> = new Map([
  [1, decodeEthernet],
  [11, decodeIpv4],
  [12, decodeIpv6],
  [13, decodeMpls],
]);
const THE_DEVICE = 0x3fffffff;

const after = (view: DataView, at: number) => at + 8 + ((view.getUint32(at + 4) + 3) & ~3);

/** Whether the list whose count lies at `at` ends by `end`, and so does each list of records in it. */
function fits(view: DataView, at: number, end: number, areSamples: boolean): boolean {
  if (at + 4 > end) return false;
  for (let left = view.getUint32(at), next = at + 4; left > 0; left--, next = after(view, next)) {
    if (next + 8 > end || view.getUint32(next + 4) > end - next - 8) return false;
    const countAt = areSamples ? COUNT_AT[view.getUint32(next)] : undefined;
    if (countAt !== undefined && !fits(view, next + 8 + countAt, next + 8 + view.getUint32(next + 4), false))
      return false;
  }
  return true;
}

/** For a packet that the device has decoded itself: its length and protocol, two addresses, and two ports. */
function readDecoded(record: FlowRecord, view: DataView, at: number, isIpv6: boolean): void {
  const { key } = record;
  key.network = isIpv6 ? IPV6 : IPV4;
  key.protocol = view.getUint32(at + 4) & 255;
  if (isIpv6) {
    readIpv6(key.source, view, at + 8);
    readIpv6(key.destination, view, at + 24);
  } else {
    key.source.set(Family.ipv4, view.getInt32(at + 8));
    key.destination.set(Family.ipv4, view.getInt32(at + 12));
  }
  const ports = at + (isIpv6 ? 40 : 16);
  record.setPorts(view.getUint16(ports + 2), view.getUint16(ports + 6));
}

/** Several records may describe the one packet. The sampled header tells the most. */
function readPacket(record: FlowRecord, view: DataView, list: number): void {
  let hasHeader = false;
  let vlan = 0;
  let ethernetBytes = 0;
  for (let left = view.getUint32(list), next = list + 4; left > 0; left--, next = after(view, next)) {
    const tag = view.getUint32(next);
    const length = view.getUint32(next + 4);
    const at = next + 8;
    if (tag === FlowData.header && length >= 16 && !hasHeader) {
      const decode = HEADER_PROTOCOLS.get(view.getUint32(at));
      hasHeader = true;
      record.bytes = view.getUint32(at + 4);
      if (decode) record.readPacket(decode, view, at + 16, at + Math.min(length, 16 + view.getUint32(at + 12)));
    } else if (tag === FlowData.ethernet && length >= 4) ethernetBytes = view.getUint32(at);
    else if (tag === FlowData.switch && length >= 4) vlan = view.getUint32(at);
    else if (!hasHeader && ((tag === FlowData.ipv4 && length >= 24) || (tag === FlowData.ipv6 && length >= 48))) {
      record.bytes = view.getUint32(at);
      readDecoded(record, view, at, tag === FlowData.ipv6);
    }
  }
  if (!hasHeader && ethernetBytes > 0) record.bytes = ethernetBytes;
  record.setVlan(vlan);
}

/** Any format but 0 stands for a discard, or for several interfaces. */
const indexOf = (format: number, value: number) => (format === 0 && value !== THE_DEVICE ? value : 0);
const compactIndex = (word: number) => indexOf(word >>> 30, word & THE_DEVICE);

function readFlowSample(record: FlowRecord, view: DataView, at: number, isExpanded: boolean): void {
  record.reset();
  record.packets = 1;
  record.countsFrames = true;
  record.rate = Math.max(1, view.getUint32(at + (isExpanded ? 12 : 8)));
  record.input = isExpanded
    ? indexOf(view.getUint32(at + 24), view.getUint32(at + 28))
    : compactIndex(view.getUint32(at + 20));
  record.output = isExpanded
    ? indexOf(view.getUint32(at + 32), view.getUint32(at + 36))
    : compactIndex(view.getUint32(at + 24));
}

/** Whether the sample's source is the interface that the packet left by. The type of an interface is 0, in either form. */
function isOfEgress({ input, output }: FlowRecord, view: DataView, at: number, isExpanded: boolean): boolean {
  const source = isExpanded ? indexOf(view.getUint32(at + 4), view.getUint32(at + 8)) : view.getUint32(at + 4);
  return source !== 0 && source === output && source !== input;
}

/** The port's name comes in a record of its own, beside the one with its index. */
function readInterface(device: Device, view: DataView, list: number): void {
  let index = 0;
  let name = 0;
  for (let left = view.getUint32(list), next = list + 4; left > 0; left--, next = after(view, next)) {
    const length = view.getUint32(next + 4);
    if (view.getUint32(next) === PORT_NAME && length >= 4 && view.getUint32(next + 8) <= length - 4) name = next + 8;
    if (view.getUint32(next) !== GENERIC_COUNTERS || length < 16) continue;
    index = view.getUint32(next + 8);
    device.setSpeed(index, view.getUint32(next + 16) * 2 ** 32 + view.getUint32(next + 20));
  }
  if (index > 0 && name > 0) device.setName(index, view, name + 4, view.getUint32(name));
}

export const decodeSflow: ProtocolDecoder = ({ view, at, end, address, arrival }, decoding) => {
  const addressBytes = at + 8 <= end ? ADDRESS_BYTES[view.getUint32(at + 4)] : undefined;
  if (addressBytes === undefined) return false;
  // The sub-agent, the sequence number and the uptime come before the samples.
  const agent = at + 8 + addressBytes;
  if (!fits(view, agent + 12, end, true)) return false;
  const stated = addressBytes === 0 ? address : addressAt(view, at + 8, addressBytes === 16);
  const device = decoding.device(isNoAddress(stated) ? address : stated);
  if (device === undefined) return true;
  device.count(`s ${view.getUint32(agent)}`, view.getUint32(agent + 4), 1);
  const { record } = decoding;
  for (let left = view.getUint32(agent + 12), next = agent + 16; left > 0; left--, next = after(view, next)) {
    const tag = view.getUint32(next);
    const list = next + 8 + (COUNT_AT[tag] ?? 0);
    if (tag === Sample.counters || tag === Sample.expandedCounters) readInterface(device, view, list);
    else if (tag === Sample.flow || tag === Sample.expandedFlow) {
      readFlowSample(record, view, next + 8, tag === Sample.expandedFlow);
      readPacket(record, view, list);
      if (device.isFirstOfBothWays(isOfEgress(record, view, next + 8, tag === Sample.expandedFlow)))
        decoding.warn(
          `both ways on ${device.address}`,
          `${device.address} samples packets both as they come in and as they go out. All samples count, so what passes two sampled ports counts twice. Have it sample ingress only, on all ports.`,
        );
      record.start = record.end = arrival;
      decoding.emit(device, arrival, arrival);
    }
  }
  return true;
};
