import { parseShorthand } from "../../allocation/shorthand.js";
import { parseInstant } from "../../cube/calendar.js";
import type { LinkChange } from "../../cube/groups/link-list.js";
import { quoted } from "../../ingest/bad-input.js";
import { byNumber, checkEach, checkedName, optionalLabel, type PlaceOf, wrong } from "./entries.js";

/** Changes the fields that it has, of one link. Null takes one away. */
export interface LinkUpdate extends Omit<LinkChange, "capacity" | "from"> {
  /** Bits per second, as a number or as text such as `10G`. */
  readonly capacity?: number | string | null;
  /** The day from which the capacity holds, such as `2026-06-01`, in UTC. */
  readonly from?: string | null;
}

/** Takes bits per second as a number, or as text such as `10G` or `2.5 Gbit/s`. */
export function parseCapacity(given: number | string): number {
  const text = typeof given === "string" ? given.replace(/(?<=g)(b?e|ige)$/i, "").replace(/bits\/s$/i, "bit/s") : "";
  const shorthand = parseShorthand(text);
  const isRate = shorthand === undefined || (!shorthand.isChange && shorthand.unit !== "bytes");
  const value = shorthand?.amount ?? Number(given);
  if (!isRate || !(value > 0 && Number.isFinite(value)))
    throw wrong(`${given} is not a capacity. Give bits per second above zero, such as 10G or 2.5Gbit/s.`);
  return value;
}

function parseDay(text: string): string {
  const [, day] = /^(\d{4}-\d\d-\d\d)([T ]00:00(:00(\.0+)?)?Z?)?$/.exec(text.trim()) ?? [];
  if (day === undefined || !parseInstant(day)) throw wrong(`${quoted(text)} is no day. Write it like 2026-06-01.`);
  return day;
}

/** Updates that give one field two values are refused. */
export function checkedLinks(updates: readonly LinkUpdate[], placeOf: PlaceOf = byNumber): LinkChange[] {
  const given = new Map<string, { value: unknown; index: number }>();
  return checkEach(updates, placeOf, ({ capacity, from, remove, ...update }, index) => {
    const change = {
      sensor: checkedName("sensor", update.sensor),
      interface: checkedName("interface", update.interface),
      name: optionalLabel("name", update.name),
      group: optionalLabel("group", update.group),
      capacity: capacity === undefined || capacity === null ? capacity : parseCapacity(capacity),
      from: from ? parseDay(from) : undefined,
      remove,
    };
    if (from && capacity === undefined && !remove)
      throw wrong("a day needs the capacity that holds from it. Give one.");
    for (const field of ["name", "group", "capacity"] as const) {
      const value = change[field];
      if (value === undefined) continue;
      const key = JSON.stringify([change.sensor, change.interface, field, field === "capacity" && change.from]);
      const earlier = given.get(key) ?? { value, index };
      if (earlier.value !== value)
        throw wrong(`${placeOf(earlier.index).toLowerCase()} gives this link another ${field}. Keep one of them.`);
      given.set(key, earlier);
    }
    return change;
  });
}
