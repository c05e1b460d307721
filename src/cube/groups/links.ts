import type { Dimension, Names } from "../dimension.js";
import { keyMap } from "../key-map.js";
import { compareKeys, type Key, packKey } from "../keys.js";
import { INTERFACE, LINK_LEVEL } from "../model.js";
import { defineGroup, NO_MEMBER, numbered, numberedLevel } from "./group.js";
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
