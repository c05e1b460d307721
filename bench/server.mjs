import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { BASELINE, capture, cells, FOLDER, percentile, printTable, remove, run, WIRECUBE } from "./measure.mjs";
import { milliseconds, openWarehouse, QUERIES, ROWS } from "./queries.mjs";
import { serving } from "./served.mjs";

const CLIENTS = [32, 200];
const HEAVY = /talkers|distinct/;
const HEAVY_MDX = "MDX over a month's addresses or more";
const SECONDS = { warmUp: 10, measured: 40 };
const UPLOAD_PACKETS = 10_000;
const SQL = "SELECT service, sum(bytes) FROM traffic WHERE time >= '2026-02-10' AND time < '2026-02-11' GROUP BY 1";

const figures = (times) => [0.5, 0.99, 1].map((share) => percentile(times, share).toFixed(0));

/** Serves a copy of the benchmark's warehouse while `work` runs. */
async function withServer(work) {
  await (await openWarehouse(ROWS)).close();
  remove("served.duckdb");
  const db = join(FOLDER, "served.duckdb");
  copyFileSync(join(FOLDER, `cells-${ROWS}.duckdb`), db);
  await serving(db, work).finally(() => remove("served.duckdb"));
}

async function withBaseline(work) {
  remove("served.duckdb");
  run([...BASELINE, "ingest", cells(ROWS), "--db", "served.duckdb"]);
  console.log("\nThe baseline:");
  await serving(join(FOLDER, "served.duckdb"), work, BASELINE).finally(() => remove("served.duckdb"));
}

async function manyClients({ send, peakMegabytes }, clients) {
  const file = readFileSync(capture("office", UPLOAD_PACKETS));
  let [uploads, refused] = [0, 0];
  const queryAt = (turn) => QUERIES[turn % QUERIES.length];
  const mdx = (turn, scenario) => send("/mdx", { statement: queryAt(turn).mdx, scenario });
  const edits = [{ measure: "Bytes", members: ["[Protocol].[TCP]"], value: "+1%" }];
  const mix = [
    ["MDX, other, on actuals", 8, (turn) => mdx(turn)],
    ["MDX, other, on a scenario", 5, mdx],
    ["SQL over a day", 3, () => send("/sql", { statement: SQL })],
    ["edit", 3, (_, scenario) => send(`/scenarios/${scenario}/edits`, { edits })],
    ["upload", 1, () => send(`/loads?sensor=s${uploads++}`, file, {})],
  ];
  const turns = mix.flatMap((kind) => Array(kind[1]).fill(kind));
  const times = new Map([HEAVY_MDX, ...mix.map(([name]) => name)].map((name) => [name, []]));
  const from = performance.now() + SECONDS.warmUp * 1000;
  const to = from + SECONDS.measured * 1000;
  const client = async (_, number) => {
    await send("/scenarios", { name: `plan${number}` });
    for (let turn = number; performance.now() < to; turn++) {
      // A stride that shares no factor with the number of turns spreads each kind out.
      const [kind, , request] = turns[(turn * 7) % turns.length];
      const name = kind.startsWith("MDX") && HEAVY.test(queryAt(turn + number).name) ? HEAVY_MDX : kind;
      const time = await milliseconds(() => request(turn + number, `plan${number}`)).catch((error) => {
        if (error.status !== 429) throw error;
        refused++;
      });
      if (time && performance.now() >= from && performance.now() < to) times.get(name).push(time);
    }
  };
  await Promise.all(Array.from({ length: clients }, client));
  times.set("all", [...times.values()].flat());
  printTable(
    `${clients} clients with no pauses, ${refused} refused as too many; the server's peak was ${peakMegabytes().toFixed(0)} MB`,
    ["Request", "A second", "Median, ms", "99th percentile", "Longest"],
    [...times].map(([name, each]) => [name, (each.length / SECONDS.measured).toFixed(1), ...figures(each)]),
  );
}

async function besideHeavyWork({ send, db }) {
  const [program, ...start] = WIRECUBE;
  const statement = `WITH SET hours AS [Time].[Hour].Members
    MEMBER [x] AS Sum(hours, Sum(Head(hours, 9000), 1)) SELECT [x] ON 0 FROM [Traffic]`;
  const file = capture("office", 10_000_000);
  const heavy = {
    nothing: () => sleep(5000),
    "an upload of 10 million packets": () =>
      once(spawn(program, [...start, "ingest", file, "--db", db], { stdio: "ignore" }), "exit"),
    "MDX that only computes": () => send("/mdx", { statement }),
    "a backup": () => send("/backup"),
  };
  const rows = [];
  for (const [name, work] of Object.entries(heavy)) {
    const [health, query] = [[], []];
    let seconds;
    const working = milliseconds(work).then((time) => {
      seconds = time / 1000;
    });
    const probe = async (times, request) => {
      for (; seconds === undefined; await sleep(20)) times.push(await milliseconds(request));
    };
    await Promise.all([
      working,
      probe(health, () => send("/health")),
      probe(query, () => send("/mdx", { statement: QUERIES[0].mdx })),
    ]);
    rows.push([name, seconds.toFixed(1), figures(health).join(", "), figures(query).join(", ")]);
  }
  printTable("Median, 99th percentile and longest, in ms", ["Beside", "Seconds", "/health", QUERIES[0].name], rows);
}

async function streams({ send, peakMegabytes }) {
  const rows = [];
  for (const accept of ["text/csv", "application/vnd.apache.arrow.stream"]) {
    for (const count of [300_000, 3_000_000]) {
      const headers = { "content-type": "application/json", accept };
      const time = await milliseconds(() => send("/sql", { statement: `FROM traffic LIMIT ${count}` }, headers));
      rows.push([accept, count, (count / time).toFixed(0), peakMegabytes().toFixed(0)]);
    }
  }
  printTable("Streams", ["Format", "Rows", "Thousand rows a second", "Peak MB so far"], rows);
}

export async function server() {
  if (BASELINE) await withBaseline((served) => manyClients(served, CLIENTS[0]));
  for (const clients of CLIENTS) await withServer((served) => manyClients(served, clients));
  for (const measure of [besideHeavyWork, streams]) await withServer(measure);
}
