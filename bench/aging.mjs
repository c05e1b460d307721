import { statSync } from "node:fs";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { DuckDBInstance } from "@duckdb/node-api";
import { Warehouse } from "../dist/index.js";
import { startCluster } from "../scripts/clickhouse-cluster.mjs";
import { FOLDER, input, inTurns, measureProcess, median, printTable, remove, TOOLS, WIRECUBE } from "./measure.mjs";
import { milliseconds } from "./queries.mjs";

const DAYS = process.env.BENCH_DAYS ?? "14";
const MAKER = join(TOOLS, "make-network");
const ROUNDS = 9;
const HTTPS = "protocol = 'TCP' AND port = 443";
/** Of the buckets that have rows. In this network every bucket has some. */
const P95 = "quantile_disc(bytes, 0.95) * 8 / 300";

const fullestMonths = (bytes) => `
  SELECT max(p95) AS p95 FROM (
    SELECT sensor, interface, ${P95} AS p95
    FROM (SELECT sensor, interface, direction, time, sum(${bytes}) AS bytes FROM cells GROUP BY ALL)
    GROUP BY sensor, interface, direction, date_trunc('month', time))
  GROUP BY sensor, interface ORDER BY p95 DESC`;
const headroom = (scenario) => async (warehouse) =>
  (await warehouse.headroom({ scenario })).links.map((link) => (link.plan ?? link.actuals).fullestMonth.p95);

const QUESTIONS = [
  { name: "headroom", ask: headroom(), sql: fullestMonths("bytes") },
  {
    name: "headroom after HTTPS +40%",
    ask: headroom("growth"),
    sql: fullestMonths(`CASE WHEN ${HTTPS} THEN bytes * 1.4::DOUBLE ELSE bytes END`),
  },
  {
    name: "HTTPS's P95 by day",
    async ask(warehouse) {
      const where = "([Measures].[P95 Bits per Second], [Protocol].[TCP].[443])";
      const { cells } = await warehouse.mdx(`SELECT NON EMPTY [Time].[Day].Members ON 0 FROM [Traffic] WHERE ${where}`);
      return cells.map(({ value }) => value);
    },
    sql: `SELECT ${P95} FROM (SELECT time, sum(bytes) AS bytes FROM cells WHERE ${HTTPS} GROUP BY time)
      GROUP BY date_trunc('day', time) ORDER BY date_trunc('day', time)`,
  },
];

async function loaded(source, db, sizeOf) {
  const { seconds } = measureProcess([...WIRECUBE, "ingest", source, "--db", db], "ignore");
  const size = await sizeOf(db);
  const warehouse = await Warehouse.open(db);
  const plan = await warehouse.scenarios.create("growth");
  await plan.edit({ measure: "Bytes", members: ["[Protocol].[TCP].[443]"], value: "+40%" });
  return { warehouse, seconds, size };
}

export function network(days) {
  return input(`network-${days}`, (path) => [MAKER, path, `${days}`]);
}

export function networkFile(days) {
  // The maker tells a file from a folder by its ending.
  return input(`network-${days}.csv`, (path) => [
    "sh",
    "-c",
    '"$0" "$1.csv" "$2" && mv "$1.csv" "$1"',
    MAKER,
    path,
    `${days}`,
  ]);
}

/** The same traffic as one file and as a file for every five minutes, beside SQL on one flat table. */
async function compare(locationOf, sizeOf) {
  const folder = network(DAYS);
  const file = networkFile(DAYS);
  const flatFile = input(`network-${DAYS}.duckdb`, (path) => [
    process.execPath,
    resolve("bench/read-csv.mjs"),
    file,
    path,
  ]);
  const flat = await (await DuckDBInstance.create(flatFile)).connect();
  await flat.run("SET TimeZone = 'UTC'");
  const [one, many] = [await loaded(file, locationOf("one"), sizeOf), await loaded(folder, locationOf("many"), sizeOf)];
  const rows = [
    ["loading, s", one.seconds, many.seconds],
    ["on disk, MB", one.size.megabytes, many.size.megabytes, statSync(flatFile).size / 1e6],
    ...(one.size.parts ? [["parts", one.size.parts, many.size.parts]] : []),
  ];
  for (const { name, ask, sql } of QUESTIONS) {
    const contenders = [
      () => ask(one.warehouse),
      () => ask(many.warehouse),
      async () => (await flat.runAndReadAll(sql)).getRows().flat(),
    ];
    const [expected, ...others] = await Promise.all(contenders.map((contender) => contender()));
    const agrees = (values) =>
      values.length === expected.length && values.every((value, i) => Math.abs(value / expected[i] - 1) < 1e-9);
    if (!others.every(agrees)) throw new Error(`The answers to "${name}" differ`);
    const times = await inTurns(ROUNDS, { ...contenders.map((contender) => () => milliseconds(contender)) });
    rows.push([`${name}, ms`, ...Object.values(times).map(median)]);
  }
  printTable(
    `${DAYS} days of a network`,
    ["", "one file", "a file every 5 minutes", "times as much", "plain SQL"],
    rows.map(([name, a, b, sql]) => [name, a.toFixed(0), b.toFixed(0), (b / a).toFixed(2), sql?.toFixed(0) ?? ""]),
  );
  await Promise.all([one.warehouse.close(), many.warehouse.close()]);
}

export async function aging() {
  const clear = () => remove("aged-one.duckdb", "aged-many.duckdb");
  clear();
  await compare(
    (name) => join(FOLDER, `aged-${name}.duckdb`),
    (db) => ({ megabytes: statSync(db).size / 1e6 }),
  ).finally(clear);
}

/** On one shard. Its size is taken once it has merged and mutated its parts. */
export async function agingOnClickHouse() {
  const { template, shards, stop } = await startCluster({ count: 1 });
  const ask = async (sql) =>
    (await (await fetch(`http://${shards[0].host}:${shards[0].httpPort}/`, { method: "POST", body: sql })).text())
      .split("\t")
      .map(Number);
  const sizeOf = async (db) => {
    // This process was blocked during the load, and has yet to see that its connections were closed.
    await sleep(100);
    const busy = ["system.merges", "system.mutations WHERE NOT is_done"];
    while ((await Promise.all(busy.map((from) => ask(`SELECT count() FROM ${from}`)))).flat().some(Boolean))
      await sleep(1000);
    const [bytes, parts] = await ask(
      `SELECT sum(bytes_on_disk), count() FROM system.parts WHERE active AND database = '${new URL(db).pathname.slice(1)}'`,
    );
    return { megabytes: bytes / 1e6, parts };
  };
  await compare((name) => template.replace("{}", name), sizeOf).finally(stop);
}
