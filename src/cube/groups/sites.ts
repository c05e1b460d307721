import { defined } from "../../errors.js";
import { EXPIRED, EXPIRED_ADDRESS, NO_ADDRESS, prefixRange } from "../addresses.js";
import type { Dimension } from "../dimension.js";
import { keyMap } from "../key-map.js";
import { compareKeys, type Key } from "../keys.js";
import { defineGroup, NO_MEMBER, NUMBERS, numbered, numberedLevel } from "./group.js";
import type { Network } from "./lists.js";

const EXPIRED_MEMBER = NO_MEMBER - 1;
const NO_SITE = NO_MEMBER * NUMBERS + NO_MEMBER;

function sitesIn(networks: readonly Network[]) {
  const regions = numbered(networks.map(({ region }) => region));
  const sites = numbered(networks.map(({ site }) => site));
  const outerFirst = networks
    .map(({ prefix, site, region }) => ({
      ...defined(prefixRange(prefix)),
      key: regions.numberOf(region) * NUMBERS + sites.numberOf(site),
    }))
    .sort((a, b) => compareKeys(a.first, b.first) || compareKeys(b.last, a.last));
  const steps: [Key, number][] = [];
  const open: typeof outerFirst = [];
  const closeBefore = (key: Key) => {
    while ((open.at(-1)?.last ?? key) < key) steps.push([defined(open.pop()).last + 1n, open.at(-1)?.key ?? NO_SITE]);
  };
  for (const prefix of outerFirst) {
    closeBefore(prefix.first);
    steps.push([prefix.first, prefix.key]);
    open.push(prefix);
  }
  closeBefore(EXPIRED_ADDRESS);
  steps.push([EXPIRED_ADDRESS, EXPIRED_MEMBER * NUMBERS + EXPIRED_MEMBER], [NO_ADDRESS, NO_SITE]);
  const members = [...new Set(outerFirst.map(({ key }) => key)), NO_SITE];
  return { regions: regions.names, sites: sites.names, members, map: keyMap(NO_SITE, steps) };
}

const known = new WeakMap<readonly Network[], ReturnType<typeof sitesIn>>();

/** The regions and sites of a dimension of addresses. */
export function siteGroup(base: Dimension, networks: readonly Network[]): Dimension {
  const own = () => known.get(networks) ?? defined(known.set(networks, sitesIn(networks)).get(networks));
  const label = (list: "regions" | "sites") => (number: number) =>
    number === EXPIRED_MEMBER ? EXPIRED : own()[list][number];
  return defineGroup(
    `${base.name} Site`,
    [numberedLevel("Region", label("regions"), NUMBERS), numberedLevel("Site", label("sites"))],
    { base, map: () => own().map, members: () => own().members, rare: EXPIRED_ADDRESS },
  );
}
