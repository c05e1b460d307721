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
const rows = FactTables.prototype.rows;
afterEach(() => vi.restoreAllMocks());

/** A query's answer and the tables that it read, with the roll-ups or with the facts alone. */
async function answer(source, statement, useRollUps = true) {
  const spy = vi.spyOn(FactTables.prototype, "rows").mockImplementation(function (cube, condition, detail) {
    return rows.call(this, cube, condition, useRollUps ? detail : undefined);
  });
  const { axes, cells } = await source.mdx(statement);
  const tables = spy.mock.results.map(({ value }) => /warehouse\.(\w+)/.exec(value)[1]);
  spy.mockRestore();
  return { axes, values: cells.map(({ value }) => value), tables };
}

test.each([
  ["[Time].[Quarter].Members * [VLAN].[VLAN].Members", "traffic_months"],
  ["[Time].[Day].Members * [Protocol].[Port].Members", "traffic_days"],
  ["[Time].[Hour].Members * [Interface].[Queue].Members", "service_hours"],
  ["[Time].[Hour].Members * [Network].[Network].Members", "traffic_hours"],
  ["[Time].[Minute].Members", "traffic_facts"],
  ["[Source].[Block].Members", "traffic_facts"],
])("%s is served by %s", async (set, table) => {
  expect((await answer(shared.warehouse, `SELECT NON EMPTY ${set} ON 0 FROM [Traffic]`)).tables).toEqual([table]);
});

test("answers are the same with and without roll-ups, in actuals and in scenarios", async () => {
  const levels = [
    "[Time].[Year]",
    "[Time].[Month]",
    "[Time].[Day]",
    "[Time].[Hour]",
    "[Interface].[Interface]",
    "[Direction].[Direction]",
    "[Protocol].[Port]",
  ];
  const anyEdit = fc.tuple(anyTuple, fc.constantFrom(...Object.values(AllocationPolicy)));
  const served = new Set();
  let count = 0;
  const property = fc.asyncProperty(
    fc.array(anyEdit, { maxLength: 2 }),
    fc.constantFrom(...levels),
    anyTuple,
    async (edits, level, pickSlicer) => {
      const source = edits.length === 0 ? shared.warehouse : await shared.warehouse.scenarios.create(`plan ${count++}`);
      for (const [pick, policy] of edits)
        await source.edit({ measure: "Bytes", members: memberNames(pick(CELLS)), value: 1e7, policy });
      const slicer = memberNames(pickSlicer(CELLS)).filter((name) => name.split(".")[0] !== level.split(".")[0]);
      const query = `SELECT {[Packets], [Bytes]} ON 0, NON EMPTY ${level}.Members ON 1 FROM [Traffic] WHERE (${slicer})`;
      const [fast, plain] = [await answer(source, query), await answer(source, query, false)];
      expect(new Set(plain.tables)).toEqual(new Set(["traffic_facts"]));
      expect([fast.axes, fast.values]).toEqual([plain.axes, plain.values.map((value) => expect.closeTo(value, 4))]);
      if (edits.length > 0) for (const table of fast.tables) served.add(table);
    },
  );
  await fc.assert(property, { seed: 21, numRuns: Math.max(90, runsOf(150)), endOnFailure: true });
  expect([...served]).toEqual(
    expect.arrayContaining(ROLL_UPS.filter(({ period }) => period !== 300).map(({ table }) => table)),
  );
});
