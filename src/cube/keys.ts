/** A place along one dimension: its stored columns packed into one integer, first column highest. */
export type Key = bigint;

/** Both ends are included. */
export interface KeyRange {
  readonly first: Key;
  readonly last: Key;
  /** Set where only these keys within it are meant, as for a group. They are in order, and apart. */
  readonly parts?: readonly KeyRange[];
}

export interface KeyColumn {
  readonly name: string;
  readonly bits: 8 | 16 | 32 | 64;
}

export function bitsOf(columns: readonly KeyColumn[]): bigint {
  return BigInt(columns.reduce((bits, column) => bits + column.bits, 0));
}

export function lowBits(count: bigint): bigint {
  return (1n << count) - 1n;
}

/** Columns past the given values are 0. */
export function packKey(columns: readonly KeyColumn[], values: readonly (number | bigint)[]): Key {
  return columns.reduce((key, column, i) => (key << BigInt(column.bits)) | BigInt(values[i] ?? 0), 0n);
}

export function unpackKey(columns: readonly KeyColumn[], key: Key): bigint[] {
  let below = bitsOf(columns);
  return columns.map(({ bits }) => {
    below -= BigInt(bits);
    return (key >> below) & lowBits(BigInt(bits));
  });
}

export function compareKeys(a: Key, b: Key): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

export const lower = (a: Key, b: Key) => (compareKeys(a, b) < 0 ? a : b);
export const higher = (a: Key, b: Key) => (compareKeys(a, b) > 0 ? a : b);

/** A key for a `Map`. V8 hashes only the low 64 bits of a BigInt, which all IPv6 subnets share. */
export function mapKey(key: Key): number | string {
  const number = Number(key);
  return number <= Number.MAX_SAFE_INTEGER ? number : key.toString(32);
}

/** JSON has no integers as wide as a key, so those are written as text. */
export function keyedJson(value: unknown): string {
  return JSON.stringify(value, (_, own: unknown) => (typeof own === "bigint" ? `${own}` : own));
}
