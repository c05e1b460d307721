import { defined } from "../errors.js";
import { countLeading, edgesOf, overlap, rangeOver } from "./key-sets.js";
import type { Key, KeyRange } from "./keys.js";

/** Gives each key of a dimension a whole number: the value that follows the last cut at or below it. */
export interface KeyMap {
  /** Rising. */
  readonly cuts: readonly Key[];
  /** One more than there are cuts. */
  readonly values: readonly number[];
}

/** From the keys at which a value starts, in order. Of several at one key, the last counts. */
export function keyMap(initial: number, steps: Iterable<readonly [Key, number]>): KeyMap {
  const cuts: Key[] = [];
  const values = [initial];
  for (const [key, value] of steps) {
    if (cuts.at(-1) === key) [cuts, values].map((list) => list.pop());
    if (key <= 0n) values[0] = value;
    else if (values.at(-1) !== value) {
      cuts.push(key);
      values.push(value);
    }
  }
  return { cuts, values };
}

export function valueAt({ cuts, values }: KeyMap, key: Key): number {
  return defined(values[countLeading(cuts, (cut) => cut <= key)]);
}

export function mapValues({ cuts, values }: KeyMap, change: (value: number) => number): KeyMap {
  return keyMap(
    change(defined(values[0])),
    cuts.map((cut, i) => [cut, change(defined(values[i + 1]))]),
  );
}

/** 1 within the range, and 0 elsewhere. */
export function indicatorOf(range: KeyRange): KeyMap {
  return keyMap(
    0,
    edgesOf(range).map((edge, i) => [edge, 1 - (i % 2)]),
  );
}

/** Gives the keys within the bounds that have a value. */
export function rangesByValue({ cuts, values }: KeyMap, bounds: KeyRange): (value: Key) => KeyRange {
  const byValue = new Map<number, KeyRange[]>();
  for (const [i, value] of values.entries()) {
    const part = { first: cuts[i - 1] ?? 0n, last: (cuts[i] ?? bounds.last + 1n) - 1n };
    if (part.first <= part.last && !byValue.get(value)?.push(part)) byValue.set(value, [part]);
  }
  return (value) => overlap(rangeOver(byValue.get(Number(value)) ?? []), bounds);
}
