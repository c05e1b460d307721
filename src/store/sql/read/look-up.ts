// A map of many keys as an expression whose cost does not grow with their number. Not every engine has a range join.
import type { KeyMap } from "../../../cube/key-map.js";
import { bitsOf, type Key, type KeyColumn, lowBits, unpackKey } from "../../../cube/keys.js";
import { defined } from "../../../errors.js";
import type { Dialect } from "../engine.js";

/** Blocks of keys differ in size by so many bits, which bounds the number of sizes to try. */
const STRIDE = 4n;
const CHILDREN = 2 ** Number(STRIDE);
const MOST_POSITIONS = 2 ** 21;

/** Keys that share all but their low bits. */
interface Block {
  readonly first: Key;
  readonly value: number;
}

/** By their low bits, the blocks whose value is not that of the block around them. The smallest that holds a key counts. */
function blocksOf({ cuts, values }: KeyMap, bits: bigint): { blocks: Map<bigint, Block[]>; rest: number } {
  const blocks = new Map<bigint, Block[]>();
  let rest = 0;
  // The cuts from `from` up to `to` lie inside the block.
  const visit = (first: Key, size: bigint, from: number, to: number, around?: number) => {
    const below = size - STRIDE;
    const children: { index: number; from: number; to: number }[] = [];
    const shares = new Map<number, number>();
    for (let index = 0, next = from; from < to && index < CHILDREN; index++) {
      const start = first + (BigInt(index) << below);
      if (cuts[next] === start) next++;
      const [inside, end] = [next, start + (1n << below)];
      while (next < to && defined(cuts[next]) < end) next++;
      children.push({ index, from: inside, to: next });
      shares.set(defined(values[inside]), (shares.get(defined(values[inside])) ?? 0) + 1);
    }
    const [value] = [...shares].reduce((a, b) => (b[1] > a[1] ? b : a), [defined(values[from]), 0]);
    if (around === undefined) rest = value;
    else if (value !== around && !blocks.get(size)?.push({ first, value })) blocks.set(size, [{ first, value }]);
    for (const child of children)
      if (child.from < child.to || values[child.from] !== value)
        visit(first + (BigInt(child.index) << below), below, child.from, child.to, value);
  };
  visit(0n, bits, 0, cuts.filter((cut) => cut <= lowBits(bits)).length);
  return { blocks, rest };
}

const known = new WeakMap<KeyMap, ReturnType<typeof blocksOf>>();

/** The value of a row's key, by the longest of its prefixes that is listed, as a router finds it. */
export function byPrefixes(dialect: Dialect, columns: readonly KeyColumn[], map: KeyMap): string {
  const bits = bitsOf(columns);
  const { blocks, rest } = known.get(map) ?? defined(known.set(map, blocksOf(map, bits)).get(map));
  const tables = [...blocks]
    .sort(([a], [b]) => Number(b - a))
    .map(([size, own]) => {
      const masks = unpackKey(columns, lowBits(bits) ^ lowBits(size));
      return {
        key: columns.map(({ name }, i) => dialect.maskBits(name, defined(masks[i]))),
        keys: own.map(({ first }) => unpackKey(columns, first)),
        values: own.map(({ value }) => value),
      };
    });
  return dialect.lastMatch(tables, rest);
}

const commonDivisor = (a: number, b: number): number => (b === 0 ? a : commonDivisor(b, a % b));

/** The value of a row's time, from a list with one for each step. Undefined where that would be too long. */
export function bySteps(dialect: Dialect, { cuts, values }: KeyMap): string | undefined {
  const times = cuts.map(Number);
  const first = defined(times[0]);
  const step = times.reduce((divisor, time) => commonDivisor(divisor, time - first), 0);
  const count = (defined(times.at(-1)) - first) / step + 2;
  if (!(count <= MOST_POSITIONS)) return undefined;
  let index = 0;
  const listed = Array.from({ length: count }, (_, position) => {
    if (times[index] === first + (position - 1) * step) index++;
    return defined(values[index]);
  });
  const [since, zero] = [`${dialect.periodStart("time", 1)} - (${first - step})`, dialect.signed("0")];
  const position = dialect.quotient(`greatest(${dialect.signed(since)}, ${zero})`, step);
  return dialect.element(listed, `least(${position}, ${dialect.signed(`${count - 1}`)})`);
}
