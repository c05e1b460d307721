import { expect, test } from "vitest";
import { ethernet, NOON, pcapng, SECOND } from "../support/frames.js";
import { sharedWarehouse, valuesOf, warehouseWith } from "../support/warehouse.js";

const MEGABIT = 1e6;
const RATES = "{[Measures].[Bits per Second], [Measures].[Peak Bits per Second], [Measures].[P95 Bits per Second]}";

/** Five one-minute rows at a steady rate. */
const bucket = (index, labels, megabits) =>
  [0, 1, 2, 3, 4].map((minute) => {
    const time = new Date(Date.UTC(2026, 2, 2, 0, index * 5 + minute)).toISOString();
    return `${time},${labels},1,${(megabits * MEGABIT * 60) / 8}`;
  });
const ramp = Array.from({ length: 20 }, (_, i) => bucket(i, "edge,busy,in,TCP,443", i + 1));
const FILE = [
  "time,sensor,interface,direction,protocol,port,packets,bytes",
  ramp,
  bucket(0, "edge,busy,out,UDP,53", 2),
  bucket(1, "edge,idle,in,TCP,22", 0.5),
]
  .flat(2)
  .join("\n");
const shared = sharedWarehouse(FILE);

const megabits = async (source, slicer = "[Time].[All]") =>
  (await valuesOf(source, `SELECT ${RATES} ON 0 FROM [Traffic] WHERE (${slicer})`)).map(
    (rate) => rate && rate / MEGABIT,
  );

test("rates are summed over interfaces before they are ranked", async () => {
  expect(await megabits(shared.warehouse)).toEqual([212.5 / 20, 20, 19]);
});

test.each(["2026", "2026-03", "2026-03-02"])("the rates are the same seen from %s", async (period) => {
  expect(await megabits(shared.warehouse, `[Time].[${period}], [Protocol].[https]`)).toEqual([10.5, 20, 19]);
});

test("a quiet service and an idle link count their zeros, and time that nobody watched does not", async () => {
  expect(await megabits(shared.warehouse, "[Interface].[busy], [Protocol].[UDP]")).toEqual([0.1, 2, 0]);
  expect(await megabits(shared.warehouse, "[Interface].[idle]")).toEqual([expect.closeTo(0.5 / 19, 9), 0.5, 0.5]);
  expect(await megabits(shared.warehouse, "[Interface].[idle], [Protocol].[UDP]")).toEqual([0, 0, 0]);
  expect(await megabits(shared.warehouse, "[Time].[2026-03-03]")).toEqual([null, null, null]);
});

test("a cell that is shorter than five minutes is its own bucket", async () => {
  expect(await megabits(shared.warehouse, "[Time].[2026-03-02T00:11]")).toEqual([3, 3, 3]);
});

test("a ten-second capture shows its true rate, in the actuals and in a period that is planned like it", async () => {
  const packets = [0n, 10n].map((second) => ({
    time: NOON + second * SECOND,
    data: ethernet(),
    originalLength: 625_000,
  }));
  const warehouse = await warehouseWith([pcapng(packets, { interfaces: [{ bitsPerSecond: 4e6 }] })]);
  expect(await megabits(warehouse)).toEqual([1, 1, 1]);
  const plan = await warehouse.scenarios.create("plan");
  await plan.edit({ measure: "Bytes", members: ["[Time].[2026-Q2]"], value: "+200%", like: "[Time].[2026-Q1]" });
  expect(await megabits(plan)).toEqual([2, 3, 3]);
  expect(
    await valuesOf(
      plan,
      "SELECT NON EMPTY [Time].[Quarter].Members ON 0 FROM [Traffic] WHERE [Measures].[Utilization]",
    ),
  ).toEqual([0.25, 0.75]);
});

test("utilization is of the busiest direction and the fullest link, and a scenario may change a capacity", async () => {
  const warehouse = await warehouseWith([FILE]);
  const utilization = (source) =>
    valuesOf(
      source,
      "SELECT {[Interface].[edge], [Interface].[edge].Children} ON 0 FROM [Traffic] WHERE [Measures].[Utilization]",
    );
  expect(await utilization(warehouse)).toEqual([null, null, null]);
  await warehouse.setCapacity("[Interface].[edge]", "20M");
  await warehouse.setCapacity("[Interface].[idle]", 1e6);
  const plan = await warehouse.scenarios.create("plan");
  await plan.edit({ measure: "Capacity", members: ["[Interface].[busy]"], value: "100Mbit/s" });
  expect([await utilization(warehouse), await utilization(plan)]).toEqual([
    [0.95, 0.95, 0.5],
    [0.5, 0.19, 0.5],
  ]);

  const { links } = await warehouse.headroom({ scenario: plan });
  expect(links).toMatchObject([
    { interface: "idle", plan: { p95: 0.5e6, capacity: 1e6, utilization: 0.5 } },
    { interface: "busy", actuals: { p95: 19e6, capacity: 20e6, utilization: 0.95 }, plan: { capacity: 100e6 } },
  ]);
  expect((await warehouse.headroom({ above: 0.8 })).links).toMatchObject([{ interface: "busy", plan: null }]);
  expect(await warehouse.setCapacity("[Interface].[idle]", null)).toMatchObject([{ capacity: null }]);
});

test.each([0, -1, "10GB", "+10%", "fast"])("%j is no capacity", async (capacity) => {
  await expect(shared.warehouse.setCapacity("[Interface].[busy]", capacity)).rejects.toThrow("is not a capacity");
});

test("rates are given for many members that are not neighbours", async () => {
  const rows = Array.from(
    { length: 40 },
    (_, i) => `2026-03-02T12:00Z,10.0.0.${i},1,${i % 2 === 0 ? 300 * (i + 1) : 1}`,
  );
  const warehouse = await warehouseWith([["time,src,packets,bytes", ...rows].join("\n")]);
  expect(
    await valuesOf(
      warehouse,
      "SELECT [Bits per Second] ON 0, TopCount([Source].[Host].Members, 15, [Bytes]) ON 1 FROM [Traffic]",
    ),
  ).toEqual(Array.from({ length: 15 }, (_, i) => 8 * (39 - 2 * i)));
});
