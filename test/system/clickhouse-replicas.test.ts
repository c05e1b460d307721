import { once } from "node:events";
import { createServer, request } from "node:http";
import { buffer } from "node:stream/consumers";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { startCluster } from "../../scripts/clickhouse-cluster.mjs";
import { Warehouse } from "../../src/index.js";
import { startChdb } from "../support/chdb.js";
import { ask } from "../support/clickhouse.js";
import { commandIn } from "../support/command.js";
import { FOUR_CELLS } from "../support/plans.js";
import { rowsOf, tempFolder, warehouseWith } from "../support/warehouse.js";

const BYTES = "SELECT sum(bytes) AS n FROM traffic";

/** Two servers, which a cluster that came with older releases lists as replicas. */
let cluster;
beforeAll(async () => {
  vi.stubEnv("CLICKHOUSE_PASSWORD", "");
  cluster = await startCluster({ replicated: "test_cluster_one_shard_three_replicas_localhost" });
});
afterAll(() => {
  vi.unstubAllEnvs();
  return cluster.stop();
});

const originOf = ({ host, httpPort }) => `http://${host}:${httpPort}`;
const dbAt = (origin, name) => `${origin.replace("http", "clickhouse")}/${name}`;
const create = async (db) => (await warehouseWith([FOUR_CELLS], {}, db)).close();

/** `route` gives the server for a request, and the text that it is sent. */
async function frontWith(route) {
  const front = createServer(async (incoming, outgoing) => {
    const { "content-length": _, ...headers } = incoming.headers;
    const [{ host, httpPort: port }, body] = route(await buffer(incoming));
    const passOn = (reply) => reply.pipe(outgoing.writeHead(reply.statusCode, reply.headers));
    request({ host, port, method: incoming.method, path: incoming.url, headers }, passOn).end(body);
  });
  await once(front.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void front.close().closeAllConnections());
  return `http://127.0.0.1:${front.address().port}`;
}

async function expectRefusal(db, sign) {
  await expect(Warehouse.open(db)).rejects.toMatchObject({
    code: "warehouse_unavailable",
    message: expect.stringMatching(new RegExp(`^No warehouse is created here, since http.* ${sign}`)),
  });
}

async function expectWarning(db, sign) {
  const warnings = [];
  const warehouse = await warehouseWith([], { onWarning: (warning) => warnings.push(warning) }, db);
  expect([await rowsOf(warehouse, BYTES), warnings]).toEqual([[[1000]], [expect.stringContaining(sign)]]);
  await warehouse.close();
}

test("a server that only a sample cluster calls a replica takes a warehouse, with no warning", async () => {
  const db = dbAt(originOf(cluster.shards[0]), "plain");
  await create(db);
  expect(commandIn(tempFolder()).run(["sql", BYTES, "--db", db])).toMatchObject({ status: 0, stderr: "" });
});

test("a replica takes a warehouse only as a shard of a cluster that has no replicas", async () => {
  const own = await startCluster({ replicated: "pair" });
  onTestFinished(() => own.stop());
  const origin = originOf(own.shards[0]);
  await expectRefusal(dbAt(origin, "alone"), "is one of several replicas in the cluster pair");
  await expect(Warehouse.open(dbAt(origin, "alone?cluster=pair"))).rejects.toThrow("The cluster pair has replicas");
  expect(await ask(origin, "SHOW DATABASES")).not.toContain("alone");
  await create(own.template.replace("{}", "sharded"));

  // Made as if before the server became a replica.
  const unaware = await frontWith((body) => [
    own.shards[0],
    body.includes("system.clusters") ? "SELECT 1 WHERE 0" : body,
  ]);
  await create(dbAt(unaware, "older"));
  await expectWarning(dbAt(origin, "older"), "one of several replicas");
  expect(commandIn(tempFolder()).run(["sql", BYTES, "--db", dbAt(origin, "older"), "--format", "csv"])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("1000"),
    stderr: expect.stringMatching(/^warning: .* one of several replicas .* wirecube copy\.\n$/),
  });
});

test("a load balancer is refused, and warned of even where it hides the warehouse", async () => {
  let turn = 0;
  const balancer = await frontWith((body) => [cluster.shards[turn++ % 2], body]);
  await expectRefusal(dbAt(balancer, "balanced"), "leads to several servers");

  const byTurns = await frontWith((body) => [cluster.shards[body.includes("hostName") ? turn++ % 2 : 0], body]);
  await create(dbAt(originOf(cluster.shards[0]), "behind"));
  await expectWarning(dbAt(byTurns, "behind"), "as a load balancer does");
  const onWarning = vi.fn();
  await expect(Warehouse.open(dbAt(byTurns, "missed"), { create: false, onWarning })).rejects.toThrow("no warehouse");
  expect(onWarning.mock.calls).toEqual([[expect.stringContaining("as a load balancer does")]]);
});

test("a replicated table on any shard is a sign", async () => {
  const db = cluster.template.replace("{}", "converted");
  await create(db);
  // With no Keeper, such a table can be attached, though not created.
  await ask(
    originOf(cluster.shards[1]),
    "ATTACH TABLE converted.wc_more (a UInt8) ENGINE = ReplicatedMergeTree('/more', 'one') ORDER BY a",
  );
  await expectWarning(db, `${originOf(cluster.shards[1])} has tables in converted with the engine ReplicatedMergeTree`);
});

// These engines need a Keeper or the Cloud, so the server is made to call an ordinary database so.
test.each(["Replicated", "Shared"])("a database with the engine %s is a sign", async (engine) => {
  const [shard] = cluster.shards;
  const renamed = `SELECT engine FROM (SELECT name, '${engine}' AS engine FROM system.databases)`;
  const front = await frontWith((body) => [
    shard,
    body.includes("system.databases") ? `${body}`.replace("SELECT engine FROM system.databases", renamed) : body,
  ]);
  await ask(originOf(shard), `CREATE DATABASE ${engine}_db`);
  await expectRefusal(dbAt(front, `${engine}_db`), `has the database ${engine}_db with the engine ${engine}`);
  await create(dbAt(originOf(shard), `${engine}_db`));
  await expectWarning(dbAt(front, `${engine}_db`), `with the engine ${engine}`);
});

test("the Cloud's mode and a replicated default engine are signs, and one that may not be looked for stops no opening", async () => {
  const server = await startChdb();
  onTestFinished(() => server.stop());
  await create(dbAt(server.origin, "older"));
  for (const [profile, sign] of [
    [{ cloud_mode: 1 }, "is ClickHouse Cloud"],
    [{ default_table_engine: "ReplicatedMergeTree" }, "is set up as a replica"],
  ]) {
    await server.restart({ profile, grants: ["GRANT ALL ON older.*"] });
    await expectWarning(dbAt(server.origin, "older"), sign);
    await expectRefusal(dbAt(server.origin, "newer"), sign);
  }
});
