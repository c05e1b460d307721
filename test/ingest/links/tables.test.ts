import fc from "fast-check";
import { expect, test } from "vitest";
import { ContentFile } from "../../../src/ingest/content/content-file.js";
import { Partition, Partitions } from "../../../src/ingest/links/partitions.js";
import { seriesName } from "../../../src/ingest/links/series-name.js";
import { Fields } from "../../../src/ingest/tables/values/fields.js";
import { PlainTimes } from "../../../src/ingest/tables/values/plain-time.js";
import { DIRECTIONS } from "../../../src/pcap/records.js";
import { BUCKET, DAY, figures, HOUR, iso, MONDAY, table } from "../../support/counters.js";
import { readInProcess } from "../../support/in-process.js";
import { runsOf } from "../../support/runs.js";
import { range } from "../../support/statistics.js";
import { loader, sharedWarehouse } from "../../support/warehouse.js";

const shared = sharedWarehouse();
const load = loader(shared);
const inward = ({ sensor }, direction) => figures(shared.warehouse, sensor, direction);
const each = (values, step = BUCKET) => values.map((value, i) => [i * step, value]);
const warningsOf = async (...given) => (await load(...given)).report.warnings.join("\n");

test.each([
  ["ifHCInOctets", "in 1 total"],
  ["IFOUTOCTETS", "out 1 total"],
  ["ifInOctets_rate", "in 1 rate"],
  ["node_network_transmit_bytes_total", "out 1 total"],
  ["bytesIn", "in 1 amount"],
  ["tx_bytes", "out 1 amount"],
  ["Traffic out in Mbps", "out 125000 rate"],
  ["In (Mbit/s)", "in 125000 rate"],
  ["in MB/s", "in 1000000 rate"],
  ["rx_kbps", "in 125 rate"],
  ["out_Bps", "out 1 rate"],
  ["OUT_BPS", "out 0.125 rate"],
  ["rx_mb", "in 1000000 amount"],
  ["Received (GiB)", `in ${2 ** 30} amount`],
  ["bits_per_second", "- 0.125 rate"],
  ["Total bytes", "- 1 amount"],
  ...["max_in_bps", "In %", "ifInErrors", "ifHCInUcastPkts", "in_iface", "captured_bytes", "ifSpeed"].map((name) => [
    name,
    undefined,
  ]),
])("the name %s is read as %s", (text, expected) => {
  const name = seriesName(text);
  const kind = name?.totalBits !== undefined ? "total" : name?.unit.isPerSecond ? "rate" : "amount";
  expect(name && `${DIRECTIONS[name.direction] ?? "-"} ${name.unit.scale} ${kind}`).toBe(expected);
});

test.each([
  ["bytes alone", table("time,bytes", each([3000, 0, 6000])), { direction: "in" }],
  [
    "a column of directions",
    table(
      "time,direction,octets",
      [3000, 0, 6000].map((bytes, i) => [i * BUCKET, "rx", bytes]),
    ),
  ],
  ["rates with three decimals", table("timestamp,in_kbps", each(["0.080", "0.000", "0.160"]))],
  ["a unit that is given", table("time,in", each([10, 0, 20])), { unit: "B/s" }],
  ["running totals by their name", table("time,ifHCInOctets", each([50, 3050, 3050, 9050]))],
  ["running totals by the flag", table("time,in_bytes", each([50, 3050, 3050, 9050])), { cumulative: true }],
  ["totals that wrap", table("time,ifInOctets", each([2 ** 32 - 1000, 2000, 2000, 8000]))],
  ["totals past 2^53", table("time,ifHCInOctets", each([1n, 3001n, 3001n, 9001n].map((n) => 2n ** 63n + n)))],
  ["rows in any order", table("time,in_bytes", each([3000, 0, 6000]).reverse())],
  [
    "a sum beside both ways",
    table("time,in_bytes,out_bytes,total_bytes", each(["3000,1,3001", "0,1,1", "6000,1,6001"])),
  ],
  [
    "JSON",
    each([80, 0, 160])
      .map(([time, in_bps]) => JSON.stringify({ time: MONDAY + time, in_bps }))
      .join("\n"),
  ],
])("a table with %s gives the link's rates", async (_, file, options) => {
  expect(await inward(await load(file, options))).toEqual([9000, 80, 160, 900]);
});

test("rows last for their own link's step, and a missing one is not known", async () => {
  const rows = [
    ...[0, 1, 2, 4].map((i) => [i * HOUR, "slow", 3600]),
    ...range(4).map((i) => [i * BUCKET + i, "quick", 600]),
  ];
  const loaded = await load(table("time,interface,in_bytes", rows));
  expect(await figures(shared.warehouse, loaded.sensor, "in", "slow")).toEqual([14_400, 8, 8, 4 * HOUR]);
  expect(await figures(shared.warehouse, loaded.sensor, "in", "quick")).toEqual([2400, 16, 16, 1200]);
  expect(await loaded.cellCount()).toBe(8);
  expect(loaded.report.warnings).toContainEqual(expect.stringContaining("slow in are 1h apart"));
});

test("local days last as long as they do", async () => {
  const file = "date,in_bps\n2026-03-27,8\n2026-03-28,8\n2026-03-29,8";
  expect(await inward(await load(file, { timezone: "Europe/Berlin" }))).toEqual([3 * DAY - HOUR, 8, 8, 3 * DAY - HOUR]);
});

test("packets count where they are given, also as running totals", async () => {
  const loaded = await load(table("time,packets,bytes", each(["5,100", "7,400", "10,1000"])), { cumulative: true });
  expect(loaded.report).toMatchObject({ packets: 5, bytes: 900 });
});

test("a table of bytes with other coordinates keeps them, with no packets", async () => {
  const loaded = await load(table("time,protocol,port,bytes", [[0, "TCP", 443, 70]]));
  expect(await loaded.select("service, packets, bytes")).toEqual([["https", 0, 70]]);
});

test("a failed poll that was written as 0 is no reset", async () => {
  const loaded = await load(table("time,ifHCInOctets", each([1e12, 1e12 + 300, 0, 1e12 + 900])));
  expect([...(await inward(loaded)), loaded.report.warnings]).toEqual([900, 8, 8, 900, []]);
});

test.each([
  ["a reset", table("time,ifHCInOctets", each([1e12, 1e12 + 5, 7])), /was reset before 2026-03-02T00:10/],
  ["a short counter on a fast link", table("time,ifInOctets", each([0, 3e9, 1.7e9])), /may have wrapped unseen/],
  ["totals taken for increments", table("time,in_bytes", each(range(20).map((i) => 1e6 + i))), /--cumulative/],
  ["bits with no time", table("time,in_bits", each([8, 8, 8])), /read as a rate per second/],
  [
    "two steps",
    table("time,in_bytes", [...each(Array(6).fill(1), HOUR), ...range(20).map((i) => [DAY + i * BUCKET, 1])]),
    /lie further apart/,
  ],
  ["one direction that stops", table("time,in_bps,out_bps", each(["8,8", "8,", "8,"])), /only one direction/],
  ["a column that is not read", table("time,in_bps,customer", each(["8,a", "8,a", "8,a"])), /not read: "customer"/],
])("%s gets a warning", async (_, file, warning) => {
  expect(await warningsOf(file)).toMatch(warning);
});

test.each([
  ["no unit", table("time,in,out", each(["1,2"])), /"in" names no unit.*--unit/],
  ["two links in its columns", table("time,eth0 in bytes,eth1 in bytes", each(["1,2"])), /both "eth0 in bytes" and/],
  [
    "two links with nothing to tell them apart",
    table("time,in_bytes", [
      [0, 1],
      [0, 2],
      [300, 3],
      [300, 4],
    ]),
    /several values for one time/,
  ],
  [
    "increments named as totals",
    table("time,ifHCInOctets", each(range(20).map((i) => 9 - 5 * (i % 2)))),
    /no running totals/,
  ],
  ["a negative rate", table("time,in_bps", each([1, -2, 3])), /line 3: in_bps is "-2"/],
])("a table with %s is refused", async (_, file, message) => {
  await expect(load(file)).rejects.toThrow(message);
});

test("polls at any times are shared among their buckets by time, with exact totals", async () => {
  const poll = fc.record({ gap: fc.integer({ min: 1, max: 1500 }), rise: fc.integer({ min: 1, max: 2 ** 40 }) });
  await fc.assert(
    fc.asyncProperty(fc.array(poll, { minLength: 1, maxLength: 30 }), fc.nat(299), async (polls, start) => {
      const rows = [[start, 2n ** 60n]];
      const exact = new Map();
      for (const { gap, rise } of polls) {
        const [time, total] = rows.at(-1);
        rows.push([time + gap, total + BigInt(rise)]);
        for (const second of range(gap)) {
          const bucket = Math.floor((time + second) / BUCKET);
          exact.set(bucket, (exact.get(bucket) ?? 0) + rise / gap);
        }
      }
      const { summary, batches, coverage } = await readInProcess(Buffer.from(table("time,ifHCInOctets", rows)));
      expect(summary.bytes).toBe(polls.reduce((sum, { rise }) => sum + rise, 0));
      expect(coverage).toMatchObject([{ from: MONDAY + start, to: MONDAY + rows.at(-1)[0] }]);
      for (const { time, columns } of batches)
        for (const [i, cell] of time.entries()) {
          const bucket = Math.floor((cell - MONDAY) / BUCKET);
          exact.set(bucket, exact.get(bucket) - Number(columns.bytes[i]));
        }
      for (const left of exact.values()) expect(Math.abs(left)).toBeLessThan(1.1);
    }),
    { seed: 3, numRuns: runsOf(1000) },
  );
});

test("the quick reader of times agrees with the calendar, or declines", () => {
  const [times, fields] = [new PlainTimes(true), new Fields("row")];
  const read = (text) => times.read(fields.assign([text], 1), 0);
  fc.assert(
    fc.property(fc.integer({ min: -5e8, max: 2e9 }), (seconds) => {
      for (const text of [iso(seconds), iso(seconds).replace("T", " ").slice(0, -1), `${MONDAY + seconds}`])
        expect(read(text)).toBe(MONDAY + seconds);
    }),
    { seed: 5 },
  );
  for (const text of ["2026-02-30T00:00:00Z", "2026-03-02T25:00:00Z", "2026-03-02", "2026-03-02T10:00:00+01"])
    expect(read(text)).toBeNaN();
});

test("partitions give their rows back in order, also from disk", () => {
  const files = [];
  const partitions = new Partitions(() => files[files.push(ContentFile.temporary()) - 1], 4096);
  const all = range(5).map(() => new Partition());
  for (const i of range(5000)) partitions.add(all[i % 5], i, -i, Number.NaN);
  for (const [k, partition] of all.entries())
    expect(partitions.take(partition)).toEqual(range(1000).map((i) => [5 * i + k, -(5 * i + k), Number.NaN]));
  expect(files).toHaveLength(1);
  files[0].close();
});
