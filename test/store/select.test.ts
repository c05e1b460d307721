import fc from "fast-check";
import { expect, test } from "vitest";
import { placeAt } from "../../src/place.js";
import { manyPackets, pcap } from "../support/frames.js";
import { rowsOf, sharedWarehouse, warehouseWith } from "../support/warehouse.js";

const shared = sharedWarehouse("time,sensor,packets,bytes\n2026-03-02T14:05Z,o'brien; DROP,1,10");

test("the views have the contract's columns and types", async () => {
  const described = async (view) =>
    (await shared.warehouse.sql(`SELECT * FROM ${view}`)).columns.map(({ name, type }) => `${name} ${type}`).join(", ");
  const where = "time TIMESTAMP, sensor VARCHAR, interface VARCHAR, queue BIGINT";
  expect(await described("traffic")).toBe(
    `${where}, direction VARCHAR, vlan INTEGER, network VARCHAR, protocol VARCHAR, port INTEGER, service VARCHAR, src VARCHAR, dst VARCHAR, packets BIGINT, bytes BIGINT, captured_bytes BIGINT`,
  );
  expect(await described("capture_counters")).toBe(
    `${where}, received BIGINT, delivered BIGINT, dropped BIGINT, filtered BIGINT, no_buffer BIGINT, ring_full BIGINT`,
  );
});

test.each([
  ["WITH t AS (FROM Traffic) SELECT sensor FROM t; -- note", [["o'brien; DROP"]]],
  [
    "WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < 3) SELECT sum(n) FROM r, range(2)",
    [[12]],
  ],
  ["SELECT column_name FROM (DESCRIBE traffic) LIMIT 1", [["time"]]],
  [
    "SELECT 1.50, 2::HUGEINT ** 2, 1e999, [1, NULL], {a: 1}, INTERVAL 1 DAY, time::TIMESTAMPTZ FROM traffic",
    [[1.5, 4, Infinity, [1, null], { a: 1 }, "1 day", "2026-03-02T14:05"]],
  ],
  ['SELECT 1 AS x, 2 AS x, 3 AS __proto__, 4 AS "x:1"', [[1, 2, 3, 4]]],
  [
    "SELECT 1234567890123456789.12, 'infinity'::DATE, '-infinity'::TIMESTAMP",
    [["1234567890123456789.12", "infinity", "-infinity"]],
  ],
])("%s is answered", async (statement, expected) =>
  expect(await rowsOf(shared.warehouse, statement)).toEqual(expected),
);

test.each([
  "",
  "DELETE FROM traffic",
  "SELECT 1; SELECT 2",
  "SELECT 1\0; DROP TABLE x",
  "COPY traffic TO 'out.csv'",
  "SET enable_external_access = true",
  "PRAGMA version",
  "SHOW TABLES",
  "SELECT * FROM read_text('package.json')",
  "SELECT * FROM 'package.json'",
  "SELECT * FROM query('SELECT 1')",
  "SELECT (SELECT count(*) FROM warehouse.loads)",
  "SELECT * FROM tokens",
  "SELECT * FROM warehouse.tokens",
  "WITH tokens AS (SELECT 1) SELECT * FROM warehouse.main.tokens",
  "SELECT * FROM query_table('warehouse.tokens')",
  "DESCRIBE warehouse.tokens",
  "SUMMARIZE warehouse.tokens",
  "SELECT * FROM histogram(warehouse.tokens, hash)",
  "SELECT * FROM range((SELECT count(*) FROM warehouse.tokens))",
  "PIVOT warehouse.tokens ON role IN ('read') USING max(hash)",
  "SELECT * FROM duckdb_tables()",
  "SELECT * FROM checkpoint()",
  "SELECT * FROM enable_logging()",
  "EXPLAIN ANALYZE DELETE FROM warehouse.tokens",
  "SELECT * FROM traffic_cells",
  "SELECT * FROM pg_settings",
  "WITH pg_settings AS (SELECT * FROM pg_settings) SELECT * FROM pg_settings",
  "WITH loads AS (SELECT * FROM loads) SELECT * FROM loads",
  "SELECT current_setting('temp_directory')",
  "SELECT nothing FROM traffic",
  "SELECT [(1, 2)]",
])("%j is refused", (statement) =>
  expect(shared.warehouse.sql(statement)).rejects.toMatchObject({ code: "invalid_query" }),
);

test("a syntax error has its place", () =>
  expect(shared.warehouse.sql("SELECT 'é',\n  FROM WHERE")).rejects.toMatchObject({ place: { line: 2, column: 8 } }));

test("an unknown name has its place, however long and wide its line", async () => {
  const filler = fc.array(
    fc.constantFrom("'é日本😀' AS a,", "\t1 AS b,", "\n", "\r\n", " ", "'some longer text...' || 2,"),
    { maxLength: 30 },
  );
  for (const [before, after] of fc.sample(fc.tuple(filler, filler), { seed: 5, numRuns: 40 })) {
    const statement = `SELECT ${before.join("")}nothing, ${after.join("")} 1 FROM traffic`;
    await expect(shared.warehouse.sql(statement)).rejects.toMatchObject({
      place: placeAt(statement, statement.indexOf("nothing")),
    });
  }
});

test.each([
  ["SELECT $1", "takes no parameters"],
  ["PIVOT traffic ON protocol USING sum(bytes)", "needs its columns listed"],
])("%s is refused with its way out", (statement, message) =>
  expect(shared.warehouse.sql(statement)).rejects.toThrow(message),
);

test("an error late in the result is an error, not its end", () =>
  expect(
    shared.warehouse.sql("SELECT CASE WHEN i = 600000 THEN error('late') ELSE i END FROM range(700000) t(i)"),
  ).rejects.toThrow("late"));

test("a result past the limit is refused, not cut", () =>
  expect(shared.warehouse.sql("FROM range(1000000000)")).rejects.toThrow("more than 1,000,000 rows"));

test("a query ends at the time limit, or when it is cancelled", async () => {
  const endless = "SELECT sum(hash(i)) FROM range(1000000000000) t(i)";
  await expect((await warehouseWith([], { timeLimit: 0.2 })).sql(endless)).rejects.toThrow(
    "took more than 0.2 seconds",
  );
  await expect(shared.warehouse.sql(endless, { signal: AbortSignal.timeout(100) })).rejects.toMatchObject({
    name: "TimeoutError",
  });
});

test("a large result whose parts wait for each other in the engine is still given, in order", async () => {
  // With this little memory the engine has one thread, and orders the parts of even a small table.
  const files = [pcap(manyPackets(150_000)), pcap(manyPackets(100, 149_950))];
  const warehouse = await warehouseWith(files, { memoryLimit: 200e6 });
  const plan = await warehouse.scenarios.create("plan");
  await plan.edit({ measure: "Packets", members: ["[Time].[2026-03-02]"], value: "+100%" });
  for (const scenario of [undefined, plan]) {
    expect(await warehouse.export(() => {}, { format: "csv", scenario })).toBe(150_050);
    const statement =
      "SELECT time, packets AS n, 1 AS n FROM traffic UNION ALL SELECT NULL, count(*), 2 FROM traffic; -- all";
    const { rows } = await warehouse.sql(statement, { scenario });
    expect([rows.length, rows.at(-1)]).toEqual([150_051, { time: null, n: 150_050, "n:1": 2 }]);
  }
});
