import { DAY, END_OF_TIME, HOUR } from "../../cube/calendar.js";
import { Missing } from "../../cube/protocols.js";
import { LIVE_APPLICATION } from "../../pcap/pcapng-format.js";
import type { CaptureInterface, InterfaceStatistics } from "../../pcap/records.js";
import type { CounterSample, LoadBuilder } from "../load-builder.js";
import type { Counters } from "../load-writer.js";

/** The times of the first and the last packet so far. With no packets, `first` is above `last`. */
export interface PacketTimes {
  readonly first: number;
  readonly last: number;
}

interface Run {
  readonly id: number;
  readonly link: number;
  /** The latest known value of each counter. */
  readonly totals: Counters;
  isNew: boolean;
}

/** dumpcap writes microseconds where it has declared nanoseconds, which dates its blocks in January 1970. */
const PLAUSIBLE_FROM = 365 * DAY;

function withoutDrops(received: bigint | undefined, dropped: bigint | undefined): bigint | undefined {
  return received === undefined || dropped === undefined || dropped > received ? undefined : received - dropped;
}

function totalsOf(block: InterfaceStatistics): Counters {
  const { received, accepted, interfaceDropped, systemDropped } = block;
  const dropped = interfaceDropped === undefined ? systemDropped : interfaceDropped + (systemDropped ?? 0n);
  // Wireshark's tools count only what they got. DPDK and libpcap count what was lost on the way too.
  const excludesDrops = /^dumpcap|shark|(edit|merge|reorder)cap/i.test(block.application ?? "");
  return {
    received,
    dropped,
    delivered: excludesDrops ? (received ?? block.delivered) : (withoutDrops(received, dropped) ?? block.delivered),
    filtered: withoutDrops(received, accepted),
  };
}

/** Turns the running totals of pcapng statistics blocks into increments. */
export class StatisticsCounters {
  readonly #runs = new Map<CaptureInterface, Run>();
  /** Blocks that came before any packet, whose dates cannot be checked yet. */
  #undated: CounterSample[] = [];

  constructor(private readonly load: LoadBuilder) {}

  add(block: InterfaceStatistics, link: number, packets: PacketTimes): void {
    if (block.application?.startsWith(LIVE_APPLICATION) && block.seconds < END_OF_TIME) {
      this.#addLive(block, link);
      return;
    }
    const run = this.#runs.get(block.interface) ?? { id: this.#runs.size, link, totals: {}, isNew: true };
    this.#runs.set(block.interface, run);
    run.isNew = true;
    const counters: Counters = {};
    for (const [name, total] of Object.entries(totalsOf(block)) as [keyof Counters, bigint | undefined][]) {
      if (total === undefined) continue;
      const before = run.totals[name] ?? 0n;
      // A total that falls was reset, and has counted from zero since.
      counters[name] = total >= before ? total - before : total;
      run.totals[name] = total;
    }
    const sample = { run: run.id, seconds: block.seconds, link, queue: Missing.queue, counters };
    if (packets.first > packets.last) this.#undated.push(sample);
    else this.#store(sample, packets, packets.last);
  }

  forget(): void {
    this.#undated = [];
    for (const run of this.#runs.values()) run.isNew = false;
  }

  finish(packets: PacketTimes): void {
    for (const sample of this.#undated) {
      if (packets.first <= packets.last) this.#store(sample, packets, packets.first);
      else if (sample.seconds >= PLAUSIBLE_FROM && sample.seconds < END_OF_TIME) this.load.addCounters(sample);
      else this.load.addCounters({ ...sample, seconds: this.load.labels.time("its statistics") });
    }
    for (const { id, link, totals, isNew } of this.#runs.values())
      if (isNew) this.load.addRun(id, "statistics", link, totals);
  }

  /** A live capture writes one block for each interface of a file, with what it counted and covered in that file. */
  #addLive(
    { seconds, period, received, delivered, interfaceDropped, ringFull, noBuffer }: InterfaceStatistics,
    link: number,
  ): void {
    const counters = { received, delivered, dropped: interfaceDropped, ring_full: ringFull, no_buffer: noBuffer };
    this.load.mayGrow = false;
    this.load.addCounters({ run: 0, seconds, link, queue: Missing.queue, counters });
    if (period && period[0] <= period[1] && period[1] < END_OF_TIME) this.load.cover(link, ...period);
    else this.load.observe(seconds, seconds);
  }

  #store(sample: CounterSample, { first, last }: PacketTimes, nearestPacket: number): void {
    const isPlausible =
      sample.seconds >= Math.max(0, first - HOUR) && sample.seconds < Math.min(last + DAY / 2, END_OF_TIME);
    this.load.addCounters(isPlausible ? sample : { ...sample, seconds: nearestPacket });
  }
}
