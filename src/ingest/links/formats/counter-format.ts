import { END_OF_TIME } from "../../../cube/calendar.js";
import { messageOf } from "../../../errors.js";
import { badInput, pastLimit, quoted } from "../../bad-input.js";
import type { LoadBuilder } from "../../load-builder.js";
import type { LinkCounters } from "../link-counters.js";

/** One program's file of link counters, which is read whole. */
export interface CounterFormat<Content = string> {
  readonly name: string;
  /** By the file's start. */
  recognizes(start: Content): boolean;
  read(content: Content, load: LoadBuilder, counters: LinkCounters): void;
}

export const MAX_FILE_BYTES = 256 * 2 ** 20;

export const tooLarge = () =>
  pastLimit("a file of this kind may have 256 MiB at most. Export a shorter time, or fewer links.");

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = /position (\d+)/.exec(messageOf(error))?.[1] ?? text.length;
    const line = text.slice(0, Number(position)).split("\n").length;
    throw badInput(`line ${line}: this is not valid JSON, or is cut short. Export it again.`);
  }
}

/** A property of what may not be an object. */
export function field(value: unknown, ...path: readonly string[]): unknown {
  return path.reduce((own, name) => (own as Record<string, unknown> | null | undefined)?.[name], value);
}

export function listIn(value: unknown, what: string): unknown[] {
  if (!Array.isArray(value)) throw badInput(`it has no list of ${what}. Export it again.`);
  return value;
}

const asNumber = (value: unknown) =>
  typeof value === "number"
    ? value
    : typeof value === "string" && /\d/.test(value)
      ? Number(value.replace(",", "."))
      : Number.NaN;

/** Seconds since 1970. */
export function timeIn(value: unknown): number {
  const time = asNumber(value);
  if (time >= 0 && time < END_OF_TIME) return time;
  throw badInput(`${quoted(`${value}`)} is not a time in seconds since 1970. Export it again.`);
}

/** NaN where it is not known. Some programs write the decimal mark of their locale. */
export function valueIn(value: unknown): number {
  if (value === null || /^\s*([-+]?(nan|inf)|u|unkn)\s*$/i.test(typeof value === "string" ? value : ""))
    return Number.NaN;
  const number = asNumber(value);
  if (number >= 0 && number < Infinity) return number;
  throw badInput(`${quoted(`${value}`)} is not an amount of traffic. Export values that are not negative.`);
}
