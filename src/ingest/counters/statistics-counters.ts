import { DAY, END_OF_TIME, HOUR } from "../../cube/calendar.js";
import { Missing } from "../../cube/protocols.js";
import { LIVE_APPLICATION } from "../../pcap/pcapng-format.js";
import { ABSENT, type InterfaceStatistics } from "../../pcap/records.js";
import type { InterfaceLinks } from "../captures/interface-links.js";
import type { CounterSample, LoadBuilder } from "../load-builder.js";
import type { Counters } from "../load-writer.js";
import { type PacketTimes, statedPeriod, timeAlone } from "./stated-period.js";

/** One interface of a capture, with the times of its own packets. */
export interface CountedInterface extends PacketTimes {
  readonly links: InterfaceLinks<number>;
}

interface Run {
  readonly id: number;
  /** The latest known value of each counter. */
  readonly totals: Counters;
  /** Blocks and packets tell of the same drops, and either may be ahead. The greater sum counts. */
  readonly drops: { blocks: bigint; packets: bigint; counted: bigint };
  /** What packets have told since the last sample, or `ABSENT`, and the second of the first of them. */
  pendingDrops: number;
  pendingSince: number;
  /** The latest block that no earlier load holds. */
  block?: InterfaceStatistics;
}

/** Adds to one of the two sums, and gives the drops that neither had told before. */
function newDrops({ drops }: Run, teller: "blocks" | "packets", told: bigint): bigint {
  drops[teller] += told;
  const rise = drops[teller] - drops.counted;
  if (rise <= 0n) return 0n;
  drops.counted += rise;
  return rise;
}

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

/** Turns the running totals of pcapng statistics blocks and the drops that packets tell of into increments. */
export class StatisticsCounters {
  readonly #runs = new Map<CountedInterface, Run>();
  /** Blocks that came before any packet, whose dates cannot be checked yet. */
  #undated: { sample: CounterSample; alone: number | undefined }[] = [];

  constructor(private readonly load: LoadBuilder) {}

  add(block: InterfaceStatistics, source: CountedInterface, packets: PacketTimes): void {
    if (block.application?.startsWith(LIVE_APPLICATION) && block.seconds < END_OF_TIME) {
      this.#addLive(block, source.links);
      return;
    }
    const run = this.#run(source);
    run.block = block;
    if (run.pendingSince !== ABSENT) this.#storeDrops(run, source, run.pendingSince);
    const counters: Counters = {};
    for (const [name, total] of Object.entries(totalsOf(block)) as [keyof Counters, bigint | undefined][]) {
      if (total === undefined) continue;
      const before = run.totals[name] ?? 0n;
      // A total that falls was reset, and has counted from zero since.
      counters[name] = total >= before ? total - before : total;
      run.totals[name] = total;
    }
    if (counters.dropped !== undefined) counters.dropped = newDrops(run, "blocks", counters.dropped);
    const sample = { run: run.id, seconds: block.seconds, link: source.links.whole, queue: Missing.queue, counters };
    if (packets.first > packets.last) this.#undated.push({ sample, alone: timeAlone(block) });
    else this.#store(sample, packets, packets.last);
  }

  /** Every packet may tell its drops, so they are summed for each bucket without allocating. `second` may be `ABSENT`. */
  addDrops(dropped: number, source: CountedInterface, second: number): void {
    const run = this.#run(source);
    const { grain } = this.load.job;
    if (run.pendingSince !== ABSENT && Math.floor(second / grain) !== Math.floor(run.pendingSince / grain))
      this.#storeDrops(run, source, run.pendingSince);
    if (run.pendingSince === ABSENT) run.pendingSince = second;
    run.pendingDrops = Math.max(0, run.pendingDrops) + dropped;
  }

  forget(): void {
    this.#undated = [];
    for (const [source, run] of this.#runs) {
      this.#storeDrops(run, source, 0);
      run.block = undefined;
    }
  }

  finish(packets: PacketTimes): void {
    for (const { sample, alone } of this.#undated) {
      if (packets.first <= packets.last) this.#store(sample, packets, packets.first);
      else this.load.addCounters({ ...sample, seconds: alone ?? this.load.labels.time("its statistics") });
    }
    for (const [source, run] of this.#runs) {
      this.#storeDrops(run, source, run.pendingSince === ABSENT ? packets.first : run.pendingSince);
      if (run.block === undefined) continue;
      this.load.addRun(run.id, "statistics", source.links.whole, run.totals);
      // Of a file that has grown, `packets` are only the new ones.
      const period = statedPeriod(run.block, { first: Math.min(packets.first, source.first), last: packets.last });
      // Packets may follow the last block.
      if (period) this.#cover(source.links, Math.min(period[0], source.first), Math.max(period[1], source.last));
    }
  }

  #run(source: CountedInterface): Run {
    let run = this.#runs.get(source);
    if (run === undefined) {
      run = {
        id: this.#runs.size,
        totals: {},
        drops: { blocks: 0n, packets: 0n, counted: 0n },
        pendingDrops: ABSENT,
        pendingSince: ABSENT,
      };
      this.#runs.set(source, run);
    }
    return run;
  }

  #storeDrops(run: Run, { links }: CountedInterface, seconds: number): void {
    if (run.pendingDrops === ABSENT) return;
    const counters = { dropped: newDrops(run, "packets", BigInt(run.pendingDrops)) };
    run.pendingDrops = run.pendingSince = ABSENT;
    this.load.addCounters({ run: run.id, seconds, link: links.whole, queue: Missing.queue, counters });
  }

  /** A live capture writes one block for each interface of a file, with what it counted and covered in that file. */
  #addLive(
    { seconds, times, received, delivered, interfaceDropped, ringFull, noBuffer }: InterfaceStatistics,
    links: InterfaceLinks<number>,
  ): void {
    const counters = { received, delivered, dropped: interfaceDropped, ring_full: ringFull, no_buffer: noBuffer };
    this.load.mayGrow = false;
    this.load.addCounters({ run: 0, seconds, link: links.whole, queue: Missing.queue, counters });
    const [[from = Infinity], [to = -Infinity]] = [times.start, times.end];
    if (from <= to && to < END_OF_TIME) this.#cover(links, from, to);
    else this.load.observe(seconds, seconds);
  }

  #cover({ watched }: InterfaceLinks<number>, from: number, to: number): void {
    for (const link of watched) this.load.cover(link, from, to);
    if (watched.length === 0) this.load.observe(from, to);
  }

  #store(sample: CounterSample, { first, last }: PacketTimes, nearestPacket: number): void {
    const isPlausible =
      sample.seconds >= Math.max(0, first - HOUR) && sample.seconds < Math.min(last + DAY / 2, END_OF_TIME);
    this.load.addCounters(isPlausible ? sample : { ...sample, seconds: nearestPacket });
  }
}
