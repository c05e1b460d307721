import { DAY } from "../cube/calendar.js";
import { InterfaceLinks } from "../ingest/captures/interface-links.js";
import { Headers } from "../pcap/layers/headers.js";
import { LINKS, NAMING_LINK_TYPES } from "../pcap/layers/link-types.js";
import type { PacketRecord } from "../pcap/records.js";

/** A host of containers makes and removes interfaces all day, and each that is remembered adds to every batch. */
const MOST_LINKS = 256;

/**
 * The links whose packets a pseudo-interface such as `any` has shown. They are still watched in a batch that has none
 * of their packets, which only the running capture knows.
 */
export class LinksBehind {
  readonly #headers = new Headers();
  #links: InterfaceLinks<string> | undefined;
  #lastSeen = new Map<string, number>();

  note(name: string, { interface: captured, view, offset, capturedLength, seconds }: PacketRecord): void {
    if (!NAMING_LINK_TYPES.has(captured.linkType)) return;
    this.#links ??= new InterfaceLinks(name, captured, (link) => link);
    this.#headers.reset();
    LINKS.get(captured.linkType)?.(view, offset, offset + capturedLength, this.#headers);
    const link = this.#links.of(this.#headers, view);
    if (link !== name) this.#lastSeen.set(link, seconds);
  }

  /** One that has been silent for a day may be gone, and is forgotten. */
  watchedAt(time: number): string[] {
    const recent = [...this.#lastSeen].filter(([, seen]) => time - seen <= DAY).sort((a, b) => b[1] - a[1]);
    this.#lastSeen = new Map(recent.slice(0, MOST_LINKS));
    this.#links = undefined;
    return [...this.#lastSeen.keys()];
  }
}
