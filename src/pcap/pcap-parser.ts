import { PacketBuffer } from "../bytes/packet-buffer.js";
import { type CaptureHandler, DamagedRecord, MAX_RECORD_BYTES, PacketRecord, type RecordParser } from "./records.js";

export const MICROSECOND_MAGIC = 0xa1b2c3d4;
export const NANOSECOND_MAGIC = 0xa1b23c4d;
/** Kuznetzov's patched libpcap adds an interface index, a protocol and a packet type to each record. */
const MODIFIED_MAGIC = 0xa1b2cd34;
export const PCAP_MAGICS = [MICROSECOND_MAGIC, NANOSECOND_MAGIC, MODIFIED_MAGIC];

const FILE_HEADER_BYTES = 24;
/** Offloaded packets pass the declared snap length, but stay well below this. */
const PLAUSIBLE_PACKET_BYTES = 2 ** 20;

/** Classic pcap: a file header, then records of seconds, fraction, captured length, original length and data. */
export class PcapParser implements RecordParser {
  readonly #record = new PacketRecord();
  #littleEndian = true;
  #nanosecondsPerTick = 1;
  #recordHeaderBytes = 0;
  #maxCaptured = 0;

  constructor(private readonly handler: CaptureHandler) {}

  parse(view: DataView, end: number): number {
    let at = 0;
    if (this.#recordHeaderBytes === 0) {
      if (end < FILE_HEADER_BYTES) return 0;
      this.#readFileHeader(PacketBuffer.wrap(new Uint8Array(view.buffer, view.byteOffset, FILE_HEADER_BYTES)));
      at = FILE_HEADER_BYTES;
    }
    const record = this.#record;
    const littleEndian = this.#littleEndian;
    const headerBytes = this.#recordHeaderBytes;
    record.view = view;
    while (at + headerBytes <= end) {
      const seconds = view.getUint32(at, littleEndian);
      const captured = view.getUint32(at + 8, littleEndian);
      const original = view.getUint32(at + 12, littleEndian);
      if (captured > this.#maxCaptured) throw new DamagedRecord(at, `a packet claims ${captured} captured bytes`);
      if (captured === 0 && original === 0 && seconds === 0) throw new DamagedRecord(at, "a record is all zeros");
      const next = at + headerBytes + captured;
      if (next > end) break;
      record.seconds = seconds;
      record.nanoseconds = view.getUint32(at + 4, littleEndian) * this.#nanosecondsPerTick;
      record.offset = at + headerBytes;
      record.capturedLength = captured;
      record.originalLength = original;
      this.handler.packet(record);
      at = next;
    }
    return at;
  }

  #readFileHeader(header: PacketBuffer): void {
    header.littleEndian = !PCAP_MAGICS.includes(header.getUint32(0));
    const magic = header.readUint32();
    const major = header.readUint16();
    if (major !== 2) throw new DamagedRecord(0, `the pcap version is ${major}, not 2`);
    const snapLength = header.skip(10).readUint32();
    // The upper bits of the link type announce a frame check sequence.
    const linkType = header.readUint32() & 0xffff;
    this.#littleEndian = header.littleEndian;
    this.#nanosecondsPerTick = magic === NANOSECOND_MAGIC ? 1 : 1000;
    this.#recordHeaderBytes = magic === MODIFIED_MAGIC ? 24 : 16;
    this.#maxCaptured = Math.min(MAX_RECORD_BYTES, Math.max(snapLength, PLAUSIBLE_PACKET_BYTES));
    this.#record.interface = { index: 0, linkType, snapLength };
    this.handler.interface?.(this.#record.interface);
  }
}
