import fc from "fast-check";
import { expect, test } from "vitest";
import { frameFrom, pcapng, SECOND } from "../support/frames.js";
import { runsOf } from "../support/runs.js";
import { covering, LINKS, liked, ratesOf, START } from "../support/seconds.js";
import { sharedWarehouse, valuesOf } from "../support/warehouse.js";

const shared = sharedWarehouse();
const iso = (second) => new Date((START + second) * 1000).toISOString();
const list = (item, most) => fc.array(item, { minLength: 1, maxLength: most });

/** Often on the edge of a minute, a bucket or an hour. */
const second = fc.oneof(
  fc.nat(7199),
  ...[60, 300, 3600].map((unit) => fc.nat(7200 / unit - 1).map((count) => count * unit)),
);
const traffic = {
  link: fc.constantFrom(...LINKS),
  port: fc.constantFrom(22, 443),
  size: fc.integer({ min: 60, max: 9000 }),
};

const anyLoad = fc.oneof(
  fc.record({
    kind: fc.constant("capture"),
    isExcerpt: fc.boolean(),
    links: fc.subarray(LINKS, { minLength: 1 }),
    start: second,
    packets: list(fc.record({ ...traffic, after: fc.oneof(fc.nat(200), fc.constantFrom(0, 300, 600)) }), 4),
  }),
  fc.record({
    kind: fc.constant("stated"),
    rows: list(fc.record({ ...traffic, start: second, seconds: fc.constantFrom(10, 60, 150, 300, 700, 3600) }), 4),
  }),
  fc.record({
    kind: fc.constant("stepped"),
    start: second,
    step: fc.constantFrom(300, 900, 1200),
    rows: list(fc.record(traffic), 5),
  }),
  fc.record({
    kind: fc.constant("flows"),
    rows: list(fc.record({ ...traffic, start: second, seconds: fc.nat(900) }), 4),
  }),
);

function fileOf(load) {
  const csv = (header, rows) => Buffer.from([header, ...rows].join("\n"));
  if (load.kind === "capture") {
    const packets = load.packets.map(({ link, port, size, after }) => ({
      on: LINKS.indexOf(link) % load.links.length,
      time: BigInt(START + load.start + after) * SECOND,
      data: frameFrom(1, 40000, port),
      originalLength: size,
    }));
    return pcapng(packets, { interfaces: load.links.map((name) => ({ name })) });
  }
  const row = ({ link, port }, start, rest) => `${iso(start)},${link},TCP,${port},${rest}`;
  const header = "time,interface,protocol,port,packets,bytes";
  if (load.kind === "stepped")
    return csv(
      header,
      load.rows.map((own, i) => row(own, load.start + i * load.step, `1,${own.size}`)),
    );
  if (load.kind === "stated")
    return csv(
      `${header},seconds`,
      load.rows.map((own) => row(own, own.start, `1,${own.size},${own.seconds}`)),
    );
  // One packet a second, so that no rounding comes into it.
  const flow = (own) => row(own, own.start, `${own.seconds || 1},${own.size * (own.seconds || 1)},${own.seconds}`);
  return csv(`${header},duration`, load.rows.map(flow));
}

const anyLike = fc.record({
  hours: fc.shuffledSubarray([0, 1, 2], { minLength: 2, maxLength: 2 }),
  link: fc.option(fc.constantFrom(...LINKS), { nil: undefined }),
  port: fc.option(fc.constantFrom(22, 443), { nil: undefined }),
});

const MEASURES = "{[Bits per Second], [Peak Bits per Second], [P95 Bits per Second], [Covered Seconds]}";
const timeName = (second, length) => `[Time].[${iso(second).slice(0, length)}]`;

async function expectRates(source, sensor, model, minute) {
  const present = new Set(model.traffic.map(({ link }) => link));
  const links = [undefined, ...LINKS.filter((link) => present.has(link))];
  const periods = [
    ["[Time].[All]", 0, 6 * 3600],
    ...[0, 1, 2, 3].map((hour) => [timeName(3600 * hour, 13), 3600 * hour, 3600 * (hour + 1)]),
    ...[0, 1, 4].map((more) => 60 * (minute + more)).map((start) => [timeName(start, 16), start, start + 60]),
  ];
  const linkNames = links.map((link) => `[Interface].[${sensor}]${link ? `.[${link}]` : ""}`);
  const found = await valuesOf(
    source,
    `SELECT ${MEASURES} ON 0, {${periods.map(([name]) => name)}} * {${linkNames}} * {[Protocol].[All], [Protocol].[TCP].[443]} ON 1 FROM [Traffic]`,
  );
  const expected = periods.flatMap(([, from, to]) =>
    links.flatMap((link) => [undefined, 443].flatMap((port) => ratesOf(model, { from, to, link, port }))),
  );
  expect(found).toEqual(expected.map((value) => (value === null ? null : expect.closeTo(value, 6))));
}

test("rates are those of a second-by-second model, through loads in any order, removal and LIKE", async () => {
  const { warehouse } = shared;
  await warehouse.ingest(
    Buffer.from("time,protocol,port,packets,bytes\n2026-01-01,TCP,22,1,1\n2026-01-01,TCP,443,1,1"),
  );
  let [runs, copies] = [0, 0];
  const property = fc.asyncProperty(
    list(anyLoad, 5),
    fc.nat(),
    fc.array(anyLike, { maxLength: 3 }),
    fc.nat(130),
    async (given, pick, likes, minute) => {
      const sensor = `sensor ${runs++}`;
      const loads = new Map();
      for (const load of given) {
        const { id, skipped } = await warehouse.ingest(fileOf(load), { sensor, excerpt: load.isExcerpt });
        if (!skipped) loads.set(id, load);
      }
      await expectRates(warehouse, sensor, covering([...loads.values()]), minute);
      if (loads.size > 1) {
        const id = [...loads.keys()][pick % loads.size];
        await warehouse.removeLoad(id);
        loads.delete(id);
      }
      let model = covering([...loads.values()]);
      await expectRates(warehouse, sensor, model, minute);

      const plan = await warehouse.scenarios.create(sensor);
      for (const {
        hours: [from, to],
        link,
        port,
      } of likes) {
        const next = liked(model, { from: 3600 * from, to: 3600 * to, link, port, factor: 1.5 });
        if (next === undefined) continue;
        const members = [
          timeName(3600 * to, 13),
          `[Interface].[${sensor}]${link ? `.[${link}]` : ""}`,
          ...(port ? [`[Protocol].[TCP].[${port}]`] : []),
        ];
        await plan.edit({ measure: "Bytes", members, value: "+50%", like: timeName(3600 * from, 13) });
        [model, copies] = [next, copies + 1];
      }
      if (model.traffic.length > 0) await expectRates(plan, sensor, model, minute);
      await warehouse.scenarios.drop(sensor);
    },
  );
  await fc.assert(property, { seed: 14, numRuns: runsOf(48), endOnFailure: true });
  expect(copies).toBeGreaterThan(0);
}, 600_000);
