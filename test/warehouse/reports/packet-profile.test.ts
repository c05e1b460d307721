import { expect, test } from "vitest";
import { PacketReservoir } from "../../../src/ingest/samples/packet-reservoir.js";
import { seededRandom } from "../../../src/sketch/random.js";
import { flowPacket } from "../../support/flows.js";
import { pcap, pcapng } from "../../support/frames.js";
import { errorsFrom, range } from "../../support/statistics.js";
import { warehouseWith } from "../../support/warehouse.js";

const total = (items, of) => items.reduce((sum, item) => sum + of(item), 0);
const steady = (count, gap, size, from = 0) => range(count).map((i) => flowPacket(0, { second: from + i * gap, size }));
const shareOfLarge = ({ sizes, shares }) =>
  total(shares, (row) => total([...row.entries()], ([i, share]) => (sizes[i] > 500 ? share : 0)));

test.each([257, 511, 5000])("each of %d packets has the same chance, and the weights add up to them", (count) => {
  const samples = range(300).map((seed) => {
    const reservoir = new PacketReservoir(seededRandom(seed));
    for (const i of range(count)) reservoir.add(i, 0);
    return reservoir.weighted();
  });
  expect(new Set(samples.map((sample) => total(sample, ({ weight }) => weight)))).toEqual(new Set([count]));
  for (const end of [100, count - 1]) {
    expect(
      errorsFrom(
        end,
        samples.map((sample) => total(sample, ({ size, weight }) => (size < end ? weight : 0))),
      ),
    ).toBeLessThan(3);
  }
});

test("gaps are taken within each interface, and the profile peaks at a steady link's size and gap", async () => {
  const packets = steady(2000, 0.0005, 1024).map((packet, i) => ({ ...packet, on: i % 2 }));
  const { sketches } = await warehouseWith([pcapng(packets, { interfaces: [{}, {}] })]);
  const profile = await sketches.profile(["[Interface].[if1]"]);
  expect([profile.packets, total(profile.shares.flat(), Number)]).toEqual([999, expect.closeTo(1, 9)]);
  const [row, column] = [profile.gaps.findIndex((gap) => gap > 0.00099), profile.sizes.indexOf(1024)];
  expect(profile.shares[row][column]).toBeCloseTo(1 / Math.PI, 3);
  expect((await sketches.packets()).estimate([4 * 10, 3 * -3])).toBeCloseTo(1, 6);
  expect(await sketches.profile(["[Time].[2027]"])).toEqual({ packets: 0, sizes: [], gaps: [], shares: [] });
  await expect(sketches.profile(["[Protocol].[TCP]"])).rejects.toThrow("not by Protocol");
});

test("hours count by their packets, also when there are so many that their samples are thinned", async () => {
  const quiet = range(50).flatMap((hour) => steady(200, 18, 64, 3600 * (hour + 1)));
  const { sketches } = await warehouseWith([pcap([...steady(30_001, 0.1, 1500), ...quiet])]);
  const [all, first] = [
    await sketches.profile(),
    await sketches.profile(["[Time].[2026-03-02T12] : [Time].[2026-03-02T14]"]),
  ];
  expect([all.packets, first.packets]).toEqual([40_000, 30_400]);
  expect([shareOfLarge(all), shareOfLarge(first)]).toEqual([
    expect.closeTo(0.75, 1.5),
    expect.closeTo(30_000 / 30_400, 4),
  ]);
  expect((await sketches.packets()).retained).toBeLessThan(8192);
});
