import fc from "fast-check";
import { expect, test } from "vitest";
import { AllocationPolicy } from "../../../src/index.js";
import { anyTuple, csvOf, memberNames, someCells } from "../../support/cells.js";
import { manyPackets, pcap } from "../../support/frames.js";
import { runsOf } from "../../support/runs.js";
import { lastingLocation, rowsOf, valuesOf, warehouseWith } from "../../support/warehouse.js";

const CELLS = someCells(80, 16);
const RATES = "[Bits per Second], [Peak Bits per Second], [P95 Bits per Second], [Covered Seconds], [Capacity]";
const QUERIES = [
  "{[Packets], [Bytes]} ON 0, NON EMPTY [Time].[Month].Members * [VLAN].[VLAN].Members",
  "{[Captured Bytes]} ON 0, NON EMPTY [Time].[Day].Members * [Protocol].[Port].Members",
  "{[Bytes]} ON 0, NON EMPTY [Time].[Hour].Members * [Direction].[Direction].Members",
  "{[Bytes], [Destinations]} ON 0, NON EMPTY [Protocol].[Protocol].Members",
  "{[Bytes]} ON 0, NON EMPTY [Source].[Host].Members",
  `{${RATES}} ON 0, [Interface].[Interface].Members`,
  "{[Bits per Second], [P95 Bits per Second]} ON 0, NON EMPTY [Time].[Month].Members * [Protocol].[Protocol].Members",
];

const withLength = (csv, seconds) => csv.replace(/$(?=\n)/gm, `,${seconds}`).replace(`,${seconds}`, ",seconds");

/** Files often share cells. */
const anyFile = fc.oneof(
  { weight: 8, arbitrary: fc.subarray(CELLS, { minLength: 1, maxLength: 25 }).map(csvOf) },
  fc.subarray(CELLS, { minLength: 1, maxLength: 5 }).map((cells) => withLength(csvOf(cells), 900)),
  fc.integer({ min: 1, max: 40 }).map((count) => pcap(manyPackets(count))),
);
const anyPlan = fc.constantFrom("a", "b");
const anyAction = fc.oneof(
  { weight: 5, arbitrary: fc.record({ files: fc.array(anyFile, { minLength: 1, maxLength: 4 }) }) },
  {
    weight: 3,
    arbitrary: fc.record({
      plan: anyPlan,
      pick: anyTuple,
      policy: fc.constantFrom(...Object.values(AllocationPolicy)),
    }),
  },
  fc.record({ rebase: anyPlan }),
  fc.record({ drop: anyPlan }),
  { weight: 2, arbitrary: fc.record({ remove: fc.nat() }) },
  fc.record({ expire: fc.constantFrom("2026-01-01T00:05Z", "2026-02-01T12:00Z") }),
);

async function act(warehouse, { files, plan, pick, policy, rebase, drop, remove, expire }, atOnce) {
  const { scenarios } = warehouse;
  if (files) {
    const load = async (file) => (await warehouse.ingest(Buffer.from(file))).warnings;
    if (atOnce) return Promise.all(files.map(load));
    const warnings = [];
    for (const file of files) warnings.push(await load(file));
    return warnings;
  }
  if (plan) {
    const scenario = await scenarios.get(plan).catch(() => scenarios.create(plan));
    return (await scenario.edit({ measure: "Bytes", members: memberNames(pick(CELLS)), value: 1e7, policy })).edits;
  }
  if (rebase) return (await (await scenarios.get(rebase)).rebase()).lastLoad;
  if (drop) return void (await scenarios.drop(drop));
  if (expire) return warehouse.expireAddresses(new Date(expire));
  const loads = await warehouse.loads();
  return (await warehouse.removeLoad(loads[remove % loads.length]?.id ?? 1, { rebase: true })).rebased;
}

async function answersOf(warehouse) {
  const plans = await Promise.all((await warehouse.scenarios.list()).map(({ name }) => warehouse.scenarios.get(name)));
  const answers = [];
  for (const source of [warehouse, ...plans]) {
    for (const query of QUERIES) answers.push(await valuesOf(source, `SELECT ${query} ON 1 FROM [Traffic]`));
    answers.push(await rowsOf(source, "SELECT count(*), sum(bytes) FROM traffic"));
  }
  return [answers, (await warehouse.headroom({ scenario: plans[0]?.name })).warnings];
}

/** Sums may be added up in another order. */
function roughly(value) {
  if (typeof value === "number") return expect.closeTo(value, 9 - Math.log10(Math.abs(value) + 1e3));
  if (Array.isArray(value)) return value.map(roughly);
  return value?.constructor === Object
    ? Object.fromEntries(Object.entries(value).map(([key, own]) => [key, roughly(own)]))
    : value;
}

const refusal = (error) => (error.name === "WirecubeError" ? error.code : Promise.reject(error));

test("merging changes no answer in actuals or in any scenario, with removals and rebases in between", async () => {
  const anyHistory = fc.array(fc.tuple(anyAction, fc.constantFrom("on", "on", "check", "settle", "reopen")), {
    minLength: 6,
    maxLength: 16,
  });
  const seen = { joined: 0, apart: 0 };
  const property = fc.asyncProperty(fc.constantFrom(1, 200, 500), anyHistory, async (tailRows, history) => {
    const [location, warnings] = [lastingLocation(), []];
    const open = () => warehouseWith([], { tailRows, onWarning: (warning) => warnings.push(warning) }, location);
    const plain = await warehouseWith([], { tailRows: Infinity });
    let merging = await open();
    for (const [action, then] of [...history, [undefined, "settle"]]) {
      if (action) {
        const expected = await act(plain, action, false).catch(refusal);
        expect(await act(merging, action, true).catch(refusal)).toEqual(roughly(expected));
      }
      if (then === "settle") await merging.service.merged();
      if (then === "reopen") merging = await merging.close().then(open);
      // Unless it has settled, these are read while it merges.
      if (then !== "on") expect(await answersOf(merging)).toEqual(roughly(await answersOf(plain)));
    }
    const segments = merging.service.segments();
    if (segments.some(({ stats }) => stats.loads > 4)) seen.joined++;
    if (segments.length > 1) seen.apart++;
    expect(warnings).toEqual([]);
    await Promise.all([plain.close(), merging.close()]);
  });
  await fc.assert(property, { seed: 16, numRuns: Math.max(3, runsOf(24)), endOnFailure: true, errorWithCause: true });
  expect(Math.min(seen.joined, seen.apart)).toBeGreaterThan(0);
}, 600_000);

const minutes = (count) =>
  Array.from({ length: count }, (_, i) => {
    const time = new Date(Date.UTC(2026, 0, 1, 0, 5 * i)).toISOString();
    return Buffer.from(`time,protocol,port,src,packets,bytes\n${time},TCP,443,10.0.0.1,1,${i + 1}`);
  });

test("many small loads end up in a few segments, which a scenario keeps apart only while it lasts", async () => {
  const warehouse = await warehouseWith([], { tailRows: 1 });
  const ends = async () =>
    warehouse.service.merged().then(() => warehouse.service.segments().map(({ through }) => through));
  const files = minutes(12);
  for (const file of files.slice(0, 5)) await warehouse.ingest(file);
  const plan = await warehouse.scenarios.create("plan");
  for (const file of files.slice(5, 11)) await warehouse.ingest(file);
  expect(await ends()).toEqual([5, 11]);
  expect(await valuesOf(plan, "SELECT [Bytes] ON 0 FROM [Traffic]")).toEqual([15]);
  await plan.rebase();
  await warehouse.ingest(files[11]);
  expect(await ends()).toEqual([11, 12]);
  await warehouse.scenarios.drop("plan");
  await warehouse.removeLoad(3);
  expect(await ends()).toEqual([12]);
  expect(await valuesOf(warehouse, "SELECT [Bytes] ON 0 FROM [Traffic]")).toEqual([75]);
});

test("files that are given at once load in order, and one that is refused or repeated spares the others", async () => {
  const warehouse = await warehouseWith();
  const [a, b, c] = minutes(3);
  const given = [a, Buffer.from("time,bytes\nnever,1"), b, a, c].map((file) => warehouse.ingest(file));
  expect((await Promise.allSettled(given)).map(({ value }) => value && [value.id, value.skipped])).toEqual([
    [1, false],
    undefined,
    [2, false],
    [1, true],
    [3, false],
  ]);
  expect(await valuesOf(warehouse, "SELECT [Bytes] ON 0 FROM [Traffic]")).toEqual([6]);
});

test("loads come in pages", async () => {
  const warehouse = await warehouseWith();
  await Promise.all(minutes(7).map((file) => warehouse.ingest(file)));
  await warehouse.removeLoad(4);
  const ids = async (page) => (await warehouse.loads(page)).map(({ id }) => id);
  expect(await ids()).toEqual([1, 2, 3, 5, 6, 7]);
  expect(await ids({ limit: 2 })).toEqual([6, 7]);
  expect(await ids({ before: 6, limit: 2 })).toEqual([3, 5]);
  expect(await ids({ after: 2, limit: 2 })).toEqual([3, 5]);
  expect(await ids({ after: 1, before: 5 })).toEqual([2, 3]);
  await expect(warehouse.loads({ limit: -1 })).rejects.toThrow("whole numbers");
});
