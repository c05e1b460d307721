// On chdb, since 18.16 has no grants.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { Warehouse } from "../../src/index.js";
import { startChdb } from "../support/chdb.js";
import { ask } from "../support/clickhouse.js";
import { commandIn, ROOT } from "../support/command.js";
import { eventually } from "../support/eventually.js";
import { manyPackets, pcap } from "../support/frames.js";
import { FOUR_CELLS } from "../support/plans.js";
import { rowsOf, tempFolder, valuesOf, warehouseWith } from "../support/warehouse.js";

const DOCUMENTED = [...readFileSync(join(ROOT, "docs/scaling.md"), "utf8").matchAll(/^(GRANT .*) TO wirecube;/gm)].map(
  ([, grant]) => grant,
);
const without = (right) =>
  DOCUMENTED.map((grant) => grant.replace(`${right}, `, "")).filter((grant) => !grant.endsWith(right));
const BYTES = "SELECT sum(bytes) FROM traffic";
const WEIGHTED = {
  measure: "Bytes",
  value: "+1GB",
  policy: "WEIGHTED_INCREMENT",
  weight: "IIf([Measures].[Bytes] > 250, 2, 1) / 6",
};

async function serverWith(grants) {
  const server = await startChdb({ grants });
  onTestFinished(() => server.stop());
  return { server, db: server.template.replace("{}", "traffic") };
}

async function openWithWarnings(db, files = [], options = {}) {
  const warnings = [];
  const warehouse = await warehouseWith(files, { ...options, onWarning: (warning) => warnings.push(warning) }, db);
  return { warehouse, warnings };
}

test("the documented rights do for a warehouse's whole life", async () => {
  const { server, db } = await serverWith(DOCUMENTED);
  const countOf = (from) => ask(server.origin, `SELECT count() FROM ${from}`);
  await expect(ask(server.origin, "CREATE DATABASE other")).rejects.toThrow("Not enough privileges");

  const { warehouse, warnings } = await openWithWarnings(db, [pcap(manyPackets(50)), FOUR_CELLS]);
  await warehouse.removeLoad(1);
  expect(await valuesOf(warehouse, "SELECT [Bytes] ON 0 FROM [Traffic]")).toEqual([1000]);
  expect(await rowsOf(warehouse, `${BYTES} WHERE bytes IN (SELECT bytes FROM traffic)`)).toEqual([[1000]]);
  expect((await warehouse.sql("DESCRIBE traffic")).rows[0]).toMatchObject({ column_name: "time" });
  await warehouse.setCapacity("[Interface].[All]", "1G");
  await warehouse.service.createToken({ name: "noc", role: "read" });
  const plan = await warehouse.scenarios.create("plan");
  await plan.edit({ measure: "Bytes", value: "+100%" });
  await (await warehouse.scenarios.create("dropped")).edit(WEIGHTED);
  expect(await countOf("traffic.wc_step_amounts")).toBe("4");
  await warehouse.scenarios.drop("dropped");
  await warehouse.ingest(Buffer.from("time,src,packets,bytes\n2020-01-01T00:00Z,10.0.0.1,1,0"));
  await warehouse.expireAddresses(new Date("2021-01-01Z"));
  expect(await rowsOf(warehouse, "SELECT src FROM traffic WHERE bytes = 0")).toEqual([["(expired)"]]);
  expect(await rowsOf(plan, BYTES)).toEqual([[2000]]);
  const journal = await ask(server.origin, "SELECT name FROM system.tables WHERE name LIKE 'wc_journal%'");
  await eventually(() =>
    ask(server.origin, `SELECT record FROM traffic.${journal} ORDER BY number DESC LIMIT 1`),
  ).toContain("swept");
  expect(await countOf("traffic.wc_traffic_facts WHERE load_id = 1")).toBe("0");
  const backup = [];
  await warehouse.backup((bytes) => backup.push(bytes));
  await warehouse.close();
  expect(await countOf("system.tables WHERE name LIKE 'wc_view%'")).toBe("0");

  const again = await openWithWarnings(db, [], { create: false });
  expect(await rowsOf(await again.warehouse.scenarios.get("plan"), BYTES)).toEqual([[2000]]);
  await eventually(() => countOf("traffic.wc_step_amounts")).toBe("0");
  const slow = "SELECT max(cityHash64(number)) FROM numbers(20000000000)";
  const running = () => countOf("system.processes WHERE query LIKE 'SELECT max(city%'");
  const giveUp = new AbortController();
  const cancelled = again.warehouse.sql(slow, { signal: giveUp.signal }).catch((error) => error.name);
  await eventually(running).toBe("1");
  giveUp.abort();
  expect(await cancelled).toBe("AbortError");
  await expect.poll(running, { timeout: 5000 }).toBe("0");
  await again.warehouse.close();
  expect([...warnings, ...again.warnings]).toEqual([]);

  // Without any tables, the backup can be restored in their place.
  for (const table of (await ask(server.origin, "SHOW TABLES FROM traffic")).split("\n"))
    await ask(server.origin, `DROP TABLE traffic.${table}`);
  const file = join(tempFolder(), "backup");
  writeFileSync(file, Buffer.concat(backup));
  await Warehouse.restore(file, db);
  expect(await rowsOf(await warehouseWith([], { create: false }, db), BYTES)).toEqual([[1000]]);
});

test.each(["TABLE ENGINE ON Distributed", "system.clusters"])(
  "without %s, no warehouse is created, and the error names that right",
  async (right) => {
    const { db } = await serverWith(without(right));
    await expect(Warehouse.open(db)).rejects.toThrow(right);
  },
);

test("a sweeper that may not delete warns the library's user once, and catches up when it may", async () => {
  const { server, db } = await serverWith(without("ALTER DELETE"));
  const { warehouse, warnings } = await openWithWarnings(db, [pcap(manyPackets(50)), FOUR_CELLS]);
  await warehouse.removeLoad(1);
  await warehouse.ingest(pcap(manyPackets(5)));
  await warehouse.removeLoad(3);
  expect(await rowsOf(warehouse, BYTES)).toEqual([[1000]]);
  expect(warnings).toEqual([expect.stringMatching(/may still take space.*ALTER DELETE/)]);
  await (await warehouse.scenarios.create("plan")).edit(WEIGHTED);
  await warehouse.scenarios.drop("plan");
  await warehouse.close();

  const emitted = new Promise((resolve) => process.once("warning", resolve));
  await (await Warehouse.open(db)).close();
  expect(await emitted).toMatchObject({ name: "WirecubeWarning", message: expect.stringContaining("ALTER DELETE") });

  await server.restart({ grants: DOCUMENTED });
  const mended = await openWithWarnings(server.template.replace("{}", "traffic"));
  await eventually(() => ask(server.origin, "SELECT count() FROM traffic.wc_traffic_facts")).toBe("4");
  expect(mended.warnings).toEqual([]);
});

test("a sweeper that may not see its mutations warns on a command's stderr and in the server's log", async () => {
  const { db } = await serverWith(without("system.mutations"));
  await (await warehouseWith([pcap(manyPackets(50)), pcap(manyPackets(5)), FOUR_CELLS], {}, db)).close();
  const folder = tempFolder();
  const { run, serve } = commandIn(folder, ["env", `XDG_CACHE_HOME=${folder}`]);
  const { child, exited, json, log } = await serve("--db", db);
  await json("DELETE", "/loads/1");
  await eventually(() =>
    log.filter((line) => line.includes("system.mutations")).map((line) => JSON.parse(line).level),
  ).toEqual(["warn"]);
  child.kill("SIGTERM");
  await exited;
  expect(run(["loads", "remove", "2", "--db", db])).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/^warning: .*SELECT ON system.mutations/m),
  });
});

test("a mutation that keeps failing is warned of", async () => {
  const { server, db } = await serverWith(DOCUMENTED);
  const { warehouse, warnings } = await openWithWarnings(db, [pcap(manyPackets(5)), FOUR_CELLS]);
  await ask(
    server.origin,
    "ALTER TABLE traffic.wc_traffic_facts DELETE WHERE throwIf(bytes > 0) SETTINGS mutations_sync = 0",
  );
  await warehouse.removeLoad(1);
  await eventually(() => warnings).toEqual([expect.stringContaining("a mutation keeps failing")]);
  expect(await rowsOf(warehouse, BYTES)).toEqual([[1000]]);
});
