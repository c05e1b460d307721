import { arch, cpus, release, type } from "node:os";
import { manifest } from "../package/manifest.js";
import { LIVE_APPLICATION } from "../pcap/pcapng-format.js";
import type { PcapngInterface, PcapngOptions, PcapngStatistics } from "../pcap/pcapng-writer.js";
import { LinksBehind } from "./links-behind.js";

/** A tool's own totals. What it does not tell is left out. */
export interface ToolCounts {
  readonly received?: number;
  readonly dropped?: number;
  /** Only where no packets come along to be counted. */
  readonly delivered?: number;
  readonly noBuffer?: number;
}

export const COUNT_NAMES = ["received", "delivered", "dropped", "ringFull", "noBuffer"] as const;
export type Counts = Partial<Record<(typeof COUNT_NAMES)[number], number>>;

/** One interface of a running capture. */
export class Link {
  /** Those that the queue took. */
  packets = 0;
  /** Those that it had no room for. */
  ringFull = 0;
  toolCounts: ToolCounts | undefined;
  /** The time of the newest packet, in seconds. */
  newest = 0;
  readonly behind = new LinksBehind();

  constructor(
    public description: PcapngInterface & { readonly name: string },
    readonly carriesPackets = true,
  ) {}

  /**
   * Until the tool has told its drops, what was delivered is left unknown too. Each is then stored in the same cell as
   * the other, and their sum is what was offered.
   */
  get counts(): Counts {
    const { toolCounts: told, packets } = this;
    const ringFull = this.carriesPackets ? this.ringFull : undefined;
    if (told === undefined) return { ringFull };
    const dropped = told.dropped === undefined ? undefined : told.dropped + this.ringFull;
    return { ...told, delivered: told.delivered ?? packets, dropped, ringFull };
  }
}

/** `sign` times the second, added to the first. A count is unknown only if it is in both. */
export function combined(first: Counts, second: Counts, sign: 1 | -1): Counts {
  const known = COUNT_NAMES.filter((name) => (first[name] ?? second[name]) !== undefined);
  return Object.fromEntries(known.map((name) => [name, Math.max(0, (first[name] ?? 0) + sign * (second[name] ?? 0))]));
}

export const nanoseconds = (seconds: number) => BigInt(Math.round(seconds * 1e6)) * 1000n;

/** What an interface counted between two times. */
export function statisticsOf(link: Link, { dropped, ...counts }: Counts, from: number, to: number): PcapngStatistics {
  const wide = Object.entries({ ...counts, interfaceDropped: dropped }).map(([name, count]) => [
    name,
    count === undefined ? count : BigInt(count),
  ]);
  const period = link.carriesPackets && { start: nanoseconds(from), end: nanoseconds(to) };
  // Counts that end on the hour belong to the hour before.
  return { ...Object.fromEntries(wide), ...period, time: nanoseconds(Math.max(from, to - 0.001)) };
}

let section: PcapngOptions | undefined;

export function sectionOptions(): PcapngOptions {
  section ??= {
    application: `${LIVE_APPLICATION} ${manifest().version}`,
    os: `${type()} ${release()}`,
    hardware: cpus()[0]?.model ?? arch(),
  };
  return section;
}
