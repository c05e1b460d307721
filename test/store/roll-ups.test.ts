import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { AllocationPolicy } from "../../src/index.js";
import { FactTables } from "../../src/store/sql/fact-tables.js";
import { ROLL_UPS } from "../../src/store/sql/roll-ups.js";
import { anyTuple, memberNames, overlappingFiles, someCells } from "../support/cells.js";
import { runsOf } from "../support/runs.js";
import { sharedWarehouse } from "../support/warehouse.js";

const CELLS = someCells(300, 20);
const shared = sharedWarehouse(...overlappingFiles(CELLS));
const facts = sharedWarehouse({ tailRows: Infinity }, ...overlappingFiles(CELLS));
afterEach(() => vi.restoreAllMocks());

/** A query's answer and the tables that it read. */
async function answer(source, statement) {
  const spy = vi.spyOn(FactTables.prototype, "relations");
  const { axes, cells } = await source.mdx(statement);
  const tables = spy.mock.results.flatMap(({ value }) => [...`${value}`.matchAll(/warehouse\.(\w+)/g)]);
  spy.mockRestore();
  return { axes, values: cells.map(({ value }) => value), tables: [...new Set(tables.map(([, name]) => name))] };
}

test.each([
  ["[Time].[Quarter].Members * [VLAN].[VLAN].Members", "traffic_months"],
  ["[Time].[Day].Members * [Protocol].[Port].Members", "port_days"],
  ["[Time].[Day].Members * [Network].[Network].Members", "traffic_days"],
  ["[Time].[Hour].Members * [Interface].[Queue].Members", "link_hours"],
  ["[Time].[Hour].Members * [Protocol].[Port].Members", "port_hours"],
  ["[Time].[Month].Members * [Source].[Block].Members", "source_months"],
  ["[Protocol].[Port].Members * [Destination].[Host].Members", "destination_months"],
  ["[Time].[Minute].Members", "traffic_facts"],
  ["[Source].[Block].Members * [Destination].[Block].Members", "traffic_facts"],
])("%s is served by %s", async (set, table) => {
  expect((await answer(shared.warehouse, `SELECT NON EMPTY ${set} ON 0 FROM [Traffic]`)).tables).toEqual([table]);
});

test.each([
  ["[Interface].[edge]", "link_hours"],
  ["[Protocol].[TCP].[443]", "port_hours"],
])("the rates of %s by day are served by %s", async (slicer, table) => {
  const query = `SELECT NON EMPTY [Time].[Day].Members ON 0 FROM [Traffic] WHERE ([P95 Bits per Second], ${slicer})`;
  const { tables } = await answer(shared.warehouse, query);
  expect(tables).toContain(table);
  expect(tables).not.toContain("traffic_facts");
});

test.each(["Month", "Day", "Hour"])(
  "headroom and the page's rate charts by %s read no facts, in a plan too",
  async (level) => {
    const plan = await shared.warehouse.scenarios.create(`charts by ${level}`);
    await plan.edit({ measure: "Bytes", members: ["[Protocol].[TCP].[443]"], value: "+40%" });
    const steps = `Descendants([Time].[2026-Q1], [Time].[${level}])`;
    const spy = vi.spyOn(FactTables.prototype, "relations");
    await shared.warehouse.headroom({ scenario: plan });
    await plan.mdx(`WITH SET [Top] AS TopCount([Protocol].[Port].Members, 2, [Bytes])
    MEMBER [Protocol].[All].[Others] AS [Protocol].[All] - Sum([Top])
    SELECT ${steps} ON 0, {[Top], [Protocol].[All].[Others]} ON 1 FROM [Traffic] WHERE [Bits per Second]`);
    await plan.mdx(`WITH MEMBER [Busiest] AS Max([Direction].[Direction].Members, [P95 Bits per Second])
    SELECT ${steps} ON 0, {[Scenario].[Actuals], [Scenario].DefaultMember} ON 1
    FROM [Traffic] WHERE ([Busiest], [Interface].[edge])`);
    const read = `${spy.mock.results.map(({ value }) => value)}`;
    expect([read.includes("port_hours"), read.includes("traffic_facts")]).toEqual([true, false]);
  },
);

test("answers are the same with and without roll-ups, in actuals and in scenarios", async () => {
  const levels = [
    "[Time].[Year]",
    "[Time].[Month]",
    "[Time].[Day]",
    "[Time].[Hour]",
    "[Interface].[Interface]",
    "[Direction].[Direction]",
    "[Protocol].[Port]",
    "[Source].[Subnet]",
    "[Destination].[Host]",
  ];
  const anyEdit = fc.tuple(anyTuple, fc.constantFrom(...Object.values(AllocationPolicy)));
  const served = new Set();
  let count = 0;
  const property = fc.asyncProperty(
    fc.array(anyEdit, { maxLength: 2 }),
    fc.constantFrom(...levels),
    anyTuple,
    async (edits, level, pickSlicer) => {
      const slicer = memberNames(pickSlicer(CELLS)).filter((name) => name.split(".")[0] !== level.split(".")[0]);
      const measures = "[Packets], [Bytes], [Bits per Second], [P95 Bits per Second]";
      const query = `SELECT {${measures}} ON 0, NON EMPTY ${level}.Members ON 1 FROM [Traffic] WHERE (${slicer})`;
      const answerOf = async ({ warehouse }) => {
        const source = edits.length === 0 ? warehouse : await warehouse.scenarios.create(`plan ${count++}`);
        for (const [pick, policy] of edits)
          await source.edit({ measure: "Bytes", members: memberNames(pick(CELLS)), value: 1e7, policy });
        return answer(source, query);
      };
      const [fast, plain] = [await answerOf(shared), await answerOf(facts)];
      expect(plain.tables).toEqual(["traffic_facts"]);
      expect([fast.axes, fast.values]).toEqual([
        plain.axes,
        plain.values.map((value) => value && expect.closeTo(value, 4)),
      ]);
      if (edits.length > 0) for (const table of fast.tables) served.add(table);
    },
  );
  await fc.assert(property, { seed: 21, numRuns: Math.max(90, runsOf(150)), endOnFailure: true });
  expect([...served]).toEqual(
    expect.arrayContaining(
      ROLL_UPS.map(({ table }) => table).filter((table) => !/link_buckets|traffic_days/.test(table)),
    ),
  );
});
