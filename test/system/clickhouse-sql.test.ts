// What a ClickHouse user would write. Most of it is past 18.16, so this runs on chdb.
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { startCluster } from "../../scripts/clickhouse-cluster.mjs";
import { Warehouse } from "../../src/index.js";
import { startChdb } from "../support/chdb.js";
import { ask } from "../support/clickhouse.js";
import { rowsOf, warehouseWith } from "../support/warehouse.js";

const CELLS = `time,src,protocol,port,packets,bytes
2026-03-02T14:05Z,10.0.0.1,TCP,443,1,10
2026-03-02T14:07Z,10.0.0.2,UDP,53,2,30`;

let [server, warehouse] = [];
beforeAll(async () => {
  server = await startChdb();
  warehouse = await Warehouse.open(server.template.replace("{}", "cube"));
  await warehouse.ingest(Buffer.from(CELLS));
  await ask(server.origin, "CREATE TABLE cube.private ENGINE = Memory AS SELECT 1 AS a");
});
afterAll(async () => {
  await warehouse.close();
  await server.stop();
});

test.each([
  ["WITH a(x, y) AS (SELECT src, bytes FROM traffic) SELECT sum(y) FROM a", [40]],
  ["WITH numbers(x) AS (SELECT 1), totals(y) AS (VALUES (2)) SELECT * FROM numbers, totals", [1, 2]],
  ["WITH a AS MATERIALIZED (SELECT bytes FROM traffic) SELECT sum(bytes) FROM a", [40]],
  ["WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < 3) SELECT sum(n) FROM r", [6]],
  ["WITH traffic AS (SELECT * FROM traffic WHERE port = 53) SELECT sum(bytes) FROM traffic", [30]],
  ["WITH timeseries AS (SELECT bytes AS sleep_time FROM traffic) SELECT max(sleep_time) FROM timeseries", [30]],
  ["SELECT packets FROM traffic ORDER BY packets WITH FILL FROM 0 TO 4 STEP 1", [0, 1, 2, 3]],
  [
    "SELECT time, bytes FROM traffic ORDER BY time WITH FILL FROM toDateTime('2026-03-02 14:05:00') STEP 60 INTERPOLATE (bytes)",
    ["2026-03-02T14:05", 10, "2026-03-02T14:06", 10, "2026-03-02T14:07", 30],
  ],
  ["FROM traffic SELECT sum(bytes)", [40]],
  ["WITH links AS (SELECT bytes FROM named_traffic) SELECT sum(bytes) FROM links", [40]],
  [
    "SELECT bytes FROM traffic WHERE isIPAddressInRange(if(src IS NULL OR src = '(expired)', '::', assumeNotNull(src)), '10.0.0.2/31')",
    [30],
  ],
  ["SELECT count() FROM traffic AS a JOIN (SELECT src, port FROM traffic) AS b USING src, port", [2]],
  ["SELECT count() FROM traffic NATURAL JOIN (SELECT src FROM traffic) AS b", [2]],
  ["SELECT count() FROM numbers(3) AS n, generate_series(1, 2) AS s, traffic", [12]],
  ["SELECT b FROM (VALUES (1, 'x'), (2, 'y')) AS t(a, b) JOIN values('a UInt8', 2) AS u USING (a)", ["y"]],
  ["SELECT src FROM traffic WINDOW w AS (ORDER BY bytes), v AS (ORDER BY src) QUALIFY rank() OVER w = 1", ["10.0.0.1"]],
  ['SELECT 1 AS "a""b" /* a /* b */ c */ # note', [1]],
  ["SELECT 1 // '\n, 2 -- '", [1, 2]],
  ["WITH d AS (DESC TABLE traffic) SELECT extra FROM d WHERE column_name = 'port'", ["Nullable(Int32)"]],
  ["DESCRIBE (SELECT max(src) AS top FROM traffic);", ["top", "VARCHAR", "YES", null, null, "Nullable(String)"]],
])("%j is answered", async (statement, values) => expect((await rowsOf(warehouse, statement)).flat()).toEqual(values));

test.each([
  "SELECT 1 // '\n, getSetting('max_threads') -- '",
  "SELECT arrayMap(getSetting, ['max_threads'])",
  "SELECT 1 IN private",
  "WITH private AS (SELECT * FROM private) SELECT * FROM private",
  "DESCRIBE private",
  "DESCRIBE system.settings",
])("%j is refused", (statement) => expect(warehouse.sql(statement)).rejects.toThrow("SQL can read only traffic"));

test("a mistake in or after a DESCRIBE is placed in the user's own text", async () => {
  for (const statement of [
    "DESCRIBE SELECT 1 FROM traffic WHERE 1 > > 1",
    "SELECT 1 FROM (DESC traffic) WHERE 1 > > 1",
  ])
    await expect(warehouse.sql(statement)).rejects.toMatchObject({ place: { column: statement.lastIndexOf(">") + 1 } });
});

test("18.16 says what it lacks, and describes a time as one though it holds it as text", async () => {
  vi.stubEnv("CLICKHOUSE_PASSWORD", "");
  onTestFinished(() => void vi.unstubAllEnvs());
  const cluster = await startCluster({ count: 1, zone: "Asia/Kathmandu" });
  onTestFinished(() => cluster.stop());
  const old = await warehouseWith([CELLS], {}, cluster.template.replace("{}", "cube"));
  await expect(old.sql("WITH a(x) AS (SELECT 1) SELECT * FROM a")).rejects.toThrow("Put it in FROM instead");
  expect((await rowsOf(old, "DESCRIBE traffic"))[0]).toEqual(["time", "TIMESTAMP", "NO", null, null, "String"]);
});
