import fc from "fast-check";
import { expect, test } from "vitest";
import { InterfaceLinks } from "../../src/ingest/captures/interface-links.js";
import { statedPeriod } from "../../src/ingest/counters/stated-period.js";
import { CaptureParser } from "../../src/pcap/capture-parser.js";
import { Headers } from "../../src/pcap/layers/headers.js";
import { LINKS } from "../../src/pcap/layers/link-types.js";
import {
  block,
  bytes,
  cookedV2,
  enhancedPacket,
  ethernet,
  le32,
  le64,
  NOON,
  option,
  pcap,
  pcapng,
  pflog,
  pktap,
  SECOND,
  section,
  stamp,
} from "../support/frames.js";
import { loader, sharedWarehouse, valuesOf } from "../support/warehouse.js";

const shared = sharedWarehouse();
const load = loader(shared);
const links = async (loaded) =>
  (await (await loaded).select("interface, direction, sum(packets)")).map((row) => row.join(" "));
const measure = async ({ sensor }, name, link = "if0") =>
  (await valuesOf(shared.warehouse, `SELECT [${name}] ON 0 FROM [Traffic] WHERE [Interface].[${sensor}].[${link}]`))[0];

const ANY = [cookedV2(2), cookedV2(70_000, true), cookedV2(2)];
const APART = ["if2 in 2", "if70000 out 1"];
const named = (name, linkType, frames) => pcapng(frames, { interfaces: [{ name, linkType }] });

test.each([
  ["a pcap", pcap(ANY, { linkType: 276 }), {}, APART],
  ["--interface any", pcap(ANY, { linkType: 276 }), { interface: "any" }, APART],
  ["a pcapng of any", named("any", 276, ANY), { interface: "eth0" }, APART],
  ["--interface eth0", pcap(ANY, { linkType: 276 }), { interface: "eth0" }, ["eth0 in 2", "eth0 out 1"]],
  ["a pcapng of eth0", named("eth0", 276, ANY), {}, ["eth0 in 2", "eth0 out 1"]],
  [
    "a merged file, in which another interface is if2",
    pcapng([cookedV2(2), cookedV2(9), { on: 2, data: ethernet() }], { interfaces: [{ linkType: 276 }, {}, {}] }),
    {},
    ["if0 in 1", "if2 unknown 1", "if9 in 1"],
  ],
  ["a header that is cut", named("any", 276, [bytes("0800")]), {}, ["any unknown 1"]],
  [
    "PKTAP",
    named("pktap,all", 149, [pktap(), pktap({ name: "en01", flags: 2 }), pktap({ name: "en" })]),
    {},
    ["en in 1", "en0 in 1", "en01 out 1"],
  ],
  ["PKTAP with a damaged name", pcap([pktap({ name: "e\x07" })], { linkType: 258 }), {}, ["if0 in 1"]],
  ["pflog", named("pflog0", 117, [pflog(), pflog({ name: "igb1", direction: 2 })]), {}, ["em0 in 1", "igb1 out 1"]],
])("the links of %s", async (_, file, options, expected) => expect(await links(load(file, options))).toEqual(expected));

test("`any` with no indexes is one link, with the way to tell its links apart", async () => {
  const loaded = await load(named("any", 113, [bytes("0000 0001 0006 0000000000000000 0800")]));
  expect(await links(loaded)).toEqual(["any in 1"]);
  expect(loaded.report.warnings).toEqual([expect.stringContaining("-y LINUX_SLL2")]);
});

test("each name in a header is a link of its own", () => {
  const property = fc.property(fc.array(fc.stringMatching(/^[ab0]{1,24}$/)), (names) => {
    const found = new InterfaceLinks(undefined, { index: 0, linkType: 258 }, (name) => name);
    const linkOf = (name) => {
      const [headers, view] = [new Headers(), new DataView(Uint8Array.from(pktap({ name })).buffer)];
      LINKS.get(258)(view, 0, view.byteLength, headers);
      return found.of(headers, view);
    };
    expect([...names, ...names].map(linkOf)).toEqual([...names, ...names]);
  });
  fc.assert(property, { seed: 5, numRuns: 200 });
});

const NANOSECONDS = option(9, bytes("09"));
const fileOf = (blocks, ...options) =>
  bytes(section(), block(1, "0100 0000 00000000", NANOSECONDS, ...options), ...blocks);
const after = (seconds) => NOON + BigInt(seconds) * SECOND;
const packet = (seconds, ...options) => enhancedPacket(after(seconds), ethernet(), 0, ...options);
const dropping = (seconds, count) => packet(seconds, option(4, le64(BigInt(count))));
const obsolete = (drops) => block(2, "0000", drops, stamp(NOON), le32(54), le32(54), ethernet());
const statistics = (time, ...options) => block(5, le32(0), stamp(time), ...options);
const totalling = (seconds, count) => statistics(after(seconds), option(5, le64(BigInt(count))));

test("a link that is faster one way takes the lower speed, with a warning", async () => {
  const speeds = (send, receive) => load(fileOf([packet(0)], option(16, le64(send)), option(17, le64(receive))));
  const [uneven, even] = [await speeds(20_000_000n, 100_000_000n), await speeds(10n ** 9n, 10n ** 9n)];
  expect([await measure(uneven, "Capacity"), await measure(even, "Capacity")]).toEqual([20e6, 1e9]);
  expect(uneven.report.warnings).toEqual([expect.stringMatching(/^if0 declares 20.* and 100.*takes the lower/)]);
  expect(even.report.warnings).toEqual([]);
});

test.each([
  ["packets, in their own minutes", [dropping(0, 3), dropping(1, 4), packet(2), dropping(60, 2 ** 33)], [7, 2 ** 33]],
  ["packets that lost none", [dropping(0, 0)], [0]],
  ["packets that do not know", [dropping(0, 2n ** 64n - 1n), obsolete("ffff")], []],
  ["obsolete packet blocks", [obsolete("0500"), obsolete("0100")], [6]],
  ["packets and a block that has more", [dropping(0, 3), totalling(60, 10)], [3, 7]],
  ["packets and a block that has fewer", [dropping(0, 3), totalling(60, 0)], [3, 0]],
  ["a block that is ahead of the packets", [packet(0), totalling(0, 10), dropping(60, 12)], [10, 2]],
])("the drops of %s count once", async (_, blocks, expected) => {
  const { select } = await load(fileOf(blocks));
  expect((await select("time, dropped", "capture_counters")).map(([, dropped]) => dropped)).toEqual(expected);
});

test("a file that has grown adds only its new drops", async () => {
  const blocks = [dropping(0, 3), dropping(1, 4), totalling(2, 9)];
  const { reports } = await load([1, 2, 3].map((count) => fileOf(blocks.slice(0, count))));
  expect(reports.map(({ dropped }) => dropped)).toEqual([3, 4, 2]);
});

const period = (write, from, to) => [
  option(2, write(after(from))),
  ...(to === undefined ? [] : [option(3, write(after(to)))]),
];
const inMicroseconds = (time) => stamp(time / 1000n);

test.each([
  ["as the format has it", statistics(after(60), ...period(stamp, 0, 60)), 60],
  ["in dumpcap's microseconds", statistics(after(60) / 1000n, ...period(inMicroseconds, 0, 60)), 60],
  ["in DPDK's plain integers", statistics(after(60), ...period(le64, 0, 60)), 60],
  ["with no end", statistics(after(60), ...period(le64, 0)), 60],
  ["with a start long before", statistics(after(60), ...period(stamp, -200_000, 60)), 40],
  ["with an end before the last packet", statistics(after(25), ...period(stamp, 0, 25)), 30],
  [
    "by a clock that counts from the boot",
    statistics(after(60), option(2, le64(SECOND)), option(3, le64(61n * SECOND))),
    10,
  ],
])("a period %s gives the time that rates are taken over", async (_, stated, seconds) => {
  const loaded = await load(fileOf([packet(20), packet(30), stated]));
  expect(await measure(loaded, "Bits per Second")).toBeCloseTo((2 * 54 * 8) / seconds, 6);
});

test("a capture with no packets states its period too", () => {
  const periods = [];
  const parser = new CaptureParser({
    statistics: (stated) => periods.push(statedPeriod(stated, { first: Infinity, last: -Infinity })),
  });
  parser.push(fileOf([statistics(after(60) / 1000n, ...period(inMicroseconds, 0, 60))]));
  expect(periods).toEqual([[0, 60].map((seconds) => Number(after(seconds) / SECOND))]);
});

test("the period of `any` covers its links, and its drops stay with it", async () => {
  const stated = { statistics: { start: NOON, end: after(60), interfaceDropped: 4n } };
  const loaded = await load(named("any", 276, [...ANY, stated]));
  expect(await measure(loaded, "Bits per Second", "if2")).toBe(16);
  expect(await loaded.select("interface, dropped", "capture_counters")).toEqual([["any", 4]]);
});
