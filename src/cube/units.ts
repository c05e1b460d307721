import { DAY, HOUR, MINUTE } from "./calendar.js";
import type { Amount } from "./cell-request.js";
import type { Unit } from "./measures.js";

const PREFIXES = ["", "k", "M", "G", "T", "P", "E"];

let formats: Record<"whole" | "decimals" | "digits", Intl.NumberFormat> | undefined;

/** Made on first use, as they take a while to load. */
function formatted(kind: "whole" | "decimals" | "digits", value: Amount): string {
  formats ??= {
    whole: new Intl.NumberFormat("en", { maximumFractionDigits: 0 }),
    decimals: new Intl.NumberFormat("en", { maximumFractionDigits: 2 }),
    digits: new Intl.NumberFormat("en", { maximumSignificantDigits: 3 }),
  };
  return formats[kind].format(value).replace(/^-0$/, "0");
}

/** Three digits and a decimal prefix, as network equipment has it: 1 kB is 1000 bytes. */
function withPrefix(value: number, symbol: string): string {
  if (Math.abs(value) < 1) return `${formatted("decimals", value)} ${symbol}`;
  let scaled = Math.abs(value);
  let power = 0;
  for (; scaled >= 999.5 && power < PREFIXES.length - 1; power++) scaled /= 1000;
  const steps = scaled < 10 ? 100 : scaled < 100 ? 10 : 1;
  return `${(Math.sign(value) * Math.round(scaled * steps)) / steps} ${PREFIXES[power]}${symbol}`;
}

export function formatAmount(value: Amount, unit: Unit): string {
  const size = Math.abs(Number(value));
  switch (unit) {
    case "bytes":
      return withPrefix(Number(value), "B");
    case "bitsPerSecond":
      return withPrefix(Number(value), "bit/s");
    case "percent":
      return `${formatted(size < 1 ? "digits" : "whole", Number(value) * 100)}%`;
    case "count":
      return formatted(size < 100 ? "decimals" : "whole", value);
    case "number":
      return formatted(size < 1 ? "digits" : "decimals", value);
  }
}

/** Reads 80%, 0.8 and 80 alike. Undefined for anything else. */
export function parseShare(text: string): number | undefined {
  const [, digits, percent] = /^(\d*\.?\d+)(%?)$/.exec(text) ?? [];
  return digits === undefined ? undefined : Number(digits) / (percent || Number(digits) > 1 ? 100 : 1);
}

/** Reads 90, 90s, 5m, 1.5h, 1d and 1w. Undefined for anything else. */
export function parseSeconds(text: string): number | undefined {
  const [, count, unit = ""] = /^(\d+(?:\.\d+)?) ?(s|m|min|h|d|w|)$/.exec(text) ?? [];
  return count === undefined
    ? undefined
    : Number(count) * ({ m: MINUTE, min: MINUTE, h: HOUR, d: DAY, w: 7 * DAY }[unit] ?? 1);
}

/** A length of time, in its largest whole unit. */
export function formatSeconds(seconds: number): string {
  const [unit, length] =
    seconds >= DAY ? ["d", DAY] : seconds >= HOUR ? ["h", HOUR] : seconds >= MINUTE ? ["min", MINUTE] : ["s", 1];
  return `${Math.floor((10 * seconds) / length) / 10} ${unit}`;
}

/** A time between packets, to two digits. */
export function gapText(seconds: number): string {
  const power = Math.min(3, Math.max(0, Math.ceil(-Math.log10(seconds * 1.001) / 3)));
  return `${Number((seconds * 1000 ** power).toPrecision(2))} ${["s", "ms", "µs", "ns"][power]}`;
}

/** The first few of some names, and how many more there are. */
export function listed(names: readonly string[], most = 4): string {
  return names.length > most
    ? `${names.slice(0, most - 1).join(", ")} and ${names.length - most + 1} more`
    : names.join(", ");
}

/** Such as `edge/if7 (Te0/1)`. A group of links has no sensor. */
export function linkLabel(link: Readonly<Record<"sensor" | "interface" | "caption", string>>): string {
  return `${link.sensor && `${link.sensor}/`}${link.interface}${link.caption === link.interface ? "" : ` (${link.caption})`}`;
}

/** One warning that names the links, if there are any. */
export function warningOn(
  links: readonly Parameters<typeof linkLabel>[0][],
  text: (names: string) => string,
): string[] {
  return links.length === 0 ? [] : [text(listed([...new Set(links.map(linkLabel))]))];
}
