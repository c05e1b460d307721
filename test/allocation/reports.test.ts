import { expect, test } from "vitest";
import { dailyRows, figure, link, megabits, planOn } from "../support/plans.js";
import { rowsOf } from "../support/warehouse.js";

const ROWS = dailyRows(27, (day) => [
  ["a", day + 1],
  ["a", 2, { protocol: "UDP" }],
  ["b", 1, { port: 22 }],
]);

test.each([
  ["Bits per Second", 16e6],
  ["Peak Bits per Second", 29e6],
  ["P95 Bits per Second", 28e6],
])("an edit of %s scales every stored measure by one factor", async (measure, before) => {
  const plan = await planOn(ROWS);
  const { edits } = await plan.edit({ measure, members: [link("a")], value: "+8Mbit/s" });
  const figures = { before, after: before + 8e6 };
  expect(edits).toEqual([
    {
      cells: 54,
      measure,
      unit: "bitsPerSecond",
      ...figures,
      links: [{ sensor: "local", interface: "a", caption: "a", ...figures }],
    },
  ]);
  expect(await figure(plan, measure, link("a"))).toBeCloseTo(figures.after, 3);
  expect(await figure(plan, "Packets", link("a"))).toBeCloseTo((54_000 * figures.after) / before);
  expect(await megabits(plan, link("b"))).toBe(1);
});

test("a rate that rows from before keep from its value is reported as it is", async () => {
  const plan = await planOn(
    dailyRows(2, (day) => (day === 0 ? [["a", 10, { seconds: 172_800 }]] : [["a", 10, { port: 22 }]])),
  );
  const { edits, warnings } = await plan.edit({
    measure: "Bits per Second",
    members: ["[Time].[2026-01-06]"],
    value: 40e6,
  });
  expect([edits[0].after, warnings]).toEqual([30e6, [expect.stringMatching(/30 Mbit\/s rather than 40 Mbit\/s/)]]);
});

test.each([
  [{ value: -1 }, /cannot be below zero/],
  [{ hold: [[link("a")]] }, /holds nothing/],
  [{ value: "2TB" }, /not in the unit/],
  [{ from: "[Time].[2026]" }, /only a capacity takes "from"/],
])("a rate with %j is refused", async (change, message) => {
  await expect((await planOn(ROWS)).edit({ measure: "Bits per Second", value: 1, ...change })).rejects.toThrow(message);
});

test("a total with no policy warns that it flattens, and with one does not", async () => {
  const plan = await planOn(ROWS);
  const edit = { measure: "Bytes", members: [link("a")], value: "1TB" };
  expect((await plan.edit(edit)).warnings).toEqual([
    expect.stringMatching(/all 54 cells get the same value.*WEIGHTED_ALLOCATION/),
  ]);
  expect((await plan.edit({ ...edit, policy: "EQUAL_ALLOCATION" })).warnings).toEqual([]);
  expect((await plan.rebase()).warnings).toEqual([]);
});

test("a report names the links that changed most, and undo and redo say what they moved", async () => {
  const plan = await planOn(ROWS);
  const { edits } = await plan.edit({ measure: "Packets", value: "+50%" });
  const links = [
    { interface: "a", before: 54_000, after: 81_000 },
    { interface: "b", before: 27_000, after: 40_500 },
  ];
  expect(edits).toMatchObject([{ measure: "Packets", unit: "count", links }]);
  expect((await plan.undo()).moved).toMatchObject([
    { before: 121_500, after: 81_000, links: [{ after: 54_000 }, { after: 27_000 }] },
  ]);
  expect((await plan.redo()).moved).toEqual(edits);
});

test("a port without a protocol is that of each, in a query, an edit and a hold, and after a rebase", async () => {
  const PORT = "[Protocol].[Port].[443]";
  const plan = await planOn(ROWS);
  expect(await figure(plan, "Packets", PORT)).toBe(54_000);
  await plan.edit({
    measure: "Packets",
    members: [PORT],
    value: "[Measures].[Packets] * 2",
    policy: "EQUAL_INCREMENT",
  });
  await plan.edit({
    measure: "Packets",
    value: 108_001,
    policy: "WEIGHTED_ALLOCATION",
    hold: [["[Protocol].[Port].[https]"]],
  });
  expect(
    await rowsOf(plan, "SELECT protocol, port, round(sum(packets)) FROM traffic GROUP BY ALL ORDER BY ALL"),
  ).toEqual([
    ["TCP", 22, 1],
    ["TCP", 443, 54_000],
    ["UDP", 443, 54_000],
  ]);
  await plan.undo();
  await plan.warehouse.ingest(Buffer.from(dailyRows(1, () => [["a", 1, { protocol: "SCTP" }]])));
  await plan.rebase();
  expect(await figure(plan, "Packets", "[Protocol].[SCTP]")).toBeCloseTo(2000);
});

test("a percentage with LIKE starts from the other period's whole total, and the report says what does not fit", async () => {
  const plan = await planOn(ROWS);
  const like = (period) =>
    plan.edit({ measure: "Packets", members: [`[Time].[${period}]`], value: "+10%", like: "[Time].[2026-01]" });
  expect(await like("2026-02")).toMatchObject({
    edits: [{ cells: 72, after: 89_100 }],
    warnings: [
      expect.stringMatching(/Monday's traffic lands on a Thursday, and the last 3 d of .* is left out.*use grow/),
    ],
  });
  expect((await like("2026-10")).warnings).toEqual([]);
  expect((await like("2026-Q4")).warnings).toEqual([expect.stringMatching(/the last 61 d of the period stays empty/)]);
});

test("a hold on a member that has gone does not block a rebase, and holds again when it is back", async () => {
  const extra = dailyRows(1, () => [["c", 1]]);
  const plan = await planOn(ROWS, extra);
  await plan.edit({ measure: "Packets", value: "+100%", hold: [[link("c")], [link("b")]] });
  await plan.warehouse.removeLoad(2, { rebase: true });
  expect((await plan.rebase()).warnings).toEqual([expect.stringMatching(/\[c\]\) has no data any more/)]);
  expect([await figure(plan, "Packets"), await figure(plan, "Packets", link("b"))]).toEqual([162_000, 27_000]);
  await plan.warehouse.ingest(Buffer.from(extra));
  await plan.rebase();
  expect(await figure(plan, "Packets", link("c"))).toBe(1000);
  await expect(plan.edit({ measure: "Packets", value: 1, hold: [[link("typo")]] })).rejects.toThrow(/no member/);
});

test("a diff shows capacities, with their dates", async () => {
  const plan = await planOn(ROWS);
  await plan.warehouse.setCapacity("[Interface].[local]", "1G");
  await plan.edit({ measure: "Capacity", members: [link("a")], value: "+100%", from: "[Time].[2026-06]" });
  expect((await plan.diff()).capacities).toEqual([
    { sensor: "local", interface: "a", caption: "a", from: "2026-06-01T00:00:00Z", base: 1e9, plan: 2e9 },
  ]);
  expect((await plan.diff({ members: [link("b")] })).capacities).toEqual([]);
  const { warnings } = await plan.edit({
    measure: "Capacity",
    members: [link("a")],
    value: 5e9,
    from: "[Time].[2026-03]",
  });
  expect(warnings).toEqual([expect.stringMatching(/replaces the capacity that was to hold from 2026-06-01/)]);
});

test("a diff sets each planned period against the one that it came from", async () => {
  const plan = await planOn(ROWS);
  const like = (period, other) => ({
    measure: "Packets",
    members: [`[Time].[${period}]`],
    value: "+30%",
    like: `[Time].[${other}]`,
  });
  await plan.edit([like("2026-Q2", "2026-Q1"), like("2026-Q3", "2026-Q2")]);
  const near = (change) => [{ change: expect.closeTo(change, 9) }];
  expect((await plan.diff({ measure: "Packets" })).periods).toMatchObject([
    { period: null, rows: [{ base: 81_000, plan: 81_000 }] },
    { period: "2026-Q2", source: "2026-Q1", against: "Actuals", rows: near(0.3) },
    { period: "2026-Q3", source: "2026-Q2", against: "plan", rows: near(0.3) },
  ]);
  expect((await plan.diff({ by: ["Interface"], members: ["[Time].[2026-04]", link("b")] })).periods).toMatchObject([
    { period: "2026-04", source: "2026-01-01..2026-01-30", rows: near(0.3) },
  ]);
  await plan.warehouse.scenarios.create("twin", { from: "plan" });
  expect((await plan.diff({ against: "twin" })).periods).toBe(undefined);

  const grown = await plan.warehouse.scenarios.create("grown");
  await grown.edit({ kind: "grow", rate: 0.1, per: "week", through: "[Time].[2026-03-14]" });
  expect((await grown.diff()).periods[1]).toMatchObject({
    period: "2026-02-22..2026-03-14",
    source: "2026-01-11..2026-01-31",
    rows: near(1.1 ** 6 - 1),
  });
});
