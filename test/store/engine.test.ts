// What engines are most likely to differ in. Like the rest of the store suite, it runs on each of them.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Warehouse } from "../../src/index.js";
import { copyWarehouse } from "../../src/warehouse/maintenance/copy.js";
import { overlappingFiles, someCells } from "../support/cells.js";
import { manyPackets, pcap } from "../support/frames.js";
import { FOUR_CELLS } from "../support/plans.js";
import { lastingLocation, rowsOf, sharedWarehouse, tempFolder, valuesOf, warehouseWith } from "../support/warehouse.js";

const shared = sharedWarehouse(FOUR_CELLS);
const COUNTERS = "time,interface,dropped,delivered\n2026-01-05T00:00Z,eth0,10,1000\n2026-02-05T00:00Z,eth1,,5000\n";
const table = (header, rows) => [`packets,${header}`, ...rows.map((row) => `1,${row}`)].join("\n");
const membersOf = async (source, set) => {
  const { axes, cells } = await source.mdx(`SELECT NON EMPTY ${set} ON 0 FROM [Traffic] WHERE [Measures].[Bytes]`);
  return axes[0].positions.map(([{ name }], i) => `${name} ${cells[i].value}`);
};

test("periods are right in any century", async () => {
  const times = [
    "1970-01-01T00:00",
    "1999-12-31T23:59",
    "2000-02-29T12:00",
    "2100-02-28T23:59",
    "2100-03-01T00:00",
    "2251-08-31T10:00",
    "2400-02-29T00:00",
    "9999-12-31T23:59",
  ];
  const warehouse = await warehouseWith([
    table(
      "time,bytes",
      times.map((time) => `${time}Z,1`),
    ),
  ]);
  expect((await rowsOf(warehouse, "SELECT time FROM traffic ORDER BY time")).flat()).toEqual(times);
  const counted = (nameOf) =>
    [...new Set(times.map(nameOf))].map((name) => `${name} ${times.filter((time) => nameOf(time) === name).length}`);
  expect(await membersOf(warehouse, "[Time].[Month].Members")).toEqual(counted((time) => time.slice(0, 7)));
  expect(await membersOf(warehouse, "[Time].[Year].Members")).toEqual(counted((time) => time.slice(0, 4)));
  expect(await membersOf(warehouse, "[Time].[Quarter].Members")).toEqual(
    counted((time) => `${time.slice(0, 4)}-Q${Math.ceil(time.slice(5, 7) / 3)}`),
  );
});

test("totals past 64 bits are exact", async () => {
  const rows = ["01", "02", "03"].map((month) => `2026-${month}-01T00:00Z,${2n ** 62n + 1n}`);
  const warehouse = await warehouseWith(rows.map((row) => table("time,bytes", [row])));
  expect(await valuesOf(warehouse, "SELECT [Bytes] ON 0 FROM [Traffic]")).toEqual([3n * 2n ** 62n + 3n]);
});

test("names and addresses come back as they went in", async () => {
  const addresses = [
    "0.0.0.0",
    "255.1.2.3",
    "::",
    "::1",
    "::ffff:1.2.3.4",
    "1:0:2:3:4:5:6:7",
    "1:0:0:2::3",
    "ffff::",
    "2001:db8::1:0:0:1",
  ];
  const warehouse = await warehouseWith();
  const sensor = "o'\\{names} `.wc_x_all WHERE \"é\\N";
  await warehouse.ingest(
    Buffer.from(
      table(
        "time,src,bytes",
        addresses.map((src, i) => `2026-01-01T00:00Z,${src},${i + 1}`),
      ),
    ),
    { sensor },
  );
  expect(await rowsOf(warehouse, "SELECT sensor, src, dst FROM traffic ORDER BY bytes")).toEqual(
    addresses.map((src) => [sensor, src, null]),
  );
  expect((await warehouse.sql("SELECT * FROM traffic LIMIT 0")).columns.map(({ type }) => type).join()).toBe(
    "TIMESTAMP,VARCHAR,VARCHAR,BIGINT,VARCHAR,INTEGER,VARCHAR,VARCHAR,INTEGER,VARCHAR,VARCHAR,VARCHAR,BIGINT,BIGINT,BIGINT",
  );
});

test("unknown counters stay unknown, in the actuals and under edits of every kind", async () => {
  const warehouse = await warehouseWith([COUNTERS]);
  const plan = await warehouse.scenarios.create("plan");
  await plan.edit({ cube: "Capture", measure: "Delivered", value: "+100%" });
  await plan.edit({
    cube: "Capture",
    measure: "Delivered",
    value: 30,
    policy: "WEIGHTED_ALLOCATION",
    weight: "IIf([Measures].[Delivered] > 5000, 2, 1) / 3",
  });
  const statement = "SELECT interface, dropped, delivered FROM capture_counters ORDER BY time";
  expect([await rowsOf(warehouse, statement), await rowsOf(plan, statement)]).toEqual([
    [
      ["eth0", 10, 1000],
      ["eth1", null, 5000],
    ],
    [
      ["eth0", 10, expect.closeTo(10, 9)],
      ["eth1", null, expect.closeTo(20, 9)],
    ],
  ]);
  expect(await valuesOf(plan, "SELECT {[Dropped], [Filtered], [Drop Rate]} ON 0 FROM [Capture]")).toEqual([
    10,
    null,
    expect.closeTo(0.5, 9),
  ]);
});

test("users' joins and subqueries see every row once", async () => {
  const warehouse = await warehouseWith(overlappingFiles(someCells(60, 3)));
  const [[cells]] = await rowsOf(warehouse, "SELECT count(*) FROM traffic");
  expect(cells).toBe(60);
  for (const from of [
    "traffic WHERE bytes IN (SELECT bytes FROM traffic)",
    "traffic AS t RIGHT JOIN (SELECT DISTINCT bytes FROM traffic) AS u USING (bytes)",
  ])
    expect(await rowsOf(warehouse, `SELECT count(*) FROM ${from} -- FROM nothing`)).toEqual([[60]]);
});

test.each([
  "SELECT 1; SELECT 2",
  "DROP TABLE traffic",
  "INSERT INTO traffic SELECT * FROM traffic",
  "SELECT * FROM system.tables",
  "SELECT * FROM wc_loads",
  "SELECT * FROM loads",
  "SELECT * FROM traffic, file('a.csv', 'CSV', 'a String')",
  "SELECT (SELECT count(*) FROM merge('system', 'one'))",
  "SELECT 1 FROM traffic AS system WHERE 0 IN (system.one)",
  "SELECT 1 INTO OUTFILE 'a'",
  "SELECT 1 SETTINGS readonly = 0",
  "SELECT nothing FROM traffic",
])("users' SQL cannot be %s", (statement) =>
  expect(shared.warehouse.sql(statement)).rejects.toMatchObject({ code: "invalid_query" }),
);

test("DESCRIBE gives the names and types that a result has", async () => {
  for (const subject of ["traffic", "SELECT src, time FROM traffic"]) {
    const { columns } = await shared.warehouse.sql(subject === "traffic" ? "SELECT * FROM traffic" : subject);
    const described = await shared.warehouse.sql(`DESCRIBE ${subject}`);
    expect(described.columns.map(({ name }) => name).join()).toBe("column_name,column_type,null,key,default,extra");
    expect(described.rows.map((row) => ({ name: row.column_name, type: row.column_type }))).toEqual(columns);
  }
  expect(await rowsOf(shared.warehouse, "SELECT count(*) FROM (DESCRIBE capture_counters)")).toEqual([[10]]);
});

test("a mistake in SQL is placed in the user's own text", () =>
  expect(shared.warehouse.sql("SELECT 'é' FROM traffic\nWHERE bytes > > 1")).rejects.toMatchObject({
    place: { line: 2, column: 15 },
  }));

test("a load that fails after its first rows leaves nothing, and the next takes its number", async () => {
  const warehouse = await warehouseWith([FOUR_CELLS]);
  // In order of time, so that the first rows go to the store while the rest are read.
  const rows = Array.from({ length: 150_000 }, (_, i) => {
    const time = new Date(Date.UTC(2026, 0, 1, 0, i >> 10)).toISOString();
    return `${time},10.${i >> 16}.${(i >> 8) & 255}.${i & 255},1`;
  });
  await expect(
    warehouse.ingest(Buffer.from(table("time,src,bytes", [...rows, "2026-01-01T00:00Z,10.0.0.1,x"]))),
  ).rejects.toThrow("line");
  expect(await warehouse.ingest(Buffer.from(table("time,src,bytes", rows.slice(0, 5))))).toMatchObject({ id: 2 });
  expect(await rowsOf(warehouse, "SELECT count(*), sum(bytes) FROM traffic")).toEqual([[9, 1005]]);
});

test("retention drops old addresses, and keeps their totals and their count of cells", async () => {
  const rows = ["2026-01-05T10:00Z,10.0.0.1,100", "2026-01-05T10:00Z,10.0.0.2,200", "2026-02-05T10:00Z,10.0.0.1,400"];
  const warehouse = await warehouseWith([table("time,src,bytes", rows)]);
  await warehouse.expireAddresses(new Date("2026-02-01Z"));
  expect(await rowsOf(warehouse, "SELECT src, bytes FROM traffic ORDER BY time")).toEqual([
    ["(expired)", 300],
    ["10.0.0.1", 400],
  ]);
  const plan = await warehouse.scenarios.create("plan");
  expect((await plan.edit({ measure: "Bytes", value: 30 })).edits).toMatchObject([{ cells: 3, before: 700 }]);
});

test("everything is still there after reopening, in a copy to another engine and back, and in a restored backup", async () => {
  const location = lastingLocation();
  const settings = { grain: 300 };
  const first = await warehouseWith([], settings, location);
  for (const file of [...overlappingFiles(someCells(80, 4)), COUNTERS, pcap(manyPackets(50)), FOUR_CELLS])
    await first.ingest(Buffer.from(file));
  await first.removeLoad(1);
  await first.setCapacity("[Interface].[local].[if0]", "1G");
  await first.service.createToken({ name: "noc", role: "read" });
  await first.scenarios.create("dropped");
  await first.scenarios.drop("dropped");
  const plan = await first.scenarios.create("plan");
  await plan.edit({ measure: "Bytes", members: ["[Time].[2027-03]"], value: "+10%", like: "[Time].[2026-03]" });
  await plan.edit({
    measure: "Bytes",
    value: "+1GB",
    policy: "WEIGHTED_INCREMENT",
    weight: "IIf([Measures].[Bytes] > 54, 2, 1) / 500",
  });
  await plan.edit({ measure: "Packets", value: 5 });
  await plan.undo();
  const stateOf = async (warehouse) => {
    const own = await warehouse.scenarios.get("plan");
    const cells = (await rowsOf(own, "SELECT * FROM traffic")).map((row) =>
      row.map((value) => (typeof value === "number" ? value.toPrecision(9) : value)),
    );
    const figures =
      "SELECT {[Packets], [Flows], [Sources], [Capacity], [Peak Bits per Second]} ON 0, [Interface].[Interface].Members ON 1 FROM [Traffic]";
    return [
      cells.map(String).sort(),
      await valuesOf(warehouse, figures),
      await rowsOf(warehouse, "SELECT * FROM capture_counters ORDER BY time"),
      await warehouse.sketches.profile([]),
      await Promise.all([warehouse.loads(), own.log(), warehouse.service.listTokens(), warehouse.settings]),
      (await warehouse.scenarios.list()).map((each) => each.toJSON()),
    ];
  };
  const expected = await stateOf(first);
  const backup = [];
  await first.backup((bytes) => backup.push(bytes));
  await expect(Warehouse.open(location)).rejects.toMatchObject({ code: "warehouse_unavailable" });
  await first.close();

  const [file, saved] = ["copy.duckdb", "saved"].map((name) => join(tempFolder(), name));
  const [copied, restored] = [lastingLocation(), lastingLocation()];
  await copyWarehouse(location, file);
  await copyWarehouse(file, copied);
  await expect(copyWarehouse(file, copied)).rejects.toThrow("overwrites nothing");
  writeFileSync(saved, Buffer.concat(backup));
  await Warehouse.restore(saved, restored);
  for (const each of [location, copied, restored]) {
    const warehouse = await warehouseWith([], { create: false }, each);
    expect(await stateOf(warehouse)).toEqual(expected);
    expect(await warehouse.ingest(Buffer.from(COUNTERS))).toMatchObject({ skipped: true });
  }
});
