import { RecordBatchReader, tableFromIPC } from "apache-arrow";
import { parquetReadObjects } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { expect, test } from "vitest";
import { FeatherEncoder } from "../../../src/output/formats/feather.js";
import { tableOf } from "../../../src/output/tables/tables.js";
import { csvOf, someCells, sorted, storedCells } from "../../support/cells.js";
import { FOUR_CELLS, planner } from "../../support/plans.js";
import { sharedWarehouse, warehouseWith } from "../../support/warehouse.js";

const shared = sharedWarehouse(FOUR_CELLS);
const newPlan = planner(shared);

async function exported(warehouse, options) {
  const pieces = [];
  const count = await warehouse.export((bytes) => pieces.push(Buffer.from(bytes)), options);
  return { count, bytes: new Uint8Array(Buffer.concat(pieces)) };
}

const READERS = {
  arrow: (bytes) => tableFromIPC(bytes).toArray(),
  feather: (bytes) => tableFromIPC(bytes).toArray(),
  parquet: (bytes) => parquetReadObjects({ file: bytes.buffer, compressors }),
  csv: (bytes) => {
    const [header, ...lines] = Buffer.from(bytes)
      .toString()
      .trim()
      .split("\n")
      .map((line) => line.split(","));
    return lines.map((line) => Object.fromEntries(header.map((name, i) => [name, line[i]])));
  },
};

test.each(Object.keys(READERS))("a scenario's cells keep their fractions in %s", async (format) => {
  const plan = await newPlan();
  await plan.edit({ measure: "Bytes", members: ["[Protocol].[https]"], value: 1 });
  const { count, bytes } = await exported(shared.warehouse, { format, scenario: plan });
  const cells = (await READERS[format](bytes)).map(
    (row) => `${new Date(row.time).toISOString().slice(5, 13)} ${row.service} ${row.bytes}`,
  );
  expect([count, cells.sort()]).toEqual([
    4,
    ["01-01T08 ssh 100", "01-31T09 https 0.5", "02-10T10 https 0.5", "03-31T11 dns 400"],
  ]);
});

test.each(Object.keys(READERS))("actuals that are exported as %s load as the same cells", async (format) => {
  const cells = someCells(3000, 9);
  const { bytes } = await exported(await warehouseWith([csvOf(cells)]), { format });
  expect(sorted(await storedCells(await warehouseWith([bytes])))).toEqual(sorted(cells));
});

test("Feather gives each batch as it comes, and its footer finds every one", () => {
  const encoder = new FeatherEncoder();
  const pieces = [["a"], ["bb", null], ["ccc"]].map((names) =>
    encoder.encode(
      tableOf(
        ["name"],
        names.map((name) => [name]),
      ),
    ),
  );
  const file = Buffer.concat([...pieces, encoder.finish()]);
  const reader = RecordBatchReader.from(file).open();
  expect([reader.isFile(), reader.numRecordBatches]).toEqual([true, 3]);
  expect([...reader.readRecordBatch(1).getChild("name")]).toEqual(["bb", null]);
  expect(Buffer.from(pieces[1]).includes("bb")).toBe(true);
  // What follows the magic word is a whole stream, for readers that do not seek.
  expect([...tableFromIPC(file.subarray(8)).getChild("name")]).toEqual(["a", "bb", null, "ccc"]);
});

test("a Feather file with no cells has its columns, and one that is cut short is refused", async () => {
  const empty = await warehouseWith();
  expect(tableFromIPC((await exported(empty, { format: "feather" })).bytes).schema.names).toContain("bytes");
  const { bytes } = await exported(shared.warehouse, { format: "feather" });
  await expect(empty.ingest(bytes.subarray(0, -20))).rejects.toThrow("cut short");
});
