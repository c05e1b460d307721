import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { POLICIES } from "../../../src/allocation/policy.js";
import { parseInstant } from "../../../src/cube/calendar.js";
import { copyWarehouse } from "../../../src/warehouse/maintenance/copy.js";
import { anyTuple, csvOf, memberNames, overlappingFiles, someCells, storedCells, under } from "../../support/cells.js";
import { flowPacket } from "../../support/flows.js";
import { pcap } from "../../support/frames.js";
import { thinned } from "../../support/runs.js";
import { lastingLocation, rowsOf, tempFolder, valuesOf, warehouseWith } from "../../support/warehouse.js";

const FEBRUARY = new Date("2026-02-01Z");
const HOSTS = `time,port,protocol,src,dst,packets,bytes
2026-01-05T10:00Z,443,TCP,10.0.0.1,10.9.9.9,1,100
2026-01-05T10:00Z,443,TCP,10.0.0.2,10.9.9.9,2,200
2026-01-05T10:00Z,443,TCP,,,4,400
2026-01-05T10:00Z,22,TCP,10.0.0.1,,8,800
2026-02-05T10:00Z,443,TCP,10.0.0.1,10.9.9.9,16,1600
2026-02-05T10:00Z,443,TCP,10.0.0.3,10.9.9.9,32,3200`;
const [JAN, FEB] = ["[Time].[2026-01]", "[Time].[2026-02]"];

const KEPT = "time, sensor, interface, queue, direction, vlan, network, protocol, port";
const WITHOUT_ADDRESSES = `SELECT ${KEPT}, sum(packets), sum(bytes), sum(captured_bytes) FROM traffic GROUP BY ${KEPT} ORDER BY ${KEPT}`;
const closeTo = (rows) =>
  rows.map((row) => row.map((value) => (typeof value === "number" ? expect.closeTo(value, 3) : value)));

async function cellCount(warehouse, members = []) {
  const probe = await warehouse.scenarios.create("probe");
  const { edits } = await probe.edit({ measure: "Bytes", members, value: 1 }, { dryRun: true });
  await warehouse.scenarios.drop("probe");
  return edits[0].cells;
}

test("old addresses become one member, and what cannot be known without them is empty", async () => {
  const warehouse = await warehouseWith([HOSTS]);
  expect(await warehouse.expireAddresses(FEBRUARY, { dryRun: true })).toEqual({
    before: "2026-02-01T00:00:00Z",
    cells: 3,
  });
  expect(await valuesOf(warehouse, "SELECT [Measures].[Sources] ON 0 FROM [Traffic]")).toEqual([3]);
  await warehouse.expireAddresses(FEBRUARY);
  expect(
    await rowsOf(
      warehouse,
      "SELECT port, src, dst, bytes FROM traffic WHERE time < '2026-02-01 00:00:00' ORDER BY port, src, dst, bytes",
    ),
  ).toEqual([
    [22, "(expired)", "(expired)", 800],
    [443, "(expired)", "(expired)", 300],
    [443, null, null, 400],
  ]);
  const { axes, cells } = await warehouse.mdx("SELECT [Source].[Host].Members ON 0 FROM [Traffic]");
  expect(axes[0].positions.map(([{ name }], i) => [name, cells[i].value])).toEqual([
    ["10.0.0.1", 16],
    ["10.0.0.3", 32],
    ["(expired)", 11],
    ["(none)", 4],
  ]);
  expect(await valuesOf(warehouse, "SELECT FROM [Traffic] WHERE [Destination].[(expired)]")).toEqual([11]);
  expect(
    await valuesOf(warehouse, `SELECT {[Time].[All], ${JAN}, ${FEB}} ON 0 FROM [Traffic] WHERE [Sources]`),
  ).toEqual([null, null, 2]);
  expect((await warehouse.expireAddresses(FEBRUARY)).cells).toBe(0);

  const exported = [];
  await warehouse.export((bytes) => exported.push(bytes), { format: "csv" });
  expect(await valuesOf(await warehouseWith([Buffer.concat(exported)]), "SELECT FROM [Traffic]")).toEqual([63]);
});

test.each(thinned([1, 2], 2))(
  "totals, counts of cells and edits come out as if nothing had expired (seed %d)",
  async (seed) => {
    const cells = someCells(600, seed).map((cell) => ({
      ...cell,
      queue: null,
      vlan: null,
      sensor: "edge",
      network: "IPv4",
    }));
    const distinct = [
      ...new Map(cells.map((cell) => [csvOf([{ ...cell, packets: 0, bytes: 0, captured_bytes: 0 }]), cell])).values(),
    ];
    const [kept, expired] = [
      await warehouseWith(overlappingFiles(distinct), { tailRows: 1 }),
      await warehouseWith(overlappingFiles(distinct), { tailRows: 1 }),
    ];
    const edits = fc
      .sample(fc.tuple(anyTuple, fc.constantFrom(...POLICIES)), { seed, numRuns: 12 })
      .map(([pick, policy], i) => {
        const { Source, Destination, ...tuple } = pick(distinct);
        const weight =
          i % 4 === 3 && policy.startsWith("WEIGHTED") ? 1 / distinct.filter(under(tuple)).length : undefined;
        return { measure: "Bytes", members: memberNames(tuple), value: 1e6 * (i + 1), policy, weight };
      });
    const reports = [];
    for (const warehouse of [kept, expired]) {
      const plan = await warehouse.scenarios.create("plan");
      await plan.edit([
        ...edits.slice(0, 6),
        { measure: "Bytes", members: ["[Time].[2026-05]"], value: "+10%", like: JAN },
      ]);
      if (warehouse === expired) await warehouse.expireAddresses(new Date("2026-02-28T14:30Z"));
      await plan.edit(edits.slice(6));
      await plan.rebase();
      reports.push((await plan.edits()).map(({ cells, before, after }) => [cells, before, after]));
    }
    expect(reports[1]).toEqual(closeTo(reports[0]));
    expect(await rowsOf(expired, WITHOUT_ADDRESSES)).toEqual(await rowsOf(kept, WITHOUT_ADDRESSES));
    const [planKept, planExpired] = await Promise.all([kept, expired].map(({ scenarios }) => scenarios.get("plan")));
    expect(await rowsOf(planExpired, WITHOUT_ADDRESSES)).toEqual(closeTo(await rowsOf(planKept, WITHOUT_ADDRESSES)));
    const left = await storedCells(expired);
    expect(left.length).toBeLessThan(distinct.length * 0.9);
    expect(new Set(left.map(({ packets, bytes, captured_bytes, ...key }) => JSON.stringify(key))).size).toBe(
      left.length,
    );
  },
);

const PER_CELL = "IIf([Measures].[Packets] > 1, 0.1, 0.2)";

test.each(
  thinned(
    [
      ["a host in the period", { members: ["[Source].[10.0.0.1]"] }, true],
      ["a missing destination whose source is known", { members: ["[Destination].[(none)]"] }, true],
      ["a held host", { hold: [["[Source].[10.0.0.1]"]] }, true],
      ["a host's total as its value", { members: [FEB], value: "([Source].[10.0.0.1], [Time].[All])" }, true],
      ["a count of hosts as its value", { value: "[Measures].[Sources] * 100" }, true],
      ["weights cell by cell", { weight: PER_CELL }, true],
      ["a copy of a host's traffic", { members: ["[Time].[2026-03]", "[Source].[10.0.0.1]"], like: JAN }, true],
      ["a host in a later period", { members: [FEB, "[Source].[10.0.0.1]"] }, false],
      ["a host that came later", { members: ["[Source].[10.0.0.3]"] }, false],
      ["a held host that came later", { hold: [["[Source].[10.0.0.3]"]] }, false],
      ["weights cell by cell in a later period", { members: [FEB], weight: PER_CELL }, false],
      ["a linear weight", { weight: "[Measures].[Packets] / 63" }, false],
      ["a copy of the whole period", { members: ["[Time].[2026-03]"], like: JAN }, false],
      ["a value from a scenario that has changed since", { value: "[Scenario].[other]" }, false],
    ],
    6,
  ),
)("retention is refused only if it must be, for an edit with %s", async (_, edit, isRefused) => {
  const warehouse = await warehouseWith([HOSTS]);
  const other = await warehouse.scenarios.create("other");
  const plan = await warehouse.scenarios.create("plan");
  await plan.edit({ measure: "Bytes", value: 9000, ...edit });
  await other.edit({ measure: "Bytes", value: 1 });
  const before = await rowsOf(plan, WITHOUT_ADDRESSES);
  // An edit that is undone can be redone, so it counts too.
  await plan.undo();
  const outcome = await warehouse.expireAddresses(FEBRUARY).catch(({ message }) => message);
  expect(outcome).toEqual(
    isRefused
      ? expect.stringContaining('change 1 in the scenario "plan" needs those addresses')
      : expect.objectContaining({ cells: 3 }),
  );
  await plan.redo();
  expect(await rowsOf(plan, WITHOUT_ADDRESSES)).toEqual(closeTo(before));
  expect(await rowsOf(warehouse, "SELECT count(*) FROM traffic WHERE src = '(expired)'")).toEqual([
    [isRefused ? 0 : 2],
  ]);
});

test("cells without addresses cannot be weighed one by one", async () => {
  const warehouse = await warehouseWith([HOSTS]);
  await warehouse.expireAddresses(FEBRUARY);
  const plan = await warehouse.scenarios.create("plan");
  await expect(plan.edit({ measure: "Bytes", value: 1, weight: PER_CELL })).rejects.toThrow(
    "have lost their addresses",
  );
});

test("later loads and removals keep the counts right, or are refused", async () => {
  const row = (host) =>
    `time,port,protocol,src,dst,packets,bytes\n2026-01-05T10:00Z,443,TCP,10.0.0.${host},10.9.9.9,64,${host}`;
  const warehouse = await warehouseWith([HOSTS, row(2), row(7)]);
  await warehouse.expireAddresses(FEBRUARY);
  await warehouse.ingest(Buffer.from(row(8)));
  expect(await cellCount(warehouse, [JAN])).toBe(6);
  await warehouse.expireAddresses(FEBRUARY);
  const merged = () => rowsOf(warehouse, "SELECT bytes FROM traffic WHERE src = '(expired)' AND port = 443");
  expect([await cellCount(warehouse, [JAN]), await merged()]).toEqual([6, [[317]]]);

  await expect(warehouse.removeLoad(1)).rejects.toThrow("Remove load 2 first");
  await warehouse.removeLoad(2);
  expect([await cellCount(warehouse, [JAN]), await merged()]).toEqual([6, [[315]]]);
  await warehouse.removeLoad(1);
  expect([await cellCount(warehouse, [JAN]), await merged()]).toEqual([2, [[15]]]);
});

test("flows are still counted, and no sampled flow keeps an address", async () => {
  const warehouse = await warehouseWith([pcap(Array.from({ length: 40 }, (_, flow) => flowPacket(flow)))]);
  await warehouse.expireAddresses(new Date("2026-04-01Z"));
  expect(
    await valuesOf(warehouse, "SELECT {[Source].[All], [Source].[(expired)]} ON 0 FROM [Traffic] WHERE [Flows]"),
  ).toEqual([40, 40]);
});

test("a time is read in UTC unless it has a zone, and nothing else is taken for one", () => {
  const dates = fc.date({ min: new Date("0001-01-01Z"), max: new Date("9999-01-01Z"), noInvalidDate: true });
  fc.assert(
    fc.property(dates, fc.string(), (date, text) => {
      const iso = date.toISOString();
      expect([parseInstant(iso), parseInstant(iso.slice(0, -1).replace("T", " "))]).toEqual([date, date]);
      expect(parseInstant(`${iso}.${text}`)).toBeUndefined();
    }),
    { seed: 7 },
  );
  expect(["2026-02-29", "2026-13-01", "1", ""].map(parseInstant)).toEqual(Array(4).fill(undefined));
});

const SOURCES = "SELECT DISTINCT src FROM traffic WHERE src IS NOT NULL ORDER BY src";

function clockAt(time) {
  vi.useFakeTimers({ now: new Date(time), toFake: ["Date", "setInterval", "clearInterval"] });
  onTestFinished(() => vi.useRealTimers());
}

test("a rule is applied at once, by whole days, and is kept by a restart and a copy", async () => {
  const location = lastingLocation();
  const warehouse = await warehouseWith([HOSTS], {}, location);
  clockAt("2026-02-15T23:00Z");
  const change = { addresses: "10d", expiry: { before: "2026-02-05T00:00:00Z", cells: 3 } };
  expect(await warehouse.setRetention({ addresses: "10d" }, { dryRun: true })).toEqual(change);
  expect(await warehouse.retention()).toEqual({ addresses: null });
  expect(await warehouse.setRetention({ addresses: "10d" })).toEqual(change);
  vi.useRealTimers();
  await warehouse.close();
  const copy = join(tempFolder(), "copy.duckdb");
  await copyWarehouse(location, copy);
  for (const own of [location, copy])
    expect(await (await warehouseWith([], {}, own)).retention()).toEqual({ addresses: "10d" });
});

test("a rule that a scenario stands against is refused, or warned of until the scenario is gone", async () => {
  const warehouse = await warehouseWith([HOSTS]);
  const plan = await warehouse.scenarios.create("host");
  await plan.edit({ measure: "Bytes", members: ["[Source].[10.0.0.3]"], value: 1 });
  clockAt("2026-02-15T23:30Z");
  await expect(warehouse.setRetention({ addresses: "1d" })).rejects.toMatchObject({ code: "conflict" });
  expect(await warehouse.retention()).toEqual({ addresses: null });
  await warehouse.setRetention({ addresses: "10d" });

  let told;
  const next = () => new Promise((resolve) => (told = resolve));
  const afterAnHour = () => Promise.all([next(), vi.advanceTimersByTime(3_600_000)]).then(([news]) => news);
  onTestFinished(warehouse.service.enforceRetention({ applied: (news) => told(news), failed: (news) => told(news) }));
  expect(await afterAnHour()).toMatch(/not applied.*change 1 in the scenario "host"/);
  expect(await rowsOf(warehouse, SOURCES)).toHaveLength(3);
  await warehouse.scenarios.drop("host");
  expect(await afterAnHour()).toEqual({ before: "2026-02-06T00:00:00Z", cells: 2 });
  expect(await rowsOf(warehouse, SOURCES)).toEqual([["(expired)"]]);
});
