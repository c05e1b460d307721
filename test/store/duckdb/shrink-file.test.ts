import { statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { rowsOf, tempFolder, valuesOf, warehouseWith } from "../../support/warehouse.js";

const ROWS = 400_000;
const word = (i, factor) => ((i * factor) % 65_521).toString(16);
const address = (i) =>
  `2001:db8:${[7919, 104_729, 31, 17, 1_299_709, 3].map((factor) => word(i, factor + (i >> 16))).join(":")}`;
const cellsOn = (day, rows) =>
  [
    "time,src,dst,packets,bytes",
    ...Array.from({ length: rows }, (_, i) => `${day}T10:0${i % 10}Z,${address(i)},${address(i + 1)},1,${i}`),
  ].join("\n");

test.each([
  ["retention", (warehouse) => warehouse.expireAddresses(new Date("2026-02-01Z"))],
  ["a removal", (warehouse) => warehouse.removeLoad(1)],
])("%s gives the space back, beside other changes, and keeps what lay at the end of the file", async (_, free) => {
  const path = join(tempFolder(), "w.duckdb");
  await (await warehouseWith([cellsOn("2026-01-05", ROWS), cellsOn("2026-02-05", ROWS / 20)], {}, path)).close();
  const before = statSync(path).size;
  const warehouse = await warehouseWith([], {}, path);
  const kept = "SELECT count(*), sum(bytes), bit_xor(hash(src, dst, bytes)) FROM traffic WHERE time >= '2026-02-01'";
  const expected = await rowsOf(warehouse, kept);
  let [isFreed, capacity] = [false, 0];
  const keepSetting = async () => {
    while (!isFreed) await warehouse.setCapacity("[Interface].[local]", ++capacity);
  };
  await Promise.all([keepSetting(), free(warehouse).finally(() => (isFreed = true))]);
  await warehouse.close();
  expect(statSync(path).size).toBeLessThan(before / 2);
  const reopened = await warehouseWith([], {}, path);
  expect(await rowsOf(reopened, kept)).toEqual(expected);
  expect(await valuesOf(reopened, "SELECT FROM [Traffic] WHERE [Time].[2026-02]")).toEqual([ROWS / 20]);
  expect(await reopened.capacities()).toMatchObject([{ capacity }]);
});
