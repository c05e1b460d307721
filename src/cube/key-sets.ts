// Key ranges as sets, whether or not they have gaps.
import { defined } from "../errors.js";
import { higher, type Key, type KeyRange, lower } from "./keys.js";

const NO_KEYS: KeyRange = { first: 1n, last: 0n, parts: [] };

export const partsOf = (range: KeyRange): readonly KeyRange[] => range.parts ?? [range];

export const isEmpty = ({ first, last }: KeyRange) => first > last;

export const lengthOf = ({ first, last }: KeyRange) => Number(last - first) + 1;

/** Of ranges that are in order, and apart. */
export function rangeOver(parts: readonly KeyRange[]): KeyRange {
  if (parts.length <= 1) return parts[0] ?? NO_KEYS;
  return { first: defined(parts[0]).first, last: defined(parts.at(-1)).last, parts };
}

/** How many of the items pass a test that holds for the first ones only. */
export function countLeading<Item>(items: readonly Item[], test: (item: Item) => boolean): number {
  let low = 0;
  for (let high = items.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (test(items[middle] as Item)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Whether the range has all keys from `first` to `last`. */
export function holds(range: KeyRange, first: Key, last = first): boolean {
  const part = range.parts ? range.parts[countLeading(range.parts, (own) => own.last < first)] : range;
  return part !== undefined && part.first <= first && last <= part.last;
}

export function overlap(a: KeyRange, b: KeyRange): KeyRange {
  const [first, last] = [higher(a.first, b.first), lower(a.last, b.last)];
  if (first > last) return NO_KEYS;
  if (!a.parts && !b.parts) return { first, last };
  const [few, many] = partsOf(a).length < partsOf(b).length ? [partsOf(a), partsOf(b)] : [partsOf(b), partsOf(a)];
  return rangeOver(
    few.flatMap((part) =>
      many
        .slice(
          countLeading(many, (own) => own.last < part.first),
          countLeading(many, (own) => own.first <= part.last),
        )
        .map((own) => overlap(own, part)),
    ),
  );
}

/** The keys at which it starts or ends, in order. */
export const edgesOf = (range: KeyRange) => partsOf(range).flatMap(({ first, last }) => [first, last + 1n]);

export function shifted({ first, last, parts }: KeyRange, by: bigint): KeyRange {
  return parts ? rangeOver(parts.map((part) => shifted(part, by))) : { first: first + by, last: last + by };
}
