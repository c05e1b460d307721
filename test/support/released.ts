// The warehouses that released versions wrote. scripts/write-fixture.mjs says what is in them.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect } from "vitest";
import { answersOf } from "../fixtures/answers.mjs";
import { tempFolder, valuesOf } from "./warehouse.js";

export const fixture = (name) => gunzipSync(readFileSync(new URL(`../fixtures/${name}.gz`, import.meta.url)));

export function releasedFile(format) {
  const path = join(tempFolder(), "released.duckdb");
  writeFileSync(path, fixture(`format-${format}.duckdb`));
  return path;
}

const ratesAt = (source, members) =>
  valuesOf(
    source,
    `SELECT {[Bits per Second], [Peak Bits per Second], [Covered Seconds]} ON 0 FROM [Traffic] WHERE (${members})`,
  );
const near = (values) => values.map((value) => expect.closeTo(value, 1));

export async function expectWholeFormat1(warehouse) {
  expect(await answersOf(warehouse)).toEqual(JSON.parse(fixture("format-1.answers.json")));
  expect(await ratesAt(warehouse, "[Interface].[rotated]")).toEqual(near([4160, 4160, 100]));
  expect(await ratesAt(warehouse, "[Interface].[wild], [Time].[2026]")).toEqual(near([8067.2, 8067.2, 119]));
  expect(await ratesAt(warehouse, "[Interface].[standby]")).toEqual(near([2000 / 19, 2000, 19 * 300]));
  expect((await warehouse.headroom()).warnings[0]).toMatch(/earlier release.*Remove load .*6/);
  const plan = await warehouse.scenarios.get("plan");
  expect(await ratesAt(plan, "[Interface].[rotated], [Time].[2026-04]")).toEqual(near([8320, 8320, 100]));
  expect((await warehouse.loads()).slice(3)).toMatchObject([
    { sensors: ["core"], interfaces: ["eth0", "standby"], records: null, twoSided: false, warnings: [] },
    { sensors: ["core"] },
    { sensors: ["hourly"], warnings: [expect.stringContaining("remove the load, and load it again")] },
    { sensors: ["local"], interfaces: ["if3"] },
    { sensors: ["counted"], interfaces: ["if0"] },
  ]);
}

/** A migrated warehouse takes every kind of change. */
export async function expectUsable(warehouse) {
  const [capacities, links] = [await warehouse.capacities(), await warehouse.links()];
  expect(links).toContainEqual({ sensor: "core", interface: "eth0", capacity: 10_000 });
  await warehouse.setCapacity("[Interface].[core].[eth0]", null);
  const unset = (link) => (link.uniqueName === "[Interface].[core].[eth0]" ? { ...link, capacity: null } : link);
  expect(await warehouse.capacities()).toEqual(capacities.map(unset));
  const flows = (minute) =>
    Buffer.from(
      `ts,te,sa,ipkt,ibyt,in,out,ra\n2026-03-02 10:${minute}:00,2026-03-02 10:${minute}:00,10.0.0.1,1,100,3,7,192.0.2.1`,
    );
  expect((await warehouse.ingest(flows(20))).warnings).toEqual([
    expect.stringMatching(/earlier release.*--sensor local/),
  ]);
  expect((await warehouse.ingest(flows(21))).warnings).toEqual([]);
  await warehouse.removeLoad(7, { rebase: true });
  const hourly = [10, 11, 12].map((hour) => `2026-03-02T${hour}:00Z,9,450000`);
  await warehouse.ingest(Buffer.from(["time,packets,bytes", ...hourly].join("\n")), { sensor: "hourly" });
  expect(await ratesAt(warehouse, "[Interface].[hourly]")).toEqual([1000, 1000, 3 * 3600]);
  expect((await (await warehouse.scenarios.get("branch")).rebase()).isBehind).toBe(false);
}
