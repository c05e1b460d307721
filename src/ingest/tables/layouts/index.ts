import { AWS } from "./aws.js";
import { Columns, type Layout } from "./layout.js";
import { LINK_COUNTERS } from "./link-counters.js";
import { NFDUMP } from "./nfdump.js";
import { OWN } from "./own.js";
import { PMACCT } from "./pmacct.js";
import { SURICATA } from "./suricata.js";
import { TSHARK, WIRESHARK } from "./wireshark.js";
import { withoutZeekMark, ZEEK } from "./zeek.js";

/** Link counters have the most everyday names, and so come into question only where no other layout fits. */
const LAYOUTS: readonly (readonly Layout[])[] = [
  [OWN, PMACCT, NFDUMP, TSHARK, WIRESHARK, ZEEK, SURICATA, AWS],
  [LINK_COUNTERS],
];

/** The layout that fits the header and reads the most of it. Where some tie, the project's own wins. */
export function columnsOf(written: readonly string[]): Columns | undefined {
  const header = withoutZeekMark(written);
  // pmacct's names are everyday ones, but it alone writes them in capitals.
  const bonus = ({ layout }: Columns) =>
    layout === PMACCT && header.some((name) => /^(SRC|DST)_(IP|PORT)$/.test(name)) ? 0.5 : 0;
  for (const layouts of LAYOUTS) {
    const fitting = layouts.map((layout) => new Columns(layout, header)).filter(({ fits }) => fits);
    if (fitting.length > 0) return fitting.sort((a, b) => b.used.length + bonus(b) - a.used.length - bonus(a))[0];
  }
  return undefined;
}

export const EXPECTED_HEADER =
  "A table needs a time and a column of traffic, such as bytes, in_bps or ifHCInOctets; or a counter such as dropped; or the header of an nfdump, pmacct, Zeek, AWS, tshark or Wireshark export.";
