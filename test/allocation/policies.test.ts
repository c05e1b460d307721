import { expect, test } from "vitest";
import { AllocationPolicy } from "../../src/index.js";
import { rowsOf, sharedWarehouse, valuesOf } from "../support/warehouse.js";

const shared = sharedWarehouse(
  "time,protocol,port,packets,bytes\n2026-03-02T14:05Z,TCP,22,1,100\n2026-03-02T14:05Z,TCP,443,1,200\n2026-03-02T14:05Z,UDP,53,1,50",
  "time,protocol,port,packets,bytes\n2026-03-02T14:05Z,TCP,443,1,100",
);
let count = 0;
const newScenario = () => shared.warehouse.scenarios.create(`plan ${count++}`);
const bytesIn = async (source) => (await rowsOf(source, "SELECT bytes FROM traffic ORDER BY protocol, port")).flat();
const TCP = "([Measures].[Bytes], [Protocol].[TCP])";

const RESULTS = [
  ["EQUAL_ALLOCATION", [500, 500, 50]],
  ["EQUAL_INCREMENT", [400, 600, 50]],
  ["WEIGHTED_ALLOCATION", [250, 750, 50]],
  ["WEIGHTED_INCREMENT", [250, 750, 50]],
];

test.each(RESULTS)(
  "%s spreads alike from MDX, from an edit and from a cell, counting a shared cell once",
  async (policy, expected) => {
    const [byMdx, byEdit, byCell] = [await newScenario(), await newScenario(), await newScenario()];
    const report = await byMdx.mdx(`UPDATE CUBE [Traffic] SET ${TCP}.VALUE = 1000 USE_${policy}`);
    await byEdit.edit({ measure: "Bytes", members: ["[Protocol].[TCP]"], value: 1000, policy });
    const cellSet = await byCell.mdx(
      "SELECT {[Measures].[Packets], [Measures].[Bytes]} ON 0, [Protocol].[Protocol].Members ON 1 FROM [Traffic]",
    );
    await cellSet.getCell(1, 0).setValue(1000, AllocationPolicy[policy]);

    expect(report).toMatchObject({ edits: [{ cells: 2, before: 400, after: 1000 }], warnings: [], version: 2 });
    for (const scenario of [byMdx, byEdit, byCell]) expect(await bytesIn(scenario)).toEqual(expected);
    expect(await bytesIn(shared.warehouse)).toEqual([100, 300, 50]);
  },
);

test("the default is equal allocation, and a value is evaluated at its own tuple", async () => {
  const scenario = await newScenario();
  await scenario.mdx(`UPDATE [Traffic] SET ${TCP} = [Measures].[Bytes] * 1.5`);
  expect(await bytesIn(scenario)).toEqual([300, 300, 50]);
});

test("a typed total reads back as typed", async () => {
  const scenario = await newScenario();
  await scenario.mdx(
    "UPDATE CUBE [Traffic] SET [Measures].[Bytes] = 7e12 USE_WEIGHTED_ALLOCATION, [Measures].[Bytes] = 1e9 USE_WEIGHTED_INCREMENT",
  );
  expect(await valuesOf(scenario, "SELECT FROM [Traffic] WHERE [Measures].[Bytes]")).toEqual([1e9]);
});

test.each([
  ["([Measures].[Bytes], [Time].[2027]) = 1", "no cells under this tuple. To plan a period without data, use LIKE"],
  [`${TCP} = 0, ${TCP} = 5 USE_WEIGHTED_ALLOCATION`, "its total is zero"],
  [
    `${TCP} = 0.1 USE_WEIGHTED_ALLOCATION, ${TCP} = 1e9 / 3 USE_EQUAL_INCREMENT, ${TCP} = 0 USE_EQUAL_INCREMENT, ${TCP} = 5 USE_WEIGHTED_INCREMENT`,
    "its total is zero",
  ],
  ["[Measures].[Sources] = 1", "is derived"],
  ["[Measures].[Average Packet Size] = 1", "is derived"],
  [`${TCP} = 1 / 0`, "empty or not finite"],
  [`${TCP} = 1e308 * 10`, "empty or not finite"],
  [`${TCP} = "many"`, "expected a number"],
  ["([Measures].[Bytes], [Protocol].[TCP].Parent.Parent) = 1", "does not exist"],
  [`${TCP} = 1 USE_MAGIC`, "one of USE_EQUAL_ALLOCATION"],
])("%s is refused, and takes the statement's other assignments with it", async (assignment, message) => {
  const scenario = await newScenario();
  await expect(
    scenario.mdx(`UPDATE CUBE [Traffic] SET ([Measures].[Bytes], [Protocol].[UDP]) = 1, ${assignment}`),
  ).rejects.toThrow(message);
  expect([scenario.version, await bytesIn(scenario)]).toEqual([1, [100, 300, 50]]);
});

test("actuals cannot be edited, nor a cell under a set of members", async () => {
  await expect(shared.warehouse.mdx(`UPDATE CUBE [Traffic] SET ${TCP} = 1`)).rejects.toThrow(
    "An edit needs a scenario",
  );
  const cellSet = await (await newScenario()).mdx("SELECT FROM [Traffic] WHERE {[Protocol].[22], [Protocol].[53]}");
  await expect(cellSet.getCell().setValue(1)).rejects.toThrow("a cell under a set of members cannot be edited");
});
