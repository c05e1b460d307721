import fc from "fast-check";
import { expect, test } from "vitest";
import { AllocationPolicy } from "../../src/index.js";
import {
  anyTuple,
  applyEdit,
  freeCells,
  keyOf,
  MEASURES,
  memberNames,
  movedCells,
  overlappingFiles,
  PATHS,
  someCells,
  sorted,
  storedCells,
  sum,
  under,
} from "../support/cells.js";
import { runsOf } from "../support/runs.js";
import { sharedWarehouse } from "../support/warehouse.js";

const ACTUALS = someCells(400, 5);
const shared = sharedWarehouse(...overlappingFiles(ACTUALS));
/** Rounding is relative to the largest figures in play, which are about 1e9. */
const near = (value) => expect.closeTo(value, 2);

const anyEdit = fc.record({
  pickTuple: anyTuple,
  measure: fc.constantFrom(...Object.keys(MEASURES)),
  policy: fc.constantFrom(...Object.values(AllocationPolicy)),
  factor: fc.constantFrom(0.8, 1.15, 1.4, 2.5),
  pickHolds: fc.array(anyTuple, { maxLength: 2 }),
  kind: fc.constantFrom("plain", "plain", "hold", "linear weight", "other weight", "like"),
  period: fc.tuple(fc.constantFrom("2026-01-31", "2026-02-01", "2026-04-30", "2027-02-28"), fc.constantFrom(3, 4)),
});

const WEIGHTS = {
  "linear weight": ["([Measures].[Packets] + 1000000)", (cell) => cell.packets + 1e6],
  "other weight": ["Abs([Measures].[Bytes])", (cell) => Math.abs(cell.bytes)],
};
const totalOf = (cells, measure) => sum(cells, (cell) => cell[measure]);
/** Totals that nearly cancel would test rounding, not allocation. */
const isSound = (cells, measure) =>
  Math.abs(totalOf(cells, measure)) > sum(cells, (cell) => Math.abs(cell[measure])) / 10;

/** Gives the edit's own fields, how many cells share it, and all cells after it; or nothing if it cannot be made. */
function planSpread(cells, { pickTuple, pickHolds, measure, policy, factor, kind }) {
  const tuple = pickTuple(cells);
  const hold =
    kind === "plain" ? [] : pickHolds.map((pick) => pick(cells)).filter((held) => Object.keys(held).length > 0);
  const free = freeCells(cells, { tuple, hold });
  if (!isSound(free, measure)) return undefined;
  const value = Math.round(totalOf(cells.filter(under(tuple)), measure) * factor) + 0.5;
  const [text, share] = (policy.startsWith("WEIGHTED") && WEIGHTS[kind]) || [];
  const shares = share && sum(free, share);
  return {
    tuple,
    fields: { value, policy, hold: hold.map(memberNames), weight: share && `${text} / ${shares}` },
    count: free.length,
    after: applyEdit(cells, { tuple, hold, measure, policy, value, weight: share && ((cell) => share(cell) / shares) }),
  };
}

function planCopy(cells, { pickTuple, measure, factor, period: [day, depth] }) {
  const tuple = { ...pickTuple(cells), Time: PATHS.Time({ time: day }).slice(0, depth) };
  const model = PATHS.Time(cells.findLast(under(pickTuple(cells)))).slice(0, depth);
  const moved = movedCells(cells, tuple, model);
  if (!isSound(moved, measure)) return undefined;
  const scaled = (cell) => ({
    ...cell,
    ...Object.fromEntries(Object.keys(MEASURES).map((name) => [name, cell[name] * factor])),
  });
  return {
    tuple,
    fields: { value: totalOf(moved, measure) * factor, like: memberNames({ Time: model })[0] },
    count: moved.length,
    after: [...cells.filter((cell) => !under(tuple)(cell)), ...moved.map(scaled)],
  };
}

const LEVELS = {
  Time: ["Year", "Quarter", "Month", "Day", "Hour", "Minute"],
  Interface: ["Sensor", "Interface", "Queue"],
  Protocol: ["Protocol", "Port"],
  Source: ["Block", "Subnet", "Host"],
  VLAN: ["VLAN"],
};
const anyLevel = fc.constantFrom(
  ...Object.entries(LEVELS).flatMap(([dimension, levels]) =>
    levels.map((level, i) => ({ dimension, level, depth: i + 1 })),
  ),
);

async function expectTotals(scenario, cells, { dimension, level, depth }, { [dimension]: _, ...slicer }) {
  const { axes, cells: got } = await scenario.mdx(
    `SELECT NON EMPTY [${dimension}].[${level}].Members ON 0 FROM [Traffic] WHERE (${["[Measures].[Bytes]", ...memberNames(slicer)]})`,
  );
  const expected = {};
  for (const cell of cells.filter(under(slicer))) {
    const [name] = memberNames({ [dimension]: PATHS[dimension](cell).slice(0, depth) });
    expected[name] = (expected[name] ?? 0) + cell.bytes;
  }
  expect(Object.fromEntries(axes[0].positions.map(([member], i) => [member.uniqueName, got[i].value]))).toEqual(
    Object.fromEntries(Object.entries(expected).map(([name, value]) => [name, near(value)])),
  );
}

test("any run of edits gives the cells and the totals that the formulas give cell by cell", async () => {
  let count = 0;
  const kinds = new Set();
  const property = fc.asyncProperty(
    fc.array(anyEdit, { maxLength: 8 }),
    fc.array(fc.tuple(anyLevel, anyTuple), { minLength: 4, maxLength: 4 }),
    async (edits, reads) => {
      const scenario = await shared.warehouse.scenarios.create(`plan ${count++}`);
      let cells = ACTUALS;
      for (const edit of edits) {
        const planned = (edit.kind === "like" ? planCopy : planSpread)(cells, edit);
        if (planned === undefined) continue;
        const { tuple, fields, count, after } = planned;
        const report = await scenario.edit({ measure: MEASURES[edit.measure], members: memberNames(tuple), ...fields });
        const before = totalOf(cells.filter(under(tuple)), edit.measure);
        expect(report.edits).toMatchObject([{ cells: count, before: near(before), after: near(fields.value) }]);
        kinds.add(edit.kind);
        cells = after;
      }
      const stored = sorted(await storedCells(scenario));
      expect(stored.map(keyOf)).toEqual(sorted(cells).map(keyOf));
      for (const measure of Object.keys(MEASURES))
        expect(stored.map((cell) => cell[measure])).toEqual(sorted(cells).map((cell) => near(cell[measure])));
      for (const [level, pickSlicer] of reads) await expectTotals(scenario, cells, level, pickSlicer(cells));
    },
  );
  await fc.assert(property, { seed: 6, numRuns: runsOf(30), endOnFailure: true });
  expect(kinds.size).toBe(5);
  expect(sorted(await storedCells(shared.warehouse))).toEqual(sorted(ACTUALS));
});
