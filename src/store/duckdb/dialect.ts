import type { Dialect } from "../sql/engine.js";

const MICROSECONDS = 1_000_000n;

const TYPES = { integer: "UBIGINT", signed: "BIGINT", double: "DOUBLE" };

/** One string, since the parser takes far longer over as many separate literals. */
const list: Dialect["list"] = ({ type, values }) => `('[${values.join()}]'::${TYPES[type]}[])`;

const constants: Dialect["constants"] = (columns) =>
  `SELECT ${columns.map((column) => `unnest(${list(column)}) AS ${column.name}`).join(", ")}`;

/** The engine makes a hash join of this, for each distinct key. It would copy a constant list for each vector of rows. */
const lastMatch: Dialect["lastMatch"] = (tables, otherwise) => {
  const parts = (tables[0]?.key ?? []).map((_, i) => `part_${i}`);
  const own = parts.map((part, i) => `unnest([${tables.map(({ key }) => key[i])}]) AS ${part}`);
  const listed = constants([
    { name: "table_number", type: "signed", values: tables.flatMap(({ keys }, number) => keys.map(() => number)) },
    ...parts.map((name, i) => ({
      name,
      type: "integer" as const,
      values: tables.flatMap(({ keys }) => keys.map((key) => key[i] ?? 0n)),
    })),
    { name: "found", type: "signed", values: tables.flatMap(({ values }) => values) },
  ]);
  return `coalesce((SELECT arg_max(found, table_number) FROM (SELECT unnest(range(${tables.length})) AS table_number, ${own})
    JOIN (${listed}) USING (table_number, ${parts})), ${otherwise})`;
};

export const dialect: Dialect = {
  isDistributed: false,
  from: (table, condition = "true") => `warehouse.${table} WHERE ${condition}`,
  time: (seconds) =>
    `make_timestamp(${typeof seconds === "bigint" ? seconds * MICROSECONDS : `${seconds} * ${MICROSECONDS}`})`,
  nameId: (id) => `${id}::UINTEGER`,
  shiftTime: (time, seconds) => `make_timestamp(epoch_us(${time}) + ${BigInt(seconds) * MICROSECONDS})`,
  periodStart: (time, period) =>
    typeof period === "number"
      ? `epoch_us(${time}) // ${BigInt(period) * MICROSECONDS} * ${period}`
      : `epoch_us(date_trunc('${period}', ${time})) // ${MICROSECONDS}`,
  maskBits: (value, mask) => `(${value} & ${mask}::UBIGINT)`,
  hash: (values) => `hash(${values})`,
  unsigned: (value) => value,
  signed: (value) => value,
  real: (value) => `(${value})::DOUBLE`,
  notANumber: "'nan'::DOUBLE",
  series: (count) => `unnest(range(${count}))`,
  exactSum: (value) => `sum(${value})`,
  storedSum: (value) => `sum(${value})`,
  quotient: (value, divisor) => `${value} // ${divisor}`,
  sumWhere: (value, test) => `sum(${value}) FILTER (${test})`,
  roughCount: (value) => `approx_count_distinct(${value})`,
  descendingList: (value, needed) => (needed ? `max(${value}, ${needed})` : `list_reverse_sort(list(${value}))`),
  unnest: (kept, lists, from) =>
    `SELECT ${[...kept, ...Object.entries(lists).map(([name, values]) => `unnest([${values}]) AS ${name}`)]} FROM ${from}`,
  firstOfEach: (select, partition, order, count) =>
    `SELECT * FROM (${select}) QUALIFY row_number() OVER (PARTITION BY ${partition} ORDER BY ${order}) <= ${count}`,
  list,
  element: (values, position) => `${list({ type: "signed", values })}[(${position})::BIGINT + 1]`,
  lastMatch,
  constants,
};
