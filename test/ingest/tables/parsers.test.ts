import fc from "fast-check";
import { expect, test } from "vitest";
import { CsvSplitter } from "../../../src/ingest/tables/readers/csv-splitter.js";
import { spread } from "../../../src/ingest/tables/rows/spread.js";
import { Convention } from "../../../src/ingest/tables/values/convention.js";
import { NumberParser } from "../../../src/ingest/tables/values/counts.js";
import { Fields } from "../../../src/ingest/tables/values/fields.js";
import { TimeParser } from "../../../src/ingest/tables/values/times.js";

const quiet = () => {};

test("quoted rows split back into their fields, in any chunks", () => {
  const field = fc.stringOf(fc.constantFrom("a", "é", ",", ";", '"', "\n", "\r", " ", "1")).map((text) => text.trim());
  const rows = fc.array(fc.array(field, { minLength: 2, maxLength: 5 }));
  const property = fc.property(
    rows,
    fc.constantFrom(",", ";", "\t"),
    fc.constantFrom("\n", "\r\n", "\r"),
    fc.integer({ min: 1, max: 40 }),
    (written, delimiter, end, size) => {
      const quote = (text) => (/^\w*$/.test(text) ? text : `"${text.replaceAll('"', '""')}"`);
      const file = Buffer.from(written.map((row) => row.map(quote).join(delimiter)).join(end));
      const read = [];
      const splitter = new CsvSplitter(delimiter, new Fields("line"), (fields) => read.push(fields.texts()));
      for (let at = 0; at < file.length; at += size) splitter.push(file.subarray(at, at + size));
      splitter.flush();
      expect(read).toEqual(written);
    },
  );
  fc.assert(property, { seed: 11, numRuns: 500 });
});

test("a count reads back from any locale's way of writing it", () => {
  const locales = fc.constantFrom(
    ["en", "point"],
    ["de", "comma"],
    ["fr", "comma"],
    ["de-CH", "point"],
    ["en-IN", "point"],
  );
  const property = fc.property(
    fc.bigUintN(62),
    fc.nat(60),
    locales,
    fc.constantFrom(0, 2, 3),
    (whole, shift, [locale, mark], decimals) => {
      const count = whole >> BigInt(shift);
      const text = count.toLocaleString(locale, { minimumFractionDigits: decimals });
      const parser = new NumberParser(
        Convention.decimalMark(mark, () => ""),
        quiet,
      );
      expect(BigInt(parser.count(new Fields("row").assign([text], 1), 0, "bytes"))).toBe(count);
    },
  );
  fc.assert(property, { seed: 12, numRuns: 500 });
});

test("a time reads back from any zone's way of writing it", () => {
  const styles = fc.constantFrom(["en-US", "mdy"], ["en-GB", "dmy"], ["de", "dmy"], ["sv", "dmy"], ["ja", "dmy"]);
  const zones = fc.constantFrom("UTC", "Asia/Kathmandu", "America/New_York", "Australia/Lord_Howe");
  const property = fc.property(
    fc.integer({ min: 1e9, max: 2e9 }),
    styles,
    zones,
    (seconds, [locale, order], timeZone) => {
      const write = (time) => new Date(time * 1000).toLocaleString(locale, { timeZone });
      const parser = new TimeParser(
        Convention.dateOrder(order, () => ""),
        timeZone,
        quiet,
      );
      // Compared as written, since an hour comes twice when the clocks go back.
      expect(write(parser.parse(write(seconds)))).toBe(write(seconds));
      for (const text of [`${seconds}`, `${seconds}000000`, new Date(seconds * 1000).toUTCString()])
        expect(parser.parse(text)).toBe(seconds);
    },
  );
  fc.assert(property, { seed: 13, numRuns: 150 });
});

test("a flow's shares add up exactly, stay within its time, and follow packets that can hold the bytes", () => {
  const property = fc.property(
    fc.nat(1e9),
    fc.nat(4_000_000),
    fc.bigInt({ min: 1n, max: 10n ** 6n }),
    fc.oneof(fc.bigUintN(24), fc.bigUintN(62)),
    (start, millis, packets, bytes) => {
      const end = start + millis / 1000;
      const shares = [...spread(start, end, 60, [packets, bytes])];
      expect([0, 1].map((i) => shares.reduce((sum, { amounts }) => sum + amounts[i], 0n))).toEqual([packets, bytes]);
      for (const { bucket, amounts } of shares)
        expect((amounts[0] > 0n || bytes > 65_535n * packets) && bucket * 60 <= end && (bucket + 1) * 60 > start).toBe(
          true,
        );
    },
  );
  fc.assert(property, { seed: 14, numRuns: 300 });
});
