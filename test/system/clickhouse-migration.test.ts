import { once } from "node:events";
import { createServer, request } from "node:http";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { startCluster } from "../../scripts/clickhouse-cluster.mjs";
import { Warehouse } from "../../src/index.js";
import { expectUsable, expectWholeFormat1, fixture } from "../support/released.js";
import { warehouseWith } from "../support/warehouse.js";

let cluster;
beforeAll(async () => {
  cluster = await startCluster();
});
afterAll(() => cluster.stop());

async function released(database) {
  for (const [i, tables] of JSON.parse(fixture("format-1.clickhouse.json")).entries()) {
    const { host, httpPort } = cluster.shards[i];
    const run = async (body) => {
      const reply = await fetch(`http://${host}:${httpPort}`, { method: "POST", body });
      if (!reply.ok) throw new Error(await reply.text());
    };
    await run(`CREATE DATABASE ${database}`);
    for (const { name, create, rows } of tables) {
      await run(create.replaceAll("fixture", database));
      if (rows) await run(`INSERT INTO ${database}.${name} FORMAT TabSeparated\n${rows}`);
    }
  }
  return cluster.template.replace("{}", database);
}

/** Stands before the first shard, and fails a request and all after it. */
async function failingFrom(isFatal) {
  const [first, second] = cluster.shards;
  let hasFailed = false;
  const proxy = createServer(async (asked, reply) => {
    const body = Buffer.concat(await asked.toArray());
    const sql = `${decodeURIComponent(asked.url.replaceAll("+", " "))} ${body}`;
    hasFailed ||= isFatal(sql);
    // The lock is given up, as it would lapse once the process has gone.
    if (hasFailed && !sql.includes("RENAME")) return reply.writeHead(502).end();
    const options = {
      host: first.host,
      port: first.httpPort,
      path: asked.url,
      method: asked.method,
      headers: asked.headers,
    };
    request(options, (answer) => answer.pipe(reply.writeHead(answer.statusCode, answer.headers))).end(body);
  }).listen(0, "127.0.0.1");
  await once(proxy, "listening");
  onTestFinished(() => void proxy.close());
  const origin = `127.0.0.1:${proxy.address().port}`;
  return (database) =>
    `clickhouse://${origin}/${database}?cluster=wirecube&shards=${origin},${second.host}:${second.httpPort}`;
}

test("a warehouse of format 1 opens whole on two shards, and again after that", async () => {
  const address = await released("whole");
  await (await Warehouse.open(address)).close();
  const warehouse = await warehouseWith([], {}, address);
  await expectWholeFormat1(warehouse);
  await expectUsable(warehouse);
});

test("a migration that is cut short again and again loses nothing", async () => {
  const address = await released("cut");
  for (const step of [
    /wc_link_buckets ADD COLUMN/,
    /wc_step_amounts_all ADD COLUMN/,
    /INSERT INTO \S+wc_loads/,
    /"kind":"commit"/,
  ]) {
    const through = await failingFrom((sql) => step.test(sql));
    await expect(Warehouse.open(through("cut"), { onWarning() {} })).rejects.toThrow(/ClickHouse/);
  }
  await expectWholeFormat1(await warehouseWith([], {}, address));
});
