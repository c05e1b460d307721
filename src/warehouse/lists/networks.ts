import { addressBits, addressText, parseAddress, prefixRange } from "../../cube/addresses.js";
import type { Network } from "../../cube/groups/lists.js";
import type { Key, KeyRange } from "../../cube/keys.js";
import { quoted } from "../../ingest/bad-input.js";
import { byNumber, checkCount, checkEach, checkedLabel, optionalLabel, type PlaceOf, wrong } from "./entries.js";

export interface NetworkChange {
  /** Also with a netmask or with host bits set, one address, or a range such as `10.1.0.10-10.1.0.99`. */
  readonly prefix: string;
  /** Null takes the prefix off the list. */
  readonly site: string | null;
  /** By default that of the site's other prefixes, if they agree. */
  readonly region?: string | null;
}

/** A netmask's length, or that of a wildcard mask, which has its bits the other way round. */
function maskLength(text: string): number | undefined {
  const bits = parseAddress(text)?.toString(2).padStart(32, "0") ?? "";
  const [, leading] = /^(1*)0*$/.exec(bits) ?? /^(0+)1+$/.exec(bits) ?? [];
  return bits.length === 32 ? leading?.length : undefined;
}

function rangeOf(text: string): KeyRange | undefined {
  const [, address = "", separator, rest = ""] = /^([^\s/–-]+)(?:\s*(\/|-|–|\s)\s*(\S+))?$/.exec(text) ?? [];
  if (separator === undefined) return prefixRange(address);
  const length = /^\d+$/.test(rest) ? rest : maskLength(rest);
  if (address.includes(":") && rest.includes(".") && !rest.includes(":")) return undefined;
  if (!/[-–]/.test(separator)) return prefixRange(`${address}/${length}`);
  // The end may be only its last number.
  const [first, last] = [address, /^\d+$/.test(rest) ? address.replace(/(?<=\.)\d+$|^.*:.*$/, rest) : rest].map(
    parseAddress,
  );
  const isRange =
    first !== undefined && last !== undefined && first <= last && addressBits(first) === addressBits(last);
  return isRange ? { first, last } : undefined;
}

/** The fewest prefixes that hold just the addresses that the text names. */
export function prefixesIn(text: string): string[] {
  const range = rangeOf(text.normalize("NFKC").trim());
  if (range === undefined)
    throw wrong(
      `${quoted(text)} is no prefix. Write it like 10.1.0.0/16, 10.1.0.0 255.255.0.0 or 10.1.0.10-10.1.0.99.`,
    );
  const prefixes: string[] = [];
  for (let first: Key = range.first; first <= range.last; ) {
    let hostBits = Math.min(addressBits(first), (range.last - first + 1n).toString(2).length - 1);
    while (first % (1n << BigInt(hostBits)) !== 0n) hostBits--;
    prefixes.push(`${addressText(first)}/${addressBits(first) - hostBits}`);
    first += 1n << BigInt(hostBits);
  }
  return prefixes;
}

/** Gives a site's one region in the changes, or else in the list. */
function usualRegions(...lists: (readonly NetworkChange[])[]): (site: string | null) => string | undefined {
  const tidy = (name: string | null) => name?.trim().normalize();
  const regions = new Map<string | undefined, string | undefined>();
  for (const list of lists) {
    const own = new Map<string | undefined, string | undefined>();
    for (const { site, region } of list)
      if (region)
        own.set(tidy(site), own.has(tidy(site)) && own.get(tidy(site)) !== tidy(region) ? undefined : tidy(region));
    for (const [site, region] of own) regions.set(site, region);
  }
  return (site) => regions.get(tidy(site)) || undefined;
}

/** The list after the changes, each prefix in its usual form. Changes that disagree are refused. */
export function changedNetworks(
  list: readonly Network[],
  changes: readonly NetworkChange[],
  placeOf: PlaceOf = byNumber,
): Network[] {
  const networks = new Map(list.map((network) => [network.prefix, network]));
  const regionOf = usualRegions(list, changes);
  const changedBy = new Map<string, number>();
  checkEach(changes, placeOf, (change, index) => {
    const site = change.site === null ? null : checkedLabel("site", change.site);
    const region = change.region === undefined ? regionOf(site) : (optionalLabel("region", change.region) ?? undefined);
    for (const prefix of prefixesIn(change.prefix)) {
      const [earlier, known] = [changedBy.get(prefix), networks.get(prefix)];
      if (site === null && !networks.delete(prefix)) throw wrong(`${prefix} is not on the list. Name one that is.`);
      if (site === null) continue;
      if (earlier !== undefined && (known?.site !== site || known.region !== region))
        throw wrong(
          `${prefix} is also in ${placeOf(earlier).toLowerCase()}, with another site or region. Keep one of them.`,
        );
      changedBy.set(prefix, index);
      networks.set(prefix, { prefix, site, ...(region && { region }) });
    }
    checkCount({ length: networks.size });
  });
  return [...networks.values()];
}
