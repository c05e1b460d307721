import { Warehouse } from "../dist/index.js";
import { startCluster } from "../scripts/clickhouse-cluster.mjs";
import { capture, cells, FOLDER, geometricMean, inTurns, median, printTable, remove } from "./measure.mjs";
import { milliseconds, NEW_TOTAL, openWarehouse, ROWS, TCP_BYTES, timeEdit, timeQueries } from "./queries.mjs";

const ROUNDS = 3;
const SQL = "SELECT service, sum(bytes) FROM traffic GROUP BY service";

async function bytesOnDisk({ shards }, table) {
  const sql = `SELECT sum(bytes_on_disk) FROM system.parts WHERE active AND database = 'cells' AND table LIKE 'wc_${table}'`;
  const sizes = shards.map(async ({ host, httpPort }) =>
    Number(await (await fetch(`http://${host}:${httpPort}/`, { method: "POST", body: sql })).text()),
  );
  return (await Promise.all(sizes)).reduce((a, b) => a + b);
}

/** The same work on DuckDB, on one shard and on two, all on this machine. */
export async function clickhouse() {
  const clusters = { "1 shard": await startCluster({ count: 1 }), "2 shards": await startCluster({ count: 2 }) };
  const names = ["DuckDB", ...Object.keys(clusters)];
  const each = (work) => Object.fromEntries(names.map((name) => [name, work(name)]));
  const load = async (name, database, path) => {
    remove("load.duckdb");
    const warehouse = await Warehouse.open(clusters[name]?.template.replace("{}", database) ?? `${FOLDER}/load.duckdb`);
    return milliseconds(() => warehouse.ingest(path)).finally(() => warehouse.close());
  };
  const warehouses = {};
  try {
    const rows = [];
    const add = (title, figureOf, digits = 0) =>
      rows.push([title, ...names.map((name) => figureOf(name).toFixed(digits))]);
    const inputs = [
      ["office, 10 million packets", capture("office", 10_000_000)],
      ["flood, 5 million packets", capture("flood", 5_000_000)],
      ["office, 10,000 packets", capture("office", 10_000)],
    ];
    let count = 0;
    for (const [title, path] of inputs) {
      const times = await inTurns(
        ROUNDS,
        each((name) => () => load(name, `load_${count++}`, path)),
      );
      add(`ingest of ${title}`, (name) => median(times[name]));
    }
    const table = await inTurns(
      1,
      each((name) => () => load(name, "cells", cells(ROWS))),
    );
    add("ingest of 10 million rows of CSV", (name) => table[name][0]);

    for (const name of names)
      warehouses[name] = await (clusters[name]
        ? Warehouse.open(clusters[name].template.replace("{}", "cells"))
        : openWarehouse(ROWS));
    const times = await timeQueries(
      each(
        (name) =>
          ({ mdx }) =>
            warehouses[name].mdx(mdx),
      ),
    );
    for (const time of times) add(time.name, (name) => time[name]);
    add("geometric mean of these", (name) => geometricMean(times.map((time) => time[name])));
    const sql = await inTurns(
      ROUNDS,
      each((name) => () => milliseconds(() => warehouses[name].sql(SQL))),
    );
    add("SQL over every row", (name) => median(sql[name]));
    const edits = {};
    for (const name of names)
      edits[name] = await timeEdit(warehouses[name], (plan) =>
        plan.mdx(`UPDATE [Traffic] SET ${TCP_BYTES} = ${NEW_TOTAL}`),
      );
    add("an edit of the TCP total", (name) => edits[name]);
    printTable("Milliseconds on each engine", ["", ...names], rows);

    const [facts, all] = await Promise.all(
      ["traffic_facts", "%"].map((table) => bytesOnDisk(clusters["2 shards"], table)),
    );
    console.log(
      `\nOn two shards a row takes ${(facts / ROWS).toFixed(1)} bytes of facts, and ${(all / ROWS).toFixed(1)} in all.`,
    );
  } finally {
    await Promise.all(Object.values(warehouses).map((warehouse) => warehouse.close()));
    await Promise.all(Object.values(clusters).map(({ stop }) => stop()));
    remove("load.duckdb");
  }
}
