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

export function readInterface(body: PacketBuffer, index: number): ClockedInterface {
  const linkType = body.readUint16();
  const snapLength = body.skip(2).readUint32();
  const options = new Options(body);
  const bitsPerSecond = Number(options.count(InterfaceOption.speed) ?? 0) || undefined;
  const resolution = options.sized(InterfaceOption.timeResolution, 1)?.getUint8(0) ?? MICROSECONDS;
  const offset = Number(options.sized(InterfaceOption.timeOffset, 8)?.getBigInt64(0) ?? 0);
  return {
    interface: { index, name: options.text(InterfaceOption.name), linkType, snapLength, bitsPerSecond },
    clock: new InterfaceClock(resolution, offset),
  };
}

export function readStatistics(body: PacketBuffer, source: ClockedInterface): InterfaceStatistics {
  const time = { seconds: 0, nanoseconds: 0 };
  source.clock.stamp(time, body.skip(4).readUint32(), body.readUint32());
  const options = new Options(body);
  const [from, to] = [PeriodOption.start, PeriodOption.end].map((code) => {
    const value = options.sized(code, 8);
    const at = { seconds: 0, nanoseconds: 0 };
    if (value) source.clock.stamp(at, value.getUint32(0), value.getUint32(4));
    return value && at.seconds + at.nanoseconds / 1e9;
  });
  return {
    interface: source.interface,
    period: from === undefined || to === undefined ? undefined : [from, to],
    ringFull: options.count(StatisticsOption.ringFull),
    noBuffer: options.count(StatisticsOption.noBuffer),
    seconds: time.seconds,
    received: options.count(StatisticsOption.received),
    interfaceDropped: options.count(StatisticsOption.interfaceDropped),
    systemDropped: options.count(StatisticsOption.systemDropped),
    accepted: options.count(StatisticsOption.accepted),
    delivered: options.count(StatisticsOption.delivered),
  };
}
