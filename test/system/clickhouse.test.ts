import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { startCluster } from "../../scripts/clickhouse-cluster.mjs";
import { Warehouse } from "../../src/index.js";
import { commandIn, must, outputOf } from "../support/command.js";
import { eventually } from "../support/eventually.js";
import { manyPackets, pcap } from "../support/frames.js";
import { FOUR_CELLS } from "../support/plans.js";
import { rowsOf, tempFolder, valuesOf, warehouseWith } from "../support/warehouse.js";

const PASSWORD = "s3cret-of-the-test";
const TOTALS = "SELECT count(*), sum(packets) FROM traffic";
const PACKETS = "SELECT [Packets] ON 0 FROM [Traffic]";
const UNAVAILABLE = { code: "warehouse_unavailable" };

let cluster;
beforeAll(async () => {
  process.env.CLICKHOUSE_PASSWORD = PASSWORD;
  // A zone far from UTC, so that any use of the server's own shows.
  cluster = await startCluster({ password: PASSWORD, zone: "Asia/Kathmandu" });
});
afterAll(() => {
  delete process.env.CLICKHOUSE_PASSWORD;
  return cluster.stop();
});

const dbNamed = (name) => cluster.template.replace("{}", name);

async function ask(shard, sql) {
  const { host, httpPort } = cluster.shards[shard];
  const reply = await fetch(`http://${host}:${httpPort}/`, {
    method: "POST",
    body: sql,
    headers: { "x-clickhouse-user": "default", "x-clickhouse-key": PASSWORD },
  });
  const text = (await reply.text()).trim();
  if (!reply.ok) throw new Error(text);
  return text;
}

const rowsOn = (database) =>
  Promise.all(
    [0, 1].map(async (shard) => Number(await ask(shard, `SELECT count() FROM ${database}.wc_traffic_facts`))),
  );

function commands() {
  const folder = tempFolder();
  return { folder, ...commandIn(folder, ["env", `CLICKHOUSE_PASSWORD=${PASSWORD}`, `XDG_CACHE_HOME=${folder}`]) };
}

/** Passes requests on to the first shard. `meddle` may deal with a reply itself. */
async function frontOf(create, meddle, rewrite = (body) => body) {
  const { host, httpPort } = cluster.shards[0];
  const server = create(async (incoming, outgoing) => {
    const { "content-length": _, ...headers } = incoming.headers;
    const passOn = (reply) =>
      meddle?.(incoming, reply) || reply.pipe(outgoing.writeHead(reply.statusCode, reply.headers));
    const body = await buffer(incoming).catch(() => "");
    request({ host, port: httpPort, method: incoming.method, path: incoming.url, headers }, passOn).end(rewrite(body));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return server.address().port;
}

test("a shard that is killed during a load or a query gives an error, and afterwards the load counts once", async () => {
  const warehouse = await warehouseWith([pcap(manyPackets(1000))], {}, dbNamed("shards"));
  const shard = cluster.shards[1];
  const large = pcap(manyPackets(200_000, 500));
  const loading = warehouse.ingest(large).catch((error) => error);
  await expect.poll(async () => (await rowsOn("shards"))[1], { interval: 5, timeout: 30_000 }).toBeGreaterThan(1000);
  await shard.kill();
  expect(await loading).toMatchObject(UNAVAILABLE);
  await expect(warehouse.mdx(PACKETS)).rejects.toThrow(/A shard does not answer/);
  await shard.start();
  expect([await rowsOf(warehouse, TOTALS), await valuesOf(warehouse, PACKETS)]).toEqual([[[1000, 1000]], [1000]]);
  expect(await warehouse.ingest(large)).toMatchObject({ id: 2, skipped: false });

  const slow = "SELECT sum(length(arrayFilter(x -> x % 2 = 0, range(toUInt32(packets) + 1000)))) FROM traffic";
  const querying = warehouse.sql(slow).catch((error) => error);
  await expect
    .poll(() => ask(1, "SELECT count() FROM system.processes WHERE NOT is_initial_query"), { interval: 5 })
    .toBe("1");
  await shard.kill();
  expect(await querying).toMatchObject(UNAVAILABLE);
  await shard.start();
  expect([await rowsOf(warehouse, TOTALS), await valuesOf(warehouse, PACKETS)]).toEqual([
    [[200_500, 201_000]],
    [201_000],
  ]);

  // The rows of the failed load go with the next sweep, and so do those of a removed one.
  await warehouse.removeLoad(2);
  await eventually(async () => (await rowsOn("shards")).reduce((a, b) => a + b)).toBe(1000);
  expect(Math.min(...(await rowsOn("shards")))).toBeGreaterThan(400);
});

test("a server that is killed at any moment restarts at once, with every load whole or absent", async () => {
  const { serve, run } = commands();
  const db = ["--db", dbNamed("kills")];
  const files = Array.from({ length: 30 }, (_, i) => pcap(manyPackets(2000, 1000 * i)));
  let acknowledged = 0;
  for (const share of [0.2, 0.5, 0.8, 0.95]) {
    const { child, exited, send } = await serve(...db);
    const start = Date.now();
    if ((await send("POST", "/loads", files[acknowledged])).ok) acknowledged++;
    const delay = (share * (Date.now() - start)) / 2;
    const sending = (async () => {
      while ((await send("POST", "/loads", files[acknowledged])).ok) acknowledged++;
    })().catch(() => {});
    await sleep(delay);
    child.kill("SIGKILL");
    await Promise.all([exited, sending]);
  }
  const { json } = await serve(...db);
  const { length } = await json("GET", "/loads");
  expect([length > 0, length - acknowledged]).toEqual([true, expect.toBeOneOf([0, 1])]);
  // This command goes through the server.
  expect(run(["sql", TOTALS, ...db, "--format", "csv"]).stdout).toContain(`${1000 * length + 1000},${2000 * length}`);
  expect((await json("POST", "/mdx", { statement: PACKETS })).cells[0].value).toBe(2000 * length);
});

test("a change whose last record is stored but not acknowledged never counts, even after a restart", async () => {
  let answersToLose = [];

  const port = await frontOf(
    createServer,
    (incoming) => /INSERT.*wc_journal/.test(incoming.url) && answersToLose.shift() && incoming.socket.destroy(),
  );
  const location = `clickhouse://127.0.0.1:${port}/unsure`;
  const first = await warehouseWith([], {}, location);
  answersToLose = [false, true];
  await expect(first.ingest(Buffer.from(FOUR_CELLS))).rejects.toMatchObject(UNAVAILABLE);
  answersToLose = [true, true];
  await expect(first.scenarios.create("lost")).rejects.toMatchObject(UNAVAILABLE);
  await first.ingest(Buffer.from(FOUR_CELLS));
  await first.close();
  const second = await warehouseWith([], {}, location);
  expect([await rowsOf(second, "SELECT count(*), sum(bytes) FROM traffic"), await second.scenarios.list()]).toEqual([
    [[4, 1000]],
    [],
  ]);
});

test("opening reads the journal only from its last checkpoint, and finds all as it was", async () => {
  const location = dbNamed("checkpoints");
  const first = await warehouseWith([FOUR_CELLS, pcap(manyPackets(3))], {}, location);
  await first.removeLoad(2);
  await first.setCapacity("[Interface].[local]", "1G");
  await first.setRetention({ addresses: "99y" });
  await first.setNetworks([{ prefix: "10.0.0.0/8", site: "Home" }]);
  await first.changeLinks([{ sensor: "to come", interface: "if1", group: "Transit", capacity: 5, from: "2026-06-01" }]);
  await first.setZone("Asia/Tokyo");
  await first.service.createToken({ name: "reader", role: "read" });
  const plan = await first.scenarios.create("plan");
  for (let value = 1; value <= 40; value++)
    await plan.edit({ measure: "Bytes", members: [], value }, { note: "why ".repeat(500) });
  const stateOf = (warehouse) =>
    Promise.all([
      rowsOf(warehouse, TOTALS),
      warehouse.sql("SELECT sum(bytes) FROM traffic", { scenario: "plan" }),
      warehouse.service.log({ name: "plan" }),
      warehouse.capacities(),
      warehouse.retention(),
      warehouse.networks(),
      warehouse.links(),
      warehouse.zone(),
      warehouse.service.listTokens(),
    ]);
  const expected = await stateOf(first);
  await first.close();
  const name = await ask(
    0,
    "SELECT name FROM system.tables WHERE database = 'checkpoints' AND name LIKE 'wc_journal%'",
  );
  await ask(0, `INSERT INTO checkpoints.${name} VALUES (2, 18446744073709551615, 'no JSON')`);
  expect(await stateOf(await warehouseWith([], {}, location))).toEqual(expected);
});

test("a writer on another host keeps others out while it is heard from, and can write no more once it is taken over", async () => {
  const location = dbNamed("writers");
  const old = await warehouseWith([FOUR_CELLS], {}, location);
  const journal = await ask(0, "SELECT name FROM system.tables WHERE database = 'writers' AND name LIKE 'wc_journal%'");
  await ask(0, `RENAME TABLE writers.${journal} TO writers.wc_journal_7_abc_1_1`);
  await ask(0, "INSERT INTO writers.wc_heartbeats (host_id, host) VALUES ('abc', 'elsewhere')");
  await expect(Warehouse.open(location)).rejects.toThrow("in use by process 1 on elsewhere");
  await expect(old.scenarios.create("late")).rejects.toThrow("Another process has taken");
  await ask(0, "TRUNCATE TABLE writers.wc_heartbeats");
  await ask(0, "INSERT INTO writers.wc_heartbeats VALUES ('abc', 'elsewhere', now() - 31)");
  expect(await (await warehouseWith([], {}, location)).loads()).toHaveLength(1);
});

test("of several that create a warehouse at once, no two have it", async () => {
  const outcomes = await Promise.allSettled([0, 1, 2].map(() => Warehouse.open(dbNamed("race"))));
  const opened = outcomes.flatMap(({ value }) => value ?? []);
  await Promise.all(opened.map((warehouse) => warehouse.close()));
  expect(opened.length).toBeLessThan(2);
  expect(await (await warehouseWith([FOUR_CELLS], {}, dbNamed("race"))).loads()).toHaveLength(1);
});

test("a warehouse is not opened with a part of it missing", async () => {
  const location = dbNamed("parts");
  await (await warehouseWith([pcap(manyPackets(100))], {}, location)).close();
  const alone = location.replace(/\?.*/, "");
  await expect(Warehouse.open(alone)).rejects.toThrow("Put cluster=wirecube in its address");
  await expect(Warehouse.open(alone.replace("127.0.0.1", "127.0.0.2"))).rejects.toThrow("holds part of a warehouse");
  await expect(Warehouse.open(`${alone}?cluster=other`)).rejects.toThrow("has no cluster other");
  const { httpPort } = cluster.shards[0];
  const listing = (...hosts) => Warehouse.open(`${location}&shards=${hosts.map((host) => `${host}:${httpPort}`)}`);
  await expect(listing("127.0.0.1", "127.1")).rejects.toThrow("Two shards would be reached");
  await ask(1, "TRUNCATE TABLE parts.wc_shard");
  await ask(1, "INSERT INTO parts.wc_shard VALUES (2, 0)");
  await expect(Warehouse.open(location)).rejects.toThrow("Shard 2 lacks the latest changes");
  await ask(1, "INSERT INTO parts.wc_shard VALUES (2, 99)");
  await expect(Warehouse.open(location)).rejects.toThrow("Shard 1 lacks the latest changes");
  await ask(1, "DROP DATABASE parts");
  await expect(Warehouse.open(location)).rejects.toThrow("A shard has lost part of the warehouse");
});

test("filters and grouping run on the shards, and a query that is given up stops there", async () => {
  const warehouse = await warehouseWith([pcap(manyPackets(200_000))], {}, dbNamed("local"));
  const plan = await warehouse.scenarios.create("plan");
  await plan.edit({ measure: "Packets", members: ["[Source].[10.1.0.0/16]"], value: "+100%" });
  const { tcpPort } = cluster.shards[1];
  const sent = () =>
    [...must("ss", ["-tniH", "sport", "=", `:${tcpPort}`]).matchAll(/bytes_acked:(\d+)/g)].reduce(
      (sum, [, bytes]) => sum + Number(bytes),
      0,
    );
  const before = sent();
  expect(
    await valuesOf(plan, "SELECT TopCount([Source].[Block].Members, 1, [Packets]) ON 0 FROM [Traffic] WHERE [Packets]"),
  ).toEqual([131_072]);
  expect(
    await rowsOf(plan, "SELECT sum(packets) FROM traffic WHERE time < '2026-03-02 12:01:00' GROUP BY protocol"),
  ).toEqual([[60]]);
  const grouped = sent() - before;
  await plan.sql("SELECT src, packets FROM traffic");
  expect([grouped < 20_000, sent() - before > 200_000]).toEqual([true, true]);
  await warehouse.close();
  const impatient = await warehouseWith([], { timeLimit: 2 }, dbNamed("local"));
  await expect(
    impatient.sql(
      "SELECT max(SHA256(concat(src, other))) FROM traffic CROSS JOIN (SELECT src AS other FROM traffic LIMIT 100)",
    ),
  ).rejects.toMatchObject({
    code: "limit_exceeded",
  });
  await eventually(() => ask(0, "SELECT count() FROM system.processes")).toBe("1");
});

test("a removed load stays away though its mutation is lost, and a frozen shard does not outlast the time limit", async () => {
  const port = await frontOf(createServer, undefined, (body) => (/^ALTER .* DELETE /.test(body) ? "SELECT 1" : body));
  const warehouse = await warehouseWith(
    [FOUR_CELLS, pcap(manyPackets(3))],
    { timeLimit: 1 },
    `clickhouse://127.0.0.1:${port}/lost`,
  );
  await warehouse.removeLoad(1);
  const journal = await ask(0, "SELECT name FROM system.tables WHERE database = 'lost' AND name LIKE 'wc_journal%'");
  await eventually(() => ask(0, `SELECT record FROM lost.${journal} ORDER BY number DESC LIMIT 1`)).toMatch(
    /swept|"ordered","write":0/,
  );
  expect(await rowsOf(warehouse, TOTALS)).toEqual([[3, 3]]);
  cluster.shards[0].signal("SIGSTOP");
  const outcome = await warehouse.sql(TOTALS).catch((error) => error);
  cluster.shards[0].signal("SIGCONT");
  expect(outcome).toMatchObject({ code: "limit_exceeded" });
});

test("SQL is answered though the list of tables fails, as it does while a view is dropped", async () => {
  let failures = 0;
  const port = await frontOf(createServer, undefined, (body) =>
    `${body}`.includes("system.tables") && failures > 0 && failures-- ? "SELECT * FROM system.gone" : body,
  );
  const warehouse = await warehouseWith([FOUR_CELLS], {}, `clickhouse://127.0.0.1:${port}/listed`);
  failures = 2;
  expect([await rowsOf(warehouse, TOTALS), failures]).toEqual([[[4, 10]], 0]);
});

test("a DuckDB warehouse is copied by one command, over HTTPS, and no output has the password", async () => {
  const { folder, json } = commands();
  const [key, cert] = ["key.pem", "cert.pem"].map((name) => join(folder, name));
  must("openssl", [
    "req",
    "-x509",
    "-newkey",
    "rsa:2048",
    "-nodes",
    "-subj",
    "/CN=test",
    "-addext",
    "subjectAltName=IP:127.0.0.1",
    "-keyout",
    key,
    "-out",
    cert,
  ]);
  const port = await frontOf((listener) =>
    createTlsServer({ key: readFileSync(key), cert: readFileSync(cert) }, listener),
  );
  writeFileSync(join(folder, "a.csv"), FOUR_CELLS);
  json("ingest", "a.csv");
  json("scenario", "create", "plan");
  json("edit", "--scenario", "plan", "+50%");
  const copy = async (...env) => {
    const child = commandIn(folder, ["env", "WIRECUBE_DEBUG=1", ...env]).start(
      "copy",
      `clickhouse://127.0.0.1:${port}/copied?secure=true`,
    );
    const said = outputOf(child);
    await once(child, "close");
    expect(said()).not.toContain(PASSWORD);
    return said();
  };
  expect(await copy(`CLICKHOUSE_PASSWORD=${PASSWORD}`)).toContain("certificate that is not trusted");
  expect(await copy(`CLICKHOUSE_PASSWORD=not-${PASSWORD}`, `NODE_EXTRA_CA_CERTS=${cert}`)).toContain(
    "refuses the login",
  );
  expect(await copy(`CLICKHOUSE_PASSWORD=${PASSWORD}`, `NODE_EXTRA_CA_CERTS=${cert}`)).toContain(
    "Loads: 1. Scenarios: 1.",
  );
  const db = dbNamed("copied").replace(/\?.*/, "");
  expect(json("sql", "SELECT sum(bytes) AS n FROM traffic", "--scenario", "plan", "--db", db).rows).toEqual([
    { n: 1500 },
  ]);
});
