import { WirecubeError } from "../errors.js";
import { DAY, HOUR, MINUTE } from "./calendar.js";

/** Hours ahead of UTC, for the abbreviations that mean one thing only. CST, IST and BST do not. */
const ABBREVIATIONS: Readonly<Record<string, number>> = {
  ...{ Z: 0, UTC: 0, GMT: 0, WET: 0, WEST: 1, CET: 1, CEST: 2, EET: 2, EEST: 3, MSK: 3, SAST: 2, HKT: 8, SGT: 8 },
  ...{ JST: 9, KST: 9, AWST: 8, AEST: 10, AEDT: 11, NZST: 12, NZDT: 13, EST: -5, EDT: -4, MDT: -6, PDT: -7, PST: -8 },
};

/** Seconds ahead of UTC for `+02:00`, `UTC-5`, `CEST` and the like. */
export function fixedOffset(zone: string): number | undefined {
  const [, sign, hours, minutes = 0] = /^(?:UTC|GMT)? ?([+-])([01]?\d):?([0-5]\d)?$/i.exec(zone) ?? [];
  if (sign) return (sign === "-" ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * MINUTE);
  const abbreviated = ABBREVIATIONS[zone.toUpperCase()];
  return abbreviated === undefined ? undefined : abbreviated * HOUR;
}

/** Gives the seconds by which its clocks are ahead of UTC at a time. */
export type Zone = (time: number) => number;

/** The times that a wall clock's reading may mean, earliest first: none or two where the clocks change. */
export function timesAt(zone: Zone, wallClock: number): number[] {
  return [...new Set([zone(wallClock - DAY), zone(wallClock + DAY)])]
    .filter((offset) => zone(wallClock - offset) === offset)
    .map((offset) => wallClock - offset);
}

/** Gives the same time of day so many days later, as a clock in the zone shows it. */
export function daysLaterIn(zone: Zone): (time: number, days: number) => number {
  return (time, days) => timesAt(zone, time + zone(time) + days * DAY)[0] ?? time + days * DAY;
}

export function zoneNamed(written: string): Zone {
  const name = written.trim();
  // CET and its like are also the names of zones with summer time, which is what people mean by them here.
  const fixed = /^[CEW]ET$/i.test(name) ? undefined : fixedOffset(name);
  if (fixed !== undefined) return () => fixed;
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat("en", { timeZone: name, timeZoneName: "longOffset" });
  } catch {
    throw new WirecubeError(
      "invalid_argument",
      `There is no time zone ${name}. Use a name such as Europe/Berlin, or an offset such as +02:00.`,
    );
  }
  const offsets = new Map<number, number>();
  return (seconds) => {
    // Clocks change on a quarter of an hour.
    const slot = Math.floor(seconds / (15 * MINUTE));
    const offset =
      offsets.get(slot) ?? fixedOffset(/GMT[+-]\d\d:\d\d/.exec(format.format(seconds * 1000))?.[0] ?? "Z") ?? 0;
    offsets.set(slot, offset);
    return offset;
  };
}
