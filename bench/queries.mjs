import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { Warehouse } from "../dist/index.js";
import {
  cells,
  FOLDER,
  geometricMean,
  input,
  inTurns,
  median,
  printTable,
  remove,
  run,
  TOOLS,
  WIRECUBE,
} from "./measure.mjs";
import { serving } from "./served.mjs";

export const ROWS = 10_000_000;
const ROUNDS = 9;
const QUERIES_FILE = join(TOOLS, "bench-queries.json");
export const QUERIES = existsSync(QUERIES_FILE) ? JSON.parse(readFileSync(QUERIES_FILE, "utf8")) : [];

export const TCP_BYTES = "([Measures].[Bytes], [Protocol].[TCP])";
export const NEW_TOTAL = 5_000_000_000_000;
const BY_PROTOCOL = "SELECT [Protocol].[Protocol].Members ON 0 FROM [Traffic] WHERE [Measures].[Bytes]";

export async function milliseconds(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

const built = new Set();

/** Loaded anew in each run, since the format is the build's own, unless BENCH_REUSE is set. */
export function openWarehouse(rows) {
  const name = `cells-${rows}.duckdb`;
  if (!built.has(name) && !process.env.BENCH_REUSE) remove(name);
  built.add(name);
  return Warehouse.open(
    input(name, (path) => [...WIRECUBE, "ingest", cells(rows), "--db", path]),
    { timeLimit: 600 },
  );
}

/** The same CSV as one flat table, `cells`. */
export async function openFlat(rows) {
  const instance = await DuckDBInstance.create(
    input(`flat-${rows}.duckdb`, (path) => [process.execPath, resolve("bench/read-csv.mjs"), cells(rows), path]),
  );
  return instance.connect();
}

/** Each query's median milliseconds for each contender, after one round to warm up. */
export async function timeQueries(contenders) {
  const times = [];
  for (const query of QUERIES) {
    const timed = Object.entries(contenders).map(([name, ask]) => [name, () => milliseconds(() => ask(query))]);
    const results = await inTurns(ROUNDS + 1, Object.fromEntries(timed));
    times.push({
      name: query.name,
      ...Object.fromEntries(Object.entries(results).map(([name, runs]) => [name, median(runs.slice(1))])),
    });
  }
  return times;
}

/** Runs `work` on a scenario that ends with it. */
export async function inScenario(warehouse, work) {
  const plan = await warehouse.scenarios.create(`bench ${process.pid}`);
  return work(plan).finally(() => warehouse.scenarios.drop(plan.name));
}

/** The median milliseconds of an edit, each time in a new scenario. */
export async function timeEdit(warehouse, edit) {
  const { runs } = await inTurns(ROUNDS + 1, {
    runs: () => inScenario(warehouse, (plan) => milliseconds(() => edit(plan))),
  });
  return median(runs.slice(1));
}

/** Two columns of milliseconds, and the second over the first. */
export function printRatios(title, header, times, first, second) {
  const rows = times.map((time) => [
    time.name,
    time[first].toFixed(1),
    time[second].toFixed(1),
    (time[second] / time[first]).toFixed(1),
  ]);
  const mean = geometricMean(times.map((time) => time[second] / time[first]));
  printTable(title, ["", ...header], [...rows, ["geometric mean", "", "", mean.toFixed(1)]]);
}

export async function queries() {
  const [warehouse, flat] = [await openWarehouse(ROWS), await openFlat(ROWS)];
  const compare = async (how, ask) => {
    const times = await timeQueries({ mdx: ask, sql: async ({ sql }) => (await flat.runAndReadAll(sql)).getRows() });
    printRatios(
      `MDX ${how} beside plain SQL, 10 million rows`,
      ["MDX, ms", "SQL, ms", "times as fast"],
      times,
      "mdx",
      "sql",
    );
  };
  await compare("in process", ({ mdx }) => warehouse.mdx(mdx));
  await warehouse.close();
  await serving(join(FOLDER, `cells-${ROWS}.duckdb`), ({ json }) =>
    compare("over HTTP", ({ mdx }) => json("/mdx", { statement: mdx })),
  );
}

export async function mondrian() {
  const entries = join(FOLDER, "mondrian.json");
  const edit = { cell: `SELECT FROM [Traffic] WHERE ${TCP_BYTES}`, value: NEW_TOTAL, policy: "EQUAL_ALLOCATION" };
  writeFileSync(entries, JSON.stringify([...QUERIES, { name: "edit", mdx: BY_PROTOCOL, edits: [edit] }]));
  const answers = JSON.parse(run([join(TOOLS, "mondrian/run"), cells(ROWS), entries]));
  const edited = answers.pop();
  if (edited.error) throw new Error(`Mondrian's edit failed: ${edited.error}`);
  const warehouse = await openWarehouse(ROWS);
  for (const { name, mdx, expected } of answers) {
    const values = (await warehouse.mdx(mdx)).cells.map(({ value }) => value);
    const agree = (value, i) => value === expected.cells[i] || Math.abs(value / expected.cells[i] - 1) < 1e-9;
    if (values.length !== expected.cells.length || !values.every(agree))
      throw new Error(`Mondrian's answer to "${name}" differs`);
  }
  const times = (await timeQueries({ mdx: ({ mdx }) => warehouse.mdx(mdx) })).map((time, i) => ({
    ...time,
    mondrian: answers[i].ms,
  }));
  printRatios(
    "Beside Mondrian on PostgreSQL with a cold cache",
    ["Wirecube, ms", "Mondrian, ms", "times as fast"],
    times,
    "mdx",
    "mondrian",
  );
  const own = await timeEdit(warehouse, async (plan) => {
    await plan.mdx(`UPDATE [Traffic] SET ${TCP_BYTES} = ${NEW_TOTAL}`);
    await plan.mdx(BY_PROTOCOL);
  });
  const theirs = edited.edit_ms + edited.ms;
  printTable(
    "An edit of the TCP total, and a read by protocol",
    ["Wirecube, ms", "Mondrian, ms", "times as fast"],
    [[own.toFixed(1), theirs.toFixed(0), (theirs / own).toFixed(0)]],
  );
  await warehouse.close();
}

export async function queriesAtScale() {
  const [small, large] = [await openWarehouse(ROWS), await openWarehouse(ROWS * 10)];
  const times = await timeQueries({ small: ({ mdx }) => small.mdx(mdx), large: ({ mdx }) => large.mdx(mdx) });
  printRatios(
    "MDX at ten times the rows",
    ["10 million, ms", "100 million, ms", "times as long"],
    times,
    "small",
    "large",
  );
  await Promise.all([small.close(), large.close()]);
}
