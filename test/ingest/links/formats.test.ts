import fc from "fast-check";
import { expect, test } from "vitest";
import {
  BUCKET,
  DAY,
  figures,
  HOUR,
  MONDAY,
  mrtgLog,
  prometheusReply,
  rrdDump,
  rrdFile,
  SAMPLES,
} from "../../support/counters.js";
import { readInProcess } from "../../support/in-process.js";
import { runsOf } from "../../support/runs.js";
import { loader, sharedWarehouse } from "../../support/warehouse.js";

const shared = sharedWarehouse();
const load = loader(shared);
const inward = ({ sensor }) => figures(shared.warehouse, sensor);
const times = (count, row) => Array(count).fill(row);

test.each(Object.entries(SAMPLES))("%s gives each row its own time, and a gap stays one", async (format, file) => {
  const loaded = await load([file]);
  expect(loaded.report).toMatchObject({
    format: `${format.replace(" as JSON", "")} link counters`,
    packets: 0,
    bytes: 180_000,
    from: "2026-03-02T00:00:00Z",
    to: "2026-03-02T00:15:00Z",
    warnings: [],
  });
  expect(await inward(loaded)).toEqual([120_000, 1600, 2400, 600]);
  expect(await figures(shared.warehouse, loaded.sensor, "out")).toEqual([60_000, 800, 1600, 600]);
  expect(await loaded.select("network, protocol, src")).toEqual([["other", null, null]]);
});

test.each([rrdDump, rrdFile])("each time comes from the finest average that reaches it (%#)", async (write) => {
  const fine = [...times(3, [40, 0]), ...times(6, [Number.NaN, Number.NaN]), ...times(6, [10, 0])];
  const archives = [
    ["MAX", 1, times(15, [999, 999])],
    // The second of these is half known from the finer rows, at 40, so its first half was at 20.
    ["AVERAGE", 6, [5, 30, 77, 10].map((rate) => [rate, 0])],
    ["AVERAGE", 1, fine],
  ];
  const loaded = await load([write({ end: 2 * HOUR + 10, archives })]);
  const bytes = 1800 * 5 + 900 * 20 + 900 * 40 + 1800 * 10;
  expect(await inward(loaded)).toEqual([bytes, (8 * bytes) / 5400, 320, 5400].map((value) => expect.closeTo(value, 6)));
  expect(loaded.report.warnings).toEqual([expect.stringMatching(/^Before 2026-03-02T00:30:00Z, .* up to 30m\./)]);
});

test("an RRD file of another machine, or one cut short, is refused with the way out", async () => {
  const swapped = Buffer.from(SAMPLES.RRD);
  swapped.subarray(16, 24).reverse();
  for (const file of [swapped, SAMPLES.RRD.subarray(0, -8)]) await expect(load([file])).rejects.toThrow(/rrdtool dump/);
});

test("an RRD of something else is no traffic, and a gauge's unit is not taken on trust", async () => {
  const archives = [["AVERAGE", 1, times(3, [8, 8])]];
  const of = (sources, type) => rrdDump({ end: 900, sources, type, archives });
  await expect(load(of(["errors_in", "errors_out"]))).rejects.toMatchObject({ code: "no_traffic" });
  await expect(load(of(["rx", "tx"]), { name: "if_packets.rrd" })).rejects.toMatchObject({ code: "no_traffic" });
  expect((await load(of(["in", "out"], "GAUGE"))).report.warnings).toContainEqual(
    expect.stringContaining("--unit bit/s"),
  );
  expect(await inward(await load(of(["in", "out"], "GAUGE"), { unit: "bit/s" }))).toEqual([900, 8, 8, 900]);
});

test("MRTG's rows end at their times, and the zeros that pad a young log are no idle time", async () => {
  const rows = [
    [DAY + 420, 10],
    [DAY + 300, 10],
    [DAY, 0],
    [DAY - 1800, 50],
    [DAY - 3600, 0],
    [0, 0],
    [-DAY, 0],
  ];
  const bytes = 420 * 10 + 1800 * 50;
  expect(await inward(await load(mrtgLog(rows)))).toEqual([bytes, expect.closeTo((8 * bytes) / 4020, 6), 400, 4020]);
});

test("Prometheus's counters give their rises, with names and speeds from the labels", async () => {
  const labels = { instance: "r1:9116", ifName: "Te0/1", ifIndex: "7" };
  const top = 2n ** 63n;
  await load(
    prometheusReply(
      [{ __name__: "ifHCInOctets", ...labels }, top + 1n, top + 301n, "NaN", top + 901n, 3000],
      [{ __name__: "ifInOctets", ...labels }, 1, 2, 3, 4, 5],
      [{ __name__: "ifInErrors", ...labels }, 1, 99],
      [{ __name__: "ifHighSpeed", ...labels }, 1000, 10_000],
    ),
  );
  expect(await figures(shared.warehouse, "r1:9116", "in", "Te0/1")).toEqual([3900, 26, 80, 1200]);
  expect((await shared.warehouse.headroom()).links).toContainEqual(
    expect.objectContaining({ interface: "Te0/1", actuals: expect.objectContaining({ capacity: 1e10 }) }),
  );
});

test("a Prometheus query that has lost its name needs a unit, and a rate ends at its time", async () => {
  const reply = prometheusReply([{ device: "eth0" }, 80, 160]);
  await expect(load(reply)).rejects.toThrow(/without rate\(\), or give --unit/);
  const loaded = await load(reply, { unit: "bit/s", direction: "in" });
  expect([loaded.report.to, ...(await inward(loaded))]).toEqual(["2026-03-02T00:05:00Z", 9000, 120, 160, 600]);
  await expect(load('{"status":"error","errorType":"bad_data","error":"parse error"}')).rejects.toThrow(/parse error/);
});

test("vnStat's older part of a day is what its hours leave, and its dates are local without timestamps", async () => {
  const at = (hour, more) => ({ date: { year: 2026, month: 3, day: 2 }, time: { hour, minute: 0 }, ...more });
  const traffic = {
    hour: [at(10, { rx: 3600, tx: 0 }), at(12, { rx: 7200, tx: 0 })],
    day: [at(0, { rx: 46_800, tx: 0 })],
  };
  const file = {
    vnstatversion: "2.6",
    jsonversion: "2",
    interfaces: [{ name: "e", created: at(0), updated: at(13), traffic }],
  };
  const loaded = await load(JSON.stringify(file), { timezone: "+01:00" });
  expect(Date.parse(loaded.report.from) / 1000).toBe(MONDAY - HOUR);
  expect(await inward(loaded)).toEqual([46_800, expect.closeTo((8 * 46_800) / (12 * HOUR), 6), 16, 12 * HOUR]);
});

test("a damaged file of any format is read, or refused as the user's error", async () => {
  const files = [
    ...Object.values(SAMPLES),
    mrtgLog([
      [600, 1],
      [BUCKET, 2],
      [0, 3],
    ]),
    prometheusReply([{ __name__: "node_network_receive_bytes_total", device: "e" }, 1, 2, 3]),
  ].map((file) => Buffer.from(file));
  const change = fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('09-e.,"{}[]<>/\n '))));
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...files),
      fc.array(change, { maxLength: 4 }),
      fc.nat(40),
      async (file, changes, cut) => {
        const damaged = Buffer.from(cut > 30 ? file.subarray(0, -cut) : file);
        for (const [at, byte] of changes) damaged[at % damaged.length] = byte;
        const outcome = await readInProcess(damaged).catch((error) => error);
        if (outcome instanceof Error) expect(outcome.name, outcome.stack).toBe("WirecubeError");
        else expect(outcome.summary.bytes).toBeGreaterThanOrEqual(0);
      },
    ),
    { seed: 17, numRuns: runsOf(5000) },
  );
});
