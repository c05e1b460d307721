import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { RotatingFiles } from "../../src/capture/files/rotating-files.js";
import { Link } from "../../src/capture/link.js";
import { now, PacketQueue } from "../../src/capture/packet-queue.js";
import { unwrapped } from "../../src/capture/taps/interface-tap.js";
import { CaptureParser } from "../../src/pcap/capture-parser.js";
import { PcapngWriter } from "../../src/pcap/index.js";
import { cookedV2, ethernet, packetsIn, pcapng, SECOND } from "../support/frames.js";
import { rowsOf, tempFolder, valuesOf, warehouseWith } from "../support/warehouse.js";

/** The start of a bucket of rates, near enough to the clock to be believed. */
const START = Math.floor(now() / 300) * 300 - 600;
const FRAME = Buffer.concat([ethernet()], 1000);

function intakeOf(capacity = 1e9, write = async () => {}) {
  const batches = [];
  const intake = new PacketQueue(capacity, (batch) => write(batches.push(batch)));
  const link = new Link({ name: "eth0" });
  intake.links.push(link);
  const receive = (seconds) =>
    new CaptureParser({ packet: (record) => intake.add(link, record) }).push(
      pcapng(seconds.map((second) => ({ time: BigInt(START + second) * SECOND, data: FRAME }))),
    );
  return { intake, link, batches, receive, contents: () => batches.map(({ chunks }) => Buffer.concat(chunks)) };
}

async function filesOf(name, options, seconds, folder = tempFolder()) {
  const { intake, link, batches, receive } = intakeOf();
  const files = new RotatingFiles(join(folder, name), options);
  receive(seconds);
  link.toolCounts = { received: seconds.length, dropped: 7 };
  intake.cut(START + seconds.at(-1), true);
  for (const batch of batches) await files.add(batch);
  const open = readdirSync(folder).filter((each) => each.endsWith(".tmp"));
  await files.close();
  return { folder, open, paths: readdirSync(folder).map((each) => join(folder, each)) };
}

const upTo = (count) => [...Array(count).keys()];

test("what the queue cannot hold is counted as ring_full, so that offered is all that came", async () => {
  let release;
  const stalled = new Promise((resolve) => {
    release = resolve;
  });
  const { intake, link, receive, contents } = intakeOf(100_000, () => stalled);
  receive(Array(300).fill(0));
  expect([link.packets, link.ringFull]).toEqual([94, 206]);
  release();
  await stalled.then(() => {});
  receive([1, 1]);
  link.toolCounts = { received: 302, dropped: 8 };
  intake.cut(START + 2, true);
  const warehouse = await warehouseWith(contents());
  expect(
    await valuesOf(warehouse, "SELECT {[Delivered], [Dropped], [Ring Full], [Offered]} ON 0 FROM [Capture]"),
  ).toEqual([96, 214, 206, 310]);
  expect(await rowsOf(warehouse, "SELECT sum(packets) FROM traffic")).toEqual([[96]]);
});

test("quiet time counts towards the rate, and makes no load of its own", async () => {
  const { intake, receive, contents } = intakeOf();
  receive([0]);
  for (const second of [10, 20, 30]) intake.cut(START + second);
  intake.cut(START + 40, true);
  expect(contents()).toHaveLength(2);
  const warehouse = await warehouseWith(contents());
  expect(await valuesOf(warehouse, "SELECT [Bits per Second] ON 0 FROM [Traffic]")).toEqual([8000 / 40]);
});

test("a packet from a clock that is far off gets the time at which it is read", async () => {
  const { intake, receive, contents } = intakeOf();
  receive([7e9]);
  intake.cut(now(), true);
  const [{ time }] = await packetsIn(contents()[0]);
  expect([intake.hasWrongClock, Math.abs(Number(time / SECOND) - now()) < 60]).toEqual([true, true]);
});

test("a 32-bit count is unwrapped to the total nearest a known one", () => {
  expect([unwrapped(5, 0), unwrapped(5, 2 ** 32 - 9), unwrapped(2 ** 32 - 1, 2 ** 32 + 3)]).toEqual([
    5,
    2 ** 32 + 5,
    2 ** 32 - 1,
  ]);
});

test("copying a record gives the same bytes as writing its packet", () =>
  fc.assert(
    fc.property(
      fc.record({
        time: fc.bigInt({ min: 0n, max: 2n ** 63n }),
        data: fc.uint8Array({ maxLength: 9 }),
        queue: fc.option(fc.nat(65_534), { nil: undefined }),
        direction: fc.constantFrom("in", "out", "unknown"),
      }),
      (packet) => {
        const writer = new PcapngWriter();
        writer.addInterface();
        new CaptureParser({ packet: (record) => writer.copy(0, record) }).push(pcapng([packet]));
        expect(Buffer.from(writer.take())).toEqual(pcapng([packet]));
      },
    ),
    { seed: 9, numRuns: 500 },
  ));

test("files rotate by size, each has a temporary name until it is whole, and together they load as the capture did", async () => {
  const { paths, open } = await filesOf("a.pcapng", { rotateSize: 10_000 }, upTo(40));
  expect(open).toEqual([expect.stringMatching(/^a_00005_\d{14}\.pcapng\.tmp$/)]);
  expect(paths.map((path) => [statSync(path).size <= 10_000, statSync(path).mode & 0o777])).toEqual(
    Array(5).fill([true, 0o600]),
  );
  const warehouse = await warehouseWith(paths.map((path) => readFileSync(path)));
  expect(await valuesOf(warehouse, "SELECT {[Packets], [Bits per Second]} ON 0 FROM [Traffic]")).toEqual([
    40,
    expect.closeTo((40 * 8000) / 39, 6),
  ]);
  expect(await valuesOf(warehouse, "SELECT [Offered] ON 0 FROM [Capture]")).toEqual([47]);
});

test("files rotate on round times, and the limit deletes only their own oldest, across runs", async () => {
  const folder = tempFolder();
  writeFileSync(join(folder, "a_notes.pcap"), "");
  const options = { rotateTime: 60, maxFiles: 3 };
  await filesOf("a.pcap", options, [0, 59, 60], folder);
  const { paths } = await filesOf("a.pcap", options, [120, 121, 122, 300], folder);
  expect(paths.map((path) => /a_([^_.]+)/.exec(path.slice(folder.length))[1])).toEqual([
    "00002",
    "00003",
    "00004",
    "notes",
  ]);
  const counts = paths.slice(0, 3).map(async (path) => (await packetsIn(readFileSync(path))).length);
  expect(await Promise.all(counts)).toEqual([1, 3, 1]);
});

test("an LZ4 file holds the same packets, and a single file overwrites nothing", async () => {
  const { folder, paths } = await filesOf("a.pcapng.lz4", {}, Array(6000).fill(1));
  expect(statSync(paths[0]).size).toBeLessThan(100_000);
  expect(await (await warehouseWith()).ingest(paths[0])).toMatchObject({ packets: 6000, bytes: 6e6, warnings: [] });
  await expect(filesOf("a.pcapng.lz4", {}, [1], folder)).rejects.toThrow("overwrites nothing");
});

test("what a killed run left is kept, and a closing file with no packets deletes none", async () => {
  const folder = tempFolder();
  for (const name of ["one.pcap.tmp", "a_00001_20260101000000.pcapng.tmp"]) writeFileSync(join(folder, name), "left");
  expect(() => new RotatingFiles(join(folder, "one.pcap"), {})).toThrow("one.pcap.tmp exists");
  const { intake, batches, receive } = intakeOf();
  const files = new RotatingFiles(join(folder, "a.pcapng"), { rotateTime: 10, maxFiles: 1 });
  receive([0]);
  for (const second of [10, 70]) intake.cut(START + second);
  for (const batch of batches) await files.add(batch);
  await files.close();
  const names = readdirSync(folder).filter((name) => name.endsWith(".pcapng"));
  expect(names.map((name) => name.slice(0, 7))).toEqual(["a_00002", "a_00003"]);
  const warehouse = await warehouseWith(names.map((name) => readFileSync(join(folder, name))));
  expect(await valuesOf(warehouse, "SELECT [Bits per Second] ON 0 FROM [Traffic]")).toEqual([
    expect.closeTo(8000 / 70, 9),
  ]);
});

test("a link behind `any` stays covered in the batches that have none of its packets", async () => {
  const batches = [];
  const intake = new PacketQueue(1e9, async (batch) => batches.push(Buffer.concat(batch.chunks)));
  const link = new Link({ name: "any", linkType: 276 });
  intake.links.push(link);
  const packets = [2, 5].map((index) => ({ time: BigInt(START) * SECOND, data: cookedV2(index) }));
  new CaptureParser({ packet: (record) => intake.add(link, record) }).push(
    pcapng(packets, { interfaces: [link.description] }),
  );
  link.toolCounts = { received: 5, dropped: 3 };
  for (const seconds of [10, 120]) intake.cut(START + seconds);
  const warehouse = await warehouseWith(batches);
  expect(
    await valuesOf(warehouse, "SELECT [Interface].[local].Children ON 0 FROM [Traffic] WHERE [Bits per Second]"),
  ).toEqual([4, 4]);
  expect(await rowsOf(warehouse, "SELECT interface, sum(dropped) FROM capture_counters GROUP BY 1")).toEqual([
    ["any", 3],
  ]);
  expect(link.behind.watchedAt(START + 90_000)).toEqual([]);
});
