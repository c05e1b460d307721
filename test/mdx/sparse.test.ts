import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { SnapshotReader } from "../../src/store/sql/read/snapshot-reader.js";
import { csvOf, someCells } from "../support/cells.js";
import { runsOf } from "../support/runs.js";
import { mdxFixture } from "./fixture.js";

const { ask, grid } = mdxFixture(csvOf(someCells(60, 18)));
afterEach(() => vi.restoreAllMocks());

/** The sizes of the store's answers to a query. */
async function answersTo(statement) {
  const read = vi.spyOn(SnapshotReader.prototype, "read");
  await ask(statement);
  return (await Promise.all(read.mock.results.map(({ value }) => value))).map(({ length }) => length);
}

test.each([
  "SELECT NON EMPTY [Time].[Minute].Members * [Source].[Host].Members * [Destination].[Host].Members ON 0 FROM [Traffic]",
  "SELECT NON EMPTY [Time].Members ON 0, NON EMPTY {[Average Packet Size], [Bytes]} ON 1 FROM [Traffic]",
  "SELECT Filter([Time].[Minute].Members, [Bytes] > 5) ON 0 FROM [Traffic]",
  "WITH MEMBER [x] AS Max(Descendants([Time].CurrentMember, [Time].[Minute]), [Bytes]) SELECT [x] ON 0, [Time].[Month].Members ON 1 FROM [Traffic]",
  "WITH MEMBER [x] AS Avg(LastPeriods(7), [Bytes]) SELECT [Interface].[Queue].Members ON 0, [Time].[Day].Members ON 1 FROM [Traffic] WHERE [x]",
  "SELECT Generate([Time].[Day].Members, TopCount(NonEmpty([Source].[Host].Members), 2, [Bytes]), ALL) ON 0 FROM [Traffic]",
])("a few small requests answer %s", async (statement) => {
  const sizes = await answersTo(statement);
  expect(sizes.length).toBeLessThanOrEqual(14);
  expect(Math.max(...sizes)).toBeLessThanOrEqual(60);
});

test("the engine ranks hosts itself", async () => {
  expect(
    await answersTo(
      "SELECT [Bytes] ON 0, TopCount([Source].[Host].Members * [Destination].[Host].Members, 3, [Bytes]) ON 1 FROM [Traffic]",
    ),
  ).toEqual([3]);
});

const FORMULAS = [
  "[Bytes]",
  "[Sources]",
  "[Average Packet Size]",
  "([Bytes], [Direction].[in]) - ([Bytes], [VLAN].[100])",
  "[Bytes] / ([Bytes], [Protocol].CurrentMember.Parent)",
  "([Bytes], [Time].CurrentMember.PrevMember)",
  "([Packets], [Source].[All]) * 2",
  "IIf([Packets] > 2500, NULL, [Bytes])",
  "IIf(IsEmpty([Packets]), 1, NULL)",
  "CoalesceEmpty([Bytes], ([Bytes], [Interface].[edge]))",
  "Sum(LastPeriods(2), [Bytes])",
  "Max([Direction].[Direction].Members, [Bytes])",
  "Sum([Protocol].CurrentMember.Siblings)",
  "[Bytes] + 0",
];
const SETS = {
  Time: ["[Time].[2025-12-30] : [Time].[2026-03-03]", "[Time].[Quarter].Members"],
  Source: ["[Source].Members", "Except([Source].[Host].Members, {[Source].[10.1.2.3]})"],
  Protocol: ["[Protocol].[Port].Members", "{[Protocol].[UDP].Children, [Protocol].[TCP], [Protocol].[UDP].[0]}"],
  Direction: ["{[Direction].[Direction].Members, [Direction].[Net]}", "Hierarchize([Direction].Members, POST)"],
};
const anySets = fc
  .shuffledSubarray(Object.values(SETS), { minLength: 2, maxLength: 3 })
  .chain((lists) => fc.tuple(...lists.map((list) => fc.constantFrom(...list))));
const anySource = fc.constantFrom(
  "[Traffic]",
  "[Traffic] WHERE {[VLAN].[0], [VLAN].[100]}",
  "(SELECT {[Time].[2026-01-31], [Time].[2026-02]} ON 0, [Protocol].[UDP] ON 1 FROM [Traffic])",
);

test("NON EMPTY gives just the rows that hold a value, whatever the formula", () =>
  fc.assert(
    fc.asyncProperty(fc.constantFrom(...FORMULAS), anySets, anySource, async (formula, [columns, ...rows], source) => {
      const query = (
        nonEmpty,
      ) => `WITH MEMBER [x] AS ${formula} MEMBER [Direction].[Net] AS [Direction].[in] - [Direction].[out]
        SELECT {[x]} * ${columns} ON 0, ${nonEmpty} ${rows.join(" * ")} ON 1 FROM ${source}`;
      expect(await grid(query("NON EMPTY"))).toEqual(
        (await grid(query(""))).filter(([, ...values]) => values.some((value) => value !== null)),
      );
    }),
    { seed: 19, numRuns: runsOf(120), endOnFailure: true },
  ));
