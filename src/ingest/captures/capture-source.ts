import { formatAmount } from "../../cube/units.js";
import type { Layer } from "../../pcap/layers/headers.js";
import { LINKS, LinkType } from "../../pcap/layers/link-types.js";
import type { CaptureInterface } from "../../pcap/records.js";
import type { CountedInterface } from "../counters/statistics-counters.js";
import type { LoadBuilder } from "../load-builder.js";
import { InterfaceLinks } from "./interface-links.js";

/** One interface of a capture that is being loaded: how its packets are decoded, and the links that they count on. */
export class CaptureSource implements CountedInterface {
  readonly decode: Layer;
  readonly links: InterfaceLinks<number>;
  first = Infinity;
  last = -Infinity;

  constructor(
    readonly captured: CaptureInterface,
    private readonly load: LoadBuilder,
    inFileName: string | undefined,
  ) {
    const name = captured.name ?? (load.labels.interface(inFileName ?? "") || undefined);
    this.links = new InterfaceLinks(name, captured, (link) => this.#open(link, name === undefined || link === name));
    this.decode = LINKS.get(captured.linkType) ?? this.#decodeNothing();
    if (name === "any" && captured.linkType === LinkType.cooked) {
      load.warn(
        "any",
        'The capture does not say which interface each packet passed, so all count as one link, "any". To keep them apart, capture with tcpdump 4.99 or later, or give dumpcap -y LINUX_SLL2.',
      );
    }
  }

  note(time: number): void {
    if (time < this.first) this.first = time;
    if (time > this.last) this.last = time;
  }

  /** A pseudo-interface's speed is not that of the links behind it. */
  #open(name: string, hasDeclaredSpeed: boolean): number {
    const { fasterBitsPerSecond } = this.captured;
    const bitsPerSecond = hasDeclaredSpeed ? this.captured.bitsPerSecond : undefined;
    if (bitsPerSecond && fasterBitsPerSecond) {
      const [slower, faster] = [bitsPerSecond, fasterBitsPerSecond].map((each) => formatAmount(each, "bitsPerSecond"));
      this.load.warn(
        `speeds of ${name}`,
        `${name} declares ${slower} one way and ${faster} the other. A link has one capacity, so it takes the lower, and utilization is too high in the faster direction. Set another with wirecube capacity.`,
      );
    }
    return this.load.link(this.load.labels.sensor(), name, bitsPerSecond);
  }

  /** An interface that has only statistics needs no warning. */
  #decodeNothing(): Layer {
    const { linkType } = this.captured;
    const topic = `link ${linkType}`;
    const warning = `Link type ${linkType} is not decoded, so its packets count under the network "other".`;
    return () => this.load.warn(topic, warning);
  }
}
