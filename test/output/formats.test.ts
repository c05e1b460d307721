import { tableFromIPC } from "apache-arrow";
import fc from "fast-check";
import { unzipSync } from "fflate";
import readWorkbook from "read-excel-file/node";
import { expect, test } from "vitest";
import { createEncoder, encodeResult } from "../../src/output/formats/encode.js";
import { tableOf } from "../../src/output/tables/tables.js";

const sheetOf = async (names, rows) => encodeResult("xlsx", tableOf(names, rows));
const read = async (bytes) => (await readWorkbook(Buffer.from(bytes), { trim: false }))[0].data;
const xmlOf = (bytes) => Buffer.from(unzipSync(bytes)["xl/worksheets/sheet1.xml"]).toString();
const FORMULAS = ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t=1", "\r=1"];

test("what a spreadsheet would run as a formula stays text, in headings too", async () => {
  const csv = `${await encodeResult(
    "csv",
    tableOf(
      ["=head", "n"],
      FORMULAS.map((text) => [text, -1]),
    ),
  )}`;
  expect(csv.match(/(^|\n)"?'/g)).toHaveLength(FORMULAS.length + 1);
  expect(csv.match(/,-1\n/g)).toHaveLength(FORMULAS.length);

  const sheet = await sheetOf(
    ["=head"],
    FORMULAS.map((text) => [text]),
  );
  expect(await read(sheet)).toEqual([["=head"], ...FORMULAS.map((text) => [text])]);
  expect(xmlOf(sheet)).not.toMatch(/<f[ >]/);
});

test("a sheet has numbers, times and truths as such, and keeps every digit of a wide integer", async () => {
  const row = [1.5e-7, new Date("2026-03-02T14:05Z"), true, null, 2n ** 53n + 1n, new Date("1800-01-01Z"), Infinity];
  const [, values] = await read(await sheetOf([..."abcdefg"], [row]));
  expect(Math.abs(values[1] - row[1])).toBeLessThanOrEqual(1);
  expect(values).toEqual([
    1.5e-7,
    expect.any(Date),
    true,
    null,
    "9007199254740993",
    "1800-01-01T00:00:00Z",
    "Infinity",
  ]);
});

test("any text comes back from a sheet, or from Arrow, as it was", async () => {
  const texts = [
    ...fc.sample(fc.string({ unit: "binary", minLength: 1 }), { seed: 3, numRuns: 200 }),
    "_x0041_",
    "<&>\0\ud800",
  ];
  const names = texts.map((_, i) => `c${i}`);
  const [, values] = await read(await sheetOf(names, [texts]));
  expect(values).toEqual(texts);
  const column = [null, "", ...texts.slice(0, -1), null];
  expect([
    ...tableFromIPC(
      await encodeResult(
        "arrow",
        tableOf(
          ["a"],
          column.map((text) => [text]),
        ),
      ),
    ).getChild("a"),
  ]).toEqual(column);
});

test("what a sheet cannot hold is refused, not cut", async () => {
  await expect(sheetOf(["a"], [["x".repeat(32_768)]])).rejects.toThrow("at most 32,767 characters");
  const rows = Array(1_048_576).fill({ a: 1 });
  await expect(encodeResult("xlsx", { columns: [{ name: "a", type: "BIGINT" }], rows })).rejects.toThrow(
    "at most 1,048,576 rows",
  );
});

test("a value that the type of an Arrow stream cannot hold is refused, not wrapped", async () => {
  const encoder = await createEncoder("arrow");
  const piece = (n) => ({ columns: [{ name: "n", type: "HUGEINT" }], rows: [{ n }] });
  encoder.encode(piece(1));
  expect(() => encoder.encode(piece(2n ** 63n))).toThrow("Cast it");
});
