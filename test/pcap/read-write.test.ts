import fc from "fast-check";
import { expect, test } from "vitest";
import { PcapWriter } from "../../src/pcap/index.js";
import {
  block,
  bytes,
  enhancedPacket,
  ethernet,
  le32,
  NOON,
  packetsIn,
  pcap,
  pcapng,
  section,
} from "../support/frames.js";

async function read(file, chunkBytes = file.length) {
  const chunks = Array.from({ length: Math.ceil(file.length / chunkBytes) }, (_, i) =>
    file.subarray(i * chunkBytes, (i + 1) * chunkBytes),
  );
  return packetsIn(...chunks);
}

const anyPacket = fc.record({
  time: fc.bigInt({ min: 10n ** 9n, max: 2n ** 32n * 10n ** 9n - 1n }),
  data: fc.uint8Array({ maxLength: 80 }),
  originalLength: fc.integer({ min: 0, max: 2 ** 32 - 1 }),
});

test("pcap gives back what was written, in any order, resolution and chunking", () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(anyPacket),
      fc.boolean(),
      fc.boolean(),
      fc.integer({ min: 1, max: 200 }),
      async (packets, littleEndian, nano, chunk) => {
        const file = pcap(packets, { littleEndian, resolution: nano ? "nanoseconds" : "microseconds" });
        expect(await read(file, chunk)).toMatchObject(
          packets.map((packet) => ({ ...packet, time: packet.time - (nano ? 0n : packet.time % 1000n) })),
        );
      },
    ),
    { seed: 1 },
  ));

test("pcapng gives back what was written, with queue, direction and interface", () => {
  const extras = fc.record({
    queue: fc.option(fc.integer({ min: 0, max: 2 ** 32 - 1 }), { nil: undefined }),
    direction: fc.constantFrom("in", "out", "unknown"),
    on: fc.nat(1),
  });
  const packets = fc.array(fc.tuple(anyPacket, extras).map(([packet, more]) => ({ ...packet, ...more })));
  const interfaces = [{ name: "né", bitsPerSecond: 25e9 }, { linkType: 101 }];
  return fc.assert(
    fc.asyncProperty(packets, fc.boolean(), fc.integer({ min: 1, max: 200 }), async (written, littleEndian, chunk) => {
      const expected = written.map(({ on, ...packet }) => ({ ...packet, interface: interfaces[on] }));
      expect(await read(pcapng(written, { interfaces, littleEndian }), chunk)).toMatchObject(expected);
    }),
    { seed: 2 },
  );
});

test("a pcap file has the bytes that the format lays down", () => {
  const file = new PcapWriter({ littleEndian: false, snapLength: 2 })
    .write({ time: 5_000_007_000n, data: Uint8Array.of(1, 2, 3) })
    .take();
  expect(Buffer.from(file)).toEqual(
    bytes("a1b2c3d4 0002 0004 0000000000000000 00000002 00000001", "00000005 00000007 00000002 00000003 0102"),
  );
});

test.each([
  ["09", 10n ** 9n],
  ["03", 1000n],
  ["00", 1n],
  ["88", 256n],
  ["a0", 2n ** 32n],
])("the last tick of a minute stays in it at resolution %s", async (resolution, perSecond) => {
  const minute = (NOON / 10n ** 9n) * perSecond;
  const file = bytes(
    section(),
    block(1, "0100 0000 00000000", "0900 0100", resolution),
    enhancedPacket(minute - 1n),
    enhancedPacket(minute),
  );
  expect((await read(file)).map(({ time }) => time / 10n ** 9n - NOON / 10n ** 9n)).toEqual([-1n, 0n]);
});

test("an interface's time offset is added", async () => {
  const file = bytes(
    section(),
    block(1, "0100 0000 00000000", "0e00 0800 f6ffffffffffffff"),
    enhancedPacket(100_000_000n),
  );
  expect((await read(file))[0].time).toBe(90n * 10n ** 9n);
});

test("simple and obsolete packet blocks are packets, and other blocks are not", async () => {
  const frame = ethernet();
  const file = bytes(
    section(),
    block(1, "0100 0000 20000000"),
    ...[4, 9, 10, 0xbad, 0x40000bad].map((type) => block(type, "00000000")),
    block(3, le32(frame.length), frame.subarray(0, 32)),
    block(2, "0000 0700 00000000 40420f00", le32(frame.length), le32(frame.length), frame),
  );
  const shapes = (await read(file)).map(({ time, data, originalLength }) => [time, data.length, originalLength]);
  expect(shapes).toEqual([
    [undefined, 32, 54],
    [10n ** 9n, 54, 54],
  ]);
});

test("modified pcap has longer record headers", async () => {
  const file = bytes(
    "34cdb2a1 0200 0400 0000000000000000 ffff0000 01000000",
    "01000000 00000000 01000000 09000000 0000000000000000 2a",
  );
  expect(await read(file)).toMatchObject([{ data: Uint8Array.of(42), originalLength: 9 }]);
});

test.each([
  ["a packet claims 4026531840 captured bytes", bytes(pcap([]), "01000000 00000000 000000f0 000000f0")],
  ["a record is all zeros", bytes(pcap([ethernet()]), Buffer.alloc(64))],
  ["a block claims a length of 4294967280 bytes", bytes(section(), "06000000 f0ffffff 00000000")],
  ["a block's two lengths differ", bytes(section(), "04000000 10000000 00000000 20000000")],
  ["a block names interface 3, which is not declared", bytes(section(), enhancedPacket(1n, ethernet(), 3))],
  ["cut short", pcap([ethernet()]).subarray(0, -1)],
])("the reader says so when %s", (message, file) => expect(read(file)).rejects.toThrow(message));
