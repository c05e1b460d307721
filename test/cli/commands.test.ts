import { existsSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { tableFromIPC } from "apache-arrow";
import { expect, test } from "vitest";
import { commandIn } from "../support/command.js";
import { manyPackets, pcap } from "../support/frames.js";
import { tempFolder } from "../support/warehouse.js";

const TOTAL = "SELECT sum(packets) AS packets FROM traffic";

function setUp(files = {}) {
  const folder = tempFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(join(folder, name, ".."), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return { folder, ...commandIn(folder) };
}

test("a capture goes in, the cube answers in each format, and an edit spreads", () => {
  const { run, json } = setUp({ "a.pcap": pcap(manyPackets(4)) });
  expect(run(["ingest", "a.pcap"]).stdout).toMatch(
    /1 {2}a\.pcap {2}pcap +local +if0 +4 +216 B {2}2026-03-02 12:00:00 {2}2026-03-02 12:00:03 +0\n/,
  );
  expect(run(["sql", TOTAL]).stdout).toBe("packets\n───────\n      4\n");
  expect(run(["sql", "-", "--format", "csv"], { input: Buffer.from(`\ufeff${TOTAL}`, "utf16le") }).stdout).toBe(
    "packets\n4\n",
  );
  const arrow = run(
    ["mdx", "SELECT [Measures].[Bytes] ON 0, [Protocol].[Port].Members ON 1 FROM [Traffic]", "--format", "arrow"],
    { encoding: "buffer" },
  );
  expect(tableFromIPC(arrow.stdout).get(0).toJSON()).toEqual({ Protocol: "TCP/443", Bytes: 216n });

  expect(json("scenario", "create", "plan")).toMatchObject({ name: "plan", version: 1 });
  expect(json("mdx", "UPDATE CUBE [Traffic] SET [Measures].[Packets] = 10", "--scenario", "plan").edits).toMatchObject([
    { cells: 4, before: 4, after: 10 },
  ]);
  expect(json("sql", "SELECT DISTINCT packets FROM traffic", "--scenario", "plan").rows).toEqual([{ packets: 2.5 }]);
  expect(run(["loads", "remove", "1"])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('see load 1: "plan"'),
  });
  json("scenario", "drop", "plan");
  expect([json("loads", "remove", "1").id, json("loads"), json("scenario", "list")]).toEqual([1, [], []]);
});

test("a folder is searched, and one bad file does not stop the rest", () => {
  const { folder, run, json } = setUp({
    "in/1.pcap": pcap(manyPackets(1)),
    "in/2 notes.txt": "hello",
    "in/deep/3.bin": gzipSync(pcap(manyPackets(2, 1))),
    "in/spp_pcap.20260311143000.phy0.1.1.pcap.lz4.tmp": pcap(manyPackets(4, 20)),
    "in/.DS_Store": "x",
  });
  symlinkSync(join(folder, "in"), join(folder, "in/deep/loop"));
  const { status, stdout, stderr } = run(["ingest", "in", "missing.pcap", "-", "--format", "json"], {
    input: pcap(manyPackets(8, 3)),
  });
  expect([status, JSON.parse(stdout).map(({ name }) => name)]).toEqual([1, ["1.pcap", "3.bin", "stdin"]]);
  expect(stderr.trim().split("\n")).toEqual([
    expect.stringMatching(/^warning: .*\.tmp is passed over/),
    expect.stringMatching(/^error: in.2 notes.txt: no header is found/),
    "error: missing.pcap: there is no such file. Check the path.",
  ]);
  expect(json("sql", TOTAL).rows).toEqual([{ packets: 11 }]);
});

test("an error points at its place, with no stack trace", () => {
  const { run } = setUp({ "a.pcap": pcap(manyPackets(1)) });
  run(["ingest", "a.pcap"]);
  expect(run(["mdx", "SELECT\n  [Measures].[Bites] ON 0 FROM [Traffic]"])).toMatchObject({
    status: 1,
    stdout: "",
    stderr:
      "error: Line 2, column 14: [Measures] has no member [Bites]. Did you mean [Measures].[Bytes]?\n    [Measures].[Bites] ON 0 FROM [Traffic]\n               ^\n",
  });
});

test.each([
  [[]],
  [["nonsense"]],
  [["sql"]],
  [["sql", "x", "--format", "xml"]],
  [["ingest", "x", "--timezone", "Mars"]],
  [["ingest", "x", "--grain", "7m"]],
  [["serve", "--host", "0.0.0.0"]],
  [["serve", "--tls-cert", "cert.pem"]],
  [["serve", "--tls-cert", "cert.pem", "--tls-key", "key.pem"]],
  [["serve", "--max-upload", "lots"]],
  [["token", "create", "ann"]],
  [["retention", "--keep", "soon"]],
  [["retention", "--keep", "90d", "--older-than", "1y"]],
  [["retention", "--older-than", "3m"]],
  [["retention", "--before", "2026-02-31"]],
  [["loads", "--url", "localhost"]],
  [["loads", "--url", "http://127.0.0.1:1", "--db", "a.duckdb"]],
])("%j is wrong usage, and creates nothing", (args) => {
  const { folder, run } = setUp();
  expect(run(args)).toMatchObject({ status: 2, stdout: "" });
  expect(existsSync(join(folder, "wirecube.duckdb"))).toBe(false);
});

test("a query does not create the warehouse that WIRECUBE_DB names", () => {
  expect(setUp().run(["sql", TOTAL], { env: { WIRECUBE_DB: "typo.duckdb" } })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("There is no warehouse at typo.duckdb"),
  });
});

test("the demo runs again and again in a warehouse of its own", () => {
  const { folder, run } = setUp();
  for (const _ of [1, 2]) {
    const { status, stdout } = run(["demo"], { env: { WIRECUBE_DB: "real.duckdb" } });
    expect([status, stdout]).toEqual([
      0,
      expect.stringMatching(/Before.*TCP\/443 https.* 2 GB .*After.*TCP\/443 https/s),
    ]);
  }
  expect(existsSync(join(folder, "real.duckdb"))).toBe(false);
});
