import { Family } from "../cube/addresses.js";
import { IN, OUT, UNKNOWN_DIRECTION } from "../pcap/records.js";
import type { CellKey } from "./cells/cell-key.js";
import { Prefixes } from "./prefixes.js";

/** The user's own networks, which give a direction to traffic that has none. */
export class Home extends Prefixes {
  constructor(prefixes: string | readonly string[]) {
    super(prefixes, "--home", "your own networks");
  }

  /** This is asked for each packet, and allocates nothing. */
  direction({ source, destination }: CellKey): number {
    if (source.family > Family.ipv6 || destination.family > Family.ipv6) return UNKNOWN_DIRECTION;
    const isFromHome = this.holds(source);
    return isFromHome === this.holds(destination) ? UNKNOWN_DIRECTION : isFromHome ? OUT : IN;
  }
}
