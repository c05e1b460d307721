import { Family } from "../../../cube/addresses.js";
import { IPV4 } from "../../../pcap/layers/headers.js";
import { secondsBetween } from "../uptime-wrap.js";
import type { ProtocolDecoder } from "./datagram.js";

const Header = { count: 2, uptime: 4, seconds: 8, nanoseconds: 12, sequence: 16, engine: 20, sampling: 22, bytes: 24 };
const Flow = {
  source: 0,
  destination: 4,
  input: 12,
  output: 14,
  packets: 16,
  octets: 20,
  first: 24,
  last: 28,
  sourcePort: 32,
  destinationPort: 34,
  protocol: 38,
  bytes: 48,
};
/** The two bits above it are the mode, which some routers leave 0. */
const INTERVAL = 0x3fff;

export const decodeNetflow5: ProtocolDecoder = ({ view, at, end, address, port, arrival }, decoding) => {
  if (at + Header.bytes > end) return false;
  const count = view.getUint16(at + Header.count);
  const last = at + Header.bytes + count * Flow.bytes;
  if (last > end || end - last >= Flow.bytes) return false;
  const device = decoding.device(address);
  if (device === undefined) return true;
  device.count(`5 ${port} ${view.getUint16(at + Header.engine)}`, view.getUint32(at + Header.sequence), count);
  const uptime = view.getUint32(at + Header.uptime);
  const exported = view.getUint32(at + Header.seconds) + Math.min(view.getUint32(at + Header.nanoseconds) / 1e9, 1);
  const { record } = decoding;
  const { key } = record;
  for (let flow = at + Header.bytes; flow < last; flow += Flow.bytes) {
    record.reset();
    key.network = IPV4;
    key.source.set(Family.ipv4, view.getInt32(flow + Flow.source));
    key.destination.set(Family.ipv4, view.getInt32(flow + Flow.destination));
    key.protocol = view.getUint8(flow + Flow.protocol);
    record.setPorts(view.getUint16(flow + Flow.sourcePort), view.getUint16(flow + Flow.destinationPort));
    record.input = view.getUint16(flow + Flow.input);
    record.output = view.getUint16(flow + Flow.output);
    record.packets = view.getUint32(flow + Flow.packets);
    record.bytes = view.getUint32(flow + Flow.octets);
    record.rate = view.getUint16(at + Header.sampling) & INTERVAL;
    const ended = view.getUint32(flow + Flow.last);
    record.end = exported - secondsBetween(ended, uptime);
    record.start = record.end - secondsBetween(view.getUint32(flow + Flow.first), ended);
    decoding.emit(device, exported, arrival);
  }
  return true;
};
