import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { commandIn, must } from "../support/command.js";
import { BUCKET, MONDAY, SAMPLES } from "../support/counters.js";
import { frameFrom, NOON, pcap, SECOND } from "../support/frames.js";
import { range } from "../support/statistics.js";
import { tempFolder } from "../support/warehouse.js";

const BY_LINK = "SELECT sensor, interface, direction, sum(bytes) AS bytes FROM traffic GROUP BY ALL ORDER BY ALL";
const rateAt = (poll) => 1000 + ((poll * 7919) % 5000);
const passed = (first, end) => range(end - first).reduce((sum, i) => sum + rateAt(first + i) * BUCKET, 0);

/** Its finest archive holds 100 rows, so a longer history comes from the coarser ones. */
function rrdIn(cwd) {
  const rrdtool = (...args) => must("rrdtool", args, { cwd });
  const sources = ["traffic_in", "traffic_out"].map((name) => `DS:${name}:COUNTER:600:0:U`);
  const archives = ["AVERAGE:0.5:1:100", "MAX:0.5:6:100", "AVERAGE:0.5:6:70", "AVERAGE:0.5:24:100"].map(
    (each) => `RRA:${each}`,
  );
  rrdtool("create", "e.rrd", "--start", `${MONDAY - 1}`, "--step", "300", ...sources, ...archives);
  const poll = (first, last) =>
    rrdtool(
      "update",
      "e.rrd",
      ...range(last - first + 1).map((i) => `${MONDAY + (first + i) * BUCKET}:${passed(0, first + i)}:0`),
    );
  return { rrdtool, poll };
}

test("each of RRDtool's forms gives the bytes that its counters rose by", () => {
  const folder = tempFolder();
  const { rrdtool, poll } = rrdIn(folder);
  poll(0, 703);
  const range = ["--start", `${MONDAY + 610 * BUCKET}`, "--end", `${MONDAY + 703 * BUCKET}`];
  const xport = ["xport", ...range, "DEF:a=e.rrd:traffic_in:AVERAGE", "CDEF:b=a,8,*", "XPORT:b:In bits/s"];
  const forms = {
    "dump.xml": [rrdtool("dump", "e.rrd"), 0],
    "file.rrd.gz": [gzipSync(readFileSync(join(folder, "e.rrd"))), 0],
    "fetch.txt": [rrdtool("fetch", "e.rrd", "AVERAGE", ...range), 610],
    "xport.xml": [rrdtool(...xport), 610],
    "timed.xml": [rrdtool(...xport, "--showtime", "--enumds"), 610],
    "json.json": [rrdtool(...xport, "--json"), 610],
    "timed-json.json": [rrdtool(...xport, "--json", "--showtime"), 610],
  };
  for (const [name, [content]] of Object.entries(forms)) writeFileSync(join(folder, name), content);
  const loads = commandIn(folder).json("ingest", ...Object.keys(forms));
  expect(loads.map(({ bytes }) => bytes)).toEqual(
    Object.values(forms).map(([, first]) => expect.closeTo(passed(first, 703), -1)),
  );
});

test("a folder is named by its paths, and loading it every night adds only what is new, through a server too", async () => {
  const folder = tempFolder();
  const { poll } = rrdIn(folder);
  const { run, json, serve } = commandIn(folder);
  for (const host of ["core1", "core2"]) mkdirSync(join(folder, "rrd", host), { recursive: true });
  writeFileSync(join(folder, "rrd/core2/wan.xml"), SAMPLES["RRD dump"]);
  writeFileSync(join(folder, "rrd/core2/wan-day.png"), Buffer.from("89504e470d0a1a0a00", "hex"));
  for (const [first, last] of [
    [0, 95],
    [96, 400],
    [401, 403],
  ]) {
    poll(first, last);
    cpSync(join(folder, "e.rrd"), join(folder, "rrd/core1/Te0-1.rrd"));
    expect(run(["ingest", "rrd"])).toMatchObject({
      status: 0,
      stderr: expect.stringContaining("Passed over rrd/core2/wan-day.png"),
    });
    if (first === 0) await serve();
  }
  // By the second night, the bucket after the first night's last is known only as part of a half hour.
  const bytes = passed(0, 95) + passed(90, 96) / 6 + passed(96, 403);
  expect(json("sql", BY_LINK).rows.filter(({ direction }) => direction === "in")).toEqual([
    { sensor: "core1", interface: "Te0-1", direction: "in", bytes: expect.closeTo(bytes, -1) },
    { sensor: "core2", interface: "wan", direction: "in", bytes: 120_000 },
  ]);
});

test("nfcapd's own files are read through nfdump, in UTC, and only when they are finished", () => {
  const folder = tempFolder();
  const { run, json } = commandIn(folder);
  writeFileSync(
    join(folder, "a.pcap"),
    pcap(range(50).map((i) => ({ time: NOON + BigInt(i) * SECOND, data: frameFrom(i) }))),
  );
  mkdirSync(join(folder, "flows"));
  must("nfpcapd", ["-r", "a.pcap", "-w", "flows"], { cwd: folder });
  const [name] = must("ls", ["flows"], { cwd: folder }).split("\n");
  const file = readFileSync(join(folder, "flows", name));
  writeFileSync(join(folder, "flows/nfcapd.current.1"), file.subarray(0, 60));
  const exported = JSON.parse(must("nfdump", ["-r", `flows/${name}`, "-o", "json"], { cwd: folder }));
  expect(json("ingest", "flows", "--timezone", "+05:00")).toMatchObject([
    {
      format: "nfdump file",
      records: 50,
      bytes: exported.reduce((sum, flow) => sum + flow.in_bytes, 0),
      from: "2026-03-02T12:00:00Z",
    },
  ]);
  expect(run(["ingest", "-"], { input: file.subarray(0, -100) })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("nfdump cannot read it"),
  });
  expect(run(["ingest", "-", "--sensor", "b"], { input: file, env: { PATH: folder } }).stderr).toMatch(
    /takes nfdump to read/,
  );
});
