import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { DuckDbStore } from "../../src/store/duckdb/duckdb-store.js";
import { Session } from "../../src/store/duckdb/session.js";
import { range } from "../support/statistics.js";
import { rowsOf, tempFolder, valuesOf, warehouseWith } from "../support/warehouse.js";

/** More than one of the engine's row groups, which it writes to the file directly and only names in its log. */
const CELLS = 130_000;
const fileOf = (packets) =>
  `time,queue,packets,bytes\n${range(CELLS)
    .map((queue) => `2026-03-02,${queue},${packets},1`)
    .join("\n")}`;

/** The files as a kill would leave them, by default just before the last commit is whole. */
function killedCopy(path, missingBytes = 1) {
  const copy = join(tempFolder(), "killed.duckdb");
  const log = readFileSync(`${path}.wal`);
  copyFileSync(path, copy);
  writeFileSync(`${copy}.wal`, log.subarray(0, log.length - missingBytes));
  return copy;
}

async function packetsOf(warehouse) {
  return [
    await rowsOf(warehouse, "SELECT sum(packets), count(*) FROM traffic"),
    await valuesOf(warehouse, "SELECT FROM [Traffic]"),
  ].flat(2);
}

test("nothing of a load whose commit was cut short joins the next one, even after another kill", async () => {
  const path = join(tempFolder(), "w.duckdb");
  await (await warehouseWith([], {}, path)).close();
  await warehouseWith([fileOf(1)], { tailRows: Infinity }, path);
  const copy = killedCopy(path);
  const torn = await warehouseWith([], {}, copy);
  expect(await torn.loads()).toEqual([]);
  await torn.ingest(Buffer.from("time,packets,bytes\n2026-03-02,7,7"));
  expect(await packetsOf(torn)).toEqual([7, 1, 7]);
  expect(await packetsOf(await warehouseWith([], {}, killedCopy(copy, 0)))).toEqual([7, 1, 7]);
});

test("a roll-up whose commit was cut short is made again, and counts once", async () => {
  const path = join(tempFolder(), "w.duckdb");
  await (await warehouseWith([fileOf(1)], { tailRows: Infinity }, path)).close();
  await warehouseWith([], {}, path);
  const torn = await warehouseWith([], {}, killedCopy(path));
  expect([torn.service.segments().length, await packetsOf(torn)]).toEqual([1, [CELLS, CELLS, CELLS]]);
});

test("a removal whose commit was cut short leaves both loads as they were", async () => {
  const path = join(tempFolder(), "w.duckdb");
  await (await warehouseWith([fileOf(1), fileOf(2)], {}, path)).close();
  let copy;
  // The kill comes before any checkpoint, which the engine makes by itself after a commit of this size.
  const { run } = Session.prototype;
  vi.spyOn(Session.prototype, "run").mockImplementation(function (sql, ...rest) {
    return run.call(this, sql.replace("SET lock_configuration", "SET checkpoint_threshold = '1GB'; $&"), ...rest);
  });
  vi.spyOn(DuckDbStore.prototype, "reclaimSpace").mockImplementation(async () => {
    copy = killedCopy(path);
  });
  onTestFinished(() => vi.restoreAllMocks());
  await (await warehouseWith([], { tailRows: Infinity }, path)).removeLoad(1);
  const torn = await warehouseWith([], {}, copy);
  expect([(await torn.loads()).length, await packetsOf(torn)]).toEqual([2, [3 * CELLS, CELLS, 3 * CELLS]]);
});
