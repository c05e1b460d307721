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

function primeAbove(least: number): number {
  for (let number = least + 1; ; number++) {
    let divisor = 2;
    while (divisor * divisor <= number && number % divisor > 0) divisor++;
    if (divisor * divisor > number) return number;
  }
}

const multiplier = (size: number) => Math.floor(size * 0.618);

/** Cuckoo hashing: each key's place in the list, in one of two tables, at the slot that the table's size gives it. */
function hashTables(keys: readonly (readonly bigint[])[]): Int32Array[] {
  for (let least = Math.ceil(1.2 * keys.length) + 4; ; least = Math.ceil(least * 1.2)) {
    const sizes = [primeAbove(least), primeAbove(Math.ceil(1.1 * primeAbove(least)))];
    const tables = sizes.map((size) => new Int32Array(size).fill(-1));
    const slots = sizes.map((size) =>
      keys.map((key) => key.reduce((sum, part) => (sum * multiplier(size) + Number(part % BigInt(size))) % size, 0)),
    );
    const place = (first: number) => {
      let homeless = first;
      for (let move = 0; move < 500 && homeless >= 0; move++) {
        const [table, slot] = [defined(tables[move % 2]), defined(slots[move % 2]?.[homeless])];
        [table[slot], homeless] = [homeless, defined(table[slot])];
      }
      return homeless < 0;
    };
    if (keys.every((_, i) => place(i))) return tables;
  }
}

/** The branches of a CASE that find a row among blocks of one size. */
function branches(dialect: Dialect, columns: readonly KeyColumn[], size: bigint, blocks: readonly Block[]): string[] {
  const masks = unpackKey(columns, lowBits(bitsOf(columns)) ^ lowBits(size));
  const keys = blocks.map(({ first }) => unpackKey(columns, first));
  const used = columns
    .map(({ name }, i) => ({
      sql: dialect.maskBits(name, defined(masks[i])),
      values: keys.map((key) => defined(key[i])),
    }))
    .filter((_, i) => masks[i] !== 0n);
  const varying = used.filter(({ values }) => values.some((value) => value !== values[0]));
  const same = used.filter((column) => !varying.includes(column)).map(({ sql, values }) => `${sql} = ${values[0]}`);
  if (varying.length === 0) return [`WHEN ${same.join(" AND ")} THEN ${dialect.unsigned(`${blocks[0]?.value}`)}`];
  return hashTables(blocks.map((_, row) => varying.map(({ values }) => defined(values[row])))).map((table) => {
    const modulus = dialect.unsigned(`${table.length}`);
    const slot = varying
      .map(({ sql }) => `(${sql} % ${modulus})`)
      .reduce((sum, part) => `((${sum} * ${multiplier(table.length)} + ${part}) % ${modulus})`);
    // A free slot repeats the first block, so that a match is never wrong.
    const at = (of: (row: number) => number | bigint | undefined) =>
      dialect.element(
        Array.from(table, (row) => defined(of(Math.max(0, row)))),
        slot,
      );
    const tests = varying.map(({ sql, values }) => `${at((row) => values[row])} = ${sql}`);
    return `WHEN ${[...same, ...tests].join(" AND ")} THEN ${at((row) => blocks[row]?.value)}`;
  });
}

const known = new WeakMap<KeyMap, ReturnType<typeof blocksOf>>();

/** The value of a row's key, by hashing its prefixes from the longest on, as a router might. */
export function byPrefixes(dialect: Dialect, columns: readonly KeyColumn[], map: KeyMap): string {
  const bits = bitsOf(columns);
  const { blocks, rest } = known.get(map) ?? defined(known.set(map, blocksOf(map, bits)).get(map));
  const cases = [...blocks]
    .sort(([a], [b]) => Number(a - b))
    .flatMap(([size, all]) => {
      // Apart by the key's first byte, which is an address's family.
      const kindOf = ({ first }: Block) => first >> (bits - 8n);
      return [...new Set(all.map(kindOf))].flatMap((kind) =>
        branches(
          dialect,
          columns,
          size,
          all.filter((block) => kindOf(block) === kind),
        ),
      );
    });
  return `CASE ${cases.join(" ")} ELSE ${dialect.unsigned(`${rest}`)} END`;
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
