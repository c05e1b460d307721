import { Int64, Table, TimestampMillisecond, tableToIPC, vectorFromArray } from "apache-arrow";
import { zipSync } from "fflate";
import { parquetWriteBuffer } from "hyparquet-writer";
import { expect, test } from "vitest";
import writeWorkbook from "write-excel-file/node";
import { loader, sharedWarehouse } from "../../support/warehouse.js";

const load = loader(sharedWarehouse());
const TIMES = [new Date("2026-03-02T14:05:00Z"), new Date("2026-03-02T14:06:00Z")];
const EXPECTED = [
  ["2026-03-02T14:05", "Köln", 443, 1234],
  ["2026-03-02T14:06", "if0", null, 5],
];
const cellsOf = async (file, options) =>
  (await load(Buffer.from(file), options)).select("time, interface, port, bytes");

const arrowTable = (zone) =>
  new Table({
    time: vectorFromArray(TIMES.map(Number), new TimestampMillisecond(zone)),
    interface: vectorFromArray(["Köln", null]),
    port: vectorFromArray([443, null]),
    packets: vectorFromArray([1, 1]),
    bytes: vectorFromArray([1234n, 5n], new Int64()),
  });

const PARQUET = Buffer.from(
  parquetWriteBuffer({
    rowGroupSize: 1,
    columnData: [
      { name: "bytes", data: [1234n, 5n] },
      { name: "note", data: ["a", "b"] },
      { name: "time", data: TIMES },
      { name: "interface", data: ["Köln", null] },
      { name: "port", data: [443, null] },
      { name: "packets", data: [1, 1] },
    ],
  }),
);

const date = (value) => ({ value, type: Date, format: "yyyy-mm-dd hh:mm" });
const SHEET = [
  ["Traffic, week 10"],
  [],
  ["Time", "Interface", "Port", "Packets", "Bytes"],
  [date(TIMES[0]), "Köln", 443, 1, 1234],
  [date(TIMES[1]), null, null, 1, 5],
];
const workbook = (...sheets) => writeWorkbook(sheets.map((data, i) => ({ data, sheet: `Sheet ${i + 1}` }))).toBuffer();

test.each(["file", "stream"])("an Arrow %s", async (kind) =>
  expect(await cellsOf(tableToIPC(arrowTable("UTC"), kind))).toEqual(EXPECTED),
);

test("--timezone moves only the Arrow times that have no zone", async () => {
  const first = async (zone) => (await cellsOf(tableToIPC(arrowTable(zone)), { timezone: "+01:00" }))[0][0];
  expect([await first("UTC"), await first(null)]).toEqual(["2026-03-02T14:05", "2026-03-02T13:05"]);
});

test("Parquet", async () => expect(await cellsOf(PARQUET)).toEqual(EXPECTED));

test("a workbook is read from its most detailed sheet, under a title and above a total", async () => {
  const file = await workbook(
    [["Read me"]],
    [
      ["Packets", "Bytes"],
      [2, 1239],
    ],
    [...SHEET, ["Total", null, null, 2, 1239]],
  );
  expect(await cellsOf(file)).toEqual(EXPECTED);
  expect((await load(file)).report.warnings).toEqual([
    expect.stringContaining('Only the sheet "Sheet 3" is read, not "Sheet 2"'),
    expect.stringContaining("under other labels"),
  ]);
});

test("a bad row of a workbook is named by sheet and row", async () => {
  await expect(load(await workbook([...SHEET, [date(TIMES[0]), null, null, 1, 1.234]]))).rejects.toThrow(
    'sheet "Sheet 1": row 6: bytes is "1.234',
  );
});

test("files that are cut short, or are other archives, are refused", async () => {
  for (const file of [PARQUET, Buffer.from(tableToIPC(arrowTable("UTC"), "file")), await workbook(SHEET)]) {
    await expect(load(file.subarray(0, file.length >> 1))).rejects.toMatchObject({ code: "invalid_file" });
  }
  await expect(load(Buffer.from(zipSync({ "a.txt": Uint8Array.of(1) })))).rejects.toThrow("no xlsx workbook");
});
