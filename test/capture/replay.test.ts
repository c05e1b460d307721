import fc from "fast-check";
import { expect, test } from "vitest";
import { ethernetFrame } from "../../src/capture/replay/ethernet-frame.js";
import { schedule } from "../../src/capture/replay/schedule.js";
import { ContentFile } from "../../src/ingest/content/content-file.js";
import { bytes, ethernet, ipv4, ipv6, NOON, pcapng, ports, SECOND } from "../support/frames.js";

const https = (src) => ethernet("0800", ipv4({ src }));
const DNS = ethernet("0800", ipv4({ protocol: 17 }, ports(40000, 53)));
const MIXED = pcapng(
  [
    { time: NOON, data: https("10.1.0.1"), originalLength: 1000, direction: "in" },
    { time: NOON + SECOND, data: DNS, originalLength: 100, on: 1, queue: 2 },
    { time: NOON + 2n * SECOND, data: ethernet("86dd", ipv6()), originalLength: 200 },
    { time: NOON + 60n * SECOND, data: https("10.2.0.1"), originalLength: 500 },
  ],
  { interfaces: [{ name: "eth0" }, { name: "eth1" }] },
);

async function duesOf(content, pace, loops = 1) {
  const file = await ContentFile.spool([content]);
  const dues = [];
  for await (const run of schedule(file, { pace, loops })) dues.push(...run.map(({ due }) => due));
  file.close();
  return dues;
}

test("each packet is due by the first one's clock, and never before the packet ahead of it", () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.nat(2 ** 31 - 1), { minLength: 1 }),
      fc.constantFrom(0.5, 1, 8, Infinity),
      async (offsets, speed) => {
        const file = pcapng(offsets.map((offset) => ({ time: NOON + BigInt(offset), data: DNS })));
        const expected = offsets.map((_, i) => (Math.max(...offsets.slice(0, i + 1)) - offsets[0]) / speed);
        expect(await duesOf(file, { speed })).toEqual(expected);
      },
    ),
    { seed: 9 },
  ));

test("a fixed rate counts packets or true lengths, and a loop keeps the rate", async () => {
  const seconds = async (...given) => (await duesOf(MIXED, ...given)).map((due) => due / 1e9);
  expect(await seconds({ packetsPerSecond: 4 })).toEqual([0, 0.25, 0.5, 0.75]);
  expect(await seconds({ bitsPerSecond: 800 })).toEqual([0, 10, 11, 13]);
  expect(await seconds({ speed: 2 }, 2)).toEqual([0, 0.5, 1, 30, 40, 40.5, 41, 70]);
});

test("a packet of another link is put into an Ethernet frame, and one that was cut gets its length back", () => {
  const frameOf = (linkType, data, originalLength = data.length) =>
    ethernetFrame({ data, originalLength, interface: { linkType } });
  const made = bytes("020000000002 020000000001 0800", ipv4());
  expect(Buffer.from(frameOf(101, ipv4()))).toEqual(made);
  expect(Buffer.from(frameOf(113, bytes("0000 0001 0006 0200000000010000 0800", ipv4())))).toEqual(made);
  expect(Buffer.from(frameOf(1, DNS, 100))).toEqual(bytes(DNS, Buffer.alloc(100 - DNS.length)));
  expect([frameOf(147, DNS), frameOf(1, DNS, 2 ** 31), frameOf(1, DNS.subarray(0, 9))]).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
});
