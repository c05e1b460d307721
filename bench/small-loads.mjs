import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Warehouse } from "../dist/index.js";
import { network } from "./aging.mjs";
import { BASELINE, FOLDER, inTurns, measureProcess, median, printTable, remove, WIRECUBE } from "./measure.mjs";
import { milliseconds } from "./queries.mjs";
import { serving } from "./served.mjs";

const YEAR = { loads: 365 * 288, rowsEach: 96, start: Date.UTC(2025, 0) };
const TURNS = { count: 8, loads: 50 };
const TIME = /^\d{4}-.{14}Z/gm;

/** A load for every five minutes of the year before the network's, with a tenth of its rows. */
async function writeYear(db, sample) {
  const text = `${sample.split("\n", YEAR.rowsEach + 1).join("\n")}\n`;
  const warehouse = await Warehouse.open(db);
  for (let day = 0; day < YEAR.loads; day += 288) {
    const times = Array.from({ length: 288 }, (_, i) => new Date(YEAR.start + (day + i) * 300_000).toISOString());
    await Promise.all(times.map((time) => warehouse.ingest(Buffer.from(text.replace(TIME, time)))));
  }
  await warehouse.close();
}

/** Each warehouse's server is up while `work` runs. */
function servingAll([first, ...others], work, served = []) {
  if (first === undefined) return work(served);
  return serving(first.db, (server) => servingAll(others, work, [...served, server]), first.command);
}

/** Uploads one after the other, as a collector sends them, with the merging that they cause. */
export async function smallLoads() {
  const folder = network(14);
  const files = readdirSync(folder)
    .sort()
    .slice(0, (TURNS.count + 1) * TURNS.loads)
    .map((name) => readFileSync(join(folder, name)));
  const all = [
    { name: "new", command: WIRECUBE },
    { name: "year-old", command: WIRECUBE },
    ...(BASELINE ? [{ name: "baseline, new", command: BASELINE }] : []),
  ].map((each, i) => ({ ...each, db: join(FOLDER, `small-${i}.duckdb`) }));
  const clear = () => remove(...all.map((_, i) => `small-${i}.duckdb`));
  clear();
  await writeYear(all[1].db, `${files[0]}`);
  const loads = await servingAll(all, (servers) =>
    inTurns(TURNS.count + 1, {
      ...servers.map(({ send }) => {
        const left = [...files];
        return () =>
          milliseconds(async () => {
            for (const file of left.splice(0, TURNS.loads)) await send("/loads", file, {});
          });
      }),
    }),
  );
  const opening = await inTurns(9, {
    ...all.map(
      ({ command, db }) =>
        () =>
          measureProcess([...command, "mdx", "SELECT FROM [Traffic]", "--db", db]).seconds * 1000,
    ),
  });
  const mean = (times) => times.slice(1).reduce((a, b) => a + b) / TURNS.count / TURNS.loads;
  printTable(
    "Milliseconds in a warehouse that is",
    ["", ...all.map(({ name }) => name)],
    [
      ["one small load", ...Object.values(loads).map((times) => mean(times).toFixed(1))],
      ["a command that opens it", ...Object.values(opening).map((times) => median(times).toFixed(0))],
    ],
  );
  clear();
}
