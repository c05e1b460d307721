import { join } from "node:path";
import { expect, test } from "vitest";
import { bytesOf, FOUR_CELLS, planner } from "../../support/plans.js";
import { sharedWarehouse, tempFolder, valuesOf, warehouseWith } from "../../support/warehouse.js";

const shared = sharedWarehouse(FOUR_CELLS);
const newPlan = planner(shared);
const ACTUALS = [100, 200, 300, 400];
const MORE_HTTPS = { measure: "Bytes", members: ["[Protocol].[https]"], value: "+50%" };
const APRIL = Buffer.from("time,protocol,port,packets,bytes\n2026-04-01,TCP,443,1,1000");

test("a dry run gives the same report and changes nothing", async () => {
  const plan = await newPlan();
  const report = await plan.edit(MORE_HTTPS, { dryRun: true });
  expect([report, await bytesOf(plan)]).toMatchObject([
    { edits: [{ cells: 2, before: 500, after: 750 }], warnings: [], version: 1 },
    ACTUALS,
  ]);
  expect(await plan.edit(MORE_HTTPS)).toEqual({ ...report, version: 2 });
});

test("of two writers who saw the same version, only one gets through", async () => {
  const plan = await newPlan();
  const results = await Promise.allSettled([1, 2].map(() => plan.edit(MORE_HTTPS, { version: 1 })));
  expect(results.map(({ reason }) => reason?.code)).toEqual([undefined, "conflict"]);
  await expect(plan.undo({ version: 1 })).rejects.toMatchObject({ code: "conflict" });
  expect(await bytesOf(plan)).toEqual([100, 300, 450, 400]);
});

test("undo and redo move by whole changes, and the log says who did what", async () => {
  const plan = await newPlan();
  await expect(plan.undo()).rejects.toThrow("nothing to undo");
  await plan.edit([MORE_HTTPS, MORE_HTTPS], { author: "planning", note: "video" });
  await plan.undo();
  expect(await bytesOf(plan)).toEqual(ACTUALS);
  await plan.redo();
  expect(await bytesOf(plan)).toEqual([100, 450, 675, 400]);
  await plan.undo();
  await plan.edit(MORE_HTTPS);
  await expect(plan.redo()).rejects.toThrow("nothing to redo");
  const log = await plan.log();
  expect(log.map(({ action, edits }) => `${action} ${edits.length}`)).toEqual([
    "create 0",
    "edit 2",
    "undo 2",
    "redo 2",
    "undo 2",
    "edit 1",
  ]);
  expect(log[1]).toMatchObject({ version: 2, author: "planning", note: "video" });
});

test("a scenario does not see later loads until a rebase evaluates its edits again", async () => {
  const warehouse = await warehouseWith([FOUR_CELLS]);
  const plan = await warehouse.scenarios.create("plan");
  await plan.edit(MORE_HTTPS);
  await warehouse.ingest(APRIL);
  expect([plan.toJSON().isBehind, await bytesOf(plan)]).toEqual([true, [100, 300, 450, 400]]);
  await plan.rebase();
  expect([plan.toJSON().isBehind, await bytesOf(plan)]).toEqual([false, [100, 300, 450, 400, 1500]]);
});

test("a rebase that fails names the edit and changes nothing", async () => {
  const warehouse = await warehouseWith([FOUR_CELLS]);
  const plan = await warehouse.scenarios.create("plan");
  await plan.edit(MORE_HTTPS);
  await plan.edit({ measure: "Bytes", value: 1000, weight: "[Measures].[Packets] / 10" });
  await warehouse.ingest(Buffer.from("time,packets,bytes\n2026-04-01,50,5000"));
  await expect(plan.rebase()).rejects.toThrow(/change 2 of 2 .* no longer applies/);
  expect([plan.version, await bytesOf(plan)]).toEqual([3, [400, 300, 200, 100]]);
});

test("every kind of step, and what can be redone, is there after the file is opened again", async () => {
  const path = join(tempFolder(), "w.duckdb");
  const first = await warehouseWith([FOUR_CELLS], {}, path);
  const plan = await first.scenarios.create("plan");
  await plan.edit({ measure: "Bytes", members: ["[Time].[2027]"], value: 100, like: "[Time].[2026]" });
  await plan.edit({ measure: "Capacity", members: ["[Interface].[if0]"], value: "25G" });
  await plan.edit({
    measure: "Bytes",
    members: ["[Time].[2026]"],
    value: 30,
    weight: "[Measures].[Packets] * [Measures].[Packets] / 30",
  });
  await plan.undo();
  await first.close();
  const second = await warehouseWith([], {}, path);
  const reopened = await second.scenarios.get("plan");
  await reopened.redo();
  expect(await bytesOf(reopened)).toEqual([16, 9, 4, 1, 10, 20, 30, 40]);
  expect(await second.capacities({ scenario: "plan" })).toMatchObject([{ capacity: 25e9 }]);
});

test("a diff lists what differs, by any levels, against actuals or another scenario", async () => {
  const [plan, other] = [await newPlan(), await newPlan()];
  await plan.edit(MORE_HTTPS);
  await other.edit({ measure: "Bytes", members: ["[Time].[2026-04]"], value: 30, like: "[Time].[2026-02]" });
  const rows = async (options) =>
    (await plan.diff(options)).rows.map(({ members, ...row }) => [
      ...members.map(({ name }) => name),
      ...Object.values(row),
    ]);
  expect(await rows()).toEqual([[1000, 1250, 250, 0.25]]);
  expect(await rows({ by: ["Month", "Port"] })).toEqual([
    ["2026-01", "443", 200, 300, 100, 0.5],
    ["2026-02", "443", 300, 450, 150, 0.5],
  ]);
  expect(await rows({ by: ["Month"], against: other.name, members: ["[Time].[2026-Q2]"] })).toEqual([
    ["2026-04", 30, null, -30, -1],
  ]);
  await expect(rows({ by: ["Host"] })).rejects.toThrow("Source.Host, Destination.Host");
});

test("the Scenario dimension puts plans side by side, and defaults to the request's", async () => {
  const plan = await newPlan();
  await plan.edit(MORE_HTTPS);
  const statement = `WITH MEMBER [Measures].[Gain] AS [Measures].[Bytes] - ([Measures].[Bytes], [Scenario].[Actuals])
    SELECT {[Measures].[Bytes], [Measures].[Gain]} * {[Scenario].DefaultMember, [Scenario].[${plan.name}]} ON 0 FROM [Traffic]`;
  expect(await valuesOf(shared.warehouse, statement)).toEqual([1000, 1250, 0, 250]);
  expect(await valuesOf(plan, statement)).toEqual([1250, 1250, 250, 250]);
});

test("a diff's members of one dimension add up, and one that narrows nothing is refused", async () => {
  const plan = await newPlan();
  await plan.edit({ measure: "Bytes", value: "+1kB" });
  const bases = async (members, by) => (await plan.diff({ members, by })).rows.map(({ base, plan }) => [base, plan]);
  expect(await bases(["[Time].[2026-01]", "[Time].[2026-03]"])).toEqual([[700, 1400]]);
  expect(await bases(["[Time].[2026-01] : [Time].[2026-02]", "[Protocol].[https]"], ["Month"])).toEqual([
    [200, 400],
    [300, 600],
  ]);
  for (const name of ["[Measures].[Packets]", "[Scenario].[Actuals]"])
    await expect(bases([name])).rejects.toThrow("does not narrow");
});

test.each([
  [{ value: "+500" }, "a total or a change"],
  [{ value: 1, like: "2026-03-02" }, "no MDX name"],
  [{ value: 1, members: ["port=443"] }, "no MDX name"],
])("%j is refused", async (edit, message) => {
  await expect((await newPlan()).edit({ measure: "Bytes", ...edit })).rejects.toThrow(message);
});

test("the way out of a plain signed number works", async () => {
  const { edits } = await (await newPlan()).edit({ measure: "Bytes", value: "[Measures].CurrentMember +500" });
  expect(edits[0].after).toBe(1500);
});
