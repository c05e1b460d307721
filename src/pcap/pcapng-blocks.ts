// The pcapng blocks that are rare enough to read with bounds checks. Each function takes a block's body.
import type { PacketBuffer } from "../bytes/packet-buffer.js";
import { InterfaceClock } from "./pcapng-clock.js";
import {
  END_OF_OPTIONS,
  InterfaceOption,
  PeriodOption,
  padded,
  SectionOption,
  StatisticsOption,
} from "./pcapng-format.js";
import type { CaptureInterface, InterfaceStatistics } from "./records.js";

const MICROSECONDS = 6;
const UNKNOWN_COUNT = 2n ** 64n - 1n;

export interface ClockedInterface {
  readonly interface: CaptureInterface;
  readonly clock: InterfaceClock;
}

class Options {
  readonly #values = new Map<number, PacketBuffer>();

  /** DPDK writes no end-of-options marker, so the block's end ends them too. */
  constructor(body: PacketBuffer) {
    while (body.readableBytes >= 4) {
      const code = body.readUint16();
      const length = body.readUint16();
      if (code === END_OF_OPTIONS) break;
      const value = body.readSlice(padded(length)).slice(0, length);
      if (!this.#values.has(code)) this.#values.set(code, value);
    }
  }

  sized(code: number, bytes: number): PacketBuffer | undefined {
    const value = this.#values.get(code);
    return value?.capacity === bytes ? value : undefined;
  }

  text(code: number): string | undefined {
    const value = this.#values.get(code);
    return value?.getText(0, value.capacity).split("\0")[0] || undefined;
  }

  count(code: number): bigint | undefined {
    const count = this.sized(code, 8)?.getBigUint64(0);
    return count === UNKNOWN_COUNT ? undefined : count;
  }
}

export function readSection(body: PacketBuffer): { major: number; application?: string } {
  const major = body.skip(4).readUint16();
  return { major, application: new Options(body.skip(10)).text(SectionOption.application) };
}

export function readInterface(body: PacketBuffer, index: number, unnamed: ReadonlySet<number>): ClockedInterface {
  const linkType = body.readUint16();
  const snapLength = body.skip(2).readUint32();
  const options = new Options(body);
  const speeds = [InterfaceOption.speed, InterfaceOption.sendSpeed, InterfaceOption.receiveSpeed]
    .flatMap((code) => Number(options.count(code) ?? 0) || [])
    .sort((a, b) => a - b);
  const [bitsPerSecond] = speeds;
  const fasterBitsPerSecond = speeds.at(-1) === bitsPerSecond ? undefined : speeds.at(-1);
  const resolution = options.sized(InterfaceOption.timeResolution, 1)?.getUint8(0) ?? MICROSECONDS;
  const offset = Number(options.sized(InterfaceOption.timeOffset, 8)?.getBigInt64(0) ?? 0);
  return {
    interface: {
      index,
      name: options.text(InterfaceOption.name),
      linkType,
      snapLength,
      bitsPerSecond,
      fasterBitsPerSecond,
      unnamed,
    },
    clock: new InterfaceClock(resolution, offset),
  };
}

/** A time as the format has it; in microseconds, as dumpcap writes it; and as one 64-bit integer, as DPDK does. */
function readings(clock: InterfaceClock, value: PacketBuffer): [number, ...number[]] {
  const [high, low] = [value.getUint32(0), value.getUint32(4)];
  const read = (by: InterfaceClock, upper: number, lower: number) => {
    const at = { seconds: 0, nanoseconds: 0 };
    by.stamp(at, upper, lower);
    // Any closer to 1, a fraction would round into the next second.
    return at.seconds + Math.min(at.nanoseconds / 1e9, 0.999_999);
  };
  return [read(clock, high, low), read(new InterfaceClock(MICROSECONDS, 0), high, low), read(clock, low, high)];
}

export function readStatistics(body: PacketBuffer, source: ClockedInterface): InterfaceStatistics {
  const written = readings(source.clock, body.skip(4).readSlice(8));
  const options = new Options(body);
  const stated = (code: number) => {
    const value = options.sized(code, 8);
    return value ? readings(source.clock, value) : [];
  };
  return {
    interface: source.interface,
    // No writer is known to turn the words of the block's own time.
    times: { written: written.slice(0, 2), start: stated(PeriodOption.start), end: stated(PeriodOption.end) },
    ringFull: options.count(StatisticsOption.ringFull),
    noBuffer: options.count(StatisticsOption.noBuffer),
    seconds: Math.floor(written[0]),
    received: options.count(StatisticsOption.received),
    interfaceDropped: options.count(StatisticsOption.interfaceDropped),
    systemDropped: options.count(StatisticsOption.systemDropped),
    accepted: options.count(StatisticsOption.accepted),
    delivered: options.count(StatisticsOption.delivered),
  };
}
