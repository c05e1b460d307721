import { Family, prefixRange } from "../cube/addresses.js";
import type { KeyRange } from "../cube/keys.js";
import { mergeRanges } from "../cube/region.js";
import { defined, WirecubeError } from "../errors.js";
import { quoted } from "./bad-input.js";
import { Address } from "./cells/cell-key.js";

function rangeOf(text: string, flag: string, what: string): KeyRange {
  const range = prefixRange(text);
  if (range) return range;
  throw new WirecubeError(
    "invalid_argument",
    `${flag}: ${quoted(text)} is not a prefix. List ${what}, such as 10.0.0.0/8,2001:db8::/32.`,
  );
}

function isBefore(a: Address, b: Address): boolean {
  if (a.family !== b.family) return a.family < b.family;
  if (a.family === Family.ipv6) {
    if (a.first !== b.first) return a.first >>> 0 < b.first >>> 0;
    if (a.second !== b.second) return a.second >>> 0 < b.second >>> 0;
    if (a.third !== b.third) return a.third >>> 0 < b.third >>> 0;
  }
  return a.low >>> 0 < b.low >>> 0;
}

/** Some networks, as a flag lists them. */
export class Prefixes {
  /** In order, and apart. */
  readonly #ranges: readonly { readonly first: Address; readonly last: Address }[];

  /** Takes prefixes with commas between them, in one text or in several. */
  constructor(prefixes: string | readonly string[], flag: string, what: string) {
    const texts = [prefixes]
      .flat()
      .join()
      .split(/[\s,]+/)
      .filter(Boolean);
    this.#ranges = mergeRanges((texts.length > 0 ? texts : [""]).map((text) => rangeOf(text, flag, what))).map(
      ({ first, last }) => ({
        first: Address.of(first),
        last: Address.of(last),
      }),
    );
  }

  holds(address: Address): boolean {
    for (let low = 0, high = this.#ranges.length; low < high; ) {
      const middle = (low + high) >> 1;
      const range = defined(this.#ranges[middle]);
      if (isBefore(address, range.first)) high = middle;
      else if (isBefore(range.last, address)) low = middle + 1;
      else return true;
    }
    return false;
  }
}
