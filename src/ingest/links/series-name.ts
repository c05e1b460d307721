// What a column, a legend, a data source or a metric says of its values, such as ifHCInOctets or "Out (Mbit/s)".
import { WirecubeError } from "../../errors.js";
import { IN, OUT } from "../../pcap/records.js";
import { quoted } from "../bad-input.js";

export interface Unit {
  /** How many bytes, or packets, a value of 1 is. */
  readonly scale: number;
  readonly isPerSecond: boolean;
  /** Set for bits with no word of seconds, which nobody counts but as a rate. */
  readonly isRateAssumed?: boolean;
}

export interface SeriesName {
  readonly direction: number | undefined;
  readonly measure: "bytes" | "packets";
  readonly unit: Unit | undefined;
  /** For a running total: its size, or 0 where the name does not tell. */
  readonly totalBits: 0 | 32 | 64 | undefined;
  /** How many of its words are not understood. */
  readonly otherWords: number;
}

const UNIT = /^(k|m|g|t|kilo|mega|giga|tera)?(i)?(bytes?|octets?|bits?|b)(ps)?$/i;
const PREFIXES = "kmgt";
const PACKETS = /^(packets?|pkts?|pps)$/;
const IN_WORDS = /^(in|inbound|incoming|input|ingress|rx|recv|rcvd|receive|received|download|ds0)$/;
const OUT_WORDS = /^(out|outbound|outgoing|output|egress|tx|sent|transmit|transmitted|upload|ds1)$/;
const RATE_WORDS = /^(rate|rates|irate|pps|second|sec|s)$/;
const INCREMENT_WORDS = /^(delta|increase|diff)$/;
const PLAIN_WORDS =
  /^(if|hc|traffic|bandwidth|throughput|volume|avg|average|mean|per|total|sum|node|network|net|interface|port)$/;
/** These make it something else than all of a link's traffic. */
const OTHER_FIGURES =
  /^(max|maximum|peak|min|minimum|p?9[059](th)?|percentile|percent|pct|util|utili[sz]ation|speed|high|capacity|limit|size|captured|err|errs|errors?|discards?|drops?|dropped|n?ucast|unicast|multicast|broadcast|compressed|tcp|udp|disk|memory)$/;

function wordsOf(text: string): string[] {
  return text
    .replace(/%/g, " percent ")
    .replace(/^(if)(hc)?(?=in|out)/i, "$1 $2 ")
    .replace(/(?<![a-z])(in|out|rx|tx)(?=octets|bytes|bits|pkts|packets|[kmg]?bps|[kmg]b)/gi, "$1 ")
    .replace(/(octets|bytes|bits|bps|packets)(?=(in|out|rx|tx|sent|recv|received)(?![a-z]))/gi, "$1 ")
    .replace(/([a-z]{2})([A-Z])/g, "$1 $2")
    .split(/[^\p{L}\d]+/u)
    .filter(Boolean);
}

function unitIn(words: readonly string[], isRate: boolean): Unit | undefined {
  const match = words.map((word) => UNIT.exec(word)).find(Boolean);
  if (!match) return undefined;
  const [word, prefix = "", binary, base = "", ending] = match;
  const isPerSecond = isRate || ending !== undefined;
  // A capital B is a byte, but for in BPS. In a name that is all lower case, an amount is in bytes and a rate in bits.
  const isLoneBit = base === "b" ? isPerSecond || word !== word.toLowerCase() : base === "B" && ending === "PS";
  const isBits = isLoneBit || /^bit/i.test(base);
  const power = prefix === "" ? 0 : PREFIXES.indexOf(prefix.charAt(0).toLowerCase()) + 1;
  const scale = (binary ? 1024 : 1000) ** power / (isBits ? 8 : 1);
  return { scale, isPerSecond: isPerSecond || isBits, isRateAssumed: isBits && !isPerSecond };
}

/** The unit that a text such as "bits per second" names, if any. */
export function unitOf(text: string): Unit | undefined {
  const words = wordsOf(text);
  return unitIn(
    words,
    words.some((word) => RATE_WORDS.test(word.toLowerCase())),
  );
}

/** Reads `--unit`. */
export function parseUnit(text: string): Unit {
  const unit = wordsOf(text).length <= 3 ? unitOf(text) : undefined;
  if (unit) return { ...unit, isRateAssumed: false };
  throw new WirecubeError(
    "invalid_argument",
    `--unit: ${quoted(text)} is not a unit of traffic. Give one such as bytes, B/s, bit/s or Mbit/s.`,
  );
}

/** Undefined for a name of anything but traffic. */
export function seriesName(text: string): SeriesName | undefined {
  if (text.length > 200) return undefined;
  const written = wordsOf(text);
  const words = written.map((word) => word.toLowerCase());
  const has = (pattern: RegExp) => words.some((word) => pattern.test(word));
  if (has(OTHER_FIGURES)) return undefined;
  // Beside "out", "in" is only the word before a unit.
  const direction = has(OUT_WORDS) ? OUT : has(IN_WORDS) ? IN : undefined;
  const measure = has(PACKETS) ? "packets" : "bytes";
  const isPerSecond = has(RATE_WORDS);
  const unit = measure === "packets" ? { scale: 1, isPerSecond } : unitIn(written, isPerSecond);
  const known = [UNIT, PACKETS, IN_WORDS, OUT_WORDS, RATE_WORDS, INCREMENT_WORDS, PLAIN_WORDS];
  const otherWords = words.filter((word) => !known.some((pattern) => pattern.test(word))).length;
  const told = Number(direction !== undefined) + Number(unit !== undefined);
  if (told < (otherWords > 0 ? 2 : 1)) return undefined;
  const isSnmp = words[0] === "if" && has(/^(octets|pkts)$/);
  const isTotal = (isSnmp || (told === 2 && words.at(-1) === "total")) && !unit?.isPerSecond && !has(INCREMENT_WORDS);
  const totalBits = !isTotal ? undefined : !isSnmp ? 0 : words.includes("hc") ? 64 : 32;
  return { direction, measure, unit, totalBits, otherWords };
}
