import { expect, test } from "vitest";
import { dailyRows, dayAt, link } from "../../support/plans.js";
import { warehouseWith } from "../../support/warehouse.js";

const week = (day) => Math.floor(day / 7);
const growing = (day) => 400 * 1.02 ** week(day);

async function withCapacity(...files) {
  const warehouse = await warehouseWith(files);
  await warehouse.setCapacity("[Interface].[local]", "1G");
  return warehouse;
}

test("each direction has its own trend and dates, the soonest first", async () => {
  const warehouse = await withCapacity(
    dailyRows(70, (day) => [
      ["a", 700],
      ["b", growing(day), { direction: "out" }],
      ["b", 500 * 0.99 ** week(day)],
    ]),
  );
  const { links, warnings } = await warehouse.forecast({ weeks: 2 });
  const near = (value) => expect.closeTo(value, 0);
  // 400 * 1.02 ** 36 is the first above 800.
  const date = dayAt(36 * 7);
  expect([links, warnings]).toMatchObject([
    [
      {
        ...{ interface: "b", direction: "out", capacity: 1e9, trend: "rising", p95: near(growing(69) * 1e6) },
        growth: expect.closeTo(1.02 ** (30.4375 / 7) - 1, 6),
        runsOut: { expected: date, earliest: date, latest: date },
        weeks: [70, 77].map((day) => ({ start: dayAt(day), p95: near(growing(day) * 1e6) })),
      },
      { interface: "a", trend: "none", growth: 0, runsOut: { expected: null } },
      { interface: "b", direction: "in", trend: "falling" },
    ],
    [],
  ]);
  expect((await warehouse.forecast({ threshold: 0.6, members: [link("a")] })).links).toMatchObject([
    { runsOut: { expected: dayAt(70) } },
  ]);
});

test("a dated capacity puts the date off", async () => {
  const warehouse = await withCapacity(dailyRows(70, (day) => [["a", growing(day)]]));
  await warehouse.changeLinks([{ sensor: "local", interface: "a", capacity: 2e9, from: "2026-06-01" }]);
  expect((await warehouse.forecast()).links).toMatchObject([{ capacity: 1e9, runsOut: { expected: dayAt(71 * 7) } }]);
});

test("a week counts if the data reaches its last day and covers half of it", async () => {
  const firstWeek = async (days, isLeftOut) => {
    const { links } = await (
      await warehouseWith([dailyRows(days, (day) => (isLeftOut?.(day) ? [] : [["a", 1]]))])
    ).forecast();
    return links[0].weeks[0]?.start ?? links[0].reason;
  };
  expect(await firstWeek(27)).toBe("A forecast needs 4 whole weeks, from Monday to Sunday, and there are 3.");
  expect(await firstWeek(34)).toBe(dayAt(28));
  expect(await firstWeek(35, (day) => day >= 28 && day < 31)).toBe(dayAt(35));
  expect(await firstWeek(35, (day) => day >= 28 && day < 32)).toBe(dayAt(28));
});

test("in a scenario, a link runs out in the planned week in which it passes", async () => {
  const warehouse = await withCapacity(dailyRows(28, () => [["a", 400]]));
  const plan = await warehouse.scenarios.create("plan");
  await plan.edit({ kind: "grow", rate: 0.05, per: "week", through: "[Time].[2026]" });
  const [own] = (await warehouse.forecast({ scenario: plan })).links;
  expect(own).toMatchObject({ p95: 400e6, trend: "rising", runsOut: { expected: dayAt(16 * 7) } });
  expect(own.weeks[0].start).toBe("2026-12-28T00:00:00Z");
});

test("it says what keeps it from a date, and refuses what it cannot answer", async () => {
  const warehouse = await warehouseWith([
    dailyRows(70, () => [["a", 1, { direction: "" }]]),
    dailyRows(28, () => [["old", 0]]),
  ]);
  const { links, warnings } = await warehouse.forecast({ weeks: 1 });
  expect(links[1].weeks).toMatchObject([{ p95: 0, low: 0, high: 0 }]);
  expect(warnings).toEqual(
    [/unknown on local\/a,/, /No capacity is known for local\/a, local\/old/, /data of local\/old ends/].map((text) =>
      expect.stringMatching(text),
    ),
  );
  await expect(warehouse.forecast({ weeks: 157 })).rejects.toThrow(/from 0 to 156 weeks/);
  await expect(warehouse.forecast({ threshold: 0 })).rejects.toThrow(/above 0/);
  await expect(warehouse.forecast({ members: ["[Weekday].[Monday]"] })).rejects.toThrow(/whole weeks/);
  expect((await (await warehouseWith()).forecast()).links).toEqual([]);
});

test("weeks before a link went into service are no history, and a rise in the last weeks is warned of", async () => {
  const warehouse = await withCapacity(
    dailyRows(210, (day) => [
      ["late", day < 140 ? 0 : growing(day)],
      ["jump", day < 196 ? 300 : 950],
    ]),
  );
  const { links, warnings } = await warehouse.forecast();
  expect(links).toMatchObject([{ interface: "late", runsOut: { expected: dayAt(36 * 7) } }, { trend: "none" }]);
  expect(warnings).toEqual([expect.stringMatching(/last week on local\/jump is above the trend/)]);
});

test("the weeks before a later planned period go by the actuals' trend", async () => {
  const warehouse = await withCapacity(dailyRows(70, (day) => [["a", growing(day)]]));
  const plan = await warehouse.scenarios.create("plan");
  await plan.edit({ measure: "Bytes", members: ["[Time].[2028-02]"], value: "+100%", like: "[Time].[2026-02]" });
  expect((await warehouse.forecast({ scenario: plan })).links[0].runsOut.expected).toBe(dayAt(36 * 7));
});
