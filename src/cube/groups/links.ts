import { type CapacityHistory, withCapacity } from "../capacity.js";
import type { Coordinate, Dimension, Names } from "../dimension.js";
import { keyMap } from "../key-map.js";
import { compareKeys, type Key, packKey } from "../keys.js";
import { INTERFACE, LINK_LEVEL } from "../model.js";
import { defineGroup, memberKey, NO_MEMBER, numbered, numberedLevel } from "./group.js";
import type { LinkEntry } from "./lists.js";

export const LINK_GROUP = "Link Group";

/** The entries with their links' keys. A link whose names no load has yet has none. */
export function keyedLinks(links: readonly LinkEntry[] | undefined, names: Names): (LinkEntry & { key: Key })[] {
  if (!links?.length) return [];
  const ids = new Map(names.map((name, id) => [name, id]));
  return links.flatMap((link) => {
    const [sensor, name] = [ids.get(link.sensor), ids.get(link.interface)];
    return sensor === undefined || name === undefined
      ? []
      : { ...link, key: packKey(INTERFACE.columns, [sensor, name]) };
  });
}

/** With a capacity of the list, which has each link's entries in the order of time. */
export function withListedCapacity(
  history: CapacityHistory | undefined,
  capacity: number,
  from: LinkEntry["from"],
): CapacityHistory {
  return withCapacity(history, capacity, from ? Date.parse(from) / 1000 : undefined);
}

/** Whether a member of `[Interface]` or `[Link Group]` has the link, or lies on it. */
export function holdsLink({ level, key }: Coordinate, link: Key): boolean {
  return level.depth > LINK_LEVEL.depth ? memberKey(LINK_LEVEL, key) === link : memberKey(level, link) === key;
}

export function linkGroup(links: readonly LinkEntry[] = [], names: Names): Dimension {
  const groups = numbered(links.map(({ group }) => group));
  const map = keyMap(
    NO_MEMBER,
    keyedLinks(links, names)
      .filter(({ group }) => group !== undefined)
      .sort((a, b) => compareKeys(a.key, b.key))
      .flatMap(({ key, group }) => [
        [key, groups.numberOf(group)] as const,
        [LINK_LEVEL.range(key).last + 1n, NO_MEMBER] as const,
      ]),
  );
  return defineGroup(LINK_GROUP, [numberedLevel(LINK_GROUP, (number) => groups.names[number])], {
    base: INTERFACE,
    map: () => map,
    members: () => [...groups.names.keys(), NO_MEMBER],
  });
}
