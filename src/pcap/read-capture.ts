import { WirecubeError } from "../errors.js";
import { CaptureParser } from "./capture-parser.js";
import { NANOSECONDS_PER_SECOND, type Packet } from "./packet.js";
import { ABSENT, type CaptureInterface, DIRECTIONS, type PacketRecord } from "./records.js";

export interface CapturedPacket extends Omit<Packet, "time" | "comment" | "rssHash"> {
  /** Nanoseconds since 1970. A pcapng simple packet has none. */
  readonly time?: bigint;
  readonly originalLength: number;
  readonly interface: CaptureInterface;
}

/** @internal Its data is a window on the record's, not a copy. */
export function packetOf(record: PacketRecord): CapturedPacket {
  const { view, offset, capturedLength, originalLength, seconds, nanoseconds, queue } = record;
  return {
    time: seconds === ABSENT ? undefined : BigInt(seconds) * NANOSECONDS_PER_SECOND + BigInt(nanoseconds),
    data: new Uint8Array(view.buffer, view.byteOffset + offset, capturedLength),
    originalLength,
    interface: record.interface,
    queue: queue === ABSENT ? undefined : queue,
    direction: DIRECTIONS[record.direction],
  };
}

/** The packets of an uncompressed pcap or pcapng stream. One that is cut short throws after its last whole packet. */
export async function* readCapture(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
): AsyncGenerator<CapturedPacket> {
  const packets: CapturedPacket[] = [];
  const parser = new CaptureParser({
    packet(record) {
      const packet = packetOf(record);
      packets.push({ ...packet, data: packet.data.slice() });
    },
  });
  for await (const chunk of chunks) {
    parser.push(chunk);
    yield* packets.splice(0);
  }
  if (parser.unfinishedBytes > 0) {
    throw new WirecubeError("invalid_file", `the capture is cut short, ${parser.unfinishedBytes} bytes into a record`);
  }
}
