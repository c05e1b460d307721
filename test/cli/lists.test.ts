import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readLinks, readNetworks } from "../../src/cli/arguments/list-imports.js";
import { addressText, prefixRange } from "../../src/cube/addresses.js";
import { prefixesIn } from "../../src/warehouse/lists/networks.js";
import { commandIn } from "../support/command.js";
import { rowsOf, tempFolder, warehouseWith } from "../support/warehouse.js";

function fileOf(content, folder = tempFolder()) {
  writeFileSync(join(folder, "list"), content);
  return join(folder, "list");
}

test.each([
  ["10.1.2.3/16", ["10.1.0.0/16"]],
  ["10.1.0.0 255.255.0.0", ["10.1.0.0/16"]],
  ["10.1.0.0 / 255.255.254.0", ["10.1.0.0/23"]],
  ["10.1.0.0 0.0.0.255", ["10.1.0.0/24"]],
  ["10.1.2.3", ["10.1.2.3/32"]],
  ["0.0.0.0/0", ["0.0.0.0/0"]],
  ["10.0.0.2 - 10.0.0.8", ["10.0.0.2/31", "10.0.0.4/30", "10.0.0.8/32"]],
  ["10.0.0.128-255", ["10.0.0.128/25"]],
  ["2001:DB8:0::1/32", ["2001:db8::/32"]],
  ["::/0", ["::/0"]],
])("%s is read as %j", (text, prefixes) => expect(prefixesIn(text)).toEqual(prefixes));

test.each([
  "10.0.0.0/33",
  "10.0.0/8",
  "10.0.0.0/255.0.255.0",
  "10.0.0.9-10.0.0.1",
  "10.0.0.1-::1",
  "::1 255.0.0.0",
  "::1-9",
  "",
])("%j is no prefix", (text) => expect(() => prefixesIn(text)).toThrow("is no prefix"));

test("a range's prefixes hold just its addresses", () => {
  const ends = fc.tuple(fc.bigInt(0n, 2n ** 32n - 1n), fc.bigInt(0n, 2n ** 32n - 1n), fc.boolean());
  fc.assert(
    fc.property(ends, ([a, b, isIpv6]) => {
      const [first, last] = (a < b ? [a, b] : [b, a]).map((key) =>
        isIpv6 ? (1n << 128n) + key * 0x1_0001_0001_0001_0001n : key,
      );
      const parts = prefixesIn(`${addressText(first)}-${addressText(last)}`).map(prefixRange);
      expect([...parts.map((part) => part.first), last + 1n]).toEqual([first, ...parts.map((part) => part.last + 1n)]);
    }),
    { seed: 18 },
  );
});

test("NetBox's export of prefixes loads, as CSV and as JSON, without those at no site", async () => {
  const csv =
    "Prefix,Status,Children,VRF,Scope,Description\n10.0.0.0/8,Container,1,,,All\n10.1.0.0/16,Active,0,,Berlin,\n";
  const results = [
    { prefix: "10.0.0.0/8", status: { label: "Container" }, scope: null },
    { prefix: "10.1.0.0/16", status: { label: "Active" }, scope: { id: 3, name: "Berlin" } },
  ];
  for (const content of [csv, JSON.stringify({ count: 2, next: null, results }, null, 2)])
    expect(await readNetworks(fileOf(content))).toEqual({
      entries: [{ prefix: "10.1.0.0/16", site: "Berlin" }],
      warnings: ["Left out for having no site: 1 of its prefixes."],
    });
  await expect(readNetworks(fileOf(JSON.stringify({ next: "page 2", results })))).rejects.toThrow("only one page");
});

test.each([
  ["Capacity", ["10G", "10 Gbps", "10000 Mbps", "10GbE", '"10,000 Mbit/s"', "1e10", "10000000000"], ","],
  ["Speed (Mbps)", ["10000", "10G", "1E+04"], ","],
  ["Speed (Mb)", ["10000"], ","],
  ["bandwidth_gbps", ["10", "10,0", "10.000 Mbps"], ";"],
])("capacities under %s are read", async (header, cells, separator) => {
  const lines = [["Device", "Port", header], ...cells.map((cell, i) => ["edge", i, cell])];
  const { entries, warnings } = await readLinks(fileOf(lines.map((line) => line.join(separator)).join("\n")));
  expect([entries.map(({ capacity }) => capacity), warnings]).toEqual([cells.map(() => 1e10), []]);
});

test.each([
  "network,prefix_len\n10.1.0.0,16",
  "Network,CIDR\n10.1.0.0,/16",
  "Subnet,Netmask\n10.1.0.0,255.255.0.0",
  "Start IP,End\n10.1.0.0,10.1.255.255",
])("a prefix in two columns is read: %j", async (text) =>
  expect(await readNetworks(fileOf(text.replace(/^/, "site,").replace("\n", "\nA,")))).toEqual({
    entries: [{ prefix: "10.1.0.0/16", site: "A" }],
    warnings: [],
  }),
);

test("a day is read as a spreadsheet saves it, unless that is in doubt", async () => {
  const read = async (day, options) =>
    (await readLinks(fileOf(`sensor,interface,capacity,from\na,b,1G,${day}`), options)).entries[0].from;
  for (const day of ["22/03/2026", "3/22/2026", "22.03.2026", "22 Mar 2026", "46103", "2026-03-22 00:00:00"])
    expect(await read(day), day).toBe("2026-03-22");
  await expect(read("03/04/2026")).rejects.toThrow("--date-order");
  expect(await read("03/04/2026", { dateOrder: "dmy" })).toBe("2026-04-03");
});

test("a list of only single addresses gets a warning", async () => {
  expect((await readNetworks(fileOf("network,size,site\n10.1.0.0,16,A"))).warnings).toEqual([
    expect.stringContaining("single address"),
  ]);
});

test("a capacity that may lack its unit gets a warning, and a bad row is named", async () => {
  const links = (rows) => readLinks(fileOf(`sensor;interface;capacity\n${rows}`));
  expect((await links("a;1;1000")).warnings).toEqual([
    expect.stringContaining("line 2: the capacity 1000 is read as bits"),
  ]);
  await expect(links("a;1;1G\na;2;5 GB")).rejects.toThrow(/list: line 3: 5GB is not a capacity/);
  await expect(links("a;1;1G\na;1;2G")).rejects.toThrow(/line 3: line 2 gives this link another capacity/);
  await expect(links("a;1;2,5G\na;2;1.544 Mbps")).rejects.toThrow("decimals or thousands");
  await expect(readNetworks(fileOf("prefix,site\n10.0.0.0/8,\n"))).rejects.toThrow("line 2: the site is missing");
});

test("the lists go out and in again in each format, through a server too, and into a backup", async () => {
  const cwd = tempFolder();
  const { run, json, serve } = commandIn(cwd);
  json("networks", "set", "10.1.2.3/16", "=Berlin, Mitte", "--region", "Europe");
  json("links", "set", "edge/Te0/1", "--name", "Up", "--group", "Transit", "--capacity", "10G");
  json("links", "set", "edge/Te0/1", "--capacity", "100G", "--from", "2026-06-01");
  json("zone", "Europe/Berlin");
  const lists = (...db) => ["networks", "links", "zone"].map((name) => json(name, ...db));
  const before = lists();
  expect(before).toMatchObject([
    { networks: [{ prefix: "10.1.0.0/16", site: "=Berlin, Mitte", region: "Europe" }] },
    {
      links: [
        { interface: "Te0/1", name: "Up", capacity: 1e10 },
        { capacity: 1e11, from: "2026-06-01" },
      ],
    },
    { zone: "Europe/Berlin" },
  ]);
  await serve();
  for (const ending of ["csv", "xlsx", "json"]) {
    for (const [name, entry] of [
      ["networks", "10.1.0.0/16"],
      ["links", "edge/Te0/1"],
    ]) {
      expect(run([name, "export", `${name}.${ending}`]).status).toBe(0);
      expect(json(name, "remove", entry)).toEqual({ [name]: [] });
      expect(json(name, "import", `${name}.${ending}`)).toEqual(before.find((list) => list[name]));
    }
  }
  expect(run(["backup", "saved.duckdb"]).status).toBe(0);
  expect(run(["restore", "saved.duckdb", "--db", "restored.duckdb"]).status).toBe(0);
  expect(lists("--db", "restored.duckdb")).toEqual(before);
});

test("edits and headroom take groups in their short form", () => {
  const cwd = tempFolder();
  const { run, json } = commandIn(cwd);
  const rows = ["08", "12", "22"].map((hour, i) => `2026-03-02T${hour}:00Z,300,in,10.${i}.0.1,1,${300 * (i + 1)}`);
  json("ingest", fileOf(`time,seconds,direction,src,packets,bytes\n${rows.join("\n")}`, cwd));
  json("networks", "set", "10.1.0.0/16", "Berlin", "--region", "Berlin");
  json("networks", "set", "10.2.0.0/16", "Potsdam", "--region", "Berlin");
  json("scenario", "create", "plan");
  expect(json("edit", "--scenario", "plan", "+100%", "src_site=Berlin", "month=2026-03").edits).toMatchObject([
    { before: 600 },
  ]);
  const { links } = json(
    "headroom",
    "--scenario",
    "plan",
    "--by",
    "link-group",
    "weekday=Monday..Friday",
    "hour_of_day=8..17",
  );
  expect(links).toMatchObject([{ caption: "(none)", actuals: { p95: 16 }, plan: { p95: 32 } }]);
  expect(json("headroom", "weekday=Sunday..Monday", "hour_of_day=22..8").links).toMatchObject([
    { actuals: { p95: 24, coveredSeconds: 600 } },
  ]);
  expect(json("scenario", "diff", "plan", "--by", "src_site").rows).toMatchObject([{ members: [{ name: "Berlin" }] }]);
  json("links", "set", "local/if0", "--name", "Uplink");
  expect(run(["scenario", "diff", "plan", "--by", "interface"]).stdout).toContain("local/if0 (Uplink)");
});

test("in_subnet picks the addresses of a prefix, and INET names it", async () => {
  const hosts = ["10.1.2.3", "10.1.130.3", "::ffff:10.1.2.3", "2001:db8::1", "2001:db8:8000::", "a01:203::", ""];
  const warehouse = await warehouseWith([`time,src,packets,bytes\n${hosts.map((src) => `60,${src},1,1`).join("\n")}`]);
  const within = async (prefix) =>
    (await rowsOf(warehouse, `SELECT src FROM traffic WHERE in_subnet(src, '${prefix}') ORDER BY src`)).flat();
  expect(await within("10.1.0.9/17")).toEqual(["10.1.2.3"]);
  expect(await within("2001:DB8::/33")).toEqual(["2001:db8::1"]);
  expect(await within("::ffff:a01:0/112")).toEqual(["::ffff:10.1.2.3"]);
  await expect(within("10.1.0.0/33")).rejects.toThrow("is no prefix");
  await expect(warehouse.sql("SELECT src::INET FROM traffic")).rejects.toThrow("in_subnet(src");
});
