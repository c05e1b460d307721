import { closeSync, openSync, statSync, writeSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { DuckDBInstance } from "@duckdb/node-api";
import { Warehouse } from "../dist/index.js";
import { FOLDER, input, inTurns, measureProcess, median, printTable, remove, WIRECUBE } from "./measure.mjs";
import { milliseconds } from "./queries.mjs";

const [LINKS, DAYS, START] = [200, 365, Date.UTC(2025, 0)];
const FULLEST_MONTHS = `
  SELECT max(p95) AS p95 FROM (
    SELECT sensor, interface, quantile_disc(bytes, 0.95) * 8 / 300 AS p95
    FROM cells GROUP BY sensor, interface, direction, date_trunc('month', time))
  GROUP BY sensor, interface ORDER BY p95 DESC`;

/** A row for each link, direction and five minutes: a daily curve that grows, with seeded noise. */
function writeCounters(path) {
  const file = openSync(path, "w");
  let seed = 1;
  writeSync(file, "time,sensor,interface,direction,bytes\n");
  for (let bucket = 0; bucket < DAYS * 288; bucket++) {
    const time = new Date(START + bucket * 300_000).toISOString().replace(".000", "");
    const level = (1.2 - Math.cos((2 * Math.PI * bucket) / 288)) * (1 + bucket / 3e5);
    const rows = Array.from({ length: 2 * LINKS }, (_, i) => {
      seed = (seed * 48_271) % 2_147_483_647;
      const bytes = Math.round(level * (1 + i) * 2e7 * (0.7 + (0.6 * seed) / 2 ** 31));
      return `${time},router${i >> 4},Te0/${(i >> 1) % 8},${i % 2 ? "out" : "in"},${bytes}\n`;
    });
    writeSync(file, rows.join(""));
  }
  closeSync(file);
}

export async function linkCounters() {
  const csv = input("counters.csv", (path) => [process.execPath, fileURLToPath(import.meta.url), path]);
  const [db, flatFile] = ["counters.duckdb", "counters-flat.duckdb"].map((name) => join(FOLDER, name));
  remove("counters.duckdb", "counters-flat.duckdb");
  const loads = [
    measureProcess([...WIRECUBE, "ingest", csv, "--db", db]),
    measureProcess([process.execPath, resolve("bench/read-csv.mjs"), csv, flatFile]),
  ];
  const warehouse = await Warehouse.open(db);
  const flat = await (await DuckDBInstance.create(flatFile)).connect();
  await flat.run("SET TimeZone = 'UTC'");
  const contenders = [
    async () => (await warehouse.headroom()).links.map((link) => link.actuals.fullestMonth.p95),
    async () => (await flat.runAndReadAll(FULLEST_MONTHS)).getRows().flat(),
  ];
  const [own, expected] = [await contenders[0](), await contenders[1]()];
  if (own.length !== LINKS || own.some((p95, i) => Math.abs(p95 / expected[i] - 1) > 1e-9))
    throw new Error("The answers differ");
  const times = Object.values(await inTurns(5, { ...contenders.map((contender) => () => milliseconds(contender)) }));
  await warehouse.close();
  const rows = [
    ["loading, s", ...loads.map(({ seconds }) => seconds)],
    ["its peak memory, MB", ...loads.map(({ megabytes }) => megabytes)],
    ["on disk, MB", ...[db, flatFile].map((file) => statSync(file).size / 1e6)],
    ["headroom, ms", ...times.map(median)],
  ];
  printTable(
    `A year of counters for ${LINKS} links`,
    ["", "Wirecube", "plain SQL", "times as much"],
    rows.map(([name, a, b]) => [name, a.toFixed(0), b.toFixed(0), (a / b).toFixed(2)]),
  );
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeCounters(process.argv[2]);
