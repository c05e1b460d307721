// What a record of NetFlow v9 or IPFIX comes to.
import { Family } from "../../../cube/addresses.js";
import { Missing } from "../../../cube/protocols.js";
import { decodeEthernet, EtherType } from "../../../pcap/layers/ethernet.js";
import { ARP, IPV4, IPV6 } from "../../../pcap/layers/headers.js";
import { decodeIp } from "../../../pcap/layers/ip.js";
import { readIpv6 } from "../../captures/packet-key.js";
import { secondsBetween, WRAP } from "../uptime-wrap.js";
import type { FlowRecord } from "./flow-record.js";
import { Element, REVERSE, type Template } from "./template.js";

/** From 1900, where NTP's time starts, to 1970. */
const NTP_EPOCH = 2_208_988_800;
const EGRESS = 1;

/** The exporter's clock, when it sent a set. */
export interface Clock {
  readonly exported: number;
  /** In milliseconds. IPFIX does not send it. */
  readonly uptime: number | undefined;
}

const firstOf = (fields: Template, one: number, other: number) => (fields.has(one) ? one : other);

function readAddresses(fields: Template, view: DataView, { key }: FlowRecord): void {
  const hasIpv4 = fields.length(Element.sourceIpv4) === 4 || fields.length(Element.destinationIpv4) === 4;
  const hasIpv6 = fields.length(Element.sourceIpv6) === 16 || fields.length(Element.destinationIpv6) === 16;
  // A template may have both versions, with zeros in the one that a flow lacks.
  const isIpv6 =
    hasIpv6 &&
    (!hasIpv4 ||
      (fields.number(Element.sourceIpv4) === 0 &&
        fields.number(Element.destinationIpv4) === 0 &&
        fields.number(Element.ipVersion) !== 4) ||
      fields.number(Element.ipVersion) === 6);
  if (isIpv6) {
    key.network = IPV6;
    if (fields.length(Element.sourceIpv6) === 16) readIpv6(key.source, view, fields.position(Element.sourceIpv6));
    if (fields.length(Element.destinationIpv6) === 16)
      readIpv6(key.destination, view, fields.position(Element.destinationIpv6));
  } else if (hasIpv4) {
    key.network = IPV4;
    if (fields.length(Element.sourceIpv4) === 4) key.source.set(Family.ipv4, fields.number(Element.sourceIpv4) | 0);
    if (fields.length(Element.destinationIpv4) === 4)
      key.destination.set(Family.ipv4, fields.number(Element.destinationIpv4) | 0);
  } else {
    const version = fields.number(Element.ipVersion);
    const type = fields.number(Element.etherType);
    if (version === 4 || type === EtherType.ipv4) key.network = IPV4;
    else if (version === 6 || type === EtherType.ipv6) key.network = IPV6;
    else if (type === EtherType.arp) key.network = ARP;
  }
}

function portOf(fields: Template, any: number, tcp: number, udp: number): number {
  if (fields.has(any)) return fields.number(any) & 0xffff;
  return fields.has(tcp) || fields.has(udp) ? (fields.number(tcp) || fields.number(udp)) & 0xffff : Missing.port;
}

function readCoordinates(fields: Template, view: DataView, record: FlowRecord): void {
  const section = firstOf(fields, Element.frameSection, Element.ipSection);
  readAddresses(fields, view, record);
  if (fields.has(section) && record.key.source.family === Family.none) {
    const at = fields.position(section);
    record.readPacket(
      section === Element.frameSection ? decodeEthernet : decodeIp,
      view,
      at,
      at + fields.length(section),
    );
  } else {
    if (fields.has(Element.protocol)) record.key.protocol = fields.number(Element.protocol) & 255;
    record.setPorts(
      portOf(fields, Element.sourcePort, Element.tcpSourcePort, Element.udpSourcePort),
      portOf(fields, Element.destinationPort, Element.tcpDestinationPort, Element.udpDestinationPort),
    );
  }
  record.setVlan(fields.number(Element.dot1qVlan) || fields.number(Element.vlan));
  record.input = fields.number(firstOf(fields, Element.input, Element.physicalInput));
  record.output = fields.number(firstOf(fields, Element.output, Element.physicalOutput));
  record.isEgress = fields.number(Element.direction) === EGRESS;
}

/** How a record's counters relate to the earlier records of its flow. */
export type Counting = "own" | "updates" | "totals";

function setCounters(fields: Template, record: FlowRecord, bytes: number, packets: number): void {
  record.bytes = fields.number(bytes);
  record.packets = fields.number(packets);
  record.reverseBytes = fields.number(bytes + REVERSE);
  record.reversePackets = fields.number(packets + REVERSE);
}

/** Where there are several kinds, the deltas count. Post counters are the same flow as it leaves, not its answer. */
function readCounters(fields: Template, record: FlowRecord): Counting {
  if (fields.has(Element.bytes)) setCounters(fields, record, Element.bytes, Element.packets);
  else if (fields.has(Element.initiatorBytes) || fields.has(Element.responderBytes)) {
    setCounters(fields, record, Element.initiatorBytes, Element.initiatorPackets);
    record.reverseBytes = fields.number(Element.responderBytes);
    record.reversePackets = fields.number(Element.responderPackets);
    return fields.has(Element.flowId) ? "updates" : "own";
  } else if (fields.has(Element.postBytes)) setCounters(fields, record, Element.postBytes, Element.postPackets);
  else if (fields.has(Element.frameBytes)) {
    setCounters(fields, record, Element.frameBytes, Element.packets);
    record.countsFrames = true;
  } else if (fields.has(Element.totalBytes)) {
    setCounters(fields, record, Element.totalBytes, Element.totalPackets);
    return "totals";
  } else {
    // One sampled packet, or an event with no traffic.
    record.countsFrames = fields.has(Element.frameSize);
    record.bytes = fields.number(firstOf(fields, Element.frameSize, Element.ipLength));
    record.packets = fields.number(Element.packets) || Number(record.bytes > 0);
  }
  return "own";
}

const ntpTime = (value: number) => (value === 0 ? 0 : value / 2 ** 32 - NTP_EPOCH);

/** 0 if the record has none. Each of the end's elements follows that of the start. */
function absoluteTime(fields: Template, isEnd: 0 | 1, { exported }: Clock): number {
  return (
    fields.number(Element.startMilliseconds + isEnd) / 1000 ||
    ntpTime(fields.number(Element.startMicroseconds + isEnd) || fields.number(Element.startNanoseconds + isEnd)) ||
    fields.number(Element.startSeconds + isEnd) ||
    (fields.has(Element.startDelta + isEnd) ? exported - fields.number(Element.startDelta + isEnd) / 1e6 : 0)
  );
}

/** Without the time of the boot, the flow is taken to have ended when it was sent. */
function timeOfUptime(reading: number, { exported, uptime }: Clock, bootTime: number): number {
  if (uptime !== undefined) return exported - secondsBetween(reading, uptime);
  if (bootTime === 0) return exported;
  const time = bootTime + reading / 1000;
  return time + Math.round((exported - time) / WRAP) * WRAP;
}

function readTimes(fields: Template, record: FlowRecord, clock: Clock, bootTime: number): void {
  const first = fields.number(Element.startUptime);
  const last = fields.number(Element.endUptime);
  const hasUptimes = first !== 0 || last !== 0;
  const start = absoluteTime(fields, 0, clock);
  const duration =
    fields.number(Element.durationMilliseconds) / 1e3 ||
    fields.number(Element.durationMicroseconds) / 1e6 ||
    (fields.has(Element.startUptime) && fields.has(Element.endUptime) ? secondsBetween(first, last) : 0);
  record.end =
    absoluteTime(fields, 1, clock) ||
    (start && duration && start + duration) ||
    (hasUptimes && timeOfUptime(last || first, clock, fields.number(Element.bootTime) / 1000 || bootTime)) ||
    fields.number(Element.observationMilliseconds) / 1000 ||
    fields.number(Element.observationSeconds) ||
    clock.exported;
  record.start = start || record.end - duration;
}

/** Fills all of the record but its rate. */
export function readFlow(
  fields: Template,
  view: DataView,
  record: FlowRecord,
  clock: Clock,
  bootTime: number,
): Counting {
  record.reset();
  readCoordinates(fields, view, record);
  readTimes(fields, record, clock, bootTime);
  return readCounters(fields, record);
}

/** What tells a flow that is reported again from all others of its domain. */
export function flowIdentity(fields: Template, { key, input, isEgress }: FlowRecord, clock: Clock): string {
  const { source, destination } = key;
  const ports = `${fields.number(Element.sourcePort)} ${fields.number(Element.destinationPort)}`;
  const start = absoluteTime(fields, 0, clock) || fields.number(Element.startUptime);
  const ends = `${source.toKey().toString(32)} ${destination.toKey().toString(32)} ${key.protocol} ${ports}`;
  return `${ends} ${input} ${+isEgress} ${fields.number(Element.flowId)} ${start}`;
}
