import fc from "fast-check";
import { expect, test } from "vitest";
import { toJson } from "../../src/output/formats/json.js";
import { pathOf } from "../../web/src/mdx/names.js";
import { holdOf, holdsOn, isHeld, ofMeasure } from "../../web/src/pivot/holds.js";
import { Sheet } from "../../web/src/pivot/sheet.js";
import { paramsOf, specFrom } from "../../web/src/pivot/spec.js";
import { statementOf } from "../../web/src/pivot/statement.js";
import { anyTuple, applyEdit, csvOf, memberNames, PATHS, someCells, sum } from "../support/cells.js";
import { runsOf } from "../support/runs.js";
import { sharedWarehouse } from "../support/warehouse.js";

const CELLS = someCells(150, 8);
const shared = sharedWarehouse(csvOf(CELLS));

const query = (params) =>
  new URLSearchParams(
    Object.entries(params).flatMap(([name, values = []]) => [values].flat().map((value) => [name, value])),
  );
const specOf = (params) => specFrom(query(params), shared.warehouse.cubes);

async function sheetOf(spec, scenario, isWhole) {
  const isCompared = scenario !== undefined;
  const cellSet = await shared.warehouse.mdx(statementOf(spec, { isCompared, isWhole }), { scenario });
  return new Sheet(spec, isCompared, JSON.parse(toJson(cellSet)));
}

const isUnder = (name) => (cell) =>
  pathOf(name).every((part, depth) => `${PATHS[/^\[(\w+)/.exec(name)[1]](cell)[depth] ?? "(none)"}` === part);
const passes = (filters) => (cell) =>
  Object.keys(PATHS).every((dimension) => {
    const own = filters.filter((name) => name.startsWith(`[${dimension}]`));
    return own.length === 0 || own.some((name) => isUnder(name)(cell));
  });
const bytesOf = (cells) =>
  cells.length === 0
    ? null
    : expect.closeTo(
        sum(cells, ({ bytes }) => bytes),
        3,
      );

const anyParams = fc
  .record({
    fields: fc.uniqueArray(fc.tuple(fc.constantFrom(...Object.keys(PATHS)), fc.nat(3), fc.boolean()), {
      selector: ([name]) => name,
      maxLength: 3,
    }),
    filters: fc.array(anyTuple, { maxLength: 3 }),
    open: fc.array(anyTuple, { maxLength: 6 }),
    sort: fc.constantFrom(undefined, "asc", "desc"),
    totals: fc.constantFrom("0", "1", "1"),
  })
  .map(({ fields, filters, open, ...rest }) => {
    const dimensions = shared.warehouse.cubes[0].dimensions;
    const axis = (isRows) =>
      fields
        .filter((field) => field[2] === isRows)
        .map(([name, depth]) => `${name}:${dimensions.find((each) => each.name === name).levels[depth]?.name}`);
    const names = (picks) => picks.flatMap((pick) => memberNames(pick(CELLS)));
    const by = rest.sort && [...axis(false).map((field) => `[${field.split(":")[0]}].[All]`), "[Measures].[Bytes]"];
    return {
      rows: axis(true),
      columns: axis(false),
      measure: "Bytes",
      filter: names(filters).slice(0, 3),
      open: names(open),
      by,
      ...rest,
    };
  });

test("every cell of any pivot is the sum of the atomic cells that it names, in a plan and in the actuals", async () => {
  const plan = await shared.warehouse.scenarios.create("Bytes Difference");
  await plan.edit({ measure: "Bytes", members: ["[Protocol].[TCP]"], value: 5e8 });
  const planned = applyEdit(CELLS, {
    tuple: { Protocol: ["TCP"] },
    measure: "bytes",
    policy: "EQUAL_ALLOCATION",
    value: 5e8,
  });
  let checked = 0;
  for (const [i, params] of fc.sample(fc.noBias(anyParams), { seed: 1, numRuns: runsOf(70) }).entries()) {
    const spec = specOf(params);
    const sheet = await sheetOf(spec, i % 2 ? plan : undefined, i % 3 === 0);
    const shown = new Set();
    for (const [row, across] of sheet.rows.entries()) {
      for (const [column, { members }] of sheet.columns.entries()) {
        const cell = sheet.cell(row, column);
        const isIn = (each) =>
          passes(spec.filters)(each) && [...across, ...members].every(({ uniqueName }) => isUnder(uniqueName)(each));
        const own = (i % 2 ? planned : CELLS).filter(isIn);
        expect(cell.value, JSON.stringify(params)).toEqual(bytesOf(own));
        if (i % 2)
          expect([cell.actual.value, Boolean(cell.difference)]).toEqual([
            bytesOf(CELLS.filter(isIn)),
            own.some(({ protocol }) => protocol === "TCP"),
          ]);
        // An edit must reach just the cells that were summed.
        if (!cell.sumOver)
          expect(CELLS.filter((each) => cell.members.every((name) => isUnder(name)(each)))).toEqual(CELLS.filter(isIn));
        for (const each of CELLS.filter(isIn)) shown.add(each);
        checked++;
      }
    }
    expect(shown.size, JSON.stringify(params)).toBe(CELLS.filter(passes(spec.filters)).length);
  }
  expect(checked).toBeGreaterThan(runsOf(1000));
});

test.each([false, true])(
  "rows are sorted among their siblings, within each outer member (whole: %s)",
  async (isWhole) => {
    const sheet = await sheetOf(
      specOf({
        rows: ["Direction", "Protocol"],
        measure: "Bytes",
        open: "[Protocol].[TCP]",
        sort: "desc",
        by: "[Measures].[Bytes]",
        totals: "0",
      }),
      undefined,
      isWhole,
    );
    const groups = {};
    for (const [row, [direction, { uniqueName }]] of sheet.rows.entries()) {
      const key = `${direction.name} ${pathOf(uniqueName).length}`;
      groups[key] = [...(groups[key] ?? []), sheet.cell(row, 0).value];
      if (pathOf(uniqueName).length === 2) expect(pathOf(sheet.rows[row - 1][1].uniqueName)[0]).toBe("TCP");
    }
    expect(Object.keys(groups)).toHaveLength(6);
    for (const values of Object.values(groups)) expect(values).toEqual(values.toSorted((a, b) => b - a));
  },
);

test("empty periods can be shown, a year that is still to come too", async () => {
  const sheet = await sheetOf(
    specOf({ rows: "Network", columns: "Time:Quarter", measure: "Bytes", filter: "[Time].[2027]", empty: "1" }),
  );
  expect(sheet.columns.map(({ members }) => members[0].name)).toEqual([
    "2027",
    "2027-Q1",
    "2027-Q2",
    "2027-Q3",
    "2027-Q4",
  ]);
  expect(sheet.rows.map(([{ name }]) => name)).toEqual(["All", "IPv4", "IPv6"]);
});

test("a pivot comes back from its address, and no text there gets into its statement", () => {
  const junk = fc.oneof(
    fc.string(),
    fc.constantFrom(
      "[Time].[2026]} ON 0 FROM [Traffic] --",
      "[Time].[a], [Time].[b]",
      "Time:Day",
      "x.x",
      "[Time].x[a]",
    ),
  );
  fc.assert(
    fc.property(
      anyParams,
      fc.constantFrom("rows", "filter", "open", "by", "measure", "cube"),
      junk,
      (params, name, text) => {
        const spec = specOf({ ...params, [name]: [params[name] ?? [], text].flat() });
        const writing = { isCompared: true };
        expect(statementOf(specOf(paramsOf(spec)), writing)).toBe(statementOf(spec, writing));
        expect(statementOf(spec, writing)).not.toMatch(/--|\[a\]|x\.x/);
      },
    ),
    { seed: 2, numRuns: 300 },
  );
});

test("a hold goes along with the edits that overlap it, and covers the cells under it", () => {
  const [bytes, packets] = ["Bytes", "Packets"].map((name) => ({ uniqueName: `[Measures].[${name}]` }));
  const holds = [holdOf({ measure: bytes, members: ["[Protocol].[TCP]", "[Time].[2026]"] })];
  const outcome = (members, measure = bytes) => [
    holdsOn(ofMeasure(holds, { measure }), { measure, members }).length,
    isHeld(holds, { measure, members }),
  ];
  expect(outcome([])).toEqual([1, false]);
  expect(outcome(["[Protocol].[TCP].[443]"])).toEqual([1, false]);
  expect(outcome(["[Protocol].[TCP].[443]", "[Time].[2026]", "[VLAN].[0]"])).toEqual([1, true]);
  expect(outcome(["[Protocol].[UDP]"])).toEqual([0, false]);
  expect(outcome([], packets)).toEqual([0, false]);
});
