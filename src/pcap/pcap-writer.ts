import { PacketBuffer } from "../bytes/packet-buffer.js";
import { LinkType } from "./layers/link-types.js";
import { NANOSECONDS_PER_SECOND, type Packet } from "./packet.js";
import { MICROSECOND_MAGIC, NANOSECOND_MAGIC } from "./pcap-parser.js";

export interface PcapOptions {
  /** A LINKTYPE_ value; Ethernet by default. */
  readonly linkType?: number;
  /** Longer packets are cut. */
  readonly snapLength?: number;
  readonly resolution?: "microseconds" | "nanoseconds";
  readonly littleEndian?: boolean;
}

/** Encodes a classic pcap file. The format has no place for a packet's queue, direction or comment. */
export class PcapWriter {
  readonly #buffer: PacketBuffer;
  readonly #snapLength: number;
  readonly #nanosecondsPerTick: bigint;

  constructor({
    linkType = LinkType.ethernet,
    snapLength = 262_144,
    resolution,
    littleEndian = true,
  }: PcapOptions = {}) {
    const nano = resolution === "nanoseconds";
    this.#snapLength = snapLength;
    this.#nanosecondsPerTick = nano ? 1n : 1000n;
    this.#buffer = PacketBuffer.allocate(4096, { littleEndian });
    this.#buffer
      .writeUint32(nano ? NANOSECOND_MAGIC : MICROSECOND_MAGIC)
      .writeUint16(2)
      .writeUint16(4);
    this.#buffer.writeBigUint64(0n).writeUint32(snapLength).writeUint32(linkType);
  }

  write({ time, data, originalLength = data.length }: Packet): this {
    const seconds = time / NANOSECONDS_PER_SECOND;
    if (time < 0n || seconds >= 2n ** 32n) throw new RangeError("pcap holds times from 1970 to 2106; use pcapng");
    const captured = data.subarray(0, this.#snapLength || undefined);
    const ticks = (time % NANOSECONDS_PER_SECOND) / this.#nanosecondsPerTick;
    this.#buffer.writeUint32(Number(seconds)).writeUint32(Number(ticks));
    this.#buffer.writeUint32(captured.length).writeUint32(originalLength).writeBytes(captured);
    return this;
  }

  /** How many bytes `take` would give. */
  get size(): number {
    return this.#buffer.readableBytes;
  }

  /** The bytes encoded since the last call. */
  take(): Uint8Array {
    const bytes = this.#buffer.readBytes();
    this.#buffer.clear();
    return bytes;
  }
}
