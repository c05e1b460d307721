import { expect, test } from "vitest";
import { dailyRows, figure, link, megabits, planIn, planOn } from "../support/plans.js";
import { lastingLocation, rowsOf, warehouseWith } from "../support/warehouse.js";

const MOVE = { kind: "move", members: [link("a")], to: link("b") };
const ROWS = dailyRows(4, (day) => [
  ["a", 10 * (day + 1)],
  ["a", 1, { protocol: "UDP" }],
  ["b", 40 - 10 * day],
]);

test("a move keeps the total, reports both links, and leaves the first one idle", async () => {
  const plan = await planOn(ROWS);
  const { edits, warnings } = await plan.edit(MOVE);
  expect([edits, warnings]).toMatchObject([
    [{ cells: 8, after: 0, links: [{ interface: "a", after: 0 }, { interface: "b" }] }],
    [],
  ]);
  expect(await figure(plan, "Bytes")).toBe(await figure(plan.warehouse, "Bytes"));
  expect([await megabits(plan, link("a")), await figure(plan, "Peak Bits per Second", link("b"))]).toEqual([0, 51e6]);
});

test("cells that meet are one under an equal policy, with the longer row's length", async () => {
  const plan = await planOn(
    dailyRows(1, () => [
      ["a", 10, { seconds: 3600 }],
      ["b", 10],
      ["b", 1, { port: 22 }],
    ]),
  );
  await plan.edit(MOVE);
  const { edits } = await plan.edit({
    measure: "Bytes",
    members: [link("b")],
    value: (2e6 * 86_400) / 8,
    policy: "EQUAL_ALLOCATION",
  });
  expect(edits[0].cells).toBe(2);
  expect(await figure(plan, "Peak Bits per Second", link("b"))).toBeCloseTo(2e6, 3);
  expect(await rowsOf(plan, "SELECT count(*) FROM traffic WHERE interface = 'b'")).toEqual([[2]]);
});

test("an equal policy is refused where moved cells have lost their addresses", async () => {
  const warehouse = await warehouseWith([
    dailyRows(1, () => [
      ["a", 1, { src: "10.0.0.1" }],
      ["b", 1, { src: "10.0.0.2" }],
    ]),
  ]);
  await warehouse.expireAddresses(new Date("2026-02-01Z"));
  const plan = await warehouse.scenarios.create("plan");
  await plan.edit(MOVE);
  await expect(plan.edit({ measure: "Bytes", value: 5 })).rejects.toThrow(/lost their addresses/);
  await plan.edit({ measure: "Bytes", value: "+5%" });
});

test("a move warns where only one of the links has data", async () => {
  const warehouse = await warehouseWith([dailyRows(10, () => [["a", 10]]), dailyRows(2, () => [["b", 10]])]);
  expect((await (await warehouse.scenarios.create("plan")).edit(MOVE)).warnings).toEqual([
    expect.stringMatching(/local\/b has no data for 8 d of this time/),
  ]);
});

test.each([
  [{ share: 1.5 }, /Give one from 0 to 1/],
  [{ members: ["[Interface].[local]"] }, /from one link/],
  [{ to: link("ALL") }, /has no member/],
  [{ to: link("a") }, /on that link already/],
  [{ to: "[Interface].[local]" }, /"to" takes a link/],
  [{ members: [link("b"), "[Protocol].[UDP]"], to: link("a") }, /nothing would move/],
])("%j is refused", async (change, message) => {
  await expect((await planOn(ROWS)).edit({ ...MOVE, ...change })).rejects.toThrow(message);
});

test("a new link is the plan's alone, lasts, and is the same as a later load's of that name", async () => {
  const location = lastingLocation();
  const plan = await planIn(await warehouseWith([ROWS], {}, location));
  const edit = {
    measure: "P95 Bits per Second",
    members: ["[Interface].[LOCAL].[it's new]"],
    value: 82e6,
    like: link("a"),
  };
  expect((await plan.edit(edit, { dryRun: true })).edits).toMatchObject([{ after: 82e6 }]);
  expect((await plan.edit(edit)).warnings).toEqual([expect.stringMatching(/local\/it's new is a new link/)]);
  await plan.edit({ measure: "Capacity", members: [link("it's new")], value: "100Mbit/s" });
  await plan.warehouse.close();

  const warehouse = await warehouseWith([dailyRows(1, () => [["other", 1]])], {}, location);
  const links = async (scenario) =>
    (await warehouse.headroom({ scenario })).links.map((row) => [row.interface, row.plan?.utilization]);
  expect(await links("plan")).toEqual([
    ["it's new", 0.82],
    ["a", null],
    ["b", null],
  ]);
  expect((await links()).map(([name]) => name)).toEqual(["a", "b", "other"]);
  await warehouse.ingest(Buffer.from(dailyRows(1, () => [["it's new", 1]])));
  const sides = `SELECT {[Scenario].[Actuals], [Scenario].[plan]} ON 0 FROM [Traffic] WHERE ([Measures].[Peak Bits per Second], ${link("it's new")})`;
  expect((await warehouse.mdx(sides)).cells.map(({ value }) => value)).toEqual([1e6, 82e6]);
});

test("UPDATE CUBE makes a link like another, and traffic can move to a new one", async () => {
  const plan = await planOn(ROWS);
  await plan.mdx(`UPDATE CUBE [Traffic] SET ([Measures].[Packets], [Interface].[far].[c]) = 2000 LIKE ${link("b")}`);
  await plan.edit({ ...MOVE, share: 0.5, to: "[Interface].[far/d]" });
  expect([await megabits(plan, "[Interface].[far].[c]"), await megabits(plan, "[Interface].[far].[d]")]).toEqual([
    12.5, 13,
  ]);
});

test("a sensor cannot be like a link", async () => {
  const plan = await planOn(ROWS);
  await expect(
    plan.edit({ measure: "Bytes", members: ["[Interface].[local]"], value: 1, like: link("a") }),
  ).rejects.toThrow(/needs a link in the tuple/);
});
