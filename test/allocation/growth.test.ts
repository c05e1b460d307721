import { expect, test } from "vitest";
import { dailyRows, dayAt, figure, link, megabits, planOn } from "../support/plans.js";
import { warehouseWith } from "../support/warehouse.js";

const GROW = { kind: "grow", rate: 0.1, per: "week", through: "[Time].[2026-06]" };
const DNS = { protocol: "UDP", port: 53 };
const on = (day) => `[Time].[${dayAt(day).slice(0, 10)}]`;

test("growth repeats the last four weeks of whole days, and replaces a day that the data only begins", async () => {
  const plan = await planOn(dailyRows(36, (day) => [["a", day + 1, day === 35 ? { seconds: 3600 } : {}]]));
  const report = await plan.edit(GROW);
  expect(report).toMatchObject({ warnings: [], edits: [{ cells: 142, measure: "Bytes", unit: "bytes" }] });
  expect(await megabits(plan, on(34))).toBe(35);
  expect(await megabits(plan, on(35))).toBeCloseTo(8 * 1.1 ** 4);
  expect(await megabits(plan, on(35 + 28 + 27))).toBeCloseTo(35 * 1.1 ** 8);
  expect(await figure(plan, "Bytes", "[Time].[2026-07]")).toBe(null);
  expect(await plan.edits()).toMatchObject([{ ...GROW, through: "[Time].[2026].[2026-Q2].[2026-06]" }]);
});

test("with fewer days, it repeats as many whole weeks as there are, and refuses less than one", async () => {
  const plan = await planOn(dailyRows(17, (day) => [["a", day + 1]]));
  await plan.edit(GROW);
  expect(await megabits(plan, on(17))).toBeCloseTo(4 * 1.1 ** 2);
  await expect((await planOn(dailyRows(6, () => [["a", 1]]))).edit(GROW)).rejects.toThrow(
    /less than one, from 2026-01-05/,
  );
});

test("a planned period can be the base", async () => {
  const plan = await planOn(dailyRows(28, () => [["a", 10]]));
  await plan.edit([
    { ...GROW, rate: 0 },
    { measure: "Bytes", members: ["[Time].[2026-04]"], value: "+100%" },
  ]);
  await plan.edit({ ...GROW, base: "[Time].[2026-04]" });
  expect(await megabits(plan, "[Time].[2026-03]")).toBe(10);
  expect(await megabits(plan, "[Time].[2026-05-01]")).toBeCloseTo(20 * 1.1 ** 4);
});

test("it warns where the rest of a link's traffic is not planned, until it is", async () => {
  const plan = await planOn(
    dailyRows(28, () => [
      ["a", 10],
      ["a", 1, DNS],
      ["b", 5],
    ]),
  );
  const https = { ...GROW, members: ["[Protocol].[Port].[443]"] };
  expect((await plan.edit(https)).warnings).toEqual([
    expect.stringMatching(/rest of the traffic on local\/a is not planned/),
  ]);
  expect((await plan.edit([{ ...GROW, rate: 0 }, https])).warnings).toEqual([]);
  expect((await plan.edit({ ...GROW, members: [link("b")], through: "[Time].[2027]" })).warnings).toEqual([]);
});

test("it names the links whose base has gaps, or nothing", async () => {
  const only = (name, days) => dailyRows(days, () => [[name, 1]]);
  const plan = await planOn(only("a", 56), only("lagging", 45), only("gone", 10));
  expect((await plan.edit(GROW)).warnings).toEqual([
    expect.stringMatching(/2026-02-02 to 2026-03-01, has gaps on local\/lagging,/),
    expect.stringMatching(/none of this traffic on local\/gone,/),
  ]);
});

test.each([
  [{ rate: -1 }, /Give a number above -1/],
  [{ per: "day" }, /Use one of week, month, year/],
  [{ through: undefined }, /needs "through"/],
  [{ through: "[Time].[2026-01]" }, /leaves nothing of .* to plan/],
  [{ through: "[VLAN].[All]" }, /"through" takes a period/],
  [{ through: "[Time].[9999]" }, /more than 1000 copied periods/],
  [{ rate: 1e100 }, /not be finite/],
  [{ members: ["[Time].[2026-01]"] }, /Leave \[Time\] out/],
  [{ members: ["[Weekday].[Monday]"] }, /Leave \[Weekday\] out/],
  [{ base: "[Time].[2026-05]" }, /no cells to grow in the base/],
  [{ kind: "shrink" }, /no such kind/],
])("%j is refused", async (change, message) => {
  const plan = await planOn(dailyRows(28, () => [["a", 10]]));
  await expect(plan.edit({ ...GROW, ...change })).rejects.toThrow(message);
  expect(plan.version).toBe(1);
});

test("rows of a month are refused, since they would overlap", async () => {
  const plan = await planOn("time,packets,bytes\n2026-01-01,1,1\n2026-02-01,1,1\n2026-03-01,1,1\n2026-04-01,1,1");
  await expect(plan.edit(GROW)).rejects.toThrow(/last longer than a week/);
});

test("a rebase starts from the new actuals, and only warns once they reach past the plan", async () => {
  const rows = (from, to) => dailyRows(to, (day) => (day < from ? [] : [["a", day < 28 ? 10 : 20]]));
  const plan = await planOn(rows(0, 28));
  await plan.edit({ ...GROW, rate: 0, through: "[Time].[2026-03]" });
  await plan.warehouse.ingest(Buffer.from(rows(28, 56)));
  await plan.rebase();
  expect(await megabits(plan, "[Time].[2026-03]")).toBe(20);
  await plan.warehouse.ingest(Buffer.from(rows(56, 100)));
  expect((await plan.rebase()).warnings).toEqual([expect.stringMatching(/leaves nothing of/)]);
});

test("a scenario starts from each link's and direction's own trend, or is not made", async () => {
  const growing = (day) => 100 * 1.02 ** Math.floor(day / 7);
  const warehouse = await warehouseWith([
    dailyRows(70, (day) => [
      ["a", growing(day)],
      ["a", 30, { direction: "out" }],
      ["b", 5],
    ]),
  ]);
  const warnings = [];
  const plan = await warehouse.scenarios.create("plan", {
    forecastThrough: "[Time].[2026]",
    onWarning: (text) => warnings.push(text),
  });
  expect(warnings).toEqual([expect.stringMatching(/no trend stands out from the noise on local\/b,/)]);
  expect(await megabits(plan, link("a"), "[Direction].[in]", on(300))).toBeCloseTo(growing(300), 3);
  expect(await megabits(plan, link("a"), "[Direction].[out]", on(300))).toBe(30);
  expect((await plan.undo()).moved).toMatchObject([
    { after: 0, links: [{ interface: "a", after: 0 }, { interface: "b" }] },
  ]);

  const young = await warehouseWith([dailyRows(20, () => [["a", 1]])]);
  await expect(young.scenarios.create("plan", { forecastThrough: "[Time].[2026]" })).rejects.toThrow(
    /needs 4 whole weeks/,
  );
  expect(await young.scenarios.list()).toEqual([]);
});

test("a forecast warns of an unusual week that it would repeat", async () => {
  const plan = await planOn(dailyRows(84, (day) => [["a", (day === 70 ? 800 : 100) + Math.floor(day / 7)]]));
  expect((await plan.edit({ kind: "forecast", through: "[Time].[2026]" })).warnings).toEqual([
    expect.stringMatching(/a week of the base is far from the trend on local\/a/),
  ]);
});

test("a planned month before an upgrade counts, though its date has passed", async () => {
  const plan = await planOn(dailyRows(28, () => [["a", 10]]));
  const capacity = (value, from) => ({ measure: "Capacity", members: [link("a")], value, from });
  await plan.edit([GROW, capacity(20e6), capacity(1e9, "[Time].[2026-05]")]);
  expect((await plan.warehouse.headroom({ scenario: "plan" })).links[0].plan.fullestMonth.period).toBe("2026-04");
});

test("it warns where it brings back traffic that has stopped", async () => {
  const plan = await planOn(dailyRows(60, (day) => [["a", 1], ...(day < 30 ? [["a", 5, DNS]] : [])]));
  await plan.edit(GROW);
  expect((await plan.edit({ ...GROW, members: ["[Protocol].[UDP]"] })).warnings).toEqual([
    expect.stringMatching(/ends on 2026-02-03, so the plan brings it back/),
  ]);
});

test("it warns where rows would overlap from one copy into the next, and not where they fit", async () => {
  const every = (name, days) =>
    dailyRows(84, (day) => (day % days === 0 ? [[name, 5, { seconds: days * 86_400 }]] : []));
  expect((await (await planOn(every("a", 3))).edit(GROW)).warnings).toEqual([
    expect.stringMatching(/rows on local\/a last from the end/),
  ]);
  expect((await (await planOn(every("a", 7))).edit(GROW)).warnings).toEqual([]);
});

test("growth and moves of some addresses warn of the cells that have lost theirs", async () => {
  const warehouse = await warehouseWith([dailyRows(28, () => [["a", 1, { src: "10.0.0.1" }]])]);
  await warehouse.expireAddresses(new Date(dayAt(10)));
  const plan = await warehouse.scenarios.create("plan");
  const members = [link("a"), "[Source].[10.0.0.1]"];
  for (const edit of [
    { ...GROW, members },
    { kind: "move", members, to: link("b") },
  ])
    expect((await plan.edit(edit)).warnings).toContainEqual(expect.stringContaining("have lost their addresses"));
});

test("a diff says where only a part of the traffic is planned", async () => {
  const plan = await planOn(
    dailyRows(28, () => [
      ["a", 1],
      ["b", 1],
    ]),
  );
  await plan.edit({ ...GROW, members: [link("a")] });
  expect((await plan.diff()).notes).toEqual([expect.stringContaining("Only a part of the traffic is planned")]);
  expect((await plan.diff({ members: [link("a")] })).notes).toBe(undefined);
  expect((await plan.diff({ members: ["[Local Time].[2026-03]"] })).periods).toBe(undefined);
});
