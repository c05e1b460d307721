import { expect, test } from "vitest";
import { range } from "../../support/statistics.js";
import { rowsOf, valuesOf, warehouseWith } from "../../support/warehouse.js";

const DAY = 86_400;
const MONDAY = Date.UTC(2026, 2, 2) / 1000;
const table = (header, rows) => `${header}\n${rows.join("\n")}`;
const at = (source, members, ...measures) =>
  valuesOf(source, `SELECT {${measures.map((name) => `[Measures].[${name}]`)}} ON 0 FROM [Traffic] WHERE (${members})`);
const namesOf = async (source, set) =>
  (await source.mdx(`SELECT ${set} ON 0 FROM [Traffic]`)).axes[0].positions.map(([{ uniqueName }]) => uniqueName);

const HOSTS = table("time,src,dst,packets,bytes", [
  [MONDAY, "10.1.0.9", "10.2.0.1", 1, 100],
  [MONDAY + DAY, "10.2.0.1", "10.1.0.9", 1, 20],
  [MONDAY + DAY, "2001:db8:1::5", "2001:db8:9::1", 1, 3],
]);
const NETWORKS = [
  { prefix: "10.1.0.0/16", site: "Berlin", region: "Europe" },
  { prefix: "2001:db8:1::/48", site: "Berlin", region: "Europe" },
  { prefix: "10.2.0.0/16", site: "O'Hare ]" },
  { prefix: "10.3.0.0/16", site: "All", region: "All" },
];

async function withSites() {
  const warehouse = await warehouseWith([HOSTS]);
  await warehouse.setNetworks(NETWORKS);
  return warehouse;
}

/** Each day's one row has the link at so many bits per second. */
const days = (sensor, first, rates) =>
  table(
    "time,seconds,sensor,direction,packets,bytes",
    rates.map((rate, i) => [Date.parse(first) / 1000 + i * DAY, DAY, sensor, "in", 1, (rate * DAY) / 8]),
  );
const link = (sensor, fields) => ({ sensor, interface: "if0", ...fields });

test("every declared site is a member, under a name that resolves", async () => {
  const warehouse = await withSites();
  const names = await namesOf(warehouse, "[Source Site].[Site].Members");
  expect(names).toEqual([
    "[Source Site].&[All].&[All]",
    "[Source Site].[Europe].[Berlin]",
    "[Source Site].[(none)].[O'Hare ]]]",
    "[Source Site].[(none)].[(none)]",
  ]);
  expect(await valuesOf(warehouse, `SELECT {${names}} ON 0 FROM [Traffic] WHERE [Bytes]`)).toEqual([
    null,
    103,
    20,
    null,
  ]);
});

test("a bare level is that of [Time], and local periods are a calendar too", async () => {
  const warehouse = await withSites();
  await warehouse.setZone("America/New_York");
  expect(await namesOf(warehouse, "NON EMPTY [Day].Members")).toEqual(
    ["02", "03"].map((day) => `[Time].[2026].[2026-Q1].[2026-03].[2026-03-${day}]`),
  );
  expect(await valuesOf(warehouse, "SELECT Mtd([Local Time].[2026-03-03]) ON 0 FROM [Traffic] WHERE [Bytes]")).toEqual([
    100,
    23,
    null,
  ]);
});

test("drill-through is narrowed by groups, and returns them", async () => {
  const { rows } = await (await withSites()).mdx(
    "DRILLTHROUGH SELECT [Bytes] ON 0 FROM [Traffic] WHERE ([Source Site].[Berlin], [Weekday].[Tuesday]) RETURN [Source Site], [Destination Site], [Weekday], [Bytes]",
  );
  expect(rows.map(Object.values)).toEqual([["Berlin", null, "Tuesday", 3]]);
});

test("a diff goes by a group, and a rebase takes the group as it is then", async () => {
  const warehouse = await withSites();
  const plan = await warehouse.scenarios.create("plan");
  await plan.edit([{ measure: "Bytes", members: ["[Source Site].[Berlin]"], value: "+100%" }]);
  const changes = async () =>
    (await plan.diff({ by: ["source_site"] })).rows.map((row) => [row.members[0].name, row.difference]);
  await warehouse.changeNetworks([{ prefix: "2001:db8:1::/48", site: "Bonn" }]);
  expect(await changes()).toEqual([
    ["Berlin", 100],
    ["Bonn", 3],
  ]);
  await warehouse.changeNetworks([{ prefix: "10.1.0.0/16", site: "Berlin", region: "Germany" }]);
  await plan.rebase();
  expect(await changes()).toEqual([["Berlin", 100]]);
});

test("LIKE copies one site, and is refused for a part of local time", async () => {
  const plan = await (await withSites()).scenarios.create("plan");
  const like = (member) =>
    plan.edit([{ measure: "Bytes", members: [member, "[Time].[2026-04]"], value: "+0%", like: "[Time].[2026-03]" }]);
  await expect(like("[Weekday].[Monday]")).rejects.toThrow("such as one of [Weekday]");
  await like("[Source Site].[Berlin]");
  expect(await at(plan, "[Time].[2026-04]", "Bytes")).toEqual([103]);
  expect(await at(plan, "[Local Time].[2026-04], [Weekday].[Thursday]", "Bytes")).toEqual([100]);
});

test("traffic that has lost its addresses is at no site, and says why", async () => {
  const warehouse = await withSites();
  await warehouse.expireAddresses(new Date((MONDAY + DAY) * 1000));
  expect(await at(warehouse, "[Source Site].[(expired)]", "Bytes")).toEqual([100]);
  expect(await at(warehouse, "[Source Site].[Site].[(none)]", "Bytes")).toEqual([null]);
});

test("the cube [Capture] has the groups of time and links", async () => {
  const warehouse = await warehouseWith([
    table("time,received,dropped", [
      [MONDAY, 10, 1],
      [MONDAY + DAY, 10, 2],
    ]),
  ]);
  await warehouse.changeLinks([link("local", { group: "Taps" })]);
  const statement =
    "SELECT NON EMPTY [Weekday].[Weekday].Members ON 0 FROM [Capture] WHERE ([Dropped], [Link Group].[Taps])";
  expect(await valuesOf(warehouse, statement)).toEqual([1, 2]);
});

test("a row that lasts a day gives its rate to each local hour", async () => {
  const warehouse = await warehouseWith([days("a", "2026-03-02", [800, 1600])]);
  await warehouse.setZone("Asia/Kolkata");
  expect(await at(warehouse, "[Weekday].[Tuesday]", "Covered Seconds", "Bits per Second")).toEqual([
    DAY,
    expect.closeTo((5.5 * 800 + 18.5 * 1600) / 24, 6),
  ]);
  expect(await at(warehouse, "[Hour of Day].[05], [Weekday].[Tuesday]", "Bits per Second")).toEqual([1200]);
});

test("a link that is declared first has its name, group and capacity once it has traffic", async () => {
  const warehouse = await warehouseWith();
  await warehouse.changeLinks([link("a", { name: "To <b>", group: "Transit", capacity: "8 kbit/s" })]);
  await warehouse.ingest(Buffer.from(days("a", "2026-03-02", [800, 800, 800])));
  expect(await at(warehouse, "[Interface].[to <B>], [Link Group].[Transit]", "Utilization")).toEqual([0.1]);
  expect((await warehouse.headroom()).links).toMatchObject([{ interface: "if0", caption: "To <b>" }]);
  await warehouse.changeLinks([link("a", { name: null })]);
  await warehouse.setCapacity("[Interface].[a]", 4000);
  expect(await warehouse.links()).toEqual([link("a", { group: "Transit", capacity: 4000 })]);
});

test("headroom passes over the months before an upgrade, unless that is still to come", async () => {
  const rates = [...Array(31).fill(900), ...Array(29).fill(2000)];
  const warehouse = await warehouseWith([days("past", "2024-01-01", rates), days("future", "2124-01-01", rates)]);
  await warehouse.changeLinks(
    [
      ["past", 2024],
      ["future", 2124],
    ].flatMap(([sensor, year]) => [
      link(sensor, { capacity: 1000 }),
      link(sensor, { capacity: 10_000, from: `${year}-02-01` }),
    ]),
  );
  const { links } = await warehouse.headroom();
  expect(links.map(({ sensor, actuals }) => [sensor, actuals.fullestMonth, actuals.utilization])).toMatchObject([
    ["future", { period: "2124-01", capacity: 1000, utilization: 0.9 }, 0.9],
    ["past", { period: "2024-02", capacity: 10_000, utilization: 0.2 }, 0.9],
  ]);
  expect((await warehouse.headroom({ period: "[Time].[2024-01]" })).links[0].actuals).toMatchObject({
    capacity: 1000,
    utilization: 0.9,
  });
});

test("time before a link's first capacity has no utilization", async () => {
  const warehouse = await warehouseWith([days("a", "2026-02-26", [900, 900, 900, 200, 200])]);
  await warehouse.changeLinks([link("a", { capacity: 1000, from: "2026-03-01" })]);
  expect(await at(warehouse, "[Time].[2026-02]", "Capacity", "Utilization")).toEqual([null, null]);
  expect(await at(warehouse, "[Time].[2026]", "Capacity", "Utilization")).toEqual([1000, 0.2]);
  expect((await warehouse.headroom()).links[0].actuals).toMatchObject({
    utilization: 0.2,
    fullestMonth: { period: "2026-03" },
  });
});

test("headroom sums a group bucket by bucket, and takes a filter", async () => {
  const week = range(7);
  const warehouse = await warehouseWith([
    days(
      "a",
      "2026-03-02",
      week.map((day) => (day < 5 ? 400 : 800)),
    ),
    days(
      "b",
      "2026-03-02",
      [...week, 7].map((day) => (day < 5 ? 600 : 80)),
    ),
    days("c", "2026-03-02", [8, 8, 8]),
  ]);
  await warehouse.changeLinks(["a", "b"].map((sensor) => link(sensor, { group: "Transit", capacity: 1000 })));
  const figures = async (options) =>
    (await warehouse.headroom(options)).links.map(({ sensor, caption, actuals }) => [
      sensor || caption,
      actuals.p95,
      actuals.utilization,
    ]);
  expect(await figures({ by: "Link Group" })).toEqual([
    ["Transit", 1000, 0.5],
    ["(none)", 8, null],
  ]);
  expect(await figures({ members: ["[Weekday].[Monday] : [Weekday].[Friday]", "[Link Group].[Transit]"] })).toEqual([
    ["b", 600, 0.6],
    ["a", 400, 0.4],
  ]);
  await expect(figures({ by: "Month" })).rejects.toThrow("Use Interface or Link Group");
});

test("a group has a link's capacity only while it has the link", async () => {
  const warehouse = await warehouseWith([
    days("a", "2126-03-29", [950, 950, 950, 96, 96, 96]),
    days("b", "2126-04-01", [96, 96, 96]),
  ]);
  await warehouse.changeLinks([
    link("a", { group: "T", capacity: 1000 }),
    link("b", { group: "T", capacity: 9000, from: "2126-04-01" }),
  ]);
  const { links, warnings } = await warehouse.headroom({ by: "Link Group" });
  expect([links[0].actuals.fullestMonth, warnings]).toMatchObject([
    { period: "2126-03", capacity: 1000, utilization: 0.95 },
    [],
  ]);
});

test("the capacity that is shown is that at the end of the link's own period", async () => {
  const warehouse = await warehouseWith(["a", "b"].map((sensor) => days(sensor, "2026-03-01", [8, 8, 8])));
  await warehouse.changeLinks(
    ["a", "b"].flatMap((sensor) => [
      link(sensor, { capacity: 10 }),
      link(sensor, { capacity: 100, from: "2026-03-03" }),
    ]),
  );
  const mixed = "{([Interface].[a], [Time].[2026-03-02]), ([Interface].[b], [Time].[2026-03-03])}";
  expect(await valuesOf(warehouse, `SELECT [Capacity] ON 0 FROM [Traffic] WHERE ${mixed}`)).toEqual([110]);
  const { links } = await warehouse.headroom({ members: ["[Local Time].[2026-03-02]"] });
  expect(links[0].actuals).toMatchObject({ capacity: 10, utilization: 0.8 });
  await expect(warehouse.setCapacity("[Interface].[a]", 5)).rejects.toThrow("has capacities with dates");
});

test("local time is refused where the grain cannot tell it", async () => {
  const warehouse = await warehouseWith([HOSTS], { grain: DAY });
  expect(await at(warehouse, "[Weekday].[Monday]", "Bytes")).toEqual([100]);
  await expect(at(warehouse, "[Hour of Day].[00]", "Bytes")).rejects.toThrow("grain is too long");
  await warehouse.setZone("America/New_York");
  await expect(at(warehouse, "[Weekday].[Monday]", "Bytes")).rejects.toThrow("grain is too long");
});

test("a prefix without a region takes that of its site", async () => {
  const warehouse = await withSites();
  const list = await warehouse.changeNetworks([
    { prefix: "10.8.0.0/16", site: "Berlin" },
    { prefix: "10.9.0.0/16", site: "Berlin", region: null },
  ]);
  expect(list.slice(-2).map(({ region }) => region)).toEqual(["Europe", undefined]);
});

test("SQL has the names beside the traffic, and the lists", async () => {
  const warehouse = await withSites();
  expect(await rowsOf(warehouse, "SELECT * FROM links")).toEqual([]);
  await warehouse.changeLinks([link("local", { name: "it's \\", capacity: 1.5e9, from: "2026-06-01" })]);
  expect(
    await rowsOf(warehouse, "SELECT src_site, src_region, link_name, link_group FROM named_traffic ORDER BY bytes"),
  ).toEqual([
    ["Berlin", "Europe", "it's \\", null],
    ["O'Hare ]", null, "it's \\", null],
    ["Berlin", "Europe", "it's \\", null],
  ]);
  expect(await rowsOf(warehouse, "SELECT * FROM networks")).toEqual(
    NETWORKS.map(({ prefix, site, region = null }) => [prefix, site, region]),
  );
  expect(await rowsOf(warehouse, "SELECT name, capacity, valid_from FROM links")).toEqual([
    ["it's \\", null, null],
    [null, 1.5e9, "2026-06-01"],
  ]);
});

test("a list with one bad entry changes nothing", async () => {
  const warehouse = await withSites();
  const good = { prefix: "10.9.0.0/16", site: "New" };
  await expect(warehouse.setNetworks([good, { ...good, site: "Other" }])).rejects.toThrow(
    /^Entry 2: .* also in entry 1/,
  );
  await expect(warehouse.changeLinks([link("a", {}), link("b", { capacity: "fast" })])).rejects.toThrow(
    /^Entry 2: fast/,
  );
  await expect(warehouse.changeLinks([link("a", { capacity: 1, from: "2026-02-30" })])).rejects.toThrow("is no day");
  await expect(warehouse.setZone("Mars/Olympus")).rejects.toThrow("no time zone");
  expect([await warehouse.networks(), await warehouse.links(), await warehouse.zone()]).toEqual([NETWORKS, [], "UTC"]);
});
