import { DAY, HOUR, MINUTE } from "../../../cube/calendar.js";
import type { Fields } from "./fields.js";
import { midnightOf } from "./times.js";

const [DASH, COLON, SPACE, T, Z] = [45, 58, 32, 84, 90];
const DATE_AND_CLOCK = "2026-03-02T14:05:00".length;

/** NaN unless both are digits. */
function twoDigits(bytes: Buffer, at: number): number {
  const tens = (bytes[at] ?? 0) - 48;
  const ones = (bytes[at + 1] ?? 0) - 48;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? 10 * tens + ones : Number.NaN;
}

/** Reads the usual ways of writing a time straight from bytes, for tables in which too many times differ to remember them. */
export class PlainTimes {
  #date = Number.NaN;
  #midnight = Number.NaN;

  /** `isUtc` says so of times without a zone. */
  constructor(private readonly isUtc: boolean) {}

  /** NaN for a time that is written in any other way. */
  read(fields: Fields, column: number): number {
    if (fields.isEmpty(column)) return Number.NaN;
    const { bytes } = fields;
    const at = fields.starts[column] ?? 0;
    const length = (fields.ends[column] ?? 0) - at;
    if (length === 10) return fields.digits(column) >= 1e9 ? fields.digits(column) : Number.NaN;
    const hasZone = length === DATE_AND_CLOCK + 1 && bytes[at + DATE_AND_CLOCK] === Z;
    if (!hasZone && !(length === DATE_AND_CLOCK && this.isUtc)) return Number.NaN;
    const hasMarks =
      bytes[at + 4] === DASH &&
      bytes[at + 7] === DASH &&
      (bytes[at + 10] === T || bytes[at + 10] === SPACE) &&
      bytes[at + 13] === COLON &&
      bytes[at + 16] === COLON;
    const hours = twoDigits(bytes, at + 11);
    const minutes = twoDigits(bytes, at + 14);
    const seconds = twoDigits(bytes, at + 17);
    if (!hasMarks || !(hours < DAY / HOUR && minutes < 60 && seconds < 60)) return Number.NaN;
    const year = 100 * twoDigits(bytes, at) + twoDigits(bytes, at + 2);
    return (
      this.#midnightOf(year, twoDigits(bytes, at + 5), twoDigits(bytes, at + 8)) +
      hours * HOUR +
      minutes * MINUTE +
      seconds
    );
  }

  #midnightOf(year: number, month: number, day: number): number {
    const date = 10_000 * year + 100 * month + day;
    if (date !== this.#date) this.#midnight = (year >= 1970 ? midnightOf(year, month, day) : undefined) ?? Number.NaN;
    this.#date = date;
    return this.#midnight;
  }
}
