import type { Period } from "../../cube/calendar.js";
import type { Amount } from "../../cube/cell-request.js";

export interface ConstantColumn {
  readonly name: string;
  /** An integer is unsigned. */
  readonly type: "integer" | "signed" | "double";
  readonly values: readonly (number | bigint)[];
}

/** Whole numbers below 2^48, by keys of several unsigned columns. */
export interface KeyTable {
  /** A row's key. */
  readonly key: readonly string[];
  readonly keys: readonly (readonly bigint[])[];
  readonly values: readonly number[];
}

/**
 * The few things that engines spell differently. The shared SQL has no CTEs, no parameters and no users' text in it. No
 * alias in it has the name of a column that its SELECT uses elsewhere, since ClickHouse would put the alias there.
 */
export interface Dialect {
  /** Whether only the SELECT that names a table runs where its rows are, and so should group them. */
  readonly isDistributed: boolean;
  /** What follows FROM to reach a table's rows. It ends in a WHERE, which AND may extend. */
  from(table: string, condition?: string): string;
  /** A value of the time column. */
  time(seconds: bigint | string): string;
  /** A value of the sensor or the interface column, in its very type, since not every engine converts across a UNION. */
  nameId(id: bigint): string;
  shiftTime(time: string, seconds: number): string;
  /** The start of the time's period, in seconds since 1970. */
  periodStart(time: string, period: Period): string;
  maskBits(value: string, mask: bigint): string;
  hash(values: readonly string[]): string;
  /** Rounded down. */
  quotient(value: string, divisor: number): string;
  /** A row for each number from 0 up to the count, in a SELECT list. */
  series(count: string): string;
  /** These three make a value fit to meet a constant column, or a double, where an engine does not convert by itself. */
  unsigned(value: string): string;
  signed(value: string): string;
  real(value: string): string;
  readonly notANumber: string;
  /** An aggregate over integers that cannot overflow. */
  exactSum(value: string): string;
  /** The same in a stored measure's type. It fails where that cannot hold it. */
  storedSum(value: string): string;
  /** A sum that cannot overflow in the caller's rows, over those that pass the test; NULL if none does. */
  sumWhere(value: string, test: string): string;
  /** An aggregate: about how many different values there are. */
  roughCount(value: string): string;
  /** An aggregate: the values as a list, highest first, indexed from 1. It may end after `needed`. */
  descendingList(value: string, needed?: number): string;
  /** A SELECT with a row for each position in the lists, which are equally long, and the `kept` columns beside them. */
  unnest(kept: readonly string[], lists: Readonly<Record<string, readonly string[]>>, from: string): string;
  /** The first rows of a SELECT, by `order`, for each value of the `partition` columns. */
  firstOfEach(select: string, partition: string, order: string, count: number): string;
  /** A constant list, indexed from 1. */
  list(column: Omit<ConstantColumn, "name">): string;
  /** One of some thousands of whole numbers, by a position that is counted from 0. */
  element(values: readonly number[], position: string): string;
  /** The value in the last of the tables that has the row's key, or else `otherwise`. */
  lastMatch(tables: readonly KeyTable[], otherwise: number): string;
  /** A SELECT that gives these columns.  */
  constants(columns: readonly ConstantColumn[]): string;
}

export type NumberColumns = (Amount | null)[][];

export interface Engine {
  readonly dialect: Dialect;
  /** Runs a query whose columns are all numbers. */
  numbers(sql: string, signal?: AbortSignal): Promise<NumberColumns>;
}

export interface ReadingEngine extends Engine {
  /**
   * Runs a query whose columns are all doubles that cannot be NULL, and gives one row after the other. It suits millions.
   * They may lie in `room`, which is shared memory, so that neither a further call nor another thread needs any of its own.
   */
  doubles(sql: string, room: Float64Array, signal?: AbortSignal): Promise<Float64Array>;
}

export interface Tables extends Engine {
  /** For the small tables, whose row types the caller knows from the migrations. */
  rows<Row>(sql: string): Promise<Row[]>;
}

export type StoredValue = string | number | bigint | null;

/** Rows to add to a table, worked out from stored ones. */
export interface Derivation {
  /** One for each of the table's columns. */
  readonly values: readonly string[];
  /** What follows FROM, with any GROUP BY. */
  readonly from: string;
  readonly order?: string;
  /** The rows of the table that these take the place of. */
  readonly replaces?: string;
  /** Whether it makes new cells out of several. Otherwise each shard can work on its own rows. */
  readonly mergesCells?: boolean;
  readonly signal?: AbortSignal;
}

/** A change to the loads that is made whole or not at all. Its own reads see it. */
export interface Change extends Tables {
  insert(table: string, rows: readonly (readonly StoredValue[])[]): Promise<void>;
  derive(table: string, derivation: Derivation): Promise<void>;
  /** The condition must spare the rows that this change has added. */
  delete(table: string, condition: string): Promise<void>;
}
