import type { CapacityHistory } from "./capacity.js";
import type { Coordinate, Dimension, Level } from "./dimension.js";
import type { Key } from "./keys.js";
import type { RateStatistic } from "./measures.js";
import type { Cube } from "./model.js";
import type { Region } from "./region.js";

/** A total. It is a `bigint` only where an exact integer is too large for a number. */
export type Amount = number | bigint;

/** The atomic cells under any of these tuples. */
export type Selection = readonly (readonly Coordinate[])[];

/** The column that counts atomic cells. It adds up like a stored measure. */
export const CELLS = "cells";

/** A sum of stored measures times factors, by column. The factor of `CELLS` is a constant for each atomic cell. */
export type LinearForm = Readonly<Record<string, number>>;

/** What to compute for each group. */
export type Reading =
  /** One value for each column: a stored measure or `CELLS`. With none, only the groups are wanted. */
  | { readonly kind: "sums"; readonly columns: readonly string[] }
  /** A column's sum, the count of cells, and the size of the terms that made the sum, which bounds its rounding. */
  | { readonly kind: "balance"; readonly column: string }
  /**
   * By how much `CELLS` is too high, since moved cells have met others; and how many cells that may have met have lost their
   * addresses, so that this cannot be told. It takes no levels.
   */
  | { readonly kind: "surplus" }
  /** For the atomic cells that count more than once, each timing that they have, with its count. It takes their levels. */
  | { readonly kind: "meetings" }
  | { readonly kind: "distinct"; readonly dimension: Dimension }
  /** The columns' sums over the atomic cells in which all are known. */
  | { readonly kind: "pairedSums"; readonly columns: readonly string[] }
  /** The sum, the least and the greatest of a form over the atomic cells. */
  | { readonly kind: "spread"; readonly form: LinearForm }
  /** How many of the group's flows are sampled, and the theta that their hashes are below. */
  | { readonly kind: "flows" }
  /** The longest timing among the group's rows. */
  | { readonly kind: "timing" }
  /** The seconds in which the group's links were covered, whether or not it holds cells. Only time and links count. */
  | { readonly kind: "coverage" }
  /** Bits per second over that time, for the groups with rows that last into it. With `areShares`, each bucket's over its link's capacity then. */
  | { readonly kind: "rates"; readonly statistics: readonly RateStatistic[]; readonly areShares?: boolean };

/** Keeps only the groups with the highest, or the lowest, first value. Ties go to the lower keys. */
export interface Rank {
  readonly count: number;
  readonly highest: boolean;
  /** Ranks apart within each group of this many leading levels. */
  readonly within?: number;
}

export interface CellRequest {
  readonly cube: Cube;
  /** An atomic cell must be in every selection. */
  readonly where: readonly Selection[];
  readonly except?: Selection;
  /** Unless the reading says otherwise, only groups that hold cells are returned. They come in no order. */
  readonly groupBy: readonly Level[];
  readonly reading: Reading;
  readonly rank?: Rank;
  /** More groups than this are refused. */
  readonly limit: number;
}

/** Groups, column by column. */
export interface CellRows {
  readonly length: number;
  readonly keys: readonly (readonly Key[])[];
  readonly values: readonly (readonly (Amount | null)[])[];
}

/** A link's covered buckets, in order. */
export interface RateSeries {
  readonly link: Key;
  readonly starts: Float64Array;
  /** For how long each is covered. */
  readonly seconds: Float64Array;
  /** By direction, where it has rows: each bucket's bits per second, or NaN for one that has none. */
  readonly rates: (Float64Array | undefined)[];
}

/** When a link was covered: from the start of its first bucket to the end of its last, and for how long within that. */
export interface CoveredSpan {
  readonly link: Key;
  readonly from: number;
  readonly to: number;
  readonly seconds: number;
}

/** The cubes as they stand in actuals or in one scenario. */
export interface CellSource {
  read(request: CellRequest, signal?: AbortSignal): Promise<CellRows>;
  /**
   * Each link that is covered within the selections, for a report that ranks the same buckets in several ways. Its rates hold
   * only until the next link is asked for.
   */
  series(request: Pick<CellRequest, "cube" | "where">, signal?: AbortSignal): AsyncIterable<RateSeries>;
  /** Each link that is covered within the selections. */
  spans(request: Pick<CellRequest, "cube" | "where">, signal?: AbortSignal): Promise<CoveredSpan[]>;
  /** By the interface's key, where they are known. */
  capacities(signal?: AbortSignal): Promise<ReadonlyMap<Key, CapacityHistory>>;
  /** Each tuple's atomic cells, with groups as they stand now. */
  regions(cube: Cube, tuples: Selection, signal?: AbortSignal): Promise<Region[]>;
}

/** The last second in which any link is covered. */
export async function lastCovered(cells: CellSource, cube: Cube, signal?: AbortSignal): Promise<number> {
  return (await cells.spans({ cube, where: [] }, signal)).reduce((end, { to }) => Math.max(end, to), 0) - 1;
}

export function toAmount(value: bigint): Amount {
  return value > Number.MAX_SAFE_INTEGER || value < Number.MIN_SAFE_INTEGER ? value : Number(value);
}

/** Exact while both are integers. */
export function addAmounts(a: Amount, b: Amount): Amount {
  const sum = Number(a) + Number(b);
  if (typeof a === "number" && typeof b === "number" && Math.abs(sum) <= Number.MAX_SAFE_INTEGER) return sum;
  const exact = (value: Amount) => typeof value === "bigint" || Number.isSafeInteger(value);
  return exact(a) && exact(b) ? toAmount(BigInt(a) + BigInt(b)) : sum;
}

/** A double holds 15 digits for certain. Dropping the rest lets a typed total read back as it was typed. */
export function withoutNoise(value: number): number {
  return Number.isInteger(value) ? value : Number(value.toPrecision(15));
}
