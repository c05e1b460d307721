import { expect, test } from "vitest";
import { dailyRows, link } from "../../support/plans.js";
import { warehouseWith } from "../../support/warehouse.js";

const OUT = { direction: "out" };

async function grouped(files, capacities) {
  const warehouse = await warehouseWith(files);
  await warehouse.changeLinks(
    Object.entries(capacities).map(([name, capacity]) => ({
      sensor: "local",
      interface: name,
      group: "wan",
      capacity,
    })),
  );
  return warehouse;
}

const worstOf = ({ links }) =>
  links.map(({ interface: name, worst }) => [
    name,
    worst?.failed.interface,
    worst && Number(worst.utilization.toFixed(6)),
    worst?.survives,
  ]);

test("traffic is shared by capacity, bucket by bucket and direction by direction", async () => {
  const rows = dailyRows(2, (day) => [
    ["a", day === 0 ? 90 : 0],
    ["b", day === 0 ? 10 : 60],
    ["c", 40, OUT],
  ]);
  const report = await (await grouped([rows], { a: 100e6, b: 100e6, c: 50e6 })).failures({
    period: "[Time].[2026-01]",
  });
  expect(worstOf(report)).toEqual([
    ["a", "b", 0.966667, true],
    ["c", "a", 0.8, true],
    ["b", "a", 0.7, true],
  ]);
  expect(report).toMatchObject({ groups: [{ group: "wan", survives: true }], warnings: [] });
});

test("without a period it judges by the fullest month, and follows dated capacities and plans", async () => {
  const rows = dailyRows(365, (day) => [
    ["a", day >= 100 && day < 105 ? 80 : 20],
    ["b", 30],
  ]);
  const warehouse = await grouped([rows], { a: 100e6, b: 100e6 });
  const report = await warehouse.failures();
  expect(report).toMatchObject({
    groups: [{ survives: false }],
    links: [{ worst: { month: "2026-04", utilization: 1.1, survives: false } }, {}],
  });
  expect((await warehouse.failures({ period: "[Time].[2026]" })).links[0].worst).toMatchObject({
    utilization: 0.5,
    month: null,
  });
  const plan = await warehouse.scenarios.create("plan");
  await plan.edit({ measure: "Capacity", members: [link("b")], value: 200e6, from: "[Time].[2026-04]" });
  expect(worstOf(await warehouse.failures({ scenario: plan, period: "[Time].[2026-04]" }))).toEqual([
    ["a", "b", 1.1, false],
    ["b", "a", 0.55, true],
  ]);
});

test("a listed link without data is an idle standby, and one that is not built yet takes nothing", async () => {
  const warehouse = await grouped([dailyRows(2, () => [["a", 60]])], { a: 100e6, standby: 50e6 });
  await warehouse.changeLinks([
    { sensor: "local", interface: "future", group: "wan", capacity: 1e9, from: "2027-01-01" },
  ]);
  const report = await warehouse.failures();
  expect(worstOf(report)).toEqual([
    ["standby", "a", 1.2, false],
    ["a", "standby", 0.6, true],
  ]);
  expect(report.warnings).toEqual([expect.stringMatching(/no data for local\/standby\. /)]);
});

test("a failure is judged where both links are covered, so a short history is not hidden", async () => {
  const files = [dailyRows(27, () => [["a", 50]]), dailyRows(1, () => [["b", 40]])];
  const report = await (await grouped(files, { a: 100e6, b: 100e6 })).failures();
  expect(worstOf(report)).toEqual([
    ["a", "b", 0.9, true],
    ["b", "a", 0.9, true],
  ]);
  expect(report.warnings).toEqual([expect.stringMatching(/Only a part .* on local\/b/)]);
});

test.each([
  [{ a: 1e9, b: undefined }, [{ survives: null }], /No capacity is known for local\/b/],
  [{ a: 1e9 }, [{ survives: false }], /No other link .* from local\/a/],
  [{}, [], /No link is in a group/],
])("with the capacities %j it gives no figure, and says why", async (capacities, groups, warning) => {
  const report = await (
    await grouped(
      [
        dailyRows(2, () => [
          ["a", 1],
          ["b", 1],
        ]),
      ],
      capacities,
    )
  ).failures();
  expect(report).toMatchObject({ groups, warnings: [expect.stringMatching(warning)] });
  expect(report.links.filter(({ worst }) => worst)).toEqual([]);
});

test("a link takes no traffic after its data has ended, nor in a period without any", async () => {
  const files = [
    dailyRows(100, () => [
      ["a", 60],
      ["b", 60],
    ]),
    dailyRows(20, () => [["old", 1]]),
  ];
  const warehouse = await grouped(files, { a: 100e6, b: 100e6, old: 100e6 });
  expect(worstOf(await warehouse.failures())[0]).toEqual(["a", "b", 1.2, false]);
  const report = await warehouse.failures({ period: "[Time].[2026-03]" });
  expect(worstOf(report)).toEqual([
    ["a", "b", 1.2, false],
    ["b", "a", 1.2, false],
  ]);
  expect(report.warnings).toEqual([expect.stringMatching(/no data for local\/old in this period/)]);
});

test("where all data is from before an upgrade, the verdict is not known, and headroom says so too", async () => {
  const warehouse = await grouped(
    [
      dailyRows(2, () => [
        ["a", 10],
        ["b", 10],
      ]),
    ],
    { a: 100e6, b: 100e6 },
  );
  await warehouse.changeLinks([{ sensor: "local", interface: "a", capacity: 1e9, from: "2026-02-01" }]);
  const warnings = [expect.stringMatching(/All data of local\/a is from before its latest upgrade/)];
  expect(await warehouse.failures()).toMatchObject({ groups: [{ survives: null }], warnings });
  expect(await warehouse.headroom()).toMatchObject({ warnings });
});
