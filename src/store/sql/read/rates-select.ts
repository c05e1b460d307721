import { type SlotRun, slotRuns } from "../../../coverage/bucket-runs.js";
import type { CoveredGroups, CoveredPeriod } from "../../../coverage/covered-groups.js";
import type { CellRequest, CellRows, Reading } from "../../../cube/cell-request.js";
import { memberKey } from "../../../cube/groups/group.js";
import { unpackKey } from "../../../cube/keys.js";
import type { RateStatistic } from "../../../cube/measures.js";
import { INTERFACE } from "../../../cube/model.js";
import { defined } from "../../../errors.js";
import type { ConstantColumn, Dialect } from "../engine.js";
import { type BucketBytes, bucketBytes, coveredGroups } from "./bucket-bytes.js";
import { GroupKeys } from "./group-keys.js";
import type { SnapshotRows } from "./snapshot-rows.js";

/** Not every engine has a range join, so rows meet the covered runs in blocks of this many. */
const BLOCK_ROWS = 24;
/** An engine may set aside room for all the highest rates of each group, so that is asked only of few groups. */
const BOUNDED_LISTS = ["Time", "Interface", "Direction"];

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

/** Each link's covered runs, once for each block that they reach into. A weight makes up for the time that was not covered. */
function runsByBlock(dialect: Dialect, { sets, bucket }: CoveredGroups, slots: number) {
  const blockOf = (time: number) => Math.floor(time / bucket / slots / BLOCK_ROWS);
  const rows = sets.flatMap(({ links }, set) =>
    links.flatMap(({ link, runs }) => {
      const ids = unpackKey(INTERFACE.columns, link);
      return slotRuns(runs, bucket, slots).map((run) => ({ ...run, set, ids }));
    }),
  );
  const isWhole = rows.every(({ seconds }) => seconds.every((own) => own === bucket));
  const weights = Array.from({ length: isWhole ? 0 : slots }, (_, slot) => `weight_${slot}`);
  const weightOf = (seconds = 0) => (seconds > 0 ? bucket / seconds : 0);
  const runs = constants(dialect, rows, {
    link_sensor: ["integer", ({ ids }) => defined(ids[0])],
    link_interface: ["integer", ({ ids }) => defined(ids[1])],
    link_set: ["integer", ({ set }) => set],
    run_start: ["signed", ({ start }) => start],
    run_end: ["signed", ({ end }) => end],
    first_block: ["signed", ({ start }) => blockOf(start)],
    blocks: ["signed", ({ start, end }) => blockOf(end - 1) - blockOf(start) + 1],
    ...Object.fromEntries(
      weights.map((name, slot) => [name, ["double", ({ seconds }: SlotRun) => weightOf(seconds[slot])] as const]),
    ),
  });
  const columns = ["link_sensor", "link_interface", "link_set", "run_start", "run_end", ...weights];
  return {
    select: `SELECT ${columns}, first_block + ${dialect.series("blocks")} AS block FROM (${runs})`,
    weighted: (value: string, slot: number) => (isWhole ? value : `${value} * nullif(${weights[slot]}, 0)`),
  };
}

/** A SELECT of each group's `link_set`, and the `rate` of each `bucket` in which it has covered rows. */
function bucketRates(
  dialect: Dialect,
  covered: CoveredGroups,
  groups: GroupKeys,
  { from, slots }: BucketBytes,
): string {
  const { bucket: length, sets } = covered;
  const span = length * slots.length;
  const runs = runsByBlock(dialect, covered, slots.length);
  // Rows are grouped once: before they meet the runs if each link stands alone, and else after.
  const areAlone = sets.every(({ links }) => links.length === 1);
  const keys = [
    ...groups.expressions().map((sql, i) => `${sql} AS ${groups.names[i]}`),
    ...["sensor", "interface"].map((column) => `${dialect.unsigned(column)} AS link_${column}`),
    `${dialect.periodStart("time", span)} AS start`,
    `${dialect.quotient("start", span * BLOCK_ROWS)} AS block`,
  ];
  const byLink = `SELECT ${keys}, ${slots.map((bytes, slot) => `${areAlone ? `sum(${bytes})` : bytes} AS total_${slot}`)}
    FROM ${from} ${areAlone ? `GROUP BY ${[...groups.names, "link_sensor", "link_interface", "start"]}` : ""}`;
  const group = [...groups.names, "link_set"];
  const rates = slots.map((_, slot) => {
    const bytes = runs.weighted(`total_${slot}`, slot);
    return `${areAlone ? bytes : `sum(${bytes})`} * 8e0 / ${length} AS rate_${slot}`;
  });
  const rows = `SELECT ${group}, start, ${rates}
    FROM (${byLink}) AS links JOIN (${runs.select}) AS runs USING (link_sensor, link_interface, block)
    WHERE start >= run_start AND start < run_end ${areAlone ? "" : `GROUP BY ${group}, start`}`;
  if (slots.length === 1) return `SELECT ${group}, start AS bucket, rate_0 AS rate FROM (${rows})`;
  const lists = {
    delay: slots.map((_, slot) => `${slot * length}`),
    slot_rate: slots.map((_, slot) => `rate_${slot}`),
  };
  return `SELECT ${group}, start + delay AS bucket, coalesce(slot_rate, 0) AS rate
    FROM (${dialect.unnest([...group, "start"], lists, `(${rows})`)}) WHERE slot_rate IS NOT NULL`;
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

/** Each group's covered seconds. It groups only by time, by sensor or interface, and by their groups. */
export async function coveredSeconds(
  source: SnapshotRows,
  request: CellRequest,
  signal?: AbortSignal,
): Promise<CellRows> {
  const { covered } = await coveredGroups(source, request, signal);
  const periods = covered.periods(request.limit);
  const keys = request.groupBy.map((level) =>
    periods.map(({ set, keys }) =>
      level.dimension === INTERFACE
        ? memberKey(level, defined(covered.sets[set]?.links[0]).link)
        : BigInt(defined(keys[covered.timeLevels.indexOf(level)])),
    ),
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
  { statistics, areShares }: Reading & { readonly kind: "rates" },
  signal?: AbortSignal,
): Promise<string | undefined> {
  const { dialect } = source.engine;
  const { covered, reach } = await coveredGroups(source, request, signal, areShares);
  const { bucket: length, extent, timeLevels } = covered;
  if (extent === undefined) return undefined;

  const groups = new GroupKeys(dialect, request.groupBy, extent);
  const bytes = await bucketBytes(source, request, { length, extent, reach }, signal);
  const buckets = bucketRates(dialect, covered, groups, bytes);
  const group = [...groups.names, "link_set"];
  const select = (value: (statistic: RateStatistic) => string, from: string) =>
    `SELECT ${[...groups.names, ...statistics.map((statistic, i) => `${value(statistic)} AS v${i}`)]} FROM ${from}`;
  if (covered.areSingleBuckets) return select(() => "rate", `(${buckets})`);

  const bits = statistics.includes("mean") ? bitsOf(dialect, covered) : undefined;
  const periodKeys = timeLevels.flatMap((level) => groups.namesOf(request.groupBy.indexOf(level)));
  const periodNames = periodKeys.map((_, i) => `period_${i}`);
  const periods = covered.periods();
  const ranked = statistics.includes("p95") ? periods.reduce((most, own) => Math.max(most, own.buckets), 0) : 0;
  const areFew = request.groupBy.every(({ dimension }) => BOUNDED_LISTS.includes(dimension.name));
  const needed = areFew || ranked < 1000 ? Math.floor(ranked / 20) + 1 : undefined;
  const values = [
    ...periodKeys.map((key, i) => `${dialect.unsigned(key)} AS ${periodNames[i]}`),
    "count(*) AS m",
    ...(bits ? [`${bits.sum} AS bits`] : []),
    ...(statistics.some((statistic) => statistic !== "mean")
      ? [`${dialect.descendingList("rate", needed)} AS rates`]
      : []),
  ];
  const perGroup = `SELECT ${group}, ${values} FROM (${buckets}) AS buckets ${bits?.join ?? ""} GROUP BY ${group}`;
  const totals = constants(dialect, periods, {
    link_set: ["integer", ({ set }) => set],
    ...Object.fromEntries(
      periodNames.map((name, i) => [name, ["integer", ({ keys }: CoveredPeriod) => defined(keys[i])] as const]),
    ),
    n: ["signed", (own) => own.buckets],
    covered_seconds: ["double", ({ seconds }) => seconds],
  });
  return select(
    (statistic) => STATISTICS[statistic](dialect),
    `(${perGroup}) AS per_group JOIN (${totals}) AS totals USING (${["link_set", ...periodNames]})`,
  );
}
