import { DAY, HOUR } from "../../cube/calendar.js";

/** NetFlow dates a flow by the router's uptime, in 32 bits of milliseconds. That wraps after 49.7 days. */
export const WRAP = 2 ** 32 / 1000;
/** No router keeps a flow for longer before it exports it. */
export const LONGEST_FLOW = 7 * DAY;

/** A flow's true start, where a wrap of the uptime has put it 49.7 days before or after. */
export function unwrappedStart(start: number, end: number): number {
  for (const moved of [start + WRAP, start - WRAP])
    if (end - moved > -HOUR && end - moved < LONGEST_FLOW) return Math.min(moved, end);
  return start;
}

/** Whether it is worth asking, which is quicker to tell. */
export const mayHaveWrapped = (start: number, end: number) => Math.abs(end - start) > WRAP - LONGEST_FLOW;

/** The seconds from one reading of the uptime to a later one. A router may read them a little out of order. */
export function secondsBetween(earlier: number, later: number): number {
  const seconds = ((later - earlier) >>> 0) / 1000;
  return seconds > WRAP - HOUR ? seconds - WRAP : seconds;
}
