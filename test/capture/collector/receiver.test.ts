import fc from "fast-check";
import { expect, test } from "vitest";
import { Receiver } from "../../../src/capture/collector/receiver.js";
import {
  counterSample,
  flowSample,
  ipfix,
  NOON_SECONDS,
  netflow5,
  netflow9,
  sflow,
  template,
} from "../../support/datagrams.js";
import { runsOf } from "../../support/runs.js";
import { rowsOf, valuesOf, warehouseWith } from "../../support/warehouse.js";

const FLOWS = template(256, [
  [1, 4],
  [2, 4],
  [10, 4],
  [14, 4],
  [61, 1],
]);
const COUNTERS =
  "SELECT sensor, interface, sum(received), sum(dropped), sum(filtered), sum(no_buffer), sum(ring_full) FROM capture_counters GROUP BY ALL ORDER BY ALL";

function collecting(options = {}, announced = undefined) {
  const sent = { batch: [], warning: [], announced: [] };
  const socket = { drops: 0 };
  const receiver = new Receiver(
    { options: { collect: "127.0.0.1:2055", ...options }, announced },
    (message) => sent[message.kind].push(message[message.kind]),
    () => socket.drops,
  );
  const receive = (datagram, address = "192.0.2.1", time = NOON_SECONDS) =>
    receiver.receive(datagram, { address, port: 1 }, time);
  const into = async (warehouse, isLast = false) => {
    receiver.cut(NOON_SECONDS, isLast);
    for (const { chunks, bytes } of sent.batch.splice(0)) {
      await warehouse.ingest(Buffer.concat(chunks), { sensor: options.sensor });
      receiver.stored(bytes);
    }
    return warehouse;
  };
  return { receive, into, sent, socket };
}

test("templates, rates and running totals outlast a restart", async () => {
  const [totals, options] = [
    template(300, [
      [148, 4],
      [85, 4],
      [86, 4],
    ]),
    template(257, [
      [149, 4],
      [34, 4],
    ]),
  ];
  const first = collecting();
  first.receive(ipfix([totals.ipfix, options.ipfixOptions, options.data([0, 10]), totals.data([1, 5, 1])]));
  const warehouse = await first.into(await warehouseWith(), true);
  const second = collecting({}, JSON.parse(JSON.stringify(first.sent.announced.at(-1))));
  second.receive(ipfix([totals.data([1, 7, 2])]));
  expect(await rowsOf(await second.into(warehouse), "SELECT sum(bytes) FROM traffic")).toEqual([[70]]);
  expect([...first.sent.warning, ...second.sent.warning]).toEqual([]);
});

test("a link that is metered at egress borrows no ingress record in a later batch", async () => {
  const { receive, into } = collecting();
  const warehouse = await warehouseWith();
  for (const [sequence, isEgress] of [1, 0].entries()) {
    receive(netflow9([FLOWS.v9, FLOWS.data([100, 1, 3, 7, isEgress])], { sequence }));
    await into(warehouse);
  }
  expect(await rowsOf(warehouse, "SELECT sum(bytes) FROM traffic WHERE interface = 'if7'")).toEqual([[100]]);
});

test("what is lost, refused or malformed shows in [Capture], and each loss counts once", async () => {
  const { receive, into, sent, socket } = collecting({ allow: ["192.0.2.0/25"] });
  const warehouse = await warehouseWith();
  receive(netflow5([{}]), "::ffff:192.0.2.1");
  receive(netflow5([{}], { sequence: 3 }));
  receive(netflow5([{}]), "192.0.2.200");
  receive(Buffer.from("hello"));
  socket.drops = 5;
  await into(warehouse);
  receive(netflow5([{}], { sequence: 8 }));
  expect(await rowsOf(await into(warehouse), COUNTERS)).toEqual([
    ["192.0.2.1", "export", 3, 3, null, null, null],
    ["local", "udp/2055", 2, 3, 2, 5, 0],
  ]);
  expect(await valuesOf(warehouse, "SELECT FROM [Traffic] WHERE ([Bytes], [Direction].[in])")).toEqual([3000]);
  expect(`${sent.warning}`).toMatch(/--allow does not name.*malformed.*rmem_max.*are missing/);
});

test("a full queue drops datagrams and counts them, until a batch has left it", async () => {
  const { receive, into } = collecting({ queue: 1e6 });
  const flows = Array(30).fill({});
  for (let i = 0; i < 400; i++) receive(netflow5(flows, { sequence: 30 * i }));
  const warehouse = await into(await warehouseWith());
  receive(netflow5(flows, { sequence: 30 * 400 }));
  const [received, dropped, full] = await valuesOf(
    await into(warehouse),
    "SELECT {[Delivered], [Dropped], [Ring Full]} ON 0 FROM [Capture]",
  );
  expect([received + dropped, dropped, dropped > 50]).toEqual([401, full, true]);
  expect(await valuesOf(warehouse, "SELECT FROM [Traffic] WHERE [Direction].[in]")).toEqual([received * 300]);
});

test("an exporter whose clock is far off gets the time of arrival, and data waits for its template only so long", async () => {
  const { receive, into, sent } = collecting();
  receive(netflow9([FLOWS.data([1, 1, 3, 0, 0])], { time: NOON_SECONDS - 1900 }), "192.0.2.2", NOON_SECONDS - 1900);
  receive(netflow5([{ first: 500_000, last: 520_000, output: 0 }], { time: NOON_SECONDS + 7200 }));
  const warehouse = await into(await warehouseWith());
  receive(netflow9([FLOWS.v9], { sequence: 1 }), "192.0.2.2");
  expect(await rowsOf(await into(warehouse), "SELECT time, bytes FROM traffic")).toEqual([["2026-03-02T11:58", 1000]]);
  expect(`${sent.warning}`).toMatch(
    /120 minutes ahead, so its flows take the time of their arrival.*template did not come/,
  );
});

const VARIED = template(400, [
  [82, 0xffff],
  [8, 4],
  [27, 16],
  [4, 1],
  [7, 2],
  [11, 2],
  [1, 8],
  [2, 4],
  [1, 4, 29_305],
  [152, 8],
  [153, 8],
  [10, 4],
  [34, 4],
  [315, 0xffff],
]);
const OPTIONS = template(401, [
  [1, 4],
  [48, 1],
  [50, 4],
]);
const VARIED_FLOW = [
  Buffer.alloc(3),
  1,
  2,
  6,
  80,
  90,
  100,
  2,
  50,
  NOON_SECONDS * 1000,
  NOON_SECONDS * 1000,
  3,
  1,
  Buffer.alloc(60),
];
const SAMPLES = [
  netflow5([{}, {}]),
  netflow9([FLOWS.v9, OPTIONS.v9Options, OPTIONS.data([1, 2, 3]), FLOWS.data([1, 1, 3, 7, 0])]),
  ipfix([
    VARIED.data(VARIED_FLOW),
    VARIED.ipfix,
    OPTIONS.ipfixOptions,
    OPTIONS.data([1, 2, 3]),
    VARIED.data(VARIED_FLOW),
  ]),
  sflow([flowSample(), flowSample({ isExpanded: true }), counterSample(3, 1e9)]),
];

test("no damage to a datagram stops the collector, or makes a batch that cannot be loaded", async () => {
  const change = fc.tuple(fc.nat(400), fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 127, 128, 255)));
  const damaged = fc
    .tuple(fc.constantFrom(...SAMPLES), fc.array(change, { maxLength: 4 }), fc.option(fc.nat(400), { freq: 2 }))
    .map(([sample, changes, length]) => {
      const copy = Uint8Array.from(sample);
      for (const [at, value] of changes) copy[at % copy.length] = value;
      return length === null || length % 2 ? copy : copy.slice(0, length);
    });
  const { receive, into } = collecting();
  const count = runsOf(20_000);
  for (const datagram of fc.sample(fc.noBias(damaged), { seed: 17, numRuns: count })) receive(datagram);
  const warehouse = await into(await warehouseWith(), true);
  const [received, skipped] = await valuesOf(warehouse, "SELECT {[Received], [Filtered]} ON 0 FROM [Capture]");
  expect([received > 0.9 * count, skipped > count / 10, skipped < count / 1.5]).toEqual([true, true, true]);
});

test("a damaged batch is refused, or else counts as some other traffic", async () => {
  const { receive, into, sent } = collecting();
  receive(sflow([flowSample(), counterSample(3, 1e9)]));
  const warehouse = await warehouseWith();
  await into({ ingest: (file) => sent.warning.push(file) });
  const [batch] = sent.warning;
  const codes = new Set();
  for (const [at, value] of fc.sample(fc.noBias(fc.tuple(fc.integer({ min: 8, max: batch.length - 1 }), fc.nat(255))), {
    seed: 18,
    numRuns: runsOf(300),
  })) {
    const copy = Buffer.from(batch);
    copy[at] = value;
    codes.add(
      await warehouse.ingest(copy).then(
        () => "loaded",
        (error) => error.code ?? error,
      ),
    );
  }
  expect([...codes].sort()).toEqual(["invalid_file", "loaded"]);
});
