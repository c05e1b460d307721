import type { Coordinate } from "./dimension.js";
import { holds, isEmpty, overlap, partsOf, shifted } from "./key-sets.js";
import { compareKeys, higher, type KeyRange, lower } from "./keys.js";
import { TIME } from "./time-dimension.js";

/** A box of atomic cells: a range of keys by dimension name. A dimension that is left out is not restricted. */
export type Region = Readonly<Record<string, KeyRange>>;

/** A dimension may come twice, by itself and through a group. */
export function regionOf(tuple: readonly Coordinate[]): Region {
  const region: Record<string, KeyRange> = {};
  for (const { level, key } of tuple) {
    const [range, other] = [level.range(key), region[level.dimension.name]];
    region[level.dimension.name] = other ? overlap(other, range) : range;
  }
  return region;
}

/** Undefined where the regions share no cell. */
export function intersect(a: Region, b: Region): Region | undefined {
  const shared = { ...a };
  for (const [dimension, range] of Object.entries(b)) {
    const own = a[dimension];
    const both = own ? overlap(own, range) : range;
    if (isEmpty(both)) return undefined;
    shared[dimension] = both;
  }
  return shared;
}

export function contains(outer: Region, inner: Region): boolean {
  return Object.entries(outer).every(([dimension, own]) => {
    const range = inner[dimension];
    return range !== undefined && partsOf(range).every(({ first, last }) => holds(own, first, last));
  });
}

/** The smallest region around all of `regions`, of which there must be at least one. */
export function boundingRegion(regions: readonly Region[]): Region {
  return regions.reduce((around, region) => {
    const widened: Record<string, KeyRange> = {};
    for (const [dimension, { first, last }] of Object.entries(around)) {
      const range = region[dimension];
      if (range === undefined) continue;
      widened[dimension] = { first: lower(first, range.first), last: higher(last, range.last) };
    }
    return widened;
  });
}

export function shiftRegion(region: Region, seconds: number): Region {
  const time = region[TIME];
  if (time === undefined || seconds === 0) return region;
  return { ...region, [TIME]: shifted(time, BigInt(seconds)) };
}

/** The same keys in as few ranges as possible, in order. */
export function mergeRanges(ranges: readonly KeyRange[]): KeyRange[] {
  const merged: KeyRange[] = [];
  for (const range of ranges.toSorted((a, b) => compareKeys(a.first, b.first))) {
    const previous = merged.at(-1);
    if (previous === undefined || range.first > previous.last + 1n) merged.push(range);
    else if (range.last > previous.last) merged[merged.length - 1] = { first: previous.first, last: range.last };
  }
  return merged;
}
