import { expect, test } from "vitest";
import { valuesOf, warehouseWith } from "../../support/warehouse.js";

const FILE = "time,packets,bytes\n2026-03-02,10,100";
const TOTAL = "SELECT FROM [Traffic]";

test("scenarios are created, found in any letter case, listed and dropped", async () => {
  const { scenarios } = await warehouseWith([FILE]);
  await scenarios.create("Growth");
  await scenarios.create("a/b 'c'");
  await expect(scenarios.create("growth")).rejects.toMatchObject({ code: "conflict" });
  await expect(scenarios.get("growht")).rejects.toThrow('There is no scenario "growht". Did you mean "Growth"?');
  expect((await scenarios.get("GROWTH")).toJSON()).toMatchObject({
    name: "Growth",
    from: null,
    version: 1,
    edits: 0,
    lastLoad: 1,
  });
  await scenarios.drop("growth");
  expect((await scenarios.list()).map(({ name }) => name)).toEqual(["a/b 'c'"]);
});

test.each(["", " x", "..", "a\nb", "actuals", "x".repeat(101)])("%j is no name for a scenario", async (name) => {
  await expect((await warehouseWith()).scenarios.create(name)).rejects.toMatchObject({ code: "invalid_argument" });
});

test("a branch and its parent go their own ways", async () => {
  const { scenarios } = await warehouseWith([FILE]);
  const parent = await scenarios.create("parent");
  await parent.edit({ measure: "Packets", value: 20 });
  const child = await scenarios.create("child", { from: "parent" });
  await parent.edit({ measure: "Packets", value: 1 });
  await child.edit({ measure: "Packets", value: "[Measures].[Packets] * 2" });
  await scenarios.drop("parent");
  expect(await valuesOf(child, TOTAL)).toEqual([40]);
});

test("edits that are asked for at once each build on the one before", async () => {
  const plan = await (await warehouseWith([FILE])).scenarios.create("plan");
  const reports = await Promise.all(
    [1, 2, 3].map(() => plan.edit({ measure: "Packets", value: "[Measures].[Packets] + 1" })),
  );
  expect([reports.map(({ version }) => version), await valuesOf(plan, TOTAL)]).toEqual([[2, 3, 4], [13]]);
});
