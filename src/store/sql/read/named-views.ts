// The views that show the lists, by themselves and beside the traffic.
import { DAY } from "../../../cube/calendar.js";
import type { Dimension } from "../../../cube/dimension.js";
import { baseOf } from "../../../cube/groups/group.js";
import { LINK_GROUP } from "../../../cube/groups/links.js";
import { offsetsWithin, sharedZone } from "../../../cube/groups/local-time.js";
import { type KeyMap, keyMap, mapValues } from "../../../cube/key-map.js";
import { compareKeys } from "../../../cube/keys.js";
import { type Cube, INTERFACE, LINK_LEVEL, type Model } from "../../../cube/model.js";
import { defined } from "../../../errors.js";
import type { Actuals } from "../../actuals.js";
import { KeyExpressions } from "../key-expressions.js";
import type { SnapshotRows } from "./snapshot-rows.js";

export const NAMED_TRAFFIC = "named_traffic";
export const LIST_VIEWS = ["networks", "links"];
export const LOCAL_TIME = "local_time";
const LINK_NAME = "link_name";

/** Each is a group and the depth of its level. */
const GROUP_COLUMNS: Readonly<Record<string, readonly [group: string, depth: number] | undefined>> = {
  src_site: ["Source Site", 2],
  src_region: ["Source Site", 1],
  dst_site: ["Destination Site", 2],
  dst_region: ["Destination Site", 1],
  [LINK_NAME]: undefined,
  link_group: [LINK_GROUP, 1],
};

export const NAMED_COLUMNS = [
  ...Object.keys(GROUP_COLUMNS),
  LOCAL_TIME,
  "prefix",
  "site",
  "region",
  "name",
  "capacity",
  "valid_from",
];

/** Each view of atomic cells, with its cube. */
export function cellViews({ cubes }: Model): [view: string, cube: Cube][] {
  return [...Object.values(cubes).map((cube): [string, Cube] => [cube.view, cube]), [NAMED_TRAFFIC, cubes.Traffic]];
}

export const viewNames = (model: Model) => [...cellViews(model).map(([view]) => view), ...LIST_VIEWS];

/** A column that `named_traffic` adds. */
export interface NamedColumn {
  readonly name: string;
  /** Over the key columns: a position in `texts` from 1 on, or 0 for none. Without texts, it is a time. */
  readonly sql: string;
  readonly texts?: readonly string[];
}

export async function namedColumns(actuals: Actuals, rows: SnapshotRows, signal?: AbortSignal): Promise<NamedColumn[]> {
  const { dialect } = rows.engine;
  const { cubes, time } = actuals.groupedModel;
  const keys = new KeyExpressions(dialect);
  const times = await rows.allTimes(cubes.Traffic, signal);
  const textColumn = (
    name: string,
    base: Dimension,
    map: KeyMap,
    textOf: (value: number) => string | number | undefined,
  ) => {
    const positions = new Map<string, number>();
    const placed = mapValues(map, (value) => {
      const text = textOf(value)?.toString();
      if (text !== undefined && !positions.has(text)) positions.set(text, positions.size + 1);
      return text === undefined ? 0 : defined(positions.get(text));
    });
    return { name, sql: keys.valueIn(base, placed), texts: [...positions.keys()] };
  };
  const captions = [...actuals.captions].map(([key, text]) => ({ key: BigInt(key), text }));
  const ofCaptions = captions
    .sort((a, b) => compareKeys(a.key, b.key))
    .flatMap(({ key }, i) => [[key, i + 1] as const, [LINK_LEVEL.range(key).last + 1n, 0] as const]);
  const texts = Object.entries(GROUP_COLUMNS).map(([name, own]) => {
    if (own === undefined)
      return textColumn(name, INTERFACE, keyMap(0, ofCaptions), (place) => captions[place - 1]?.text);
    const group = defined(cubes.Traffic.groups.find((each) => each.name === own[0]));
    const level = defined(group.levels[own[1] - 1]);
    return textColumn(name, baseOf(group), defined(group.group).map(times), (key) => level.label(BigInt(key), []));
  });
  // A map's values are not negative.
  const offsets = offsetsWithin(sharedZone(actuals.catalog.properties.zone), times);
  const ahead = keyMap(
    DAY + (offsets[0]?.[1] ?? 0),
    offsets.map(([from, offset]) => [BigInt(from), DAY + offset]),
  );
  const local = `(${dialect.periodStart("time", 1)} + ${dialect.signed(keys.valueIn(time, ahead))} - ${DAY})`;
  return [...texts, { name: LOCAL_TIME, sql: dialect.time(local) }];
}

export interface ListColumn {
  readonly name: string;
  readonly isNumber?: boolean;
  readonly values: readonly (string | number | undefined)[];
}

export async function listColumns(actuals: Actuals, view: string, signal?: AbortSignal): Promise<ListColumn[]> {
  if (view === "networks") {
    const { networks = [] } = actuals.catalog.properties;
    return (["prefix", "site", "region"] as const).map((name) => ({ name, values: networks.map((row) => row[name]) }));
  }
  const links = await actuals.links(signal);
  const fields = {
    sensor: "sensor",
    interface: "interface",
    name: "name",
    link_group: "group",
    capacity: "capacity",
    valid_from: "from",
  } as const;
  return Object.entries(fields).map(([name, field]) => ({
    name,
    isNumber: field === "capacity",
    values: links.map((row) => row[field]),
  }));
}
