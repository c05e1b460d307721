import { DAY, END_OF_TIME } from "../../cube/calendar.js";
import type { InterfaceStatistics } from "../../pcap/records.js";

/** The times of the first and the last packet so far. With no packets, `first` is above `last`. */
export interface PacketTimes {
  readonly first: number;
  readonly last: number;
}

/** dumpcap writes microseconds where it has declared nanoseconds, which dates its blocks in January 1970. */
const PLAUSIBLE_FROM = 365 * DAY;

/** When a block was written, where there are no packets to check that against. */
export function timeAlone({ times }: Pick<InterfaceStatistics, "times">): number | undefined {
  return times.written.find((time) => time >= PLAUSIBLE_FROM && time < END_OF_TIME);
}

/**
 * The start and end that a block states, each by the first reading that is plausible: it leaves no silence of over a day
 * beside the file's packets. Where only one is, the packets give the other. With neither, there is no period.
 */
export function statedPeriod(block: InterfaceStatistics, packets: PacketTimes): [from: number, to: number] | undefined {
  const { start, end, written } = block.times;
  const alone = timeAlone(block);
  const { first, last } = packets.first > packets.last && alone !== undefined ? { first: alone, last: alone } : packets;
  const from = start.find((time) => time >= Math.max(0, first - DAY) && time <= last);
  // Some releases of DPDK state no end, and dumpcap stamps a block a moment after it.
  const ends = end.length === 0 && from !== undefined ? written : end;
  const to = ends.find((time) => time >= (from ?? first - 1) && time < Math.min(last + DAY, END_OF_TIME));
  return from === undefined && to === undefined ? undefined : [from ?? Math.min(first, to ?? first), to ?? last];
}
