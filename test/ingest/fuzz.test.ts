import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { WirecubeError } from "../../src/index.js";
import { csvOf, someCells } from "../support/cells.js";
import { lz4Linked, zstdStored } from "../support/compress.js";
import { ethernet, ipv6, manyPackets, pcap, pcapng } from "../support/frames.js";
import { readInProcess } from "../support/in-process.js";
import { runsOf } from "../support/runs.js";

const PACKETS = [...manyPackets(3), { data: ethernet("8100 0001 86dd", ipv6()), queue: 1, direction: "in" }];
const NG = pcapng([...PACKETS, { statistics: { received: 9n, interfaceDropped: 1n } }], {
  interfaces: [{ name: "eth0", bitsPerSecond: 1e9 }],
});
const FIXTURES = {
  pcap: pcap(PACKETS),
  pcapng: NG,
  gzip: gzipSync(NG),
  lz4: lz4Linked(NG, 200),
  zstd: zstdStored(NG, 200),
  csv: csvOf(someCells(3, 1)),
  flows:
    'ts,te,sa,da,sp,dp,pr,ipkt,ibyt\n2026-03-10 09:00:04,2026-03-10 09:03:04,10.0.0.1,::1,1,2,TCP,5,"1,000"\nSummary\nflows,bytes,packets\n1,1000,5\n',
  json: someCells(3, 1)
    .map((cell) => JSON.stringify(cell))
    .join("\n"),
  counters: "time;interface;received;dropped\n13/03/2026 10:00;eth0;5;1\n13/03/2026 10:01;eth0;7;\n",
  log: "tcpdump: listening on eth0, link-type EN10MB\n1 packet captured\n2 packets received by filter\n1 packet dropped by kernel\n",
};

const change = fc.tuple(
  fc.nat(),
  fc.oneof(fc.nat(255), fc.constantFrom(0, 255, 10, 34, 44, 57)),
  fc.constantFrom("set", "set", "set", "insert", "remove", "cut"),
);

test.each(Object.entries(FIXTURES))("a mutated %s file is read consistently, or refused with a message", (_, fixture) =>
  fc.assert(
    fc.asyncProperty(
      fc.array(change, { minLength: 1, maxLength: 4 }),
      fc.integer({ min: 20, max: 2000 }),
      async (changes, chunkBytes) => {
        const file = [...Buffer.from(fixture)];
        for (const [place, byte, kind] of changes) {
          file.splice(
            place % (file.length || 1),
            { set: 1, insert: 0, remove: 1, cut: Infinity }[kind],
            ...(["set", "insert"].includes(kind) ? [byte] : []),
          );
        }
        const result = await readInProcess(Buffer.from(file), { chunkBytes }).catch((error) => error);
        if (result instanceof Error) return void expect(result).toBeInstanceOf(WirecubeError);
        const stored = result.batches.flatMap(({ columns }) => [...columns.packets]).reduce((a, b) => a + b, 0n);
        expect(stored).toBe(BigInt(result.summary.packets));
        expect(
          result.batches.flatMap(({ time }) => [...time]).filter((time) => !(time >= 0 && time < 253_402_300_800)),
        ).toEqual([]);
      },
    ),
    { seed: 9, numRuns: runsOf(400) },
  ),
);
