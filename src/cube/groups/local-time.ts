import { WirecubeError } from "../../errors.js";
import { DAY, HOUR, MINUTE } from "../calendar.js";
import type { Dimension, Group } from "../dimension.js";
import { keyMap } from "../key-map.js";
import type { Key, KeyRange } from "../keys.js";
import { periodOf } from "../time-dimension.js";
import { type Zone, zoneNamed } from "../zones.js";
import { defineGroup, numberedLevel } from "./group.js";

export const WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
/** 1970 began on a Thursday. */
const FIRST_WEEKDAY = 3;
/** No zone changes its clocks twice within this time, or off a quarter of an hour. */
const CHANGES = { apart: 4 * DAY, on: 15 * MINUTE };
const MOST_YEARS = 140;

/** Each offset from UTC within the times, and when it begins. */
export function offsetsWithin(zone: Zone, { first, last }: KeyRange): [from: number, offset: number][] {
  if (Number(last - first) > MOST_YEARS * 366 * DAY) {
    throw new WirecubeError(
      "limit_exceeded",
      `Local time is worked out for at most ${MOST_YEARS} years, and the data spans more. Remove the load or the edit with the stray dates.`,
    );
  }
  const start = Number(first) - (Number(first) % CHANGES.apart);
  const offsets: [number, number][] = [[start, zone(start)]];
  for (let time = start; time <= last; time += CHANGES.apart) {
    let [before, after] = [time, time + CHANGES.apart];
    if (zone(before) === zone(after)) continue;
    while (after - before > CHANGES.on) {
      const middle = before + Math.floor((after - before) / CHANGES.on / 2) * CHANGES.on;
      [before, after] = zone(middle) === zone(time) ? [middle, after] : [before, middle];
    }
    offsets.push([after, zone(after)]);
  }
  return offsets;
}

const zones = new Map<string, Zone>();

/** Making one takes longer than a small query. */
export function sharedZone(name = "UTC"): Zone {
  const zone = zones.get(name) ?? zoneNamed(name);
  zones.set(name, zone);
  return zone;
}

/** The groups of time by a zone's clocks. `bucket` is the least time that can be told apart: it goes whole by its start. */
export function timeGroups(base: Dimension, zone: string | undefined, bucket: number): Dimension[] {
  /** Each local hour or day has the key that its number since 1970 gives. */
  const by = (length: number, keyOf: (index: number) => number, count?: number): Group => ({
    base,
    members: count === undefined ? undefined : () => Array.from({ length: count }, (_, i) => i),
    map(times) {
      const offsets = offsetsWithin(sharedZone(zone), times);
      if (bucket > HOUR && (length < bucket || offsets.some(([, offset]) => offset % bucket !== 0))) {
        throw new WirecubeError(
          "invalid_query",
          "This warehouse's grain is too long to tell local hours or days apart. Use [Time], or load the files into one with --grain 1h.",
        );
      }
      const steps: [Key, number][] = [];
      for (const [i, [from, offset]] of offsets.entries()) {
        const end = offsets[i + 1]?.[0] ?? Number(times.last) + 1;
        for (let index = Math.floor((from + offset) / length); index * length - offset < end; index++) {
          const start = Math.max(from, index * length - offset);
          steps.push([BigInt(Math.ceil(start / bucket) * bucket), keyOf(Math.max(0, index))]);
        }
      }
      return keyMap(steps[0]?.[1] ?? 0, steps);
    },
  });
  const calendar = base.levels
    .filter(({ name }) => ["Year", "Month", "Day"].includes(name))
    .map((level) => ({ ...level, grouping: { kind: "group", period: periodOf(level) } as const }));
  const flat = (name: string, label: (number: number) => string | undefined, group: Group) =>
    defineGroup(name, [numberedLevel(name, label)], group);
  return [
    defineGroup(
      "Local Time",
      calendar,
      by(DAY, (day) => day * DAY),
    ),
    flat(
      "Hour of Day",
      (hour) => `${hour}`.padStart(2, "0"),
      by(HOUR, (hour) => hour % 24, 24),
    ),
    flat(
      "Weekday",
      (day) => WEEKDAYS[day],
      by(DAY, (day) => (day + FIRST_WEEKDAY) % 7, 7),
    ),
  ];
}
