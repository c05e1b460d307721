import type { Headers } from "../../pcap/layers/headers.js";
import { NAMING_LINK_TYPES } from "../../pcap/layers/link-types.js";
import { ABSENT, type CaptureInterface } from "../../pcap/records.js";

/** Devices that are no link, but show the packets of others: Linux's, Apple's and pf's. */
const PSEUDO_INTERFACE = /^(any|all|(pk|ip)tap\d*(,.*)?|rvi\d+|pflog\d*)$/;

/**
 * The links of one interface of a capture. That is one link, unless the interface has no name or a pseudo-interface's,
 * and its packets' own headers tell where they passed. Only the first packet of each link allocates.
 */
export class InterfaceLinks<Link> {
  readonly #yieldsToHeaders: boolean;
  readonly #byIndex = new Map<number, Link>();
  /** Names are looked up without a string: a prefix's number times 256, plus the next byte, gives the longer prefix's. */
  readonly #prefixes = new Map<number, number>();
  readonly #byName = new Map<number, Link>();
  #whole: Link | undefined;
  #hasOwnPackets = false;

  constructor(
    private readonly name: string | undefined,
    private readonly captured: Pick<CaptureInterface, "index" | "linkType" | "unnamed">,
    private readonly open: (name: string) => Link,
  ) {
    this.#yieldsToHeaders = name === undefined || PSEUDO_INTERFACE.test(name);
  }

  /** The interface under its own name, which its capture's counters belong to. */
  get whole(): Link {
    this.#whole ??= this.open(this.name ?? `if${this.captured.index}`);
    return this.#whole;
  }

  /** Those that the capture is known to have watched. A pseudo-interface is not among them for being idle. */
  get watched(): Link[] {
    const isPseudo = this.#yieldsToHeaders && NAMING_LINK_TYPES.has(this.captured.linkType) && !this.#hasOwnPackets;
    return [...(isPseudo ? [] : [this.whole]), ...this.#byIndex.values(), ...this.#byName.values()];
  }

  of(headers: Headers, view: DataView): Link {
    if (this.#yieldsToHeaders) {
      if (headers.interfaceIndex !== ABSENT) return this.#indexed(headers.interfaceIndex);
      if (headers.nameLength > 0) return this.#named(view, headers.nameOffset, headers.nameLength);
    }
    this.#hasOwnPackets = true;
    return this.whole;
  }

  #indexed(index: number): Link {
    const known = this.#byIndex.get(index);
    if (known !== undefined) return known;
    // In a merged file, another interface may have that name by its place. Two links must not become one.
    const isTaken = this.name === undefined && this.captured.unnamed?.has(index);
    return this.#add(this.#byIndex, index, `if${isTaken ? this.captured.index : index}`);
  }

  #named(view: DataView, start: number, length: number): Link {
    let prefix = 0;
    for (let at = start; at < start + length; at++) {
      const step = prefix * 256 + view.getUint8(at);
      prefix = this.#prefixes.get(step) ?? this.#prefixes.set(step, this.#prefixes.size + 1).size;
    }
    return (
      this.#byName.get(prefix) ??
      this.#add(this.#byName, prefix, Buffer.from(view.buffer, view.byteOffset + start, length).toString("latin1"))
    );
  }

  #add(links: Map<number, Link>, key: number, name: string): Link {
    const link = this.open(name);
    links.set(key, link);
    return link;
  }
}
