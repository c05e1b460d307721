import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Warehouse } from "../../src/index.js";
import { expectUsable, expectWholeFormat1, releasedFile } from "../support/released.js";
import { thinned } from "../support/runs.js";
import { tempFolder, warehouseWith } from "../support/warehouse.js";

test("a warehouse of format 1 opens whole, with its rates over covered time, and again after that", async () => {
  const path = releasedFile(1);
  const first = await warehouseWith([], {}, path);
  await expectWholeFormat1(first);
  await first.close();
  const second = await warehouseWith([], { tailRows: 1 }, path);
  await expectWholeFormat1(second);
  await expectUsable(second);
});

test("a migration that is cut short anywhere loses nothing", async () => {
  const path = releasedFile(1);
  await warehouseWith([], {}, path);
  const log = readFileSync(`${path}.wal`);
  for (const share of thinned([0.05, 0.3, 0.6, 0.9, 0.999, 1], 2)) {
    const copy = join(tempFolder(), "killed.duckdb");
    copyFileSync(path, copy);
    writeFileSync(`${copy}.wal`, log.subarray(0, share * log.length));
    await expectWholeFormat1(await warehouseWith([], {}, copy));
  }
});

test("a backup of format 1 is restored, and is itself left as it was", async () => {
  const [backup, path] = [releasedFile(1), join(tempFolder(), "restored.duckdb")];
  const before = readFileSync(backup);
  await Warehouse.restore(backup, path);
  await expectWholeFormat1(await warehouseWith([], {}, path));
  expect(readFileSync(backup).equals(before)).toBe(true);
});
