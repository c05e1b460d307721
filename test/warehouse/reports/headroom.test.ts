import { expect, test } from "vitest";
import { range } from "../../support/statistics.js";
import { warehouseWith } from "../../support/warehouse.js";

const DAY = 86_400;
const row = (day, link, direction, megabits, seconds = DAY) =>
  `${new Date(Date.UTC(2025, 0, 1 + day)).toISOString()},${link},${direction},${seconds},1,${(megabits * 1e6 * seconds) / 8}`;
const file = (...rows) => ["time,interface,direction,seconds,packets,bytes", ...rows.flat(2)].join("\n");

async function withCapacity(...files) {
  const warehouse = await warehouseWith(files);
  await warehouse.setCapacity("[Interface].[local]", "100M");
  return warehouse;
}

test("without a period, links are ordered and kept by their fullest month", async () => {
  const warehouse = await withCapacity(
    file(
      range(365).map((day) => [
        row(day, "steady", "in", 70),
        row(day, "spiky", "in", 40),
        row(day, "spiky", "out", day >= 90 && day < 100 ? 115 : 10),
      ]),
    ),
  );
  const { links, warnings } = await warehouse.headroom({ above: 0.8 });
  expect([links, warnings]).toEqual([
    [
      expect.objectContaining({
        interface: "spiky",
        actuals: {
          ...{ p95: 40e6, capacity: 100e6, utilization: 0.4, direction: "in", coveredSeconds: 365 * DAY },
          fullestMonth: {
            period: "2025-04",
            p95: 115e6,
            capacity: 100e6,
            utilization: 1.15,
            direction: "out",
            coveredSeconds: 30 * DAY,
          },
        },
      }),
    ],
    [],
  ]);
  const order = async (options) => (await warehouse.headroom(options)).links.map((link) => link.interface);
  expect([await order(), await order({ period: "[Time].[2025]" })]).toEqual([
    ["spiky", "steady"],
    ["steady", "spiky"],
  ]);

  const plan = await warehouse.scenarios.create("plan");
  await plan.edit({
    measure: "Bytes",
    members: ["[Time].[2026-01]", "[Interface].[steady]"],
    value: "+100%",
    like: "[Time].[2025-12]",
  });
  expect((await warehouse.headroom({ scenario: plan })).links[0]).toMatchObject({
    interface: "steady",
    actuals: { fullestMonth: { period: "2025-12", utilization: 0.7 } },
    plan: { fullestMonth: { period: "2026-01", utilization: 1.4 } },
  });
});

test("a month with less than a day counts only where there is no better one, and is then marked", async () => {
  const warehouse = await withCapacity(
    file(row(0, "known", "in", 30), row(40, "known", "in", 90, 600)),
    file(row(40, "new", "unknown", 50, 600)),
  );
  const { links, warnings } = await warehouse.headroom();
  expect(links.map(({ actuals }) => actuals.fullestMonth)).toMatchObject([
    { period: "2025-02", utilization: 0.5, coveredSeconds: 600, direction: "unknown" },
    { period: "2025-01", utilization: 0.3 },
  ]);
  expect(warnings).toEqual([
    expect.stringMatching(/unknown on local\/new, so both ways are summed.*--home/),
    expect.stringContaining("Less than a day is covered on local/new,"),
    expect.stringContaining("much fuller on local/known (2025-02)"),
  ]);
});

test("a thin month that is much fuller is named, as is a plan that is behind the loads", async () => {
  const warehouse = await withCapacity(file(range(31).map((day) => row(day, "up", "in", 10))));
  const scenario = await warehouse.scenarios.create("early");
  await warehouse.ingest(Buffer.from(file(row(31, "up", "in", 90, 72_000))));
  expect(await warehouse.headroom({ above: 0.8 })).toMatchObject({
    links: [],
    warnings: [expect.stringContaining("local/up (2025-02)")],
  });
  expect((await warehouse.headroom({ scenario })).warnings).toEqual([
    expect.stringContaining("early does not see the latest loads"),
  ]);
});
