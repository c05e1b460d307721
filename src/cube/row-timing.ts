// A row with a length stays in the atomic cell of its start. Its timing says when its traffic passed, for the rates.
import { DAY } from "./calendar.js";

/** The stored column. It is 0 for a row that has no length, or that ends within its cell. */
export const TIMING = "timing";

/** A timing is the row's length times this, plus the seconds from its cell's start to its own. */
export const TIMING_UNIT = 100_000;

export const LONGEST_ROW = 366 * DAY;

/** For a row that lasts from `start` to `end`, in the cell that begins at `cell`. */
export function timingOf(start: number, end: number, cell: number, grain: number): number {
  return end <= cell + grain ? 0 : (end - start) * TIMING_UNIT + (start - cell);
}

/** The seconds from the cell's start to the row's end. */
export function reachOf(timing: number): number {
  return Math.floor(timing / TIMING_UNIT) + (timing % TIMING_UNIT);
}
