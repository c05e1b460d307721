import type { CapacityHistory } from "../../cube/capacity.js";
import { keyedLinks, withListedCapacity } from "../../cube/groups/links.js";
import type { Key } from "../../cube/keys.js";
import { compareText } from "../../mdx/members/stored-hierarchy.js";
import type { TaskEnvironment } from "../execution/context.js";

export interface NamedLink {
  readonly sensor: string;
  readonly interface: string;
  readonly caption: string;
}

export interface ListedLink {
  readonly name: NamedLink;
  /** Undefined while no data has its names. */
  readonly key: Key | undefined;
  readonly history: CapacityHistory;
}

/** Each group with its links, by name. They come from the list, since a standby link may have no data at all. */
export async function linkGroups({ actuals, cells, names, captions, signal }: TaskEnvironment) {
  const capacities = await cells.capacities(signal);
  const entries = new Map<string, Awaited<ReturnType<typeof actuals.links>>>();
  for (const entry of await actuals.links(signal)) {
    const id = JSON.stringify([entry.sensor, entry.interface]);
    entries.set(id, [...(entries.get(id) ?? []), entry]);
  }
  const keys = new Map(
    keyedLinks([...entries.values()].flat(), names).map((own) => [
      JSON.stringify([own.sensor, own.interface]),
      own.key,
    ]),
  );
  const groups = new Map<string, ListedLink[]>();
  for (const [id, own] of entries) {
    const { group, sensor = "", interface: link = "", name } = own.find((entry) => entry.group !== undefined) ?? {};
    if (group === undefined) continue;
    const key = keys.get(id);
    const ofList = own.reduce<CapacityHistory>(
      (history, { capacity, from }) => (capacity ? withListedCapacity(history, capacity, from) : history),
      [],
    );
    const caption = captions.get(`${key}`) ?? name ?? link;
    const history = (key === undefined ? undefined : capacities.get(key)) ?? ofList;
    groups.set(group, [...(groups.get(group) ?? []), { name: { sensor, interface: link, caption }, key, history }]);
  }
  return [...groups].sort(([a], [b]) => compareText(a, b));
}
