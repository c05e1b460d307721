import { expect, test } from "vitest";
import { loader, sharedWarehouse } from "../../support/warehouse.js";

const shared = sharedWarehouse();
const load = loader(shared);

const CLEAN =
  "time,interface,protocol,port,packets,bytes\n2026-03-14T14:05:00Z,Köln,TCP,443,1200,1234567\n2026-03-02T09:00:00Z,eth0,ICMP,,7,700\n";
const EXPECTED = [
  ["2026-03-02T09:00", "eth0", "ICMP", null, 7, 700],
  ["2026-03-14T14:05", "Köln", "TCP", 443, 1200, 1234567],
];
const SEMICOLONS = CLEAN.replaceAll(",", ";");
const withTimes = (first, second, text = CLEAN) =>
  text.replace("2026-03-14T14:05:00Z", first).replace("2026-03-02T09:00:00Z", second);

test.each([
  ["clean", CLEAN],
  ["with a byte-order mark and quoted headers", `\ufeff"time"${CLEAN.slice(4)}`],
  ["in UTF-16 with tabs", Buffer.from(`\ufeff${CLEAN.replaceAll(",", "\t")}`, "utf16le")],
  ["in UTF-16 without a mark", Buffer.from(CLEAN, "utf16le").swap16()],
  ["in Windows-1252", Buffer.from(CLEAN, "latin1")],
  ["with CRLF and no last line break", CLEAN.replaceAll("\n", "\r\n").trimEnd()],
  ["with CR alone", CLEAN.replaceAll("\n", "\r")],
  ["with padded, quoted fields", CLEAN.replace(/[^,\n]+/g, ' "$&" ')],
  ["with other headers", CLEAN.replace(/.*/, "TIME, Interface ,Proto,Port,PACKETS,Bytes")],
  ["under a title, with blank rows", `Traffic "report\nsep=,\n\n${CLEAN.replaceAll("\n", "\n,,,,,\n\n")}`],
  ["with a total and a note", `${CLEAN}Total,,,,1207,1235267\n\nSource: router 7\n`],
  ["with a total of every column", `${CLEAN}Total,,,443,1207,1235267\n`],
  ["with an unlabelled total", `${CLEAN},,,,1207,1235267\n`],
  ["with its header repeated", CLEAN.replace("567\n", `567\n${CLEAN.split("\n")[0]}\n`)],
  ["with thousands commas", CLEAN.replace("1200,1234567", '"1,200","1,234,567"')],
  ["with thousands points and decimal commas", SEMICOLONS.replace("1200;1234567", "1.200;1.234.567,00")],
  ["with thousands spaces", SEMICOLONS.replace("1200;1234567", "1\u202f200;1'234'567")],
  ["with the floats and nulls of a data frame", CLEAN.replace("443", "443.0").replace("ICMP,", "1,NaN")],
  ["with epoch seconds and milliseconds", withTimes("1773497159.999999999", "1772442000000")],
  ["with offsets", withTimes("2026-03-14 19:50+05:45", "2026-03-02T01:00:00-0800")],
  ["with the day first", withTimes("14/03/2026 14:05", "02/03/2026 09:00")],
  ["with the month first", withTimes("3/14/26 2:05 PM", "3/2/26 9:00 AM")],
  ["with dots and month names", withTimes("14 March 2026 14:05", "02.03.2026 09:00:00")],
  ["with spreadsheet days", withTimes("46095.58680555555", "46083.375")],
  ["with date and time apart", withTimes("2026-03-14,14:05", "2026-03-02,9:00").replace("time", "date,time")],
  [
    "as JSON Lines",
    '{"time":"2026-03-14T14:05Z","interface":"Köln","protocol":"TCP","port":443,"packets":1200,"bytes":1234567}\n{"bytes":700,"packets":7,"time":1772442000,"interface":"eth0","protocol":1,"port":null}',
  ],
])("a table %s gives the same cells", async (_, file) => {
  expect(await (await load(file)).select("time, interface, protocol, port, packets, bytes")).toEqual(EXPECTED);
});

test("a date late in the file settles the order of those before it", async () => {
  const { select } = await load(`time,packets,bytes\n${"03/04/2026,1,1\n".repeat(60_000)}03/14/2026,1,1\n`);
  expect(await select("time, packets")).toEqual([
    ["2026-03-04T00:00", 60_000],
    ["2026-03-14T00:00", 1],
  ]);
});

test.each([
  [
    "03/04/2026,1,1",
    'line 2: "03/04/2026" may have the day or the month first. Say which with --date-order',
    { dateOrder: "mdy" },
    ["2026-03-04T00:00", 1],
  ],
  [
    "2026-03-04,1,1.000",
    'line 2: "1.000" may have a thousands separator or decimals. Name the decimal mark with --decimal',
    { decimal: "comma" },
    ["2026-03-04T00:00", 1000],
  ],
  ["2026-07-01 12:00 BST,1,1", "Name it with --timezone", { timezone: "Europe/London" }, ["2026-07-01T11:00", 1]],
])("%s is ambiguous until a flag settles it", async (row, message, options, expected) => {
  await expect(load(`time,packets,bytes\n${row}`)).rejects.toThrow(message);
  expect(await (await load(`time,packets,bytes\n${row}`, options)).select("time, bytes")).toEqual([expected]);
});

test("--timezone covers only times without a zone, summer time included", async () => {
  const { select } = await load(
    "time,packets,bytes\n2026-01-15 12:00,1,1\n2026-07-15 12:00,1,1\n2026-08-15T12:00Z,1,1",
    { timezone: "Europe/Berlin" },
  );
  expect((await select("time")).flat()).toEqual(["2026-01-15T11:00", "2026-07-15T10:00", "2026-08-15T12:00"]);
  await expect(load("time,packets,bytes\n2026-03-29 02:30,1,1", { timezone: "Europe/Berlin" })).rejects.toThrow(
    "the clocks went forward",
  );
});

test("--encoding reads another code page", async () => {
  const file = Buffer.concat([
    Buffer.from("interface,packets,bytes\n"),
    Buffer.from([0xf1, 0xe5, 0xf2, 0xfc]),
    Buffer.from(",1,1"),
  ]);
  expect(await (await load(file, { encoding: "windows-1251" })).select("interface")).toEqual([["сеть"]]);
  expect((await load(file)).report.warnings).toContainEqual(expect.stringContaining("use --encoding"));
});

test("a table with no times takes --time, or else warns", async () => {
  const { report, select } = await load("protocol,packets,bytes\nTCP,1,1\nTotal,1,1", {
    time: "2026-05-01 10:00",
    timezone: "+02:00",
  });
  expect([report.warnings, await select("time, packets")]).toEqual([[], [["2026-05-01T08:00", 1]]]);
  expect((await load("packets,bytes\n1,1")).report.warnings).toEqual([expect.stringContaining("Use --time")]);
});

test("integers stay exact past 2^53", async () => {
  for (const file of ["packets,bytes\n1,9007199254740993\n1,2", '{"packets":2,"bytes":9007199254740995}']) {
    const { report, select, sensor } = await load(file);
    const { cells } = await shared.warehouse.mdx(`SELECT FROM [Traffic] WHERE ([Bytes], [Interface].[${sensor}])`);
    expect([report.bytes, ...(await select("bytes"))[0], cells[0].value]).toEqual(Array(3).fill(9007199254740995n));
  }
});

test.each([
  ["2026-03-02T14:05Z,10.0.0.256,443,1,1", '"10.0.0.256" is not an IPv4 or IPv6 address'],
  ["2026-03-02T14:05Z,10.0.0.1,65536,1,1", "port is 65536, but the highest is 65535"],
  ["2026-03-02T14:05Z,10.0.0.1,443,-1,1", 'packets is "-1"'],
  ["2026-03-02T14:05Z,10.0.0.1,443,1,1.5", 'bytes is "1.5", which is not a whole number'],
  ["2026-03-02T14:05Z,10.0.0.1,443,1,5 MB", 'bytes is "5 MB"'],
  ["2026-03-02T14:05Z,10.0.0.1,443,1,1,234", "the row has 6 values, and the header 5"],
  ["2026-03-02T14:05Z,10.0.0.1,443,1", "bytes is missing"],
  ["2026-02-30T14:05Z,10.0.0.1,443,1,1", '"2026-02-30T14:05Z" is not a time'],
  [",10.0.0.1,443,1,1", "the time is missing"],
  ["2026-03-02T14:05Z,10.0.0.1,443,1,9999999999999999999", "the file's total passes 2^63"],
  ["garbage", '"garbage" is not a time'],
  ['"2026-03-02T14:05Z,10.0.0.1,443,1,1', "a quote is never closed"],
])("the bad row %s is named by line, and nothing is stored", async (row, message) => {
  const good = "2026-03-02T14:05Z,10.9.9.9,443,1,1";
  await expect(
    load(`Title\r\ntime,src,port,packets,bytes\r\n${good}\r\n\r\n${row}\r\n${good}\r\n`, { name: "cells.csv" }),
  ).rejects.toThrow(`cells.csv: line 5: ${message}`);
  expect((await shared.warehouse.sql("SELECT * FROM traffic WHERE src = '10.9.9.9'")).rows).toEqual([]);
});

test.each([
  ["", "the file is empty"],
  ["name,age\nAda,3", 'no header is found; the file starts with "name,age"'],
  ["packets,bytes,Bytes\n1,2,3", 'two columns are named "bytes"'],
  ['[{"packets":1,"bytes":1},', "the list is never closed"],
  ['{"packets":1,"bytes":1}\n{"packets":1,"bytes":}', "line 2: this is not valid JSON"],
  ["\0\x01\x02\x03 binary", "no capture or table that Wirecube reads"],
])("%j is refused", (file, message) => expect(load(file)).rejects.toThrow(message));
