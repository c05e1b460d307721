import { WEEKDAYS } from "../../cube/groups/local-time.js";
import { WirecubeError } from "../../errors.js";
import { bracketed } from "../../mdx/syntax/tree.js";
import type { CubeDescription } from "../../warehouse/reports/metadata.js";

/** The columns of the SQL view that are named otherwise in the cube. */
const ALIASES: Readonly<Record<string, string>> = {
  src: "source",
  dst: "destination",
  service: "port",
  period: "time",
  "link name": "interface",
};
/** These keys name one level, so that a site may be called like a region. */
const LEVELS: Readonly<Record<string, Selector>> = Object.fromEntries(
  Object.entries({ src: "Source Site", dst: "Destination Site" }).flatMap(([end, dimension]) =>
    ["Region", "Site"].map((level, depth) => [`${end} ${level.toLowerCase()}`, { dimension, level, depth }]),
  ),
);
/** Its levels are named like those of `[Time]`, which a bare name means. */
const LOCAL_TIME = "Local Time";
/** The members of those in which a range may wrap around, as the night does. */
const CYCLES: Readonly<Record<string, readonly string[]>> = {
  "hour_of_day=": Array.from({ length: 24 }, (_, hour) => `${hour}`.padStart(2, "0")),
  "weekday=": WEEKDAYS,
};
const RANGE = /^(time=|local_time=|weekday=|hour_of_day=|)([^=]+)\.\.(.+)$/i;
const PERIOD = /^\d{4}(-q[1-4]|-\d\d(-\d\d(T[\d:]+)?)?)?$/i;

export interface Selector {
  readonly dimension: string;
  /** The level, where the key names one rather than the dimension. */
  readonly level?: string;
  readonly depth: number;
}

/** What the key of `key=value`, or a sheet's column, picks from. */
export function selectorFor(cube: CubeDescription, key: string): Selector | undefined {
  const written = key.trim().toLowerCase().replace(/[-_]/g, " ");
  const name = ALIASES[written] ?? written;
  if (Object.hasOwn(LEVELS, name)) return LEVELS[name];
  const matches = cube.dimensions.flatMap((dimension): Selector[] => {
    const depth = dimension.levels.findIndex((level) => level.name.toLowerCase() === name);
    if (dimension.name.toLowerCase() === name) return [{ dimension: dimension.name, depth }];
    return depth < 0 || dimension.name === LOCAL_TIME
      ? []
      : [{ dimension: dimension.name, level: dimension.levels[depth]?.name, depth }];
  });
  return matches.length === 1 ? matches[0] : undefined;
}

/** One name for each dimension. Values for several of its levels, such as a sensor and an interface, make a path. */
export function namesOf(values: readonly (Selector & { readonly value: string })[]): string[] {
  return [...new Set(values.map(({ dimension }) => dimension))].map((name) => {
    const path = values.filter(({ dimension }) => dimension === name).sort((a, b) => a.depth - b.depth);
    if (new Set(path.map(({ depth }) => depth)).size < path.length) {
      throw new WirecubeError("invalid_argument", `${name} is named twice. Give one of its members at a time.`);
    }
    const padded = (value: string) => (name === "Hour of Day" ? value.padStart(2, "0") : value);
    return [name, path[0]?.level ?? [], path.map(({ value }) => padded(value))].flat().map(bracketed).join(".");
  });
}

/** MDX names for arguments such as `2026-Q2`, `protocol=TCP/https` and `[VLAN].[100]`. */
export function memberNames(cube: CubeDescription, given: readonly string[]): string[] {
  const short = given
    .filter((text) => !text.startsWith("["))
    .map((text) => {
      const [, key = "", value = ""] = /^([^=]*)=(.*)$/s.exec(PERIOD.test(text) ? `time=${text}` : text) ?? [];
      const selector = selectorFor(cube, key);
      if (selector && !RANGE.test(text)) return { ...selector, value: value.trim() };
      if (text.includes(".."))
        throw new WirecubeError(
          "invalid_argument",
          `${JSON.stringify(text)} is a range, but one member is needed here. Name one at a time.`,
        );
      const keys = cube.dimensions.map(({ name }) => name.toLowerCase().replaceAll(" ", "_")).join(", ");
      throw new WirecubeError(
        "invalid_argument",
        `${JSON.stringify(text)} names no member. Write it like protocol=TCP/443, with one of ${keys}.`,
      );
    });
  return [...given.filter((text) => text.startsWith("[")), ...namesOf(short)];
}

const listed = (text: string) => text.split(/,(?=\s*(?:\w+=|\[|\d{4}))(?![^[]*\])/).map((part) => part.trim());

/** The members of one tuple, with commas between them. */
export function tupleNames(cube: CubeDescription, text: string): string[] {
  return memberNames(cube, listed(text));
}

/** Like `memberNames`, but a key may come several times, and time may be a range such as `2026-03-02..2026-03-08` or `hour_of_day=08..17`. */
export function sliceOf(cube: CubeDescription, given: readonly string[]): string[] {
  const parts = given.flatMap((text) => (text.startsWith("{") ? text : listed(text)));
  const keyOf = (text: string) => /^(\w+)=/.exec(text)?.[1]?.toLowerCase();
  const isAlone = (text: string) =>
    keyOf(text) !== undefined &&
    parts.filter((other) => keyOf(other) === keyOf(text)).length === 1 &&
    !text.includes("..");
  const between = (key: string, ...ends: (string | undefined)[]) =>
    ends.map((end) => memberNames(cube, [key + end])).join(" : ");
  const ranged = (text: string) => {
    const [, key = "", first = "", last = ""] = RANGE.exec(text) ?? [];
    const cycle = CYCLES[key.toLowerCase()] ?? [];
    const placeOf = (end: string) =>
      cycle.findIndex((name) => name.toLowerCase() === end.padStart(2, "0").toLowerCase());
    if (placeOf(first) > placeOf(last) && placeOf(last) >= 0)
      return `{${between(key, first, cycle.at(-1))}, ${between(key, cycle[0], last)}}`;
    if (cycle.length > 0 || [first, last].every((end) => PERIOD.test(end))) return between(key, first, last);
    return text.startsWith("{") ? text : `${memberNames(cube, [text])}`;
  };
  return [...memberNames(cube, parts.filter(isAlone)), ...parts.filter((text) => !isAlone(text)).map(ranged)];
}

/** A member of one dimension, whose key may be left out: `2026-Q1` for a period, `edge/eth0` for an interface. */
export function memberOf(cube: CubeDescription, dimension: string, text: string): string {
  const hasKey =
    text.startsWith("[") || (selectorFor(cube, text.split("=")[0] ?? "") !== undefined && text.includes("="));
  return hasKey ? (memberNames(cube, [text])[0] ?? text) : [dimension, text].map(bracketed).join(".");
}

/** A period, or a range of them such as `2026-04..2027-03`. */
export function periodsOf(cube: CubeDescription, text: string): string {
  return RANGE.test(text) && !text.startsWith("[") ? `${sliceOf(cube, [text])}` : memberOf(cube, "Time", text);
}
