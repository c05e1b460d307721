import { PacketBuffer } from "../bytes/packet-buffer.js";
import { LinkType } from "./layers/link-types.js";
import type { Packet } from "./packet.js";
import {
  Block,
  BYTE_ORDER_MAGIC,
  COMMENT,
  END_OF_OPTIONS,
  INBOUND_FLAG,
  InterfaceOption,
  OUTBOUND_FLAG,
  PacketOption,
  PeriodOption,
  SectionOption,
  StatisticsOption,
} from "./pcapng-format.js";
import { ABSENT, type CaptureInterface, DIRECTIONS, type InterfaceStatistics, type PacketRecord } from "./records.js";

export interface PcapngOptions {
  readonly application?: string;
  readonly os?: string;
  readonly hardware?: string;
  readonly comment?: string;
  readonly littleEndian?: boolean;
}

export interface PcapngInterface extends Partial<Omit<CaptureInterface, "index">> {
  readonly description?: string;
  /** In libpcap's syntax. */
  readonly filter?: string;
  readonly hardware?: string;
  /** Six bytes. */
  readonly macAddress?: Uint8Array;
}

/** Counters since `start`. Leave out those that are not known. Times are nanoseconds since 1970. */
export interface PcapngStatistics extends Pick<InterfaceStatistics, keyof typeof StatisticsOption> {
  readonly time: bigint;
  readonly start?: bigint;
  readonly end?: bigint;
  readonly comment?: string;
}

/** Text, a 64-bit or a 32-bit integer, or bytes. An undefined value leaves its option out. */
type Option = readonly [code: number, value: string | bigint | number | Uint8Array | undefined];

const NANOSECONDS = Uint8Array.of(9);
const UNKNOWN_SECTION_LENGTH = -1n;
/** In the order of `DIRECTIONS`. */
const DIRECTION_FLAGS = [INBOUND_FLAG, OUTBOUND_FLAG, undefined];
/** The first byte of a filter and of a hash tells its kind. */
const LIBPCAP_FILTER = "\0";
const TOEPLITZ_HASH = 5;
const NO_OPTIONS: readonly Option[] = [];

/** Encodes one pcapng section, with nanosecond times. A call that throws has written nothing. */
export class PcapngWriter {
  readonly #buffer: PacketBuffer;
  readonly #snapLengths: number[] = [];

  constructor({ application = "Wirecube", os, hardware, comment, littleEndian = true }: PcapngOptions = {}) {
    this.#buffer = PacketBuffer.allocate(4096, { littleEndian });
    const start = this.#begin(Block.section);
    this.#buffer.writeUint32(BYTE_ORDER_MAGIC).writeUint16(1).writeUint16(0).writeBigInt64(UNKNOWN_SECTION_LENGTH);
    this.#end(start, [
      [COMMENT, comment],
      [SectionOption.hardware, hardware],
      [SectionOption.os, os],
      [SectionOption.application, application],
    ]);
  }

  /** How many bytes `take` would give. */
  get size(): number {
    return this.#buffer.readableBytes;
  }

  /** Returns the index by which packets name the interface. */
  addInterface({
    linkType = LinkType.ethernet,
    snapLength = 0,
    bitsPerSecond,
    filter,
    ...told
  }: PcapngInterface = {}): number {
    if (told.macAddress && told.macAddress.length !== 6) throw new RangeError("A MAC address has six bytes");
    this.#whole(Block.interface, () => {
      this.#buffer.writeUint16(linkType).writeUint16(0).writeUint32(snapLength);
      return [
        [InterfaceOption.name, told.name],
        [InterfaceOption.description, told.description],
        [InterfaceOption.macAddress, told.macAddress],
        [InterfaceOption.speed, bitsPerSecond === undefined ? undefined : BigInt(bitsPerSecond)],
        [InterfaceOption.timeResolution, NANOSECONDS],
        [InterfaceOption.filter, filter === undefined ? undefined : LIBPCAP_FILTER + filter],
        [InterfaceOption.hardware, told.hardware],
      ];
    });
    return this.#snapLengths.push(snapLength) - 1;
  }

  write(
    interfaceIndex: number,
    { time, data, originalLength = data.length, queue, direction, comment, rssHash }: Packet,
  ): this {
    this.#checkDeclared(interfaceIndex);
    return this.#whole(Block.enhancedPacket, () => {
      const captured = data.subarray(0, this.#snapLengths[interfaceIndex] || undefined);
      stamp(this.#buffer.writeUint32(interfaceIndex), time)
        .writeUint32(captured.length)
        .writeUint32(originalLength)
        .writeBytes(captured);
      const hash =
        rssHash === undefined ? undefined : this.#small().writeUint8(TOEPLITZ_HASH).writeUint32(rssHash).readBytes();
      return [
        [COMMENT, comment],
        [PacketOption.flags, DIRECTION_FLAGS[DIRECTIONS.indexOf(direction ?? "unknown")]],
        [PacketOption.hash, hash],
        [PacketOption.queue, queue],
      ];
    });
  }

  /** @internal The same for a record that has a time, without a BigInt for each packet. */
  copy(
    interfaceIndex: number,
    { view, offset, capturedLength, originalLength, seconds, nanoseconds, queue, direction }: PacketRecord,
  ): void {
    // The nanoseconds since 1970 are 2^16 times `upper`, plus the rest. Each part fits a double.
    const upper = Math.floor(seconds / 2 ** 16) * 1e9;
    const lower = (upper % 2 ** 16) * 2 ** 16 + (seconds % 2 ** 16) * 1e9 + nanoseconds;
    const start = this.#begin(Block.enhancedPacket);
    this.#buffer
      .writeUint32(interfaceIndex)
      .writeUint32(Math.floor(upper / 2 ** 16) + Math.floor(lower / 2 ** 32))
      .writeUint32(lower >>> 0)
      .writeUint32(capturedLength)
      .writeUint32(originalLength)
      .writeBytes(new Uint8Array(view.buffer, view.byteOffset + offset, capturedLength));
    const flags = DIRECTION_FLAGS[direction];
    const isPlain = flags === undefined && queue === ABSENT;
    this.#end(
      start,
      isPlain
        ? NO_OPTIONS
        : [
            [PacketOption.flags, flags],
            [PacketOption.queue, queue === ABSENT ? undefined : queue],
          ],
    );
  }

  writeStatistics(interfaceIndex: number, { time, start, end, comment, ...counts }: PcapngStatistics): this {
    this.#checkDeclared(interfaceIndex);
    const stamped = (at?: bigint) => (at === undefined ? undefined : stamp(this.#small(), at).readBytes());
    return this.#whole(Block.statistics, () => {
      stamp(this.#buffer.writeUint32(interfaceIndex), time);
      const names = Object.keys(StatisticsOption) as (keyof typeof StatisticsOption)[];
      return [
        [COMMENT, comment],
        [PeriodOption.start, stamped(start)],
        [PeriodOption.end, stamped(end)],
        ...names.map((name): Option => [StatisticsOption[name], counts[name]]),
      ];
    });
  }

  /** The bytes encoded since the last call. */
  take(): Uint8Array {
    const bytes = this.#buffer.readBytes();
    this.#buffer.clear();
    return bytes;
  }

  #small(): PacketBuffer {
    return PacketBuffer.allocate(8, this.#buffer);
  }

  #checkDeclared(interfaceIndex: number): void {
    if (!(interfaceIndex in this.#snapLengths)) throw new RangeError(`Add interface ${interfaceIndex} before using it`);
  }

  #whole(type: number, writeBody: () => readonly Option[]): this {
    const start = this.#begin(type);
    try {
      this.#end(start, writeBody());
    } catch (error) {
      this.#buffer.writerIndex = start;
      throw error;
    }
    return this;
  }

  #begin(type: number): number {
    return this.#buffer.writeUint32(type).writeUint32(0).writerIndex - 8;
  }

  #end(start: number, options: readonly Option[]): void {
    const buffer = this.#buffer;
    const bodyEnd = pad(buffer).writerIndex;
    for (const [code, value] of options) if (value !== undefined) writeOption(buffer, code, value);
    if (buffer.writerIndex > bodyEnd) buffer.writeUint32(END_OF_OPTIONS);
    const length = buffer.writerIndex + 4 - start;
    buffer.setUint32(start + 4, length).writeUint32(length);
  }
}

/** The high word comes first, in either byte order. */
function stamp(buffer: PacketBuffer, time: bigint): PacketBuffer {
  if (time < 0n || time >= 2n ** 64n) throw new RangeError("pcapng holds nanosecond times from 1970 to 2554");
  return buffer.writeUint32(Number(time >> 32n)).writeUint32(Number(time & 0xffffffffn));
}

function pad(body: PacketBuffer): PacketBuffer {
  while (body.writerIndex % 4 !== 0) body.writeUint8(0);
  return body;
}

function writeOption(body: PacketBuffer, code: number, value: NonNullable<Option[1]>): void {
  const start = body.writeUint16(code).writeUint16(0).writerIndex;
  if (typeof value === "string") body.writeText(value);
  else if (typeof value === "bigint") body.writeBigUint64(value);
  else if (typeof value === "number") body.writeUint32(value);
  else body.writeBytes(value);
  const length = body.writerIndex - start;
  if (length > 0xffff) throw new RangeError(`A pcapng option holds at most 65535 bytes, not ${length}`);
  pad(body.setUint16(start - 2, length));
}
