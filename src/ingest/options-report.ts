// Tells the user of options that did not do what they asked for.
import type { Labels } from "./labels.js";
import type { IngestOptions } from "./load.js";
import type { EarlierLoad } from "./load-writer.js";

/** Why each of these may have had no effect. */
const CAUSES = {
  as: "it is for captures",
  sensor: "the file gives its own",
  interface: "the file gives its own",
  direction: "the file gives its own",
  time: "the file gives its own",
  home: "the file's traffic has a direction already, or none of it passes between those networks and others",
  excerpt: "it is for captures and packet lists",
  interval: "it is for rows that have no end and no length, and are no packets",
  samplingRate: "it is for rows and flows that state no rate",
  unit: "it is for link counters that are rates, or in a table",
  decapsulate: "it is for captures with ERSPAN, TZSP, GRE or VXLAN",
} as const;

/** The options that change what a file comes to, but are no labels. Format 1 kept no record of those before `home`. */
const READING = [
  "timezone",
  "dateOrder",
  "decimal",
  "encoding",
  "cumulative",
  "home",
  "excerpt",
  "interval",
  "samplingRate",
  "unit",
  "from",
  "to",
  "decapsulate",
] as const;

const flagOf = (option: string) => `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
const isGiven = (value: unknown) => value !== undefined && value !== false;

export function idleOptions(options: IngestOptions, { used, applied }: Labels): string[] {
  return (Object.keys(CAUSES) as (keyof typeof CAUSES)[])
    .filter((option) => isGiven(options[option]) && !(option in used) && !applied.has(option))
    .map((option) => `${flagOf(option)} had no effect: ${CAUSES[option]}.`);
}

export function readingOptions(options: IngestOptions): Record<string, string> {
  return Object.fromEntries(READING.flatMap((name) => (isGiven(options[name]) ? [[name, `${options[name]}`]] : [])));
}

/** For a file that is skipped, since an earlier load holds it. */
export function unappliedOptions(options: IngestOptions, { load, fingerprint }: EarlierLoad): string | undefined {
  const known: readonly string[] = fingerprint.options ? READING : READING.slice(READING.indexOf("home"));
  const flags = Object.entries(readingOptions(options))
    .filter(([name, value]) => known.includes(name) && fingerprint.options?.[name] !== value)
    .map(([name]) => flagOf(name));
  if (flags.length === 0) return undefined;
  return `Load ${load.id} holds this file already, so ${flags.join(" and ")} changed nothing. To read it that way, first run: wirecube loads remove ${load.id}`;
}
