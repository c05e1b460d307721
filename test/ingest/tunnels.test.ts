import fc from "fast-check";
import { expect, test } from "vitest";
import { bytes, ethernet, ipv4, ipv6, manyPackets, pcap, ports, u16 } from "../support/frames.js";
import { readInProcess } from "../support/in-process.js";
import { runsOf } from "../support/runs.js";
import { loader, sharedWarehouse } from "../support/warehouse.js";

const load = loader(sharedWarehouse());
const PACKET = ipv4({ src: "172.16.0.1" }, bytes(ports(40_000, 22), Buffer.alloc(60)));
const FRAME = ethernet("8100 0007 0800", PACKET);
const outer = (protocol, payload, options) => ethernet("8100 0063 0800", ipv4({ protocol, ...options }, payload));
const gre = (...parts) => outer(47, bytes(...parts));
const udp = (port, ...parts) => bytes(u16(50_000), u16(port), u16(8 + bytes(...parts).length), "0000", ...parts);
const VXLAN = udp(4789, "08000000 00002a00", FRAME);
const INNER = "vlan, protocol, port, src, sum(packets), sum(bytes)";

const TUNNELS = [
  ["ERSPAN", gre("0000 88be", FRAME)],
  ["ERSPAN", gre("1000 88be 00000001", "1007 0001 00000000", FRAME)],
  ["ERSPAN", gre("1000 22eb 00000001", "2007 0001 00000000 0000 0000", FRAME)],
  ["ERSPAN", gre("1000 22eb 00000001", "2007 0001 00000000 0000 0001", Buffer.alloc(8), FRAME)],
  ["GRE", gre("a000 6558 00000000 0000002a", FRAME)],
  ["VXLAN", outer(17, VXLAN)],
  ["VXLAN", ethernet("86dd", ipv6({ next: 17 }, VXLAN))],
  // With the outer frame's check sequence, which is no part of the inner one.
  ["TZSP", bytes(outer(17, udp(37_008, "01 00 0001", "00 0a01c8 01", FRAME)), "deadbeef")],
];

test.each(TUNNELS)("%s is opened on request, and otherwise gets a hint (%#)", async (name, frame) => {
  const opened = await load([pcap([frame])], { decapsulate: true });
  expect(await opened.select(INNER)).toEqual([[7, "TCP", 22, "172.16.0.1", 1, FRAME.length]]);
  const { report } = await load([pcap([frame, frame])]);
  expect(report).toMatchObject({
    bytes: 2 * frame.length,
    warnings: [expect.stringMatching(`are ${name},.*--decapsulate`)],
  });
});

test("a packet counts once and whole, though it was mirrored in fragments or cut short", async () => {
  const whole = bytes("0000 0800", PACKET);
  const frames = [
    outer(47, whole.subarray(0, 48), { fragment: 0x2000 }),
    outer(47, whole.subarray(48), { fragment: 6 }),
    gre(whole.subarray(0, 40)),
  ];
  const { select } = await load([pcap(frames)], { decapsulate: true });
  expect(await select(INNER)).toEqual([[null, "TCP", 22, "172.16.0.1", 2, 2 * PACKET.length]]);
});

test("other packets count as they are, and a capture with no tunnel says so", async () => {
  const { report } = await load([pcap(manyPackets(3))], { decapsulate: true });
  expect(report).toMatchObject({ packets: 3, warnings: [expect.stringContaining("--decapsulate had no effect")] });
});

test("a capture is cut to --from and --to", async () => {
  const { report } = await load([pcap(manyPackets(100, 500))], {
    from: "2026-03-02T12:08:30Z",
    to: "2026-03-02T12:09:00Z",
  });
  expect(report).toMatchObject({ packets: 30, from: "2026-03-02T12:08:30Z" });
});

test("no damaged tunnel stops a load", async () => {
  const damaged = fc.tuple(
    fc.constantFrom(...TUNNELS),
    fc.array(fc.tuple(fc.nat(110), fc.nat(255)), { maxLength: 3 }),
    fc.nat(200),
  );
  await fc.assert(
    fc.asyncProperty(damaged, async ([[, frame], changes, length]) => {
      const data = Buffer.from(frame.subarray(0, length));
      for (const [at, byte] of changes) data[at] = byte;
      const { summary } = await readInProcess(pcap([data]), { decapsulate: true, sketches: false });
      expect(summary.packets).toBe(1);
    }),
    { seed: 8, numRuns: runsOf(3000) },
  );
});
