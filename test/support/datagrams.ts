// Flow datagrams, written from the specifications.
import { bytes, ethernet, ipv4, NOON, pcap, SECOND, u16 } from "./frames.js";

export const NOON_SECONDS = Number(NOON / SECOND);

/** An unsigned integer in so many bytes. */
export const uint = (length, value) =>
  Buffer.from(
    BigInt(value)
      .toString(16)
      .padStart(2 * length, "0"),
    "hex",
  );
export const words = (...values) => bytes(...values.map((value) => uint(4, value)));
export const ip = (text) => Buffer.from(text.split(".").map(Number));

export function netflow5(flows, { sequence = 0, uptime = 600_000, time = NOON_SECONDS, rate = 0 } = {}) {
  const record = ({
    input = 3,
    output = 7,
    packets = 10,
    octets = 1000,
    first = uptime - 2000,
    last = uptime - 1000,
  }) =>
    bytes(
      ip("10.0.0.1"),
      ip("10.0.0.2"),
      words(0),
      u16(input),
      u16(output),
      words(packets, octets, first, last),
      u16(50_000),
      u16(443),
      "0000 06 00",
      words(0, 0),
    );
  return bytes(u16(5), u16(flows.length), words(uptime, time, 0, sequence), u16(0), u16(rate), ...flows.map(record));
}

export const set = (id, ...body) => bytes(u16(id), u16(4 + bytes(...body).length), ...body);

export const netflow9 = (sets, { sequence = 0, domain = 0, uptime = 600_000, time = NOON_SECONDS } = {}) =>
  bytes(u16(9), u16(sets.length), words(uptime, time, sequence, domain), ...sets);

export const ipfix = (sets, { sequence = 0, domain = 0, time = NOON_SECONDS } = {}) =>
  bytes(u16(10), u16(16 + bytes(...sets).length), words(time, sequence, domain), ...sets);

const VARIABLE = 0xffff;

/** Each field is its type, its length, and perhaps its enterprise. A record gives a number or bytes for each. */
export function template(id, fields) {
  const specifiers = fields.map(([type, length, enterprise]) =>
    enterprise ? bytes(u16(0x8000 | type), u16(length), words(enterprise)) : bytes(u16(type), u16(length)),
  );
  const value = (given, i) => {
    const [, length] = fields[i];
    if (length !== VARIABLE) return given instanceof Uint8Array ? given : uint(length, given).subarray(0, length);
    return bytes(given.length < 255 ? uint(1, given.length) : bytes("ff", u16(given.length)), given);
  };
  return {
    v9: set(0, u16(id), u16(fields.length), ...specifiers),
    ipfix: set(2, u16(id), u16(fields.length), ...specifiers),
    /** The first field is the scope. */
    v9Options: set(1, u16(id), u16(4), u16(4 * fields.length - 4), ...specifiers, u16(0)),
    ipfixOptions: set(3, u16(id), u16(fields.length), u16(1), ...specifiers),
    data: (...records) => set(id, ...records.flatMap((record) => record.map(value))),
  };
}

const structure = (tag, ...body) => bytes(words(tag, bytes(...body).length), ...body);
const padded = (data) => bytes(data, Buffer.alloc(-data.length & 3));

export function flowSample({
  frame = ethernet(),
  length = 1000,
  rate = 100,
  input = 3,
  output = 7,
  source = input,
  isExpanded,
} = {}) {
  const header = structure(1, words(1, length, 4, frame.length), padded(frame));
  return isExpanded
    ? structure(3, words(1, 0, source, rate, 0, 0, 0, input, 0, output, 1), header)
    : structure(1, words(1, source, rate, 0, 0, input, output, 1), header);
}

export const counterSample = (index, speed, name) =>
  structure(
    2,
    words(1, index, name ? 2 : 1),
    name ? structure(1005, words(name.length), padded(Buffer.from(name))) : "",
    structure(1, words(index, 6), uint(8, speed), words(1, 3), uint(8, 1e9), Buffer.alloc(56)),
  );

export const sflow = (samples, { agent = "192.0.2.9", sequence = 0 } = {}) =>
  bytes(words(5, 1), ip(agent), words(0, sequence, 1000, samples.length), ...samples);

export const udp = (payload, { from = "192.0.2.1", port = 2055, fromPort = 40_000 } = {}) =>
  ethernet(
    "0800",
    ipv4({ src: from, protocol: 17 }, bytes(u16(fromPort), u16(port), u16(8 + payload.length), u16(0), payload)),
  );

/** Each is a payload, or one and the options of `udp`. */
export const captureOf = (...datagrams) =>
  pcap(datagrams.map((each) => (Array.isArray(each) ? udp(...each) : udp(each))));
