import { partialBuckets, stretchesIn } from "../../allocation/coverage.js";
import type { CellRequest, RateStatistic, Selection } from "../../cube/cell-request.js";
import type { Level } from "../../cube/dimension.js";
import { unpackKey } from "../../cube/keys.js";
import { INTERFACE, LINK_LEVEL } from "../../cube/model.js";
import { rateBucket } from "../../cube/rate-buckets.js";
import { bucketLevel, periodOf, TIME } from "../../cube/time-dimension.js";
import { defined } from "../../errors.js";
import type { Dialect } from "./engine.js";
import type { GroupKeys } from "./group-keys.js";
import { KeyExpressions } from "./key-expressions.js";
import type { ScanRequest } from "./layer-scan.js";
import type { SnapshotRows } from "./snapshot-rows.js";

/** Whether a bucket is observed depends on the time and the interface, not on the queue or anything else. */
function observedLevel(level: Level): Level[] {
  if (level.dimension === INTERFACE) return [level.depth > LINK_LEVEL.depth ? LINK_LEVEL : level];
  return level.dimension.name === TIME ? [level] : [];
}

function observedSelection(selection: Selection): Selection {
  return selection.map((tuple) =>
    tuple.flatMap(({ level, key }) =>
      observedLevel(level).map((above) => ({ level: above, key: above.range(key).first })),
    ),
  );
}

/** The k-th highest of `n` rates, of which `rates` lists the `m` that have rows, from the top. The others are 0. */
function highest(k: string): string {
  const beyondZeros = `rates[${k} - (n - m)]`;
  return `CASE WHEN rates[${k}] > 0 THEN rates[${k}] WHEN ${k} > n - m AND ${beyondZeros} < 0 THEN ${beyondZeros} ELSE 0 END`;
}

/** The bucket of rank ceil(0.95 n) from the bottom has floor(n / 20) buckets above it. */
const STATISTICS: Record<RateStatistic, (dialect: Dialect) => string> = {
  mean: () => "bits / observed_seconds",
  peak: () => highest("1"),
  p95: (dialect) => highest(`(${dialect.quotient("n", 20)} + 1)`),
};

/**
 * A SELECT of each group's rates over its observed buckets. A bucket's rate is summed over interfaces, each by the
 * seconds that it covered there. In the mean, a bucket weighs as much as its best covered interface.
 */
export async function ratesSelect(
  source: SnapshotRows,
  request: CellRequest,
  groups: GroupKeys,
  statistics: readonly RateStatistic[],
  signal?: AbortSignal,
): Promise<string> {
  const { cube, groupBy } = request;
  const { dialect } = source.engine;
  const length = rateBucket(request);
  const bucket = bucketLevel(defined(cube.dimensions[0]), length);
  const [bucketStart] = new KeyExpressions(dialect).level(bucket);

  const stretches = stretchesIn(source.layers(cube), await source.tables.stretches(source.engine, signal));
  const partial = partialBuckets(stretches, length).map(({ link, ...rest }) => ({
    ...rest,
    key: unpackKey(INTERFACE.columns, link),
  }));
  const covered = dialect.constants([
    { name: "link_sensor", type: "integer", values: partial.map(({ key }) => defined(key[0])) },
    { name: "link_interface", type: "integer", values: partial.map(({ key }) => defined(key[1])) },
    { name: "bucket", type: "signed", values: partial.map(({ start }) => start) },
    { name: "covered", type: "double", values: partial.map(({ seconds }) => seconds) },
  ]);
  const seconds = `CASE WHEN covered > 0 THEN covered ELSE ${length} END`;

  // `one` stands in for the keys of a request that has none.
  const expressions = groups.expressions();
  const all = ["one", ...groups.names];
  const shared = [
    "one",
    ...groupBy.flatMap((level, i) =>
      groups.namesOf(i).slice(0, level.dimension === INTERFACE ? LINK_LEVEL.depth : periodOf(level) ? 1 : 0),
    ),
  ];
  const byLink = async (scan: ScanRequest, names: readonly string[]) => {
    const detailed = { ...scan, groupBy: [...scan.groupBy, bucket, LINK_LEVEL] };
    const keys = names.map((name) => `${expressions[groups.names.indexOf(name)] ?? 1} AS ${name}`);
    const rows = await source.union(source.plan(detailed), detailed, signal);
    const link = ["sensor", "interface"].map((column) => `${dialect.unsigned(column)} AS link_${column}`);
    const select = `SELECT ${keys}, ${bucketStart} AS bucket, ${link}${scan.columns.map((column) => `, ${dialect.real(rows.sum(column))} AS total`)}
      FROM ${rows.from} GROUP BY ${names}, bucket, link_sensor, link_interface`;
    return `(${select}) AS links LEFT JOIN (${covered}) AS partial USING (link_sensor, link_interface, bucket)`;
  };

  const observedLinks = await byLink(
    { cube, where: request.where.map(observedSelection), groupBy: groupBy.flatMap(observedLevel), columns: [] },
    shared,
  );
  const observed = `SELECT ${shared}, bucket, max(${seconds}) AS seconds FROM ${observedLinks} GROUP BY ${shared}, bucket`;
  const totals = `SELECT ${shared}, count(*) AS n, sum(seconds) AS observed_seconds FROM (${observed}) GROUP BY ${shared}`;
  const buckets = `SELECT ${all}, bucket, sum(total * 8e0 / ${seconds}) AS rate FROM ${await byLink({ ...request, columns: ["bytes"] }, all)} GROUP BY ${all}, bucket`;
  const needsBits = statistics.includes("mean");
  const values = [
    "count(*) AS m",
    ...(needsBits ? ["sum(rate * seconds) AS bits"] : []),
    ...(statistics.length > Number(needsBits) ? [`${dialect.descendingList("rate")} AS rates`] : []),
  ];
  const perGroup = `SELECT ${all}, ${values} FROM (${buckets}) AS buckets ${needsBits ? `JOIN (${observed}) AS observed USING (${shared}, bucket)` : ""} GROUP BY ${all}`;
  const columns = [...groups.names, ...statistics.map((statistic, i) => `${STATISTICS[statistic](dialect)} AS v${i}`)];
  return `SELECT ${columns} FROM (${perGroup}) AS per_group JOIN (${totals}) AS totals USING (${shared})`;
}
