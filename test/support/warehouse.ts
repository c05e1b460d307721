import { randomUUID } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, inject, onTestFinished } from "vitest";
import { Warehouse } from "../../src/index.js";
import { openService } from "../../src/warehouse/service.js";

export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), "wirecube-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

const onOtherEngine = () => inject("engine")?.replace("{}", `test_${randomUUID().slice(0, 8)}`);
const newLocation = () => onOtherEngine() ?? ":memory:";

/** Where a warehouse can be opened again. */
export const lastingLocation = () => onOtherEngine() ?? join(tempFolder(), "w.duckdb");

/** A warehouse that ends with the test, holding these files. */
export async function warehouseWith(files = [], options = {}, location = newLocation()) {
  const service = await openService(location, options);
  // For what only the command and the server offer, such as tokens.
  const warehouse = Object.assign(new Warehouse(service), { service });
  onTestFinished(() => warehouse.close());
  for (const file of files) await warehouse.ingest(Buffer.from(file));
  return warehouse;
}

/** One warehouse for a whole file of tests. Unless options come first, every load is rolled up, however small. */
export function sharedWarehouse(...files) {
  const options = files[0]?.tailRows ? files.shift() : { tailRows: 128 };
  const shared = { warehouse: undefined };
  beforeAll(async () => {
    shared.warehouse = new Warehouse(await openService(newLocation(), options));
    for (const file of files) await shared.warehouse.ingest(Buffer.from(file));
  });
  afterAll(() => shared.warehouse.close());
  return shared;
}

/** Rows as lists, with times as text. */
export async function rowsOf(source, statement) {
  const plain = (value) =>
    value instanceof Date ? value.toISOString().replace(":00.000Z", "").replace(".000Z", "") : value;
  return (await source.sql(statement)).rows.map((row) => Object.values(row).map(plain));
}

/** Loads files under a sensor of their own, so that many tests can share one warehouse. */
export function loader(shared) {
  let count = 0;
  return async (files, options = {}) => {
    const sensor = `sensor ${count++}`;
    const reports = [];
    for (const file of [files].flat())
      reports.push(await shared.warehouse.ingest(Buffer.from(file), { sensor, ...options }));
    const select = (columns, view = "traffic") =>
      rowsOf(shared.warehouse, `SELECT ${columns} FROM ${view} WHERE sensor = '${sensor}' GROUP BY ALL ORDER BY ALL`);
    const cellCount = async () =>
      (await rowsOf(shared.warehouse, `SELECT count(*) FROM traffic WHERE sensor = '${sensor}'`))[0][0];
    return { report: reports.at(-1), reports, sensor, select, cellCount };
  };
}

export async function valuesOf(source, statement) {
  return (await source.mdx(statement)).cells.map(({ value }) => value);
}
