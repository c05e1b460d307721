import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Warehouse } from "../../../src/index.js";
import { manyPackets, pcap } from "../../support/frames.js";
import { bytesOf, FOUR_CELLS } from "../../support/plans.js";
import { rowsOf, tempFolder, valuesOf, warehouseWith } from "../../support/warehouse.js";

async function backupOf(warehouse) {
  const parts = [];
  await warehouse.backup((bytes) => parts.push(bytes));
  return Buffer.concat(parts);
}

async function restored(folder, bytes, name) {
  writeFileSync(join(folder, "backup"), bytes);
  await Warehouse.restore(join(folder, "backup"), join(folder, name));
  return warehouseWith([], { create: false }, join(folder, name));
}

test("a restored warehouse has the settings, loads, plans, capacities and tokens, and goes on from there", async () => {
  const folder = tempFolder();
  const original = await warehouseWith([FOUR_CELLS], { grain: 3600 }, join(folder, "it's.duckdb"));
  await original.setCapacity("[Interface].[local]", "1G");
  const { token } = await original.service.createToken({ name: "noc", role: "plan" });
  const plan = await original.scenarios.create("plan");
  await plan.edit({ measure: "Bytes", value: 100, weight: "IIf([Measures].[Packets] > 2, 0.4, 0.1)" });

  const copy = await restored(folder, await backupOf(original), "copy.duckdb");
  const state = async (warehouse) => [
    warehouse.settings,
    await warehouse.loads(),
    await warehouse.capacities(),
    await warehouse.service.identify(token),
    await (await warehouse.scenarios.get("plan")).log(),
  ];
  expect(await state(copy)).toEqual(await state(original));
  expect(await bytesOf(await copy.scenarios.get("plan"))).toEqual([40, 40, 10, 10]);
  expect(await copy.ingest(Buffer.from(FOUR_CELLS))).toMatchObject({ skipped: true });
  expect(await copy.ingest(pcap(manyPackets(2)))).toMatchObject({ id: 2 });
  await original.close();
  expect(readdirSync(folder).filter((name) => name.startsWith("it's"))).toEqual(["it's.duckdb"]);
});

test("backups taken during loads each hold whole loads", async () => {
  const folder = tempFolder();
  const original = await warehouseWith([], {}, join(folder, "original.duckdb"));
  const file = pcap(manyPackets(20_000));
  let isLoading = true;
  const loading = Promise.all(Array.from({ length: 10 }, (_, i) => original.ingest(file, { sensor: `s${i}` }))).finally(
    () => {
      isLoading = false;
    },
  );
  const backups = [];
  while (isLoading) backups.push(await backupOf(original));
  await loading;
  expect(backups.length).toBeGreaterThan(1);
  for (const [i, bytes] of backups.slice(-5).entries()) {
    const copy = await restored(folder, bytes, `${i}.duckdb`);
    const packets = (await copy.loads()).length * 20_000 || null;
    expect([
      await valuesOf(copy, "SELECT FROM [Traffic]"),
      ...(await rowsOf(copy, "SELECT sum(packets) FROM traffic")),
    ]).toEqual([[packets], [packets]]);
  }
});

test("a damaged backup is refused, and a restore overwrites nothing", async () => {
  const folder = tempFolder();
  const good = await backupOf(await warehouseWith([pcap(manyPackets(100_000))], {}, join(folder, "original.duckdb")));
  const flipped = (at) => Buffer.from(good).fill(good[at] ^ 1, at, at + 1);
  const middle = good.length >> 1;
  for (const bytes of [good.subarray(0, -300_000), flipped(middle), Buffer.from(FOUR_CELLS), Buffer.alloc(0)])
    await expect(restored(folder, bytes, "copy.duckdb")).rejects.toThrow("is damaged, or is no Wirecube backup");
  expect(readdirSync(folder).filter((name) => name.startsWith("copy"))).toEqual([]);

  await expect(restored(folder, good, "original.duckdb")).rejects.toThrow("overwrites nothing");
  writeFileSync(join(folder, "lost.duckdb.wal"), "");
  await expect(restored(folder, good, "lost.duckdb")).rejects.toThrow("lost.duckdb.wal exists");
  expect(existsSync(join(folder, "lost.duckdb"))).toBe(false);
});
