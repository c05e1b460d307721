import { isoTime } from "../../cube/calendar.js";
import { LONGEST_ROW } from "../../cube/row-timing.js";
import { defined } from "../../errors.js";
import { badInput } from "../bad-input.js";
import { isPlausibleWrap } from "../counters/running-totals.js";
import type { Triple } from "./partitions.js";
import { type Period, type SeriesKind, type SeriesReport, WORD } from "./series.js";

/** A counter that falls more often than this, and in over a fifth of its polls, is none. */
const FEW_RESETS = 3;

const riseOf = (from: Triple, to: Triple) => (to[1] - from[1]) * WORD + (to[2] - from[2]);

/** Pollers write 0 for a poll that failed. Taken as a reset, the next poll would count the whole total. */
function withoutFailedPolls(polls: readonly Triple[]): Triple[] {
  const isZero = (poll: Triple) => poll[1] === 0 && poll[2] === 0;
  const kept: Triple[] = [];
  let zeros = 0;
  for (const poll of polls) {
    const before = kept[kept.length - zeros - 1];
    if (zeros > 0 && !isZero(poll) && before && riseOf(before, poll) >= 0) kept.length -= zeros;
    zeros = isZero(poll) ? zeros + 1 : 0;
    kept.push(poll);
  }
  return kept;
}

/** Two neighbouring polls of a running total make a period. Each is its time, and the total's high and low word. */
export function pollPeriods(given: readonly Triple[], { bits, scale }: SeriesKind, report: SeriesReport): Period[] {
  const polls = withoutFailedPolls(given);
  // Some devices and pollers fill the 64-bit columns from 32-bit counters.
  const is32Bits = polls.every((poll) => poll[1] === 0);
  let fastest = 0;
  for (let i = 1; i < polls.length; i++) {
    const [from, to] = [defined(polls[i - 1]), defined(polls[i])];
    fastest = Math.max(fastest, riseOf(from, to) / (to[0] - from[0]));
  }
  const periods: Period[] = [];
  const resets: number[] = [];
  let [wraps, longest] = [0, 0];
  for (let i = 1; i < polls.length; i++) {
    const from = defined(polls[i - 1]);
    const to = defined(polls[i]);
    const seconds = to[0] - from[0];
    let rise = riseOf(from, to);
    if (rise < 0) {
      const wrapped = (to[1] + (is32Bits ? 1 : WORD) - from[1]) * WORD + (to[2] - from[2]);
      const hasWrapped = isPlausibleWrap(wrapped, seconds, fastest);
      if (hasWrapped) wraps++;
      else resets.push(to[0]);
      rise = hasWrapped ? wrapped : to[1] * WORD + to[2];
    }
    longest = Math.max(longest, seconds);
    if (seconds <= LONGEST_ROW) periods.push({ from: from[0], to: to[0], amount: rise * scale });
  }

  const { name, warn } = report;
  if (resets.length > FEW_RESETS && 5 * resets.length > polls.length) {
    throw badInput(
      `the values of ${name} fall ${resets.length} times, so they are no running totals. Leave out --cumulative, or name the columns such as in_bytes or in_bps.`,
    );
  }
  if (resets[0] !== undefined) {
    warn(
      "reset",
      `The counter of ${name} was reset before ${isoTime(resets[0])}. What it counted between the poll before and the reset is not known.`,
    );
  }
  if (is32Bits && (bits === 32 || wraps > 0) && fastest * longest > WORD / 2) {
    warn(
      "32 bits",
      `The counter of ${name} has 32 bits, and may have wrapped unseen between polls, so its figures may be too low. Poll ifHCInOctets and ifHCOutOctets.`,
    );
  }
  if (longest > LONGEST_ROW) warn("long gap", `Polls of ${name} lie over a year apart. That time is left out.`);
  if (polls.length === 1) warn("one poll", `${name} has only one poll, and it takes two to tell what passed.`);
  return periods;
}
