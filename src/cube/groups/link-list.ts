import type { LinkEntry } from "./lists.js";

/** Changes the fields that it has. Null takes one away. */
export interface LinkChange extends Pick<LinkEntry, "sensor" | "interface" | "from"> {
  readonly name?: string | null;
  readonly group?: string | null;
  readonly capacity?: number | null;
  /** Takes away all that the list has of the link or, with `from`, that day's capacity. */
  readonly remove?: boolean;
}

interface Link {
  readonly sensor: string;
  readonly interface: string;
  name?: string | null;
  group?: string | null;
  /** By the day from which each holds; the first is under no day. */
  readonly capacities: Map<string, number | null>;
}

function entriesOf({ sensor, interface: port, name, group, capacities }: Link): LinkEntry[] {
  const link = { sensor, interface: port };
  const first = capacities.get("");
  return [
    { ...link, ...(name && { name }), ...(group && { group }), ...(first && { capacity: first }) },
    ...[...capacities]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .flatMap(([from, capacity]) => (from && capacity ? { ...link, capacity, from } : [])),
  ];
}

/** The list after the changes, in the order in which the links first came. */
export function changedLinks(list: readonly LinkEntry[], changes: readonly LinkChange[]): LinkEntry[] {
  const links = new Map<string, Link>();
  const all: readonly LinkChange[] = [...list, ...changes];
  for (const { sensor, interface: port, name, group, capacity, from = "", remove } of all) {
    const key = JSON.stringify([sensor, port]);
    const link: Link = links.get(key) ?? { sensor, interface: port, capacities: new Map() };
    links.set(key, link);
    if (name !== undefined) link.name = name;
    if (group !== undefined) link.group = group;
    if (capacity !== undefined || remove) link.capacities.set(from, remove ? null : (capacity ?? null));
    if (remove && from === "") links.delete(key);
  }
  return [...links.values()].flatMap(entriesOf);
}
