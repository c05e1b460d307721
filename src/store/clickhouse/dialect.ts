import type { Capacity } from "../contents.js";
import type { ConstantColumn, Dialect, KeyTable } from "../sql/engine.js";
import { allOf, TRUE } from "../sql/key-expressions.js";
import { periodStart } from "./calendar.js";

/** Rows that a committed change has deleted, though they may still be there. */
export interface Deletion {
  readonly table: string;
  readonly condition: string;
  /** It spares the rows of this change and of later ones. */
  readonly write: number;
}

export interface ClickHouseStorage {
  readonly engine: "clickhouse";
  readonly database: string;
  readonly isCluster: boolean;
  /** The rows of later changes do not count, nor do those of the abandoned ones. */
  readonly lastWrite: number;
  readonly abandoned: readonly number[];
  readonly deletions: readonly Deletion[];
  readonly capacities: readonly Capacity[];
}

/** These are small, and lie on the first shard. */
export const UNSHARDED = ["names", "loads", "counter_runs", "spans", "coverage", "merged_coverage", "segments"];

const TYPES = { integer: "UInt64", signed: "Int64", double: "Float64" };
/** The parser refuses a number between this and 0. */
const LEAST_NORMAL = 2 ** -1022;

export const quoted = (text: string) => `'${text.replace(/[\\']/g, "\\$&").replaceAll("\0", "\\0")}'`;

export const tableName = (database: string, table: string) => `\`${database}\`.wc_${table}`;

/** The table through which all shards' rows are reached. */
export const wholeTable = ({ database, isCluster }: Pick<ClickHouseStorage, "database" | "isCluster">, table: string) =>
  tableName(database, isCluster && !UNSHARDED.includes(table) ? `${table}_all` : table);

/** The same SQL, for a shard to run on its own rows. */
export const onOneShard = (sql: string) => sql.replace(/(`\.wc_\w+)_all WHERE /g, "$1 WHERE ");

export const deleted = ({ condition, write }: Deletion) => `write_id < ${write} AND (${condition})`;

/** As literals, since the engine reads a double from text less exactly. */
function list({ type, values }: Omit<ConstantColumn, "name">): string {
  const literal = (value: number) => (Math.abs(value) < LEAST_NORMAL ? 0 : value).toExponential();
  const items = type === "double" ? values.map(Number).map(literal) : values;
  return items.length === 0 ? `emptyArray${TYPES[type]}()` : `CAST([${items}] AS Array(${TYPES[type]}))`;
}

function constants(columns: readonly ConstantColumn[]): string {
  const lists = columns.map((column) => `${list(column)} AS ${column.name}`);
  return `SELECT ${columns.map(({ name }) => name)} FROM system.one ARRAY JOIN ${lists}`;
}

const VALUES = 2n ** 48n;

/** The row's value plus the rank times `VALUES`; 0 where the table lacks its key. */
function rankedMatch({ key, keys, values }: KeyTable, rank: number): string {
  const ranked = list({ type: "integer", values: values.map((value) => BigInt(rank) * VALUES + BigInt(value)) });
  const varying = [...key.keys()].filter((i) => keys.some((own) => own[i] !== keys[0]?.[i]));
  const [only = 0] = varying;
  // It hashes one number or one text.
  const [own, listed] =
    varying.length <= 1
      ? [`toUInt64(${key[only]})`, list({ type: "integer", values: keys.map((each) => each[only] ?? 0n) })]
      : [
          `concat(${varying.map((i) => `toString(${key[i]})`).join(", ':', ")})`,
          `[${keys.map((each) => `'${varying.map((i) => each[i]).join(":")}'`)}]`,
        ];
  const same = key.flatMap((sql, i) => (i === only || varying.includes(i) ? [] : `${sql} = ${keys[0]?.[i]}`));
  return `toUInt64(${allOf(same)}) * transform(${own}, ${listed}, ${ranked}, toUInt64(0))`;
}

function lastMatch(tables: readonly KeyTable[], otherwise: number): string {
  const greatest = tables.reduce(
    (most, table, i) => `greatest(${most}, ${rankedMatch(table, i + 1)})`,
    `toUInt64(${otherwise})`,
  );
  return `bitAnd(${greatest}, toUInt64(${VALUES - 1n}))`;
}

function from(storage: ClickHouseStorage, table: string, condition = TRUE): string {
  const { lastWrite, abandoned, deletions, capacities } = storage;
  if (table === "capacities") {
    const column = (name: string, type: ConstantColumn["type"], i: 0 | 1 | 2) => ({
      name,
      type,
      values: capacities.map((row) => row[i]),
    });
    return `(${constants([column("sensor", "integer", 0), column("interface", "integer", 1), column("bits_per_second", "double", 2)])}) WHERE ${condition}`;
  }
  return `${wholeTable(storage, table)} WHERE ${allOf([
    `write_id <= ${lastWrite}`,
    ...(abandoned.length > 0 ? [`write_id NOT IN (${abandoned})`] : []),
    ...deletions.filter((deletion) => deletion.table === table).map((deletion) => `NOT (${deleted(deletion)})`),
    condition,
  ])}`;
}

/** A sum of 64-bit integers would wrap around unseen. */
const exactSum = (value: string) => `sum(toDecimal128(${value}, 0))`;

export function dialectOf(storage: ClickHouseStorage): Dialect {
  return {
    isDistributed: true,
    from: (table, condition) => from(storage, table, condition),
    time: (seconds) => `${seconds}`,
    nameId: (id) => `materialize(toUInt32(${id}))`,
    shiftTime: (time, seconds) => `(${time} + ${seconds})`,
    periodStart,
    maskBits: (value, mask) => `bitAnd(${value}, toUInt64(${mask}))`,
    hash: (values) => `cityHash64(${values})`,
    quotient: (value, divisor) => `intDiv(${value}, ${divisor})`,
    unsigned: (value) => `toUInt64(${value})`,
    signed: (value) => `toInt64(${value})`,
    notANumber: "nan",
    series: (count) => `arrayJoin(range(toUInt64(${count})))`,
    real: (value) => `toFloat64(${value})`,
    exactSum,
    storedSum: (value) => `toInt64(${exactSum(value)})`,
    sumWhere: (value, test) => `sum(CASE WHEN ${test} THEN ${value} ELSE NULL END)`,
    roughCount: (value) => `uniq(${value})`,
    unnest: (kept, lists, from) =>
      `SELECT ${[...kept, ...Object.keys(lists)]} FROM ${from}
       ARRAY JOIN ${Object.entries(lists).map(([name, values]) => `[${values}] AS ${name}`)}`,
    descendingList: (value) => `arrayReverseSort(groupArray(${value}))`,
    firstOfEach: (select, partition, order, count) =>
      `SELECT * FROM (${select}) ORDER BY ${order} LIMIT ${count} BY ${partition}`,
    list,
    // Some releases copy a constant list for each row that indexes it.
    element: (values, position) =>
      `transform(toUInt64(${position}), CAST(range(${values.length}) AS Array(UInt64)), ${list({ type: "integer", values })}, toUInt64(0))`,
    lastMatch,
    constants,
  };
}
