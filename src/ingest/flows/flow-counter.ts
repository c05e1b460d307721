import { IN, OUT } from "../../pcap/records.js";
import type { LoadBuilder } from "../load-builder.js";
import { CellCounter, scaled, type Traffic } from "../tables/rows/cell-counter.js";
import { reportSampling } from "../tables/rows/sampling.js";
import { isNoAddress } from "./datagrams/address-text.js";
import type { FlowRecord } from "./datagrams/flow-record.js";
import { type Exporter, FlowSides, swapEnds } from "./flow-sides.js";

/** A rate need not be whole, as when 2 packets of each 7 are sampled. */
const times = (count: number, rate: number) =>
  Number.isInteger(rate) ? scaled(Math.round(count), rate) : Math.round(count * rate);

/** Counts decoded flow records into a load. */
export class FlowCounter {
  readonly sides: FlowSides;
  readonly #cells: CellCounter;
  readonly #traffic: Traffic = { packets: 0, bytes: 0, captured: 0 };
  readonly #counts = { stated: 0, unstated: 0, ofFrames: 0 };

  constructor(private readonly load: LoadBuilder) {
    this.sides = new FlowSides(load);
    this.#cells = new CellCounter(load);
  }

  exporter(address: string): Exporter {
    return this.sides.exporter(isNoAddress(address) ? undefined : address);
  }

  add(exporter: Exporter, record: FlowRecord): void {
    if (!this.load.takes(record.start)) return;
    const { key } = record;
    const counts = this.#counts;
    const rate = record.rate || (this.load.job.options.samplingRate ?? 1);
    if (record.rate === 0) counts.unstated++;
    else counts.stated++;
    if (record.countsFrames) counts.ofFrames++;
    const input = exporter.side(record.input);
    const output = exporter.side(record.output);
    const hasSides = input !== undefined || output !== undefined;
    if (!hasSides) key.direction = this.load.directionOf(key);
    for (let way = 0; way < 2; way++) {
      const isReverse = way === 1;
      const traffic = this.#traffic;
      traffic.packets = times(isReverse ? record.reversePackets : record.packets, rate);
      traffic.bytes = times(isReverse ? record.reverseBytes : record.bytes, rate);
      // A firewall also reports flows that it has only just let in, or has refused.
      if (traffic.packets === 0 && traffic.bytes === 0) continue;
      if (isReverse) swapEnds(key);
      this.#cells.addToTotals(traffic);
      if (input !== undefined && output !== undefined) this.load.isTwoSided = true;
      if (input !== undefined) this.#addOnSide(record, input, isReverse ? OUT : IN, !record.isEgress);
      if (output !== undefined) this.#addOnSide(record, output, isReverse ? IN : OUT, record.isEgress);
      if (!hasSides) this.#addOnLink(record, exporter.unnamed);
    }
    this.#cells.endRecord();
  }

  /** An earlier load holds the records so far. */
  forget(): void {
    this.#cells.forget();
  }

  finish(): void {
    const { load } = this;
    const { stated, unstated, ofFrames } = this.#counts;
    this.sides.finish();
    this.#cells.finish();
    load.bytesOf =
      stated + unstated === 0 ? null : ofFrames === 0 ? "ip" : ofFrames === stated + unstated ? "frame" : null;
    reportSampling(load, stated, unstated);
  }

  #addOnSide(record: FlowRecord, link: number, direction: number, isMetered: boolean): void {
    record.key.direction = direction;
    if (this.sides.counts(link, direction, isMetered, Number(this.#traffic.bytes))) this.#addOnLink(record, link);
  }

  #addOnLink({ key, start, end }: FlowRecord, link: number): void {
    const { load } = this;
    key.link = link;
    load.coverage.table.addFlow(load.linkAt(link), start, end);
    load.observe(start, end);
    this.#cells.addToCells(key, start, end, this.#traffic);
  }
}
