import fc from "fast-check";
import { expect, test } from "vitest";
import { BUCKET, figures, HOUR, iso, rrdDump, steady, table } from "../../support/counters.js";
import { runsOf } from "../../support/runs.js";
import { range } from "../../support/statistics.js";
import { loader, sharedWarehouse, valuesOf, warehouseWith } from "../../support/warehouse.js";

const shared = sharedWarehouse();
const load = loader(shared);
const inward = ({ sensor }) => figures(shared.warehouse, sensor);
const flows = (first, count) =>
  table(
    "time,direction,packets,bytes",
    range(count).map((i) => [(first + i) * BUCKET, "in", 1, 300_000]),
  );

test("exports that overlap in any way, loaded at once, count each time once", async () => {
  let run = 0;
  const windows = fc.array(fc.tuple(fc.nat(30), fc.integer({ min: 3, max: 15 })), { minLength: 2, maxLength: 6 });
  await fc.assert(
    fc.asyncProperty(windows, async (all) => {
      const sensor = `overlaps ${run++}`;
      await Promise.all(all.map((window) => shared.warehouse.ingest(Buffer.from(steady(...window)), { sensor })));
      const count = new Set(all.flatMap(([first, length]) => range(length).map((i) => first + i))).size;
      expect(await inward({ sensor })).toEqual([count * 300_000, 8000, 8000, count * BUCKET]);
    }),
    { seed: 9, numRuns: runsOf(60) },
  );
});

test("the same export again is a repeat, and a later one says that it adds only the rest", async () => {
  const { reports } = await load([steady(0, 6), steady(0, 6), steady(3, 6), steady(1, 4)]);
  expect(reports.map(({ skipped, bytes }) => [skipped, bytes / 900_000])).toEqual([
    [false, 6],
    [true, 6],
    [false, 3],
    [false, 0],
  ]);
  expect(reports[2].warnings).toEqual([expect.stringContaining("Only the rest is added")]);
  expect(reports[3].warnings).toEqual([expect.stringContaining("Nothing is added")]);
});

test("each direction is covered on its own", async () => {
  const file = table(
    "time,bps",
    range(3).map((i) => [i * BUCKET, 8]),
  );
  const { sensor } = await load(file, { direction: "out" });
  await shared.warehouse.ingest(Buffer.from(file), { sensor, direction: "in" });
  expect(await inward({ sensor })).toEqual([900, 8, 8, 900]);
  expect((await shared.warehouse.ingest(Buffer.from(file), { sensor })).warnings).toContainEqual(
    expect.stringContaining("counts twice"),
  );
});

test("a later export's coarser rows do not fill a gap with their mean", async () => {
  const [known, unknown] = [
    [10, 0],
    [Number.NaN, Number.NaN],
  ];
  const early = rrdDump({ end: 2700, archives: [["AVERAGE", 1, [known, known, unknown, ...Array(6).fill(known)]]] });
  const late = rrdDump({ end: HOUR, archives: [["AVERAGE", 6, [known, known]]] });
  expect(await inward(await load([early, late], { interface: "e" }))).toEqual([33_000, 80, 80, HOUR - BUCKET]);
});

test("what a removed load covered can be loaded again", async () => {
  const { reports, sensor } = await load([steady(0, 6), steady(3, 6)]);
  expect((await shared.warehouse.removeLoad(reports[0].id)).note).toMatch(/load their files again/);
  expect((await shared.warehouse.ingest(Buffer.from(steady(3, 6)), { sensor })).skipped).toBe(false);
  expect((await inward({ sensor })).at(-1)).toBe(6 * BUCKET);
});

test.each([
  ["counters beside flows", flows(4, 4), steady(0, 12)],
  ["flows beside counters", steady(4, 4), flows(0, 12)],
])("%s get a warning, whose --from and --to mend it", async (_, first, second) => {
  const { report, sensor } = await load([first, second]);
  expect(report.warnings).toContainEqual(expect.stringContaining(`with --to ${iso(1200)}, with --from ${iso(2400)}`));
  await shared.warehouse.removeLoad(report.id);
  for (const window of [{ to: iso(1200) }, { from: iso(2400) }])
    expect((await shared.warehouse.ingest(Buffer.from(second), { sensor, ...window })).warnings).toEqual([]);
  expect(await inward({ sensor })).toEqual([12 * 300_000, 8000, 8000, HOUR]);
});

test("headroom spreads long rows as MDX does, in actuals and in plans, however loads are merged", async () => {
  const row = fc.tuple(fc.nat(900), fc.constantFrom(300, 1800, 4000, 7200), fc.integer({ min: 1, max: 1e9 }));
  await fc.assert(
    fc.asyncProperty(
      fc.array(row, { minLength: 3, maxLength: 25 }),
      fc.constantFrom(1, 1e6),
      async (rows, tailRows) => {
        let time = 0;
        const timed = rows.map(([gap, seconds, bytes]) => {
          time += seconds + (gap > 600 ? gap : 0);
          return [time - seconds, seconds, bytes];
        });
        const warehouse = await warehouseWith([table("time,seconds,in_bytes", timed)], { tailRows });
        const plan = await warehouse.scenarios.create("plan");
        await plan.edit({ measure: "Bytes", members: ["[Time].[2026-03-02]"], value: "+40%" });
        for (const period of ["[Time].[All]", "[Time].[2026-03-02T01]"]) {
          const [link] = (await warehouse.headroom({ scenario: "plan", period, baseline: period })).links;
          const statement = `SELECT [P95 Bits per Second] ON 0 FROM [Traffic] WHERE ${period}`;
          for (const [own, source] of [
            [link.actuals, warehouse],
            [link.plan, plan],
          ]) {
            const [expected] = await valuesOf(source, statement);
            expect((own.p95 ?? 1) / (expected ?? 1)).toBeCloseTo(1, 9);
          }
        }
        await warehouse.close();
      },
    ),
    { seed: 4, numRuns: runsOf(40) },
  );
});
