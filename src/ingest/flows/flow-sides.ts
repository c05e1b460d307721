// A cell is traffic on one link in one direction. So a flow counts as in on its input, and as out on its output.

import { listed } from "../../cube/units.js";
import { IN, OUT } from "../../pcap/records.js";
import type { CellKey } from "../cells/cell-key.js";
import { ReadAgain } from "../inferred.js";
import type { LoadBuilder } from "../load-builder.js";
import type { InterfaceFacts } from "./datagrams/device.js";

/** sFlow's marks for the device itself, for a discard with its reason, and for several outputs; and -1. */
function isSingleInterface(index: number): boolean {
  const isMark = index === 0x3fffffff || (index >= 0x40000000 && index < 0x40000200) || index === 0x80000000;
  return index > 0 && !isMark && index < 0xffffffff;
}

/** The links of one exporter, by interface index. */
export class Exporter {
  readonly #links = new Map<number, number>();
  #unnamed: number | undefined;

  constructor(
    private readonly load: LoadBuilder,
    readonly sensor: string,
  ) {}

  /** Undefined for a side that is left out. */
  side(index: number): number | undefined {
    if (!isSingleInterface(index)) return undefined;
    let link = this.#links.get(index);
    if (link === undefined) {
      link = this.load.link(this.sensor, `if${index}`);
      this.#links.set(index, link);
    }
    return link;
  }

  /** For a link that has been seen. */
  describe(index: number, { bitsPerSecond, name }: InterfaceFacts): void {
    const link = this.#links.get(index);
    if (link === undefined) return;
    if (bitsPerSecond !== undefined) this.load.linkAt(link).bitsPerSecond = bitsPerSecond;
    if (name !== undefined) this.load.setCaption(link, name);
  }

  /** For the flows with neither side. */
  get unnamed(): number {
    this.#unnamed ??= this.load.link(this.sensor, this.load.labels.interface());
    return this.#unnamed;
  }
}

export const opposite = (direction: number) => (direction === IN ? OUT : direction === OUT ? IN : direction);

/** Makes the key that of a biflow's answer. */
export function swapEnds(key: CellKey): void {
  const { source } = key;
  key.source = key.destination;
  key.destination = source;
  key.direction = opposite(key.direction);
}

const sideKey = (link: number, direction: number) => 2 * link + Number(direction === IN);

/** The exporters of one file, and which of their records count on which link. */
export class FlowSides {
  readonly #exporters = new Map<string | undefined, Exporter>();
  /** The links and directions that have records which were metered right there. */
  readonly #metered: Set<number>;
  /** Those that have been counted from records which were metered at their other side. */
  readonly #borrowed = new Set<number>();
  /** By link and direction, the bytes that were left out, less twice those that were metered there. */
  readonly #surplus = new Map<number, number>();

  constructor(private readonly load: LoadBuilder) {
    this.#metered = new Set(load.job.inferred?.meteredSides);
  }

  exporter(address: string | undefined): Exporter {
    const exporter = this.#exporters.get(address) ?? new Exporter(this.load, this.#sensor(address));
    this.#exporters.set(address, exporter);
    if (address !== undefined && address !== exporter.sensor) this.load.namedExporters[address] = exporter.sensor;
    return exporter;
  }

  /** An exporter that meters both ways reports each flow twice. A side's own records count, and others only if it has none. */
  counts(link: number, direction: number, isMeteredHere: boolean, bytes: number): boolean {
    const side = sideKey(link, direction);
    const isLeftOut = !isMeteredHere && this.#metered.has(side);
    if (isLeftOut || isMeteredHere)
      this.#surplus.set(side, (this.#surplus.get(side) ?? 0) + (isLeftOut ? bytes : -2 * bytes));
    if (isLeftOut) return false;
    (isMeteredHere ? this.#metered : this.#borrowed).add(side);
    return true;
  }

  /** For a side of which earlier loads had records that were metered right there. */
  setMetered(link: number, direction: number): void {
    this.#metered.add(sideKey(link, direction));
  }

  finish(): void {
    if ([...this.#borrowed].some((side) => this.#metered.has(side)))
      throw new ReadAgain({ meteredSides: [...this.#metered] });
    const short = [...this.#surplus].flatMap(([side, bytes]) =>
      bytes > 0 ? `${this.load.nameOf(side >> 1)} ${side % 2 ? "in" : "out"}` : [],
    );
    if (short.length > 0) {
      this.load.warn(
        "metering",
        `On ${listed(short)}, the records that were metered right there hold under half of what those from other links show. Only the former count, so the figures may be too low. Export only ingress records, or meter all traffic both ways.`,
      );
    }
  }

  #sensor(address: string | undefined): string {
    const { labels, job } = this.load;
    if (address === undefined) return labels.sensor();
    const given = labels.inPlaceOfExporter();
    if (given === undefined) return address;
    if (job.inferred?.hasSeveralExporters) return `${given}-${address}`;
    if ([...this.#exporters.keys()].some((other) => other !== undefined))
      throw new ReadAgain({ hasSeveralExporters: true });
    return given;
  }
}
