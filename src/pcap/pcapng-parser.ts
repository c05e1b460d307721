import { PacketBuffer } from "../bytes/packet-buffer.js";
import { type ClockedInterface, readInterface, readSection, readStatistics } from "./pcapng-blocks.js";
import {
  Block,
  BYTE_ORDER_MAGIC,
  END_OF_OPTIONS,
  INBOUND_FLAG,
  OUTBOUND_FLAG,
  PacketOption,
  padded,
} from "./pcapng-format.js";
import {
  ABSENT,
  type CaptureHandler,
  DamagedRecord,
  IN,
  MAX_RECORD_BYTES,
  OUT,
  PacketRecord,
  type RecordParser,
  UNKNOWN_DIRECTION,
} from "./records.js";

/** Type and length before the body, and the length again after it. */
const FRAME_BYTES = 12;
/** Type, length, interface, time (high, low), captured length, original length. */
const PACKET_DATA_OFFSET = 28;
const SIMPLE_DATA_OFFSET = 12;
/** The count of drops in an obsolete packet block whose writer did not know it. */
const UNKNOWN_DROPS = 0xffff;
/** From here on, the high word of a count is past 2^53, and means "unknown" or is damage. */
const IMPOSSIBLE_HIGH_WORD = 2 ** 21;
const MAX_INTERFACES = 65_536;

export class PcapngParser implements RecordParser {
  readonly #record = new PacketRecord();
  #littleEndian = true;
  #application: string | undefined;
  #interfaces: ClockedInterface[] = [];
  #unnamed = new Set<number>();

  constructor(private readonly handler: CaptureHandler) {}

  parse(view: DataView, end: number): number {
    this.#record.view = view;
    let at = 0;
    while (at + FRAME_BYTES <= end) {
      const type = view.getUint32(at, this.#littleEndian);
      if (type === Block.section) this.#readByteOrder(view, at);
      const declared = view.getUint32(at + 4, this.#littleEndian);
      if (declared < FRAME_BYTES || declared > MAX_RECORD_BYTES) {
        throw new DamagedRecord(at, `a block claims a length of ${declared} bytes`);
      }
      // Some writers leave the padding out of the length.
      const next = at + padded(declared);
      if (next > end) break;
      if (at + padded(view.getUint32(next - 4, this.#littleEndian)) !== next) {
        throw new DamagedRecord(at, "a block's two lengths differ");
      }
      if (type === Block.enhancedPacket)
        this.#packet(view, at, next - 4, view.getUint32(at + 8, this.#littleEndian), ABSENT);
      else this.#otherBlock(view, type, at, next - 4);
      at = next;
    }
    return at;
  }

  #readByteOrder(view: DataView, at: number): void {
    this.#littleEndian = view.getUint32(at + 8, true) === BYTE_ORDER_MAGIC;
    if (view.getUint32(at + 8, this.#littleEndian) !== BYTE_ORDER_MAGIC) {
      throw new DamagedRecord(at, "a section has no byte-order mark");
    }
  }

  #interface(index: number, at: number): ClockedInterface {
    const source = this.#interfaces[index];
    if (source === undefined) throw new DamagedRecord(at, `a block names interface ${index}, which is not declared`);
    return source;
  }

  #packet(view: DataView, at: number, end: number, interfaceIndex: number, dropped: number): void {
    const littleEndian = this.#littleEndian;
    const data = at + PACKET_DATA_OFFSET;
    const captured = data <= end ? view.getUint32(at + 20, littleEndian) : 0;
    if (data + captured > end) throw new DamagedRecord(at, "a packet is longer than its block");
    const source = this.#interface(interfaceIndex, at);
    const record = this.#record;
    source.clock.stamp(record, view.getUint32(at + 12, littleEndian), view.getUint32(at + 16, littleEndian));
    record.interface = source.interface;
    record.offset = data;
    record.capturedLength = captured;
    record.originalLength = view.getUint32(at + 24, littleEndian);
    record.dropped = dropped;
    this.#packetOptions(view, data + padded(captured), end);
    this.handler.packet(record);
  }

  #packetOptions(view: DataView, start: number, end: number): void {
    const record = this.#record;
    record.queue = ABSENT;
    record.direction = UNKNOWN_DIRECTION;
    for (let at = start; at + 8 <= end; ) {
      const code = view.getUint16(at, this.#littleEndian);
      const length = view.getUint16(at + 2, this.#littleEndian);
      if (code === END_OF_OPTIONS) return;
      if (length === 4) {
        const value = view.getUint32(at + 4, this.#littleEndian);
        if (code === PacketOption.queue) record.queue = value;
        else if (code === PacketOption.flags && (value & 3) === INBOUND_FLAG) record.direction = IN;
        else if (code === PacketOption.flags && (value & 3) === OUTBOUND_FLAG) record.direction = OUT;
      } else if (code === PacketOption.dropCount && length === 8 && at + 12 <= end) {
        const high = view.getUint32(at + (this.#littleEndian ? 8 : 4), this.#littleEndian);
        const low = view.getUint32(at + (this.#littleEndian ? 4 : 8), this.#littleEndian);
        if (high < IMPOSSIBLE_HIGH_WORD) record.dropped = high * 2 ** 32 + low;
      }
      at += 4 + padded(length);
    }
  }

  /** A simple packet has no time, belongs to the first interface, and is cut at that interface's snap length. */
  #simplePacket(view: DataView, at: number, end: number): void {
    const data = at + SIMPLE_DATA_OFFSET;
    if (data > end) throw new DamagedRecord(at, "a packet is longer than its block");
    const record = this.#record;
    record.interface = this.#interface(0, at).interface;
    record.offset = data;
    record.originalLength = view.getUint32(at + 8, this.#littleEndian);
    record.capturedLength = Math.min(record.originalLength, record.interface.snapLength || end, end - data);
    record.seconds = record.dropped = ABSENT;
    record.nanoseconds = 0;
    this.#packetOptions(view, end, end);
    this.handler.packet(record);
  }

  #otherBlock(view: DataView, type: number, at: number, end: number): void {
    if (type === Block.obsoletePacket) {
      const drops = view.getUint16(at + 10, this.#littleEndian);
      this.#packet(view, at, end, view.getUint16(at + 8, this.#littleEndian), drops === UNKNOWN_DROPS ? ABSENT : drops);
    } else if (type === Block.simplePacket) this.#simplePacket(view, at, end);
    else if (type === Block.section) {
      const { major, application } = this.#readBody(view, at, end, readSection);
      if (major !== 1) throw new DamagedRecord(at, `the pcapng version is ${major}, not 1`);
      this.#application = application;
      this.#interfaces = [];
      this.#unnamed = new Set();
    } else if (type === Block.interface) {
      const index = this.#interfaces.length;
      if (index === MAX_INTERFACES) throw new DamagedRecord(at, `a section declares over ${index} interfaces`);
      const declared = this.#readBody(view, at, end, (body) => readInterface(body, index, this.#unnamed));
      if (declared.interface.name === undefined) this.#unnamed.add(index);
      this.#interfaces.push(declared);
      this.handler.interface?.(declared.interface);
    } else if (type === Block.statistics) {
      const statistics = this.#readBody(view, at, end, (body) =>
        readStatistics(body, this.#interface(body.getUint32(0), at)),
      );
      this.handler.statistics?.({ ...statistics, application: this.#application });
    }
  }

  #readBody<T>(view: DataView, at: number, end: number, read: (body: PacketBuffer) => T): T {
    const bytes = new Uint8Array(view.buffer, view.byteOffset + at + 8, end - at - 8);
    try {
      return read(PacketBuffer.wrap(bytes, { littleEndian: this.#littleEndian }));
    } catch (error) {
      throw error instanceof RangeError ? new DamagedRecord(at, "a block is shorter than its contents") : error;
    }
  }
}
