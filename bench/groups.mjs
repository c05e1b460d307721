import { resolve } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { Warehouse } from "../dist/index.js";
import { networkFile } from "./aging.mjs";
import { input, inTurns, median, printTable, WIRECUBE } from "./measure.mjs";
import { milliseconds } from "./queries.mjs";

const SITES = 200;
const SENSORS = ["core", "edge", "dc", "north", "south", "lab"];
const list = (length, item) => Array.from({ length }, (_, i) => item(i));

/** The network's own subnets, parts of half of them, and then some of all sizes that have no traffic. */
function networks(count) {
  const used = [
    ...list(96, (i) => `10.${i >> 4}.${i % 16}.0/24`),
    ...list(500, (i) => `198.${18 + (i % 2)}.${i >> 1}.0/24`),
    ...list(250, (i) => `198.18.${i}.16/28`),
  ];
  const idle = (i) =>
    i % 4 === 0
      ? `2001:db8:${((i * 7919) % 65_536).toString(16)}:${(i >> 16).toString(16)}::/64`
      : `${20 + (i >> 14)}.${(i >> 6) % 256}.${(i % 64) * 4}.0/${22 + (i % 9)}`;
  return [...used, ...list(count - used.length, idle)].map((prefix, i) => ({
    prefix,
    site: `Site ${i % SITES}`,
    region: `Region ${i % 10}`,
  }));
}

const number = (text) =>
  `(${[1, 2, 3, 4].map((part) => `split_part(${text}, '.', ${part})::BIGINT * ${256 ** (4 - part)}`).join(" + ")})`;
const JANUARY = "time >= '2026-01-01' AND time < '2026-02-01'";

/** The longest prefix is found once for each address, by a range join, and not for each row. */
const MATRIX_SQL = `
  WITH pairs AS MATERIALIZED (SELECT src, dst, sum(bytes) AS bytes FROM cells WHERE ${JANUARY} GROUP BY ALL),
    hosts AS (SELECT host, ${number("host")} AS at FROM (SELECT src AS host FROM pairs UNION SELECT dst FROM pairs)),
    sites AS MATERIALIZED (SELECT host, arg_min(site, last - first) AS site FROM hosts JOIN prefixes ON hosts.at BETWEEN first AND last GROUP BY host)
  SELECT a.site, b.site, sum(bytes)::DOUBLE FROM pairs LEFT JOIN sites a ON a.host = src LEFT JOIN sites b ON b.host = dst GROUP BY ALL`;
/** The same with a range join for each row, on ranges that do not overlap. */
const RANGE_JOIN_SQL = `SELECT a.site, b.site, sum(bytes)::DOUBLE FROM cells
  ASOF JOIN ranges a ON ${number("src")} >= a.first ASOF JOIN ranges b ON ${number("dst")} >= b.first WHERE ${JANUARY} GROUP BY ALL`;
const MATRIX = `SELECT NON EMPTY [Destination Site].[Site].Members ON 0, NON EMPTY [Source Site].[Site].Members ON 1
  FROM [Traffic] WHERE ([Measures].[Bytes], [Time].[2026-01])`;
const by = (measure, ...levels) =>
  `SELECT ${levels.map((level, axis) => `NON EMPTY ${level}.Members ON ${axis}`)} FROM [Traffic] WHERE [Measures].[${measure}]`;
const P95 = "P95 Bits per Second";

async function flatTable(file) {
  const path = input("network-30.duckdb", (part) => [process.execPath, resolve("bench/read-csv.mjs"), file, part]);
  const flat = await (await DuckDBInstance.create(path)).connect();
  await flat.run("SET TimeZone = 'UTC'");
  const rows = networks(2000).filter(({ prefix }) => prefix.includes("."));
  await flat.run(`CREATE TEMP TABLE prefixes AS
    SELECT site, ${number("split_part(prefix, '/', 1)")} AS first, first + (1 << (32 - split_part(prefix, '/', 2)::INT)) - 1 AS last
    FROM (VALUES ${rows.map(({ prefix, site }) => `('${prefix}', '${site}')`)}) AS given(prefix, site)`);
  await flat.run(`CREATE TEMP TABLE ranges AS SELECT edge AS first, arg_min(site, last - prefixes.first) AS site
    FROM (SELECT first AS edge FROM prefixes UNION SELECT last + 1 FROM prefixes UNION SELECT 0)
    LEFT JOIN prefixes ON edge BETWEEN prefixes.first AND last GROUP BY edge`);
  return flat;
}

export async function groups() {
  const file = networkFile(30);
  const loaded = input("groups.duckdb", (path) => [...WIRECUBE, "ingest", file, "--db", path]);
  const [warehouse, flat] = [await Warehouse.open(loaded), await flatTable(file)];
  await warehouse.setNetworks(networks(2000));
  await warehouse.setZone("Europe/Berlin");
  await warehouse.changeLinks(
    SENSORS.flatMap((sensor) => list(4, (i) => ({ sensor, interface: `eth${i}`, group: `Group ${i}` }))),
  );
  for (const { name } of await warehouse.scenarios.list()) await warehouse.scenarios.drop(name);
  const plan = await warehouse.scenarios.create("plan");
  const mdx = (statement) => () => warehouse.mdx(statement);
  const edit = (member) => () => plan.edit({ measure: "Bytes", members: [member], value: "+1%" });

  const sorted = (values) => `${values.filter(Boolean).sort((a, b) => a - b)}`;
  const matrixInSql = async () => (await flat.runAndReadAll(MATRIX_SQL)).getRows().map((row) => row[2]);
  if (sorted((await warehouse.mdx(MATRIX)).cells.map(({ value }) => value)) !== sorted(await matrixInSql()))
    throw new Error("The matrices differ");

  const rows = [];
  const compare = async (name, own, beside, other, rounds = 9) => {
    const times = await inTurns(rounds, { ...[own, other].map((contender) => () => milliseconds(contender)) });
    const [a, b] = Object.values(times).map(median);
    rows.push([name, a.toFixed(0), beside, b.toFixed(0), (a / b).toFixed(2)]);
  };
  await compare("the site matrix of a month", mdx(MATRIX), "SQL that joins each address", matrixInSql, 5);
  await compare("the same", mdx(MATRIX), "SQL that joins each row", () => flat.run(RANGE_JOIN_SQL), 3);
  await compare(
    "P95 by link group",
    mdx(by(P95, "[Link Group].[Link Group]")),
    "by link",
    mdx(by(P95, "[Interface].[Interface]")),
  );
  for (const measure of ["Bytes", P95]) {
    const grid = by(measure, "[Hour of Day].[Hour of Day]", "[Weekday].[Weekday]");
    await compare(`${measure} by weekday and hour`, mdx(grid), "by day", mdx(by(measure, "[Time].[Day]")));
  }
  await compare("an edit of a site", edit("[Source Site].[Site 3]"), "of a subnet", edit("[Source].[10.0.4.0/24]"));
  await warehouse.setNetworks(networks(100_000));
  await compare("the matrix with 100,000 prefixes", mdx(MATRIX), "SQL with 2,000", matrixInSql, 3);
  await warehouse.close();
  printTable("Groups", ["", "ms", "beside", "ms", "times as long"], rows);
}
