import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { manyPackets, pcap, pcapng } from "../support/frames.js";
import { runsOf } from "../support/runs.js";
import { loader, sharedWarehouse, tempFolder } from "../support/warehouse.js";

const shared = sharedWarehouse();
const load = loader(shared);
const CAPTURE = pcap(manyPackets(200));

test("the same content is skipped under any name, path or compression, but not under other labels", async () => {
  const { sensor, report, select } = await load(CAPTURE);
  const path = join(tempFolder(), "renamed.bin");
  writeFileSync(path, CAPTURE);
  for (const source of [path, CAPTURE, gzipSync(CAPTURE)]) {
    expect(await shared.warehouse.ingest(source, { sensor })).toEqual({ ...report, skipped: true });
  }
  expect(await select("sum(packets)")).toEqual([[200]]);
  for (const labels of [{ sensor: "elsewhere" }, { sensor, interface: "eth1" }, { sensor, direction: "in" }]) {
    expect((await shared.warehouse.ingest(path, labels)).skipped).toBe(false);
  }
});

test("a label that has no effect does not make a second load", async () => {
  const named = pcapng(manyPackets(3), { interfaces: [{ name: "wan" }] });
  const { sensor, report } = await load(named, { interface: "eth0" });
  expect(report.warnings).toEqual(["--interface had no effect: the file gives its own."]);
  expect((await shared.warehouse.ingest(named, { sensor, interface: "eth9" })).skipped).toBe(true);
});

test("a capture that is loaded as it grows, cut anywhere, counts each packet once", () =>
  fc.assert(
    fc.asyncProperty(
      fc.constantFrom(CAPTURE, pcapng(manyPackets(200))),
      fc.array(fc.integer({ min: 4, max: 14_000 }), { maxLength: 4 }),
      async (file, cuts) => {
        const { select } = await load([...cuts.sort((a, b) => a - b).map((cut) => file.subarray(0, cut)), file, file]);
        expect(await select("count(*), sum(packets)")).toEqual([[200, 200]]);
      },
    ),
    { seed: 8, numRuns: runsOf(15) },
  ));

test("rows that were already sent to the store are dropped when the earlier load's end is reached", async () => {
  const { reports, select } = await load([pcap(manyPackets(30_000)), pcap(manyPackets(30_005))]);
  expect(reports[1]).toMatchObject({ packets: 5, continues: reports[0].id });
  expect(await select("sum(packets)")).toEqual([[30_005]]);
});

test("a file that only starts alike is loaded, with a warning", async () => {
  const { report } = await load([CAPTURE, pcap([...manyPackets(100), ...manyPackets(150, 500)])]);
  expect(report).toMatchObject({
    packets: 250,
    continues: null,
    warnings: [expect.stringContaining("starts like load")],
  });
});

test("a table that has grown counts each row once, with or without a last line break", async () => {
  const table = "time,packets,bytes\n2026-03-02T14:05Z,1,10";
  const { select } = await load([
    table,
    `${table}\n2026-03-02T14:06Z,2,20\n`,
    `${table}\n2026-03-02T14:06Z,2,20\n2026-03-02T14:06Z,4,40\n`,
  ]);
  expect(await select("sum(packets), sum(bytes)")).toEqual([[7, 70]]);
  await expect(load([table, `${table}00\n`])).rejects.toThrow("line 2 was only half written");
});
