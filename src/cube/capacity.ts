import { DAY } from "./calendar.js";
import type { Coordinate } from "./dimension.js";

/** A link's bits per second, each from a time on, in order. One that has always held is from -Infinity. */
export type CapacityHistory = readonly { readonly from: number; readonly bitsPerSecond: number }[];

export const steadyCapacity = (bitsPerSecond: number): CapacityHistory => [{ from: -Infinity, bitsPerSecond }];

/** It replaces the capacities from that time on. */
export function withCapacity(
  history: CapacityHistory | undefined,
  bitsPerSecond: number,
  from = -Infinity,
): CapacityHistory {
  return [...(history ?? []).filter((own) => own.from < from), { from, bitsPerSecond }];
}

export const isDated = (history: CapacityHistory) => history.some(({ from }) => from > -Infinity);

export function capacityAt(history: CapacityHistory | undefined, time: number): number | undefined {
  return history?.findLast(({ from }) => from <= time)?.bitsPerSecond;
}

/** Each capacity with the time in which it holds. */
export function erasOf(history: CapacityHistory) {
  return history.map((own, i) => ({ ...own, to: history[i + 1]?.from ?? Infinity }));
}

/** When the capacity last rose, up to a time. */
export function latestUpgrade(history: CapacityHistory, until: number): number | undefined {
  return history.findLast(
    ({ from, bitsPerSecond }, i) => from <= until && bitsPerSecond > (history[i - 1]?.bitsPerSecond ?? Infinity),
  )?.from;
}

/** A link of a group, and when it is part of it. */
export interface GroupedLink {
  readonly history: CapacityHistory;
  readonly from: number;
  readonly to: number;
}

/** A link is part of its group from its first covered bucket through its last. Within a day of the group's own, its data only lags. */
export function whileInGroup(link: GroupedLink, group: Pick<GroupedLink, "from" | "to">): GroupedLink {
  const { history, from, to } = link;
  return { history, from: from < group.from + DAY ? -Infinity : from, to: to > group.to - DAY ? Infinity : to };
}

/** What a link adds to its group at a time: 0 while it is not there, and undefined while its capacity is not known. */
export function capacityInGroup({ history, from, to }: GroupedLink, time: number): number | undefined {
  return from <= time && time < to ? capacityAt(history, time) : 0;
}

/** The times at which any link comes, goes or changes its capacity, in order. */
export function changesIn(links: readonly GroupedLink[]): number[] {
  return [...new Set(links.flatMap(({ history, from, to }) => [from, to, ...history.map((own) => own.from)]))]
    .filter((time) => time < Infinity)
    .sort((a, b) => a - b);
}

/** The sum of the capacities of the links that there are at each time, once all of those are known. */
export function jointCapacity(links: readonly GroupedLink[]): CapacityHistory {
  const totalAt = (time: number) => links.reduce((sum, link) => sum + (capacityInGroup(link, time) ?? NaN), 0);
  return changesIn(links)
    .map((from) => ({ from, bitsPerSecond: totalAt(from) }))
    .filter(({ bitsPerSecond }) => bitsPerSecond > 0);
}

/**
 * The last second that is in some tuple of each selection, which is the time whose capacity a cell shows. That of a local period is
 * by its own clock, so that it meets the dates as they are written.
 */
export function periodEnd(selections: readonly (readonly (readonly Coordinate[])[])[]): number {
  const endOf = (tuple: readonly Coordinate[]) =>
    Math.min(...tuple.map(({ level, key }) => ("period" in level.grouping ? Number(level.range(key).last) : Infinity)));
  return Math.min(...selections.map((tuples) => tuples.reduce((last, tuple) => Math.max(last, endOf(tuple)), 0)));
}
