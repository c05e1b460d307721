// Packets built by hand, with none of the product's code.
import { PcapngWriter, PcapWriter, readCapture } from "../../src/pcap/index.js";

export const hex = (text) => Buffer.from(text.replace(/\s/g, ""), "hex");
export const u16 = (value) => Buffer.from([value >> 8, value & 255]);
export const bytes = (...parts) => Buffer.concat(parts.map((part) => (typeof part === "string" ? hex(part) : part)));

export const ports = (from, to) => bytes(u16(from), u16(to), Buffer.alloc(16));

export function ipv4(
  { src = "10.0.0.1", dst = "10.0.0.2", protocol = 6, fragment = 0, options = "", length } = {},
  payload = ports(40000, 443),
) {
  const headerBytes = 20 + hex(options).length;
  const address = (text) => Buffer.from(text.split(".").map(Number));
  const start = Buffer.from([0x40 | (headerBytes / 4), 0]);
  return bytes(
    start,
    u16(length ?? headerBytes + payload.length),
    "0000",
    u16(fragment),
    Buffer.from([64, protocol, 0, 0]),
    address(src),
    address(dst),
    options,
    payload,
  );
}

/** From 2001:db8::1 to 2001:db8::2, unless told otherwise in hex. */
export function ipv6({ next = 6, src = "20010db8000000000000000000000001", length } = {}, payload = ports(40000, 443)) {
  return bytes(
    "60000000",
    u16(length ?? payload.length),
    Buffer.from([next, 64]),
    src,
    "20010db8000000000000000000000002",
    payload,
  );
}

export const ethernet = (type = "0800", payload = ipv4()) => bytes("020000000001 020000000002", type, payload);

/** As `tcpdump -i any` has a packet of the interface with this index. */
export const cookedV2 = (index, isOutgoing = false, payload = ipv4()) =>
  bytes("0800 0000", le32(index).reverse(), "0001", isOutgoing ? "04" : "00", "06", Buffer.alloc(8), payload);

const field = (text, length) => Buffer.concat([Buffer.from(text)], length);

export const pktap = ({ name = "en0", flags = 1, linkType = 1, length = 156 } = {}, frame = ethernet()) =>
  bytes(le32(length), le32(1), le32(linkType), field(name, 24), le32(flags), Buffer.alloc(length - 40), frame);

export function pflog({ name = "em0", direction = 1, family = 2, length = 61 } = {}, packet = ipv4()) {
  const header = Buffer.concat([Buffer.from([length, family, 0, 0]), Buffer.from(name)], (length + 3) & ~3);
  header[length < 61 ? 44 : 60] = direction;
  return bytes(header, packet);
}

const USUAL_FRAME = ethernet();

/** TCP from the host with this number in 10.0.0.0/8. It is patched, since tests need such frames by the 100,000. */
export function frameFrom(host, fromPort = 40000, toPort = 443) {
  const frame = Buffer.from(USUAL_FRAME);
  frame.writeUIntBE(host & 0xffffff, 27, 3);
  frame.writeUInt16BE(fromPort, 34);
  frame.writeUInt16BE(toPort, 36);
  return frame;
}

export const at = (iso) => BigInt(Date.parse(iso)) * 1_000_000n;
export const NOON = at("2026-03-02T12:00:00Z");
export const SECOND = 1_000_000_000n;

/** Each packet is a frame, or a `Packet` whose time defaults to noon. */
const packetOf = (packet) => ({ time: NOON, ...(packet instanceof Uint8Array ? { data: packet } : packet) });

export function pcap(packets, options = {}) {
  const writer = new PcapWriter(options);
  for (const packet of packets) writer.write(packetOf(packet));
  return Buffer.from(writer.take());
}

export function pcapng(packets, { interfaces = [{}], ...options } = {}) {
  const writer = new PcapngWriter(options);
  for (const each of interfaces) writer.addInterface(each);
  for (const packet of packets) {
    if (packet.statistics) writer.writeStatistics(packet.on ?? 0, { time: NOON, ...packet.statistics });
    else writer.write(packet.on ?? 0, packetOf(packet));
  }
  return Buffer.from(writer.take());
}

/** A little-endian pcapng block. */
export function block(type, ...body) {
  const content = bytes(...body);
  const padded = bytes(content, Buffer.alloc(-content.length & 3));
  const length = le32(padded.length + 12);
  return bytes(le32(type), length, padded, length);
}

export const le32 = (value) => Buffer.from(Uint32Array.of(value).buffer);
export const section = () => block(0x0a0d0d0a, "4d3c2b1a 0100 0000 ffffffffffffffff");

export const le64 = (value) => Buffer.from(BigUint64Array.of(value).buffer);
export const option = (code, value) => bytes(le32(code + (value.length << 16)), value, Buffer.alloc(-value.length & 3));
/** A time as pcapng has it: the high word first. */
export const stamp = (ticks) => bytes(le32(Number(ticks >> 32n)), le32(Number(ticks & 0xffffffffn)));

export function enhancedPacket(ticks, frame = ethernet(), on = 0, ...options) {
  return block(
    6,
    le32(on),
    stamp(ticks),
    le32(frame.length),
    le32(frame.length),
    frame,
    Buffer.alloc(-frame.length & 3),
    ...options,
  );
}

/** `count` packets from different hosts, a second apart. */
export function manyPackets(count, from = 0) {
  return Array.from({ length: count }, (_, n) => {
    const i = from + n;
    return {
      time: NOON + BigInt(i) * SECOND,
      data: frameFrom(i),
    };
  });
}

export async function packetsIn(...chunks) {
  const packets = [];
  for await (const packet of readCapture(chunks)) packets.push(packet);
  return packets;
}
