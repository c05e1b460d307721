import { expect, test } from "vitest";
import { ethernet, NOON, pcap, pcapng, SECOND } from "../support/frames.js";
import { range } from "../support/statistics.js";
import { loader, sharedWarehouse, valuesOf, warehouseWith } from "../support/warehouse.js";

const shared = sharedWarehouse();
const load = loader(shared);
const [HOUR, DAY] = [3600, 86_400];
const MONDAY = Date.parse("2026-03-02T00:00Z") / 1000;
const iso = (seconds) => new Date((MONDAY + seconds) * 1000).toISOString();
/** Rows at 8,000 bit/s, each given as its time and its true length. */
const table = (rows, more = "") =>
  [`time,packets,bytes${more}`, ...rows.map(([time, seconds, rest = ""]) => `${time},1,${1000 * seconds}${rest}`)].join(
    "\n",
  );
const every = (count, seconds, first = 0) => range(count).map((i) => [iso(first + i * seconds), seconds]);

/** The mean, the peak and the covered seconds. */
const rates = ({ sensor }, members = "", source = shared.warehouse) =>
  valuesOf(
    source,
    `SELECT {[Bits per Second], [Peak Bits per Second], [Covered Seconds]} ON 0 FROM [Traffic] WHERE ([Interface].[${sensor}]${members})`,
  );

test.each([
  ["hours", every(5, HOUR), {}, "1h"],
  ["hours that start between two buckets", every(5, HOUR, 127), {}, "1h"],
  ["hours with some missing", [...every(4, HOUR), ...every(2, HOUR, DAY)], {}, "1h"],
  [
    "local days",
    [27, 28, 29, 30].map((day) => [`2026-03-${day}`, day === 29 ? 23 * HOUR : DAY]),
    { timezone: "Europe/Berlin" },
    "1d",
  ],
  [
    "local days that end with the long one",
    [23, 24, 25].map((day) => [`2026-10-${day}`, day === 25 ? 25 * HOUR : DAY]),
    { timezone: "CET" },
    "1d",
  ],
  [
    "days with their own offsets",
    [
      ["2026-03-28T00:00+01:00", DAY],
      ["2026-03-29T00:00+01:00", 23 * HOUR],
      ["2026-03-30T00:00+02:00", DAY],
    ],
    {},
    "1d",
  ],
  [
    "local weeks",
    [16, 23, 30].map((day) => [`2026-03-${day}`, 7 * DAY - (day === 23 ? HOUR : 0)]),
    { timezone: "Europe/Berlin" },
    "7d",
  ],
  ["months", [31, 28, 31, 30].map((days, i) => [`2026-0${i + 1}-01`, days * DAY]), {}, "1mo"],
  [
    "local months",
    [31 * DAY, 28 * DAY, 31 * DAY - HOUR].map((seconds, i) => [`2026-0${i + 1}-01`, seconds]),
    { timezone: "America/New_York" },
    "1mo",
  ],
])("rows of %s last for the table's step", async (_, rows, options, step) => {
  const loaded = await load(table(rows), options);
  expect(await rates(loaded)).toEqual([8000, 8000, rows.reduce((sum, [, seconds]) => sum + seconds, 0)]);
  expect(loaded.report.warnings).toContainEqual(expect.stringContaining(`The rows are ${step} apart`));
  expect(await loaded.cellCount()).toBe(rows.length);
});

test("a step that shows only late in a large file applies to all of it, and one that breaks late to none", async () => {
  const hosts = (time) => range(9000).map((i) => `${iso(time)},10.0.${i >> 8}.${i & 255},1,300`);
  const file = (...times) => ["time,src,packets,bytes", ...times.flatMap(hosts)].join("\n");
  expect(await rates(await load(file(0, 1200, 1800, 2400)))).toEqual([36_000, 36_000, 2400]);
  expect(await rates(await load(file(0, 600, 1200, 1260)))).toEqual([96_000, 144_000, 900]);
});

test("a column of seconds comes before --interval, and that before the step", async () => {
  const rows = [
    [iso(0), 600, ",600"],
    [iso(HOUR), 1200, ","],
    [iso(2 * HOUR), 1200, ","],
  ];
  expect(await rates(await load(table(rows, ",seconds"), { interval: "20m" }))).toEqual([8000, 8000, 3000]);
  expect(await rates(await load(table([["2026-02-01", 28 * DAY]]), { interval: "1mo" }))).toEqual([
    8000,
    8000,
    28 * DAY,
  ]);
});

test.each(["0", "1.5s", "2 years", "400d", "1M"])("%j is no interval", async (interval) => {
  await expect(load(table(every(1, 300)), { interval })).rejects.toThrow("is not the length of a row");
});

test("rows and files that lie far apart without a length name --interval", async () => {
  expect((await load(table(every(2, HOUR, 7)))).report.warnings).toEqual([expect.stringContaining("--interval")]);
  const files = (seconds) => every(2, seconds, 9 * DAY + seconds).map((row) => table([row]));
  expect((await load(files(HOUR))).report.warnings).toEqual([expect.stringContaining("--interval 1h")]);
  expect((await load(files(300))).report.warnings).toEqual([]);
});

test("a file that is loaded again with --interval is not counted twice, and the way to apply it is given", async () => {
  const file = table(every(1, HOUR, 11));
  const { sensor, report } = await load(file);
  const again = await shared.warehouse.ingest(Buffer.from(file), { sensor, interval: "1h" });
  expect(again).toMatchObject({ skipped: true, unapplied: expect.stringContaining(`loads remove ${report.id}`) });
  expect((await shared.warehouse.ingest(Buffer.from(file), { sensor })).unapplied).toBeUndefined();
});

test.each([
  ["an equal policy", { policy: "EQUAL_ALLOCATION" }],
  ["weights cell by cell", { weight: "IIf([Time].CurrentMember.Name = '', 0, 0.5)" }],
])("%s keeps the rows' lengths, also where a cell has rows of two", async (name, edit) => {
  const loaded = await load(table(every(2, HOUR)), { interval: HOUR });
  await shared.warehouse.ingest(Buffer.from(table(every(1, 600))), { sensor: loaded.sensor, interval: 600 });
  expect(await loaded.cellCount()).toBe(2);
  const plan = await shared.warehouse.scenarios.create(name);
  const report = await plan.edit({
    measure: "Bytes",
    members: [`[Interface].[${loaded.sensor}]`],
    value: 2 * HOUR * 500,
    ...edit,
  });
  expect([report.edits[0].cells, await rates(loaded, "", plan)]).toEqual([2, [4000, 4000, 2 * HOUR]]);
});

test("a slicer that pairs periods with services takes each row's share of its period", async () => {
  const loaded = await load(
    `time,protocol,seconds,packets,bytes\n${iso(0)},TCP,7200,1,7200000\n${iso(0)},UDP,7200,1,720000`,
  );
  const pairs = "{([Time].[2026-03-02T00], [Protocol].[TCP]), ([Time].[2026-03-02T01], [Protocol].[UDP])}";
  const statement = `SELECT [Bits per Second] ON 0 FROM [Traffic] WHERE ${pairs} * [Interface].[${loaded.sensor}]`;
  expect(await valuesOf(shared.warehouse, statement)).toEqual([4400]);
});

test("NON EMPTY keeps the minutes that a row lasts through, among very many", async () => {
  const { sensor } = await load(table([[iso(0), 600]]), { interval: 600 });
  await shared.warehouse.setCapacity(`[Interface].[${sensor}]`, 16_000);
  const minutes = (measure) =>
    valuesOf(
      shared.warehouse,
      `SELECT NON EMPTY Descendants([Time].[2026-03], [Time].[Minute]) ON 0 FROM [Traffic] WHERE ([${measure}], [Interface].[${sensor}])`,
    );
  expect([
    await minutes("Bits per Second"),
    await minutes("Utilization"),
    await minutes("Covered Seconds"),
    await minutes("Bytes"),
  ]).toEqual([Array(10).fill(8000), Array(10).fill(0.5), Array(10).fill(60), [600_000]]);
});

test.each([10, 300, HOUR, DAY])(
  "with a grain of %i seconds, hourly rows and daily ones have their rate",
  async (grain) => {
    const warehouse = await warehouseWith([], { grain });
    await warehouse.ingest(Buffer.from(table(every(48, HOUR))), { sensor: "hours" });
    await warehouse.ingest(Buffer.from(table(every(3, DAY, -HOUR))), { sensor: "days" });
    expect(await rates({ sensor: "hours" }, "", warehouse)).toEqual([8000, 8000, 2 * DAY]);
    expect(await rates({ sensor: "days" }, "", warehouse)).toEqual([8000, 8000, 3 * DAY]);
  },
);

test("retention keeps the rows' lengths", async () => {
  const rows = every(3, HOUR).map((row) => [...row, ",10.0.0.1"]);
  const warehouse = await warehouseWith([table(rows, ",src")]);
  await warehouse.expireAddresses(new Date("2027-01-01"));
  expect(await rates({ sensor: "local" }, ", [Source].[(expired)]", warehouse)).toEqual([8000, 8000, 3 * HOUR]);
});

const packetsAt = (...seconds) =>
  seconds.map((second) => ({ time: NOON + BigInt(second) * SECOND, data: ethernet(), originalLength: 1000 }));

test("short captures with a long gap are taken for rotated files, with a warning that names --excerpt", async () => {
  const files = [pcap(packetsAt(0, 10)), pcap(packetsAt(90, 100))];
  const [rotated, excerpts] = [await load(files), await load(files, { excerpt: true })];
  expect([await rates(rotated), await rates(excerpts)]).toEqual([
    [320, 320, 100],
    [1600, 1600, 20],
  ]);
  expect(rotated.report.warnings).toEqual([expect.stringMatching(/80 seconds.*--excerpt/)]);
  expect(excerpts.report.warnings.join()).not.toContain("--excerpt");
});

test("a capture covers the interfaces that had no packets, and the time that its statistics give", async () => {
  const interfaces = [{ name: "a" }, { name: "b" }];
  const statistics = { time: NOON + 1100n * SECOND, start: NOON + 900n * SECOND, end: NOON + 1100n * SECOND };
  const loaded = await load([
    pcapng(packetsAt(0, 100), { interfaces }),
    pcapng(
      [
        { ...packetsAt(1000)[0], on: 1 },
        { on: 1, statistics },
      ],
      { interfaces },
    ),
  ]);
  expect(await rates(loaded, ".[b]")).toEqual([expect.closeTo(8000 / 300, 9), 40, 300]);
});

test("a capture that has grown covers the silence before its new part", async () => {
  const loaded = await load([pcap(packetsAt(1, 11)), pcap(packetsAt(1, 11, 1001))]);
  expect([loaded.report.continues > 0, (await rates(loaded))[2]]).toEqual([true, 1000]);
});

test("a silence of over a day is left out, with a warning", async () => {
  const loaded = await load(pcap(packetsAt(2, 12, 12 + DAY, 13 + 2 * DAY, 23 + 2 * DAY)));
  expect([(await rates(loaded))[2], loaded.report.warnings]).toEqual([
    DAY + 20,
    [expect.stringContaining("no packets from 2026-03-03T12:00:12Z")],
  ]);
});

test.each([0, 1, 7200])("a long flow of %i packets has its mean rate throughout", async (packets) => {
  const loaded = await load(`time,duration,packets,bytes\n${iso(0)},0,0,0\n${iso(0)},7200,${packets},7200000`);
  expect(await rates(loaded)).toEqual([8000, 8000, 7200]);
});

const onLink = (link, rows) => rows.map((row) => [...row, `,${link}`]);

test.each([
  [
    "an hourly link beside one of five minutes",
    [...onLink("a", every(48, 300)), ...onLink("b", every(4, HOUR))],
    "/b lie 1h",
  ],
  [
    "hourly links that are polled in turn",
    [...onLink("a", every(4, HOUR)), ...onLink("b", every(4, HOUR, 70))],
    "/a lie 1h",
  ],
  ["rows ten minutes apart, and a stray one", onLink("a", [...every(9, 600), ...every(1, 60, 60)]), "lie far apart"],
])("%s: a warning says that rates may be too high", async (_, rows, warning) => {
  expect((await load(table(rows, ",interface"))).report.warnings).toEqual([expect.stringContaining(warning)]);
});

test.each([
  ["2026-01", {}, "1mo apart"],
  ["2026-01", { timezone: "Europe/Berlin" }, "starts at 2025-12-31T23:00:00Z"],
  ["2026-01-31", { interval: "1mo" }, "give the first of its month"],
])("months from %s with %j: the warning has %j", async (first, options, warning) => {
  const { report } = await load(table([first, "2026-02", "2026-03"].map((month) => [month, DAY])), options);
  expect(report.warnings[0]).toContain(warning);
});

test("periods that are written with an end are told of the column seconds", async () => {
  const { report } = await load(`time,end,packets,bytes\n${iso(0)},${iso(DAY)},1,1\n${iso(DAY)},${iso(2 * DAY)},1,1`);
  expect(report.warnings).toEqual([expect.stringMatching(/before 2026-03-02T23:55:00Z.*as seconds/)]);
});

test("LIKE warns where monthly rows would land in other months", async () => {
  const warehouse = await warehouseWith([table(["2026-01", "2026-02", "2026-03"].map((month) => [month, DAY]))]);
  const plan = await warehouse.scenarios.create("plan");
  const copy = async (period, like) =>
    (
      await plan.edit({ measure: "Bytes", members: [`[Time].[${period}]`], value: "+0%", like: `[Time].[${like}]` })
    ).warnings.filter((warning) => !warning.endsWith("use grow."));
  expect([
    await copy("2026-Q2", "2026-Q1"),
    await copy("2027-Q1", "2026-Q1"),
    await copy("2026-07", "2026-02"),
  ]).toEqual([[expect.stringContaining("copy month by month")], [], []]);
});
