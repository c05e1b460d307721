import { expect, test } from "vitest";
import { bytesOf, FOUR_CELLS, planner } from "../support/plans.js";
import { rowsOf, sharedWarehouse, valuesOf, warehouseWith } from "../support/warehouse.js";

const newPlan = planner(sharedWarehouse(FOUR_CELLS));
const update = (plan, assignments) => plan.mdx(`UPDATE CUBE [Traffic] SET ${assignments}`);
const BYTES = "[Measures].[Bytes]";
const BY_PACKETS = "BY [Measures].[Packets] / 10";

test.each([
  [`${BYTES} = 2000 USE_WEIGHTED_ALLOCATION ${BY_PACKETS}`, [800, 600, 400, 200]],
  [`${BYTES} = 2000 USE_WEIGHTED_INCREMENT ${BY_PACKETS}`, [500, 500, 500, 500]],
  [`${BYTES} = 30 USE_WEIGHTED_ALLOCATION BY [Measures].[Packets] * [Measures].[Packets] / 30`, [16, 9, 4, 1]],
  [
    `${BYTES} = 1100 USE_WEIGHTED_INCREMENT BY IIf([Protocol].CurrentMember.Name = "443", 0.5, NULL)`,
    [100, 250, 350, 400],
  ],
  [`${BYTES} = 2000 HOLD {[Protocol].[TCP].[443]}`, [750, 200, 300, 750], "no policy"],
  [
    `${BYTES} = ${BYTES} * 1.4 USE_WEIGHTED_ALLOCATION HOLD {([Time].[2026-01], [Protocol].[https]), [Time].[2026-02]}`,
    [180, 200, 300, 720],
  ],
  [
    `(${BYTES}, [Protocol].[TCP]) = ${BYTES} * 2 USE_WEIGHTED_INCREMENT, ${BYTES} = ${BYTES} + 40 USE_EQUAL_INCREMENT`,
    [210, 410, 610, 410],
  ],
  [`(${BYTES}, [Time].[2026-Q2]) = 500 LIKE [Time].[2026-Q1]`, [100, 200, 300, 400, 50, 100, 150, 200], "on a Sunday"],
  [`(${BYTES}, [Time].[2026-02]) = 7 LIKE [Time].[2026-01]`, [100, 200, 7, 400], "is left out"],
  [`(${BYTES}, [Time].[2026-03]) = 30 LIKE [Time].[2026-02]`, [100, 200, 300, 30], "stays empty"],
])("%s", async (assignments, expected, ...warned) => {
  const plan = await newPlan();
  const { warnings } = await update(plan, assignments);
  expect([await bytesOf(plan), warnings]).toEqual([expected, warned.map((text) => expect.stringContaining(text))]);
});

test("LIKE moves the cells by the distance between the periods, and scales every measure", async () => {
  const plan = await newPlan();
  const { edits } = await plan.edit({
    measure: "Bytes",
    members: ["[Time].[2027-01]"],
    value: "+100%",
    like: "[Time].[2026-01]",
  });
  expect(edits).toMatchObject([{ cells: 2, before: 0, after: 600 }]);
  expect(
    await rowsOf(plan, "SELECT time, packets, bytes FROM traffic WHERE time >= '2027-01-01 00:00:00' ORDER BY time"),
  ).toEqual([
    ["2027-01-01T08:00", 8, 200],
    ["2027-01-31T09:00", 6, 400],
  ]);
  expect(await valuesOf(plan, `SELECT [Time].[Year].Members ON 0 FROM [Traffic] WHERE ${BYTES}`)).toEqual([1000, 600]);
});

test("weights that miss 1 are applied as given, with a warning", async () => {
  const plan = await newPlan();
  const { edits, warnings } = await update(plan, `${BYTES} = 1000 USE_WEIGHTED_ALLOCATION BY 0.2`);
  expect([edits[0].after, await bytesOf(plan)]).toEqual([800, [200, 200, 200, 200]]);
  expect(warnings).toEqual([expect.stringContaining("add up to 0.8, not 1, so the total is 800")]);
});

test("cells that may go below zero are warned of", async () => {
  const plan = await newPlan();
  const { warnings } = await update(plan, `${BYTES} = 200 USE_EQUAL_INCREMENT`);
  expect([await bytesOf(plan), warnings]).toEqual([[-100, 0, 100, 200], [expect.stringContaining("below zero")]]);
});

test.each([
  [`${BYTES} = 1 USE_WEIGHTED_ALLOCATION BY [Measures].[Packets]`, "weights lie from 0 to 1"],
  [`${BYTES} = 1 USE_WEIGHTED_ALLOCATION BY 0 - Abs([Measures].[Packets])`, "weights lie from 0 to 1"],
  [`${BYTES} = 1 HOLD [Protocol].[Protocol].Members`, "every cell under this tuple is held"],
  [`(${BYTES}, [Time].[2026-Q2]) = 1`, "use LIKE"],
  [`${BYTES} = 1 LIKE [Time].[2026-Q1]`, "LIKE needs a period"],
  [`(${BYTES}, [Time].[2026-05]) = 1 LIKE [Time].[2026-04]`, "no cells to copy"],
  [`(${BYTES}, [Time].[2026-05]) = 1 LIKE [Protocol].[TCP]`, "LIKE takes a period"],
])("%s is refused, and takes the edit before it along", async (assignment, message) => {
  const plan = await newPlan();
  await expect(update(plan, `${BYTES} = 8, ${assignment}`)).rejects.toThrow(message);
  expect([plan.version, await bytesOf(plan)]).toEqual([1, [100, 200, 300, 400]]);
});

test("past the limit of cells, a linear weight still works and any other is refused", async () => {
  const count = 250_001;
  const rows = Array.from({ length: count }, (_, queue) => `2026-03-02,${queue},1,1`);
  const plan = await (await warehouseWith([`time,queue,packets,bytes\n${rows.join("\n")}`])).scenarios.create("plan");
  const by = (weight) => plan.edit({ measure: "Bytes", value: 5, weight: `${weight} / ${count}` });
  await expect(by("Abs([Measures].[Packets])")).rejects.toMatchObject({ code: "limit_exceeded" });
  expect((await by("[Measures].[Packets]")).edits).toMatchObject([{ cells: count, before: count, after: 5 }]);
});

test("a small cell keeps its digits beside a huge hold", async () => {
  const warehouse = await warehouseWith(["time,packets,bytes\n2026-01-01,1,900000000000000\n2026-02-01,1,3"]);
  const plan = await warehouse.scenarios.create("plan");
  await update(
    plan,
    `(${BYTES}, [Time].[2026-02]) = 0.3, ${BYTES} = 900000000000007 USE_EQUAL_INCREMENT HOLD {[Time].[2026-01]}`,
  );
  expect(await bytesOf(plan)).toEqual([900000000000000, 7]);
});
