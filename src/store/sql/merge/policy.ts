// Which step of merging is due. As in a log-structured merge tree, a segment is joined only to one of its own order of
// size, so each row is rewritten a few times however long the history gets.
import { defined } from "../../../errors.js";
import { joinLoadRanges } from "../load-range.js";
import { combineStats, type LoadStats } from "../load-stats.js";
import { type Layout, rolledThrough, type Segment } from "../segments.js";

export type MergeStep =
  /** Makes a segment of the tail's loads, up to `limit` at most. */
  | { readonly kind: "rollUp"; readonly limit: number }
  /** Changes no rows, but a read that began before it may still end at a boundary that it removes. */
  | { readonly kind: "join"; readonly segments: readonly Segment[] }
  /** Sums the rows of a joined segment that have the same keys. */
  | { readonly kind: "compact"; readonly segment: Segment; readonly mostRows: number };

export interface MergeState {
  /** The last loads of the scenarios. A segment that ends there serves them; any other leaves them to the facts. */
  readonly pins: ReadonlySet<number>;
  /** A tail of so many rows is rolled up. */
  readonly tailRows: number;
  /** Whether more loads are waiting. */
  readonly isBusy: boolean;
  /** Whether all reads from before the last join have ended. */
  readonly mayCompact: boolean;
}

export const TAIL_ROWS = 2 ** 15;
/** One step rewrites at most so many times the rows of a tail, unless one link has more in one period. */
const TAILS_PER_STEP = 16;
/** A stored measure holds up to 2^63 - 1, and the sums are known only roughly. */
export const LARGEST_SUM = 2 ** 62;
/** What a load's spans and coverage cost, in facts. */
const ROWS_PER_LOAD = 128;
/** How many times larger the older of two segments may be. */
const RATIO = { busy: 2, idle: 16 };

export const sizeOf = ({ rows, loads }: Pick<LoadStats, "rows" | "loads">) => Math.max(rows, loads * ROWS_PER_LOAD);

function joined(older: Segment, newer: Segment): Segment {
  const [a, b] = [older.stats.extent, newer.stats.extent];
  const seam = a && b ? [{ first: Math.max(a.first, b.first), last: Math.min(a.last, b.last) }] : [];
  const gapsIn = (table: string) => joinLoadRanges([older, newer].flatMap(({ gaps }) => gaps[table] ?? []));
  return {
    after: older.after,
    through: newer.through,
    stats: combineStats([older.stats, newer.stats]),
    gaps: Object.fromEntries(Object.keys({ ...older.gaps, ...newer.gaps }).map((table) => [table, gapsIn(table)])),
    seams: [...(older.seams ?? []), ...seam, ...(newer.seams ?? [])],
  };
}

function withJoins(segments: readonly Segment[], { pins, isBusy }: MergeState): Segment[] {
  const isDue = ({ through, stats: older }: Segment, { stats: newer }: Segment) =>
    !pins.has(through) &&
    older.largestSum + newer.largestSum <= LARGEST_SUM &&
    sizeOf(older) <= sizeOf(newer) * RATIO[isBusy ? "busy" : "idle"];
  const result: Segment[] = [];
  for (let newest of segments) {
    while (result.length > 0 && isDue(defined(result.at(-1)), newest)) newest = joined(defined(result.pop()), newest);
    result.push(newest);
  }
  return result;
}

export function dueRollUp({ segments, tail }: Layout, lastLoad: number, state: MergeState): MergeStep | undefined {
  if (sizeOf(tail) < state.tailRows) return undefined;
  const pinsWithin = [...state.pins].filter((pin) => pin > rolledThrough(segments));
  return { kind: "rollUp", limit: pinsWithin.reduce((a, b) => Math.min(a, b), lastLoad) };
}

export function dueMerge({ segments }: Layout, state: MergeState): MergeStep | undefined {
  const segment = segments.find(({ seams }) => seams);
  if (segment && state.mayCompact) return { kind: "compact", segment, mostRows: state.tailRows * TAILS_PER_STEP };
  const fewer = withJoins(segments, state);
  return fewer.length < segments.length && state.mayCompact ? { kind: "join", segments: fewer } : undefined;
}
