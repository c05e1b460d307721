import { CoveredGroups } from "../../../coverage/covered-groups.js";
import type { CellRequest, CellRows } from "../../../cube/cell-request.js";
import { unpackKey } from "../../../cube/keys.js";
import type { RateStatistic } from "../../../cube/measures.js";
import { INTERFACE } from "../../../cube/model.js";
import { defined } from "../../../errors.js";
import type { ConstantColumn, Dialect } from "../engine.js";
import { bucketBytes } from "./bucket-bytes.js";
import { GroupKeys } from "./group-keys.js";
import type { SnapshotRows } from "./snapshot-rows.js";

/** Not every engine has a range join, so buckets meet the covered runs in blocks of this many. */
const BLOCK_BUCKETS = 24;

/** The k-th highest of `n` rates, of which `rates` lists the `m` that have rows, from the top. The others are 0. */
function highest(k: string): string {
  const beyondZeros = `rates[${k} - (n - m)]`;
  return `CASE WHEN rates[${k}] > 0 THEN rates[${k}] WHEN ${k} > n - m AND ${beyondZeros} < 0 THEN ${beyondZeros} ELSE 0 END`;
}

/** The bucket of rank ceil(0.95 n) from the bottom has floor(n / 20) buckets above it. */
const STATISTICS: Record<RateStatistic, (dialect: Dialect) => string> = {
  mean: () => "bits / covered_seconds",
  peak: () => highest("1"),
  p95: (dialect) => highest(`(${dialect.quotient("n", 20)} + 1)`),
};

type Columns<Row> = Record<string, readonly [ConstantColumn["type"], (row: Row) => number | bigint]>;

function constants<Row>(dialect: Dialect, rows: readonly Row[], columns: Columns<Row>): string {
  return dialect.constants(Object.entries(columns).map(([name, [type, of]]) => ({ name, type, values: rows.map(of) })));
}

/** Each link's covered runs, once for each block that they reach into. */
function runsByBlock(dialect: Dialect, { sets, bucket }: CoveredGroups): string {
  const blockOf = (time: number) => Math.floor(time / bucket / BLOCK_BUCKETS);
  const rows = sets.flatMap(({ links }, set) =>
    links.flatMap(({ link, runs }) => {
      const ids = unpackKey(INTERFACE.columns, link);
      return runs.map((run) => ({ ...run, set, ids }));
    }),
  );
  const runs = constants(dialect, rows, {
    link_sensor: ["integer", ({ ids }) => defined(ids[0])],
    link_interface: ["integer", ({ ids }) => defined(ids[1])],
    link_set: ["integer", ({ set }) => set],
    run_start: ["signed", ({ start }) => start],
    run_end: ["signed", ({ end }) => end],
    covered: ["double", ({ seconds }) => seconds],
    first_block: ["signed", ({ start }) => blockOf(start)],
    blocks: ["signed", ({ start, end }) => blockOf(end - 1) - blockOf(start) + 1],
  });
  return `SELECT link_sensor, link_interface, link_set, run_start, run_end, covered,
    first_block + ${dialect.series("blocks")} AS block FROM (${runs})`;
}

/** The sum of a group's rates times their buckets' seconds, and what has to be joined to the buckets for it. */
function bitsOf(dialect: Dialect, { sets, bucket }: CoveredGroups): { sum: string; join: string } {
  const partial = sets.flatMap(({ runs }, set) => runs.flatMap((run) => (run.seconds < bucket ? { ...run, set } : [])));
  if (partial.length === 0) return { sum: `sum(rate) * ${bucket}`, join: "" };
  const seconds = constants(dialect, partial, {
    link_set: ["integer", ({ set }) => set],
    bucket: ["signed", ({ start }) => start],
    seconds: ["double", (run) => run.seconds],
  });
  return {
    sum: `sum(rate * CASE WHEN seconds > 0 THEN seconds ELSE ${bucket} END)`,
    join: `LEFT JOIN (${seconds}) AS partial USING (link_set, bucket)`,
  };
}

async function coveredGroups(source: SnapshotRows, request: CellRequest, signal?: AbortSignal) {
  const { links, reach } = await source.tables.coverage(source.engine, signal);
  return { covered: new CoveredGroups(links, source.layers(request.cube), request), reach };
}

/** Each group's covered seconds. It groups only by time and by sensor or interface. */
export async function coveredSeconds(
  source: SnapshotRows,
  request: CellRequest,
  signal?: AbortSignal,
): Promise<CellRows> {
  const { covered } = await coveredGroups(source, request, signal);
  const periods = covered.periods(request.limit);
  const keys = request.groupBy.map((level) =>
    periods.map(({ set, start }) => {
      const key = level.dimension === INTERFACE ? defined(covered.sets[set]?.links[0]).link : BigInt(start);
      return level.range(key).first;
    }),
  );
  return { length: periods.length, keys, values: [periods.map(({ seconds }) => seconds)] };
}

/**
 * A SELECT of the rates of each group that has traffic in its covered time; undefined if nothing is covered. A bucket's
 * rate is summed over links, each by the seconds that it was covered there.
 */
export async function ratesSelect(
  source: SnapshotRows,
  request: CellRequest,
  statistics: readonly RateStatistic[],
  signal?: AbortSignal,
): Promise<string | undefined> {
  const { dialect } = source.engine;
  const { covered, reach } = await coveredGroups(source, request, signal);
  const { bucket: length, extent, timeLevel } = covered;
  if (extent === undefined) return undefined;

  const groups = new GroupKeys(dialect, request.groupBy, extent);
  const bytes = await bucketBytes(source, request, { length, extent, reach }, signal);
  const keys = [
    ...groups.expressions().map((sql, i) => `${sql} AS ${groups.names[i]}`),
    ...["sensor", "interface"].map((column) => `${dialect.unsigned(column)} AS link_${column}`),
    `${dialect.periodStart("time", length)} AS bucket`,
  ];
  const byLink = `SELECT ${keys}, ${bytes.sum} AS total, ${dialect.quotient("bucket", length * BLOCK_BUCKETS)} AS block
    FROM ${bytes.from} GROUP BY ${[...groups.names, "link_sensor", "link_interface", "bucket"]}`;
  const group = [...groups.names, "link_set"];
  const buckets = `SELECT ${group}, bucket, sum(total * 8e0 / covered) AS rate
    FROM (${byLink}) AS links JOIN (${runsByBlock(dialect, covered)}) AS runs USING (link_sensor, link_interface, block)
    WHERE bucket >= run_start AND bucket < run_end GROUP BY ${group}, bucket`;
  const select = (value: (statistic: RateStatistic) => string, from: string) =>
    `SELECT ${[...groups.names, ...statistics.map((statistic, i) => `${value(statistic)} AS v${i}`)]} FROM ${from}`;
  if (covered.areSingleBuckets) return select(() => "rate", `(${buckets})`);

  const bits = statistics.includes("mean") ? bitsOf(dialect, covered) : undefined;
  const [period = "0"] = timeLevel ? groups.namesOf(request.groupBy.indexOf(timeLevel)) : [];
  const values = [
    `${dialect.unsigned(period)} AS period`,
    "count(*) AS m",
    ...(bits ? [`${bits.sum} AS bits`] : []),
    ...(statistics.some((statistic) => statistic !== "mean") ? [`${dialect.descendingList("rate")} AS rates`] : []),
  ];
  const perGroup = `SELECT ${group}, ${values} FROM (${buckets}) AS buckets ${bits?.join ?? ""} GROUP BY ${group}`;
  const totals = constants(dialect, covered.periods(), {
    link_set: ["integer", ({ set }) => set],
    period: ["integer", ({ start }) => start],
    n: ["signed", (own) => own.buckets],
    covered_seconds: ["double", ({ seconds }) => seconds],
  });
  return select(
    (statistic) => STATISTICS[statistic](dialect),
    `(${perGroup}) AS per_group JOIN (${totals}) AS totals USING (link_set, period)`,
  );
}
