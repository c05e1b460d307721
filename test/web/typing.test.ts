import fc from "fast-check";
import { expect, test } from "vitest";
import { parseShorthand } from "../../src/allocation/shorthand.js";
import { EXAMPLES } from "../../web/src/console/examples.js";
import { bracketed, isName, pathOf } from "../../web/src/mdx/names.js";
import { between, isPeriod, neighbour, periodMdx, periodTitle, uniqueNameOf } from "../../web/src/mdx/periods.js";
import { valueIn } from "../../web/src/pivot/typed-edit.js";
import { FOUR_CELLS } from "../support/plans.js";
import { sharedWarehouse } from "../support/warehouse.js";

const shared = sharedWarehouse(FOUR_CELLS);

test.each([
  ["2.5TB", 2.5e12],
  ["+40%", 1400],
  ["−10 %", 900],
  ["-500", 500],
  ["+ 1,500", 2500],
  ["1,500,000", 1.5e6],
  ["1,500kB", 1.5e6],
  ["0", 0],
  ["=-5", -5],
  ["=[Packets] * 3", 30],
])("%s, typed over 1000 bytes, makes %d", async (text, after) => {
  const plan = await shared.warehouse.scenarios.create(text);
  expect((await plan.edit({ measure: "Bytes", value: valueIn(text) })).edits[0].after).toBe(after);
});

test.each(["1,5", "0,500", "1,5000", "2,5TB"])("%s, which may have a decimal comma, is refused", async (text) => {
  const plan = await shared.warehouse.scenarios.create(text);
  await expect(plan.edit({ measure: "Bytes", value: valueIn(text) })).rejects.toThrow();
});

test("a number with a sign is a change by just that much", () => {
  fc.assert(
    fc.property(fc.constantFrom("+", "-"), fc.nat(), fc.stringMatching(/^(\.\d{1,6})?$/), (sign, whole, fraction) => {
      const text = `${sign}${whole}${fraction}`;
      expect(parseShorthand(valueIn(text))).toMatchObject({ factor: 1, amount: Number(text) });
    }),
    { seed: 1 },
  );
});

test("any name can be written and read again", () => {
  fc.assert(
    fc.property(fc.array(fc.string({ unit: fc.constantFrom(..."x].[& ") }), { minLength: 1 }), (path) => {
      const name = bracketed("Interface", ...path);
      expect([isName(name), pathOf(name), isName(`${name}, ${name}`)]).toEqual([true, path, false]);
    }),
    { seed: 1 },
  );
});

test("the page's calendar is the server's", async () => {
  const times = fc.sample(
    fc.date({ min: new Date("2026-01-01Z"), max: new Date("2033-01-01Z"), noInvalidDate: true }),
    { seed: 4, numRuns: 6 },
  );
  for (const iso of [...times.map((time) => time.toISOString()), "2028-02-28T23:59"]) {
    for (const name of [`${iso.slice(0, 4)}-Q4`, ...[4, 7, 10, 13, 16].map((length) => iso.slice(0, length))]) {
      const last = neighbour(neighbour(name, 1, 60), 1, 60);
      const { axes } = await shared.warehouse.mdx(`SELECT ${periodMdx(`${name}..${last}`)} ON 0 FROM [Traffic]`);
      expect(between(name, last, 60).map(uniqueNameOf)).toEqual(
        axes[0].positions.map(([{ uniqueName }]) => uniqueName),
      );
    }
  }
  expect(neighbour("2026-03-01..2026-03-07", -1, 60)).toBe("2026-02-22..2026-02-28");
  expect(["2026-02-30", "2026-13", "2026..2027", "2026] --", "1969"].filter(isPeriod)).toEqual([]);
  expect(["2026-03", "2026-03-02T14", "2026-Q1"].map(periodTitle)).toEqual([
    "March 2026",
    "2 Mar 2026, 14:00",
    "2026 Q1",
  ]);
});

test.each(
  Object.entries(EXAMPLES).flatMap(([language, all]) => Object.entries(all).map((example) => [...example, language])),
)("the console's example %s runs", async (title, statement, language) => {
  const plan = await shared.warehouse.scenarios.create(title);
  const { columns, cells, edits } = await plan[language](statement);
  expect((columns ?? cells ?? edits).length).toBeGreaterThan(0);
});
