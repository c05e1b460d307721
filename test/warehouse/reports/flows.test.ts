import fc from "fast-check";
import { expect, test } from "vitest";
import { AccumulatorPolicy, TupleSketch } from "../../../src/sketch/index.js";
import { flowPacket } from "../../support/flows.js";
import { block, bytes, ethernet, hex, ipv4, ipv6, le32, pcap, pcapng, ports } from "../../support/frames.js";
import { runsOf } from "../../support/runs.js";
import { range } from "../../support/statistics.js";
import { sharedWarehouse, valuesOf, warehouseWith } from "../../support/warehouse.js";

const FIGURES = "{[Measures].[Flows], [Measures].[Flows Lower Bound], [Measures].[Flows Upper Bound]}";
const figuresOf = (source, slicer = "[Time].[All]") =>
  valuesOf(source, `SELECT ${FIGURES} ON 0 FROM [Traffic] WHERE ${slicer}`);
const flowsBy = (source, set) =>
  valuesOf(source, `SELECT NON EMPTY ${set} ON 0 FROM [Traffic] WHERE [Measures].[Flows]`);
const captureOf = (flows, options) => pcap(flows.map((flow) => flowPacket(flow, options)));
const [NOON, ONE] = ["[Time].[2026-03-02T12]", "[Time].[2026-03-02T13]"];

test("any small captures, in any order and overlap, give each flow once with its exact bytes", async () => {
  const packet = fc.record({
    flow: fc.nat(11),
    second: fc.constantFrom(0, 1, 70, 3600, 3601, 90000),
    size: fc.integer({ min: 60, max: 1500 }),
    service: fc.constantFrom(443, 22),
  });
  const property = fc.asyncProperty(
    fc.array(fc.array(packet, { minLength: 5, maxLength: 80, size: "max" }), { minLength: 1, maxLength: 3 }),
    fc.constantFrom(10, 60, 7200),
    async (files, grain) => {
      const warehouse = await warehouseWith(
        files.map((packets) => pcap(packets.map(({ flow, ...rest }) => flowPacket(flow, rest)))),
        { grain },
      );
      const bytesByFlow = (keep) => {
        const sums = {};
        for (const { flow, service, size } of files.flat().filter(keep))
          sums[[flow, service]] = (sums[[flow, service]] ?? 0) + size;
        return Object.values(sums).sort();
      };
      const sketched = async (...slice) =>
        [...(await warehouse.sketches.flows(slice))].map(({ summary }) => summary).sort();
      expect(await sketched()).toEqual(bytesByFlow(() => true));
      expect(await sketched("[Time].[2026-03-02]")).toEqual(bytesByFlow(({ second }) => second < 90000));
      const counts = [22, 443].map((port) => bytesByFlow(({ service }) => service === port).length);
      expect(await flowsBy(warehouse, "[Protocol].[Port].Members")).toEqual(counts.filter(Boolean));
      await warehouse.close();
    },
  );
  await fc.assert(property, { seed: 1, numRuns: runsOf(10), unbiased: true, endOnFailure: true });
});

test("a flow is one way, and its key is its 5-tuple in network order", async () => {
  const addresses = { src: "10.0.0.1", dst: "10.0.0.2" };
  const v6 = ipv6();
  const frames = [
    ipv4(addresses, ports(40000, 443)),
    ipv4(addresses, ports(443, 40000)),
    ipv4({ ...addresses, protocol: 1 }),
  ].map((ip) => ethernet("0800", ip));
  const warehouse = await warehouseWith([pcap([...frames, ethernet("86dd", v6), ethernet("0806", Buffer.alloc(28))])]);
  const own = new TupleSketch(new AccumulatorPolicy());
  for (const rest of ["9c40 01bb 06", "01bb 9c40 06", "0000 0000 01"]) own.update(hex(`0a000001 0a000002 ${rest}`), 1);
  own.update(bytes(v6.subarray(8, 44), "06"), 1);
  expect((await warehouse.sketches.flows([], { measure: "packets" })).serialize()).toEqual(own.serialize());
  expect(await flowsBy(warehouse, "[Network].[Network].Members")).toEqual([0, 3, 1]);
});

test("flows follow a file that grows, a load that is removed, and packets without a time", async () => {
  const warehouse = await warehouseWith([captureOf(range(6)), captureOf([...range(6), 0, 6, 7])]);
  expect([...(await warehouse.sketches.flows())].map(({ summary }) => summary).sort()).toEqual([
    ...Array(7).fill(100),
    200,
  ]);
  await warehouse.removeLoad(2);
  expect(await figuresOf(warehouse)).toEqual([6, 6, 6]);
  await warehouse.ingest(bytes(pcapng([]), ...[20, 21, 21].map((flow) => block(3, le32(54), flowPacket(flow).data))), {
    time: "2026-03-02T12:00Z",
  });
  expect(await figuresOf(warehouse)).toEqual([8, 8, 8]);
});

test("flows are empty wherever a table, a load without sketches or a planned period has a part", async () => {
  const warehouse = await warehouseWith([
    captureOf(range(5)),
    "time,protocol,packets,bytes\n2026-03-02T12:00Z,UDP,1,1",
  ]);
  await warehouse.ingest(captureOf([9], { second: 3600 }), { sketches: false });
  const tcp = (period) => `([Protocol].[TCP], ${period})`;
  const flowsOf = (source, ...tuples) =>
    valuesOf(source, `SELECT {${tuples}} ON 0 FROM [Traffic] WHERE [Measures].[Flows]`);
  expect(await flowsOf(warehouse, tcp(NOON), tcp(ONE), `([Protocol].[All], ${NOON})`)).toEqual([5, null, null]);
  await expect(warehouse.sketches.flows()).rejects.toThrow("not known");

  await warehouse.removeLoad(3);
  const plan = await warehouse.scenarios.create("plan");
  await plan.edit({ measure: "Bytes", members: ["[Time].[2026-03-03]"], value: "+0%", like: "[Time].[2026-03-02]" });
  await plan.edit({ measure: "Bytes", value: "+50%" });
  const periods = ["2026-03-02", "2026-03-03", "2026-03"].map((name) => tcp(`[Time].[${name}]`));
  expect(await flowsOf(plan, ...periods)).toEqual([5, null, null]);
  await plan.edit({
    measure: "Bytes",
    members: ["[Time].[2026-03-02]", "[Source].[10.0.0.1]"],
    value: "+0%",
    like: "[Time].[2026-03-03]",
  });
  expect(await flowsOf(plan, ...periods)).toEqual([null, null, null]);
});

// 100,000 flows at noon and as many at one, of which 30,000 are the same; and a few of SSH.
const large = sharedWarehouse(
  pcap([
    ...range(100_000).map((flow) => flowPacket(flow)),
    ...range(20).map((flow) => flowPacket(flow, { service: 22 })),
  ]),
  captureOf(range(100_000, 70_000), { second: 3600, size: 200 }),
  captureOf(range(7), { second: 7200, service: 22 }),
);

test.each([
  ["[Time].[All]", 170_020],
  [`{${NOON}, ${ONE}}`, 170_020],
  [ONE, 100_000],
])("the flows of %s are within 2%, and within their bounds", async (slicer, truth) => {
  const [value, lower, upper] = await figuresOf(large.warehouse, slicer);
  expect([Math.abs(value / truth - 1) < 0.02, lower < truth, truth < upper]).toEqual([true, true, true]);
});

test("a slice with few sampled flows has only bounds, unless its own hours are exact", async () => {
  const [value, lower, upper] = await figuresOf(large.warehouse, "[Protocol].[ssh]");
  expect([value, lower <= 20, upper >= 20]).toEqual([null, true, true]);
  expect(await figuresOf(large.warehouse, "([Protocol].[ssh], [Time].[2026-03-02T14])")).toEqual([7, 7, 7]);
  expect((await large.warehouse.sketches.flows([ONE])).retained).toBeLessThanOrEqual(20_480);
});

test("two large slices are compared within the bounds that are given", async () => {
  const { both, onlyFirst, onlySecond } = await large.warehouse.sketches.compareFlows(
    [NOON, "[Protocol].[https]"],
    [ONE],
  );
  const truths = [30_000, 3e6, 6e6, 70_000, 7e6, 70_000, 14e6];
  for (const [i, { value, lower, upper }] of [both, onlyFirst, onlySecond].flatMap(Object.values).entries()) {
    expect(value / truths[i]).toBeCloseTo(1, 1);
    expect([lower <= truths[i], truths[i] <= upper, upper / lower < 1.25], `${[lower, truths[i], upper]}`).toEqual([
      true,
      true,
      true,
    ]);
  }
});

test("a large flow that the sample lacks is within the bounds on bytes", async () => {
  const elephant = flowPacket(500_000, { second: 3600, size: 1e9 });
  const warehouse = await warehouseWith([
    captureOf(range(40_000)),
    pcap([...range(100_000).map((flow) => flowPacket(flow, { second: 3600 })), elephant]),
  ]);
  expect([...(await warehouse.sketches.flows([ONE]))].filter(({ summary }) => summary === 1e9)).toEqual([]);
  const { both, onlySecond } = await warehouse.sketches.compareFlows([NOON], [ONE]);
  expect([both.secondBytes.lower <= 4e6, onlySecond.bytes.upper >= 1e9 + 6e6]).toEqual([true, true]);
});

test("what narrows both slices does so within their own dimensions too", async () => {
  const warehouse = await warehouseWith([captureOf(range(3)), captureOf(range(5), { second: 3600 })]);
  const { both, onlyFirst, onlySecond } = await warehouse.sketches.compareFlows([NOON], [ONE], {
    within: ["[Time].[2026-03-02T12:00]"],
  });
  expect([both, onlyFirst, onlySecond].map(({ flows }) => flows.value)).toEqual([0, 3, 0]);
});
