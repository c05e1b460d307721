// A period is a member's name such as 2026-Q1, or two days with ".." between them. No text is all time.
import { bracketed } from "./names.js";

const SECOND = 1000;
const DAY = 86_400;
const EARLIEST = "0000-01-01T00:00:00";

export const LEVELS = [
  { name: "Year", pattern: /^\d{4}$/, length: 4, months: 12 },
  { name: "Quarter", pattern: /^\d{4}-Q[1-4]$/, length: 7, months: 3 },
  { name: "Month", pattern: /^\d{4}-\d\d$/, length: 7, months: 1 },
  { name: "Day", pattern: /^\d{4}-\d\d-\d\d$/, length: 10, seconds: DAY },
  { name: "Hour", pattern: /^\d{4}-\d\d-\d\dT\d\d$/, length: 13, seconds: 3600 },
  { name: "Minute", pattern: /^\d{4}-\d\d-\d\dT\d\d:\d\d$/, length: 16, seconds: 60 },
  { name: "Second", pattern: /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d$/, length: 19, seconds: 1 },
] as const;
export type TimeLevel = (typeof LEVELS)[number];

export const levelOf = (name: string): TimeLevel | undefined => LEVELS.find(({ pattern }) => pattern.test(name));

/** In milliseconds since 1970. */
export function startOf(name: string): number {
  const date = name.replace(/Q(\d)$/, (_, quarter) => `${quarter * 3 - 2}`.padStart(2, "0"));
  return Date.parse(`${date}${EARLIEST.slice(date.length)}Z`);
}

function nameAt(level: TimeLevel, time: number): string {
  const text = new Date(time).toISOString();
  return level.name === "Quarter"
    ? `${text.slice(0, 4)}-Q${Math.ceil(Number(text.slice(5, 7)) / 3)}`
    : text.slice(0, level.length);
}

function isMember(name: string): boolean {
  const level = levelOf(name);
  return level !== undefined && startOf(name) >= 0 && nameAt(level, startOf(name)) === name;
}

export function isPeriod(text: string): boolean {
  const ends = text.split("..");
  return (
    ends.every(isMember) &&
    (ends.length === 1 || (ends.length === 2 && ends.every((end) => levelOf(end)?.name === "Day")))
  );
}

/** The member so many further along its level. The lowest level steps by the warehouse's grain. */
export function step(name: string, count: number, grain = 1): string {
  const level = levelOf(name) ?? LEVELS[0];
  const start = new Date(startOf(name));
  if ("months" in level) return nameAt(level, start.setUTCMonth(start.getUTCMonth() + count * level.months));
  return nameAt(level, start.getTime() + count * Math.max(level.seconds, grain) * SECOND);
}

/** The next period of the same length, or the one before. */
export function neighbour(period: string, direction: 1 | -1, grain: number): string {
  const ends = period.split("..");
  const length = ends.length === 1 ? 1 : 1 + (startOf(`${ends[1]}`) - startOf(`${ends[0]}`)) / (DAY * SECOND);
  return ends.map((end) => step(end, direction * length, grain)).join("..");
}

/** Every member from the first to the last. */
export function between(first: string, last: string, grain: number): string[] {
  const names = [first];
  for (let name = first; name < last; names.push(name)) name = step(name, 1, grain);
  return names;
}

export function periodMdx(period: string): string {
  return (period || "All")
    .split("..")
    .map((end) => bracketed("Time", end))
    .join(" : ");
}

/** A member's full name, as the server gives it. */
export function uniqueNameOf(name: string): string {
  const depth = LEVELS.findIndex(({ pattern }) => pattern.test(name));
  return bracketed("Time", ...LEVELS.slice(0, depth + 1).map((level) => nameAt(level, startOf(name))));
}

const STYLES: Partial<Record<TimeLevel["name"], Intl.DateTimeFormatOptions>> = {
  Month: { month: "long", year: "numeric" },
  Day: { day: "numeric", month: "short", year: "numeric" },
};

export function periodTitle(period: string): string {
  if (period === "") return "All time";
  return period
    .split("..")
    .map((name) => {
      const [day = "", clock] = name.split("T");
      const style = STYLES[levelOf(day)?.name ?? "Year"];
      const date = style
        ? new Date(startOf(day)).toLocaleDateString("en-GB", { ...style, timeZone: "UTC" })
        : day.replace("-", " ");
      return clock ? `${date}, ${clock.padEnd(5, ":00")}` : date;
    })
    .join(" – ");
}

/** Short enough for a chart's axis. */
export function tickOf(name: string): string {
  const [day = "", clock = ""] = name.split("T");
  if (/[1-9]/.test(clock)) return clock.padEnd(5, ":00");
  const style: Intl.DateTimeFormatOptions =
    day.length < 10 ? { month: "short", year: "numeric" } : { day: "numeric", month: "short" };
  return new Date(startOf(day)).toLocaleDateString("en-GB", { ...style, timeZone: "UTC" });
}
