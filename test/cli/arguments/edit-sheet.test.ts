import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { strFromU8, unzipSync, zipSync } from "fflate";
import { expect, test } from "vitest";
import writeWorkbook from "write-excel-file/node";
import { readEditSheet } from "../../../src/cli/arguments/edit-sheet.js";
import { commandIn } from "../../support/command.js";
import { bytesOf, FOUR_CELLS, planner } from "../../support/plans.js";
import { sharedWarehouse, tempFolder } from "../../support/warehouse.js";

const shared = sharedWarehouse(FOUR_CELLS);
const newPlan = planner(shared);

async function bytesAfter(sheet) {
  const path = join(tempFolder(), "edits");
  writeFileSync(path, sheet);
  const plan = await newPlan();
  await plan.edit((await readEditSheet(path, shared.warehouse.cubes[0])).map(({ edit }) => edit));
  return bytesOf(plan);
}

test.each([
  ["protocol,port,value\nTCP,https,+50%\nUDP,,1.5kB", [100, 300, 450, 1500]],
  ["\ufeffMonth;Value;Policy\r\n2026-01;1.000,5;weighted\r\n;;\r\n2026-02;-100", [333.5, 667, 200, 400]],
  ['value,hold,note\n"2,000",protocol=TCP/443;2026-03,"keep, for now"', [1100, 200, 300, 400]],
  ["time;value;Remarks;#owner\n31/01/2026;1.5;a;b\n10.02.2026;2.125\n2026/03/31;3", [100, 1.5, 2.125, 3]],
  ["```csv\ntime,value\n2026-02,＋１０％\n```", [100, 200, 330, 400]],
  ["time,like,value\n2026-04,2026-02,'+10%", [100, 200, 300, 400, 330]],
  ["value,weight\n[Measures].[Bytes] / 10,[Measures].[Packets] / 10", [40, 30, 20, 10]],
])("the sheet %j", async (sheet, expected) => expect(await bytesAfter(sheet)).toEqual(expected));

test("what a spreadsheet makes of a typed percentage or day means what was typed", async () => {
  const day = { value: new Date("2026-02-10T00:00Z"), format: "yyyy-mm-dd" };
  const rows = [
    [{ value: "Time" }, { value: "Value" }],
    [day, { value: 0.4, format: "0%" }],
    [{ value: "2026-03" }, { value: -0.075, format: "0.0%" }],
    [{ value: "2026-01" }, { value: 0.5 }],
  ];
  expect(await bytesAfter(await writeWorkbook(rows).toBuffer())).toEqual([0.25, 0.25, 420, 370]);
});

test.each([
  ["time,amount\n2026,1", "needs a column named value"],
  ["tiem,value\n2026,1", 'line 2: "2026" is in the column "tiem"'],
  ["time,value\n2026,1\n2026,", "line 3: the value is missing"],
  ["value,policy\n1,fair", 'line 2: There is no policy "fair"'],
  ["time,value\n02/10/2026,1", "may have the day or the month first"],
  ["value,time\n1,2026\n#DIV/0!,2026-01", "line 3: the value is #DIV/0!, a formula that failed"],
  ["note,time,value\n,2026-01,1\nTotal,,1", "line 3: the row looks like a sum"],
  ["interface,value\nif0,25G", "Write 25GB or 25Gbit/s"],
  ["value\n3 apples", "is not a value"],
])("the sheet %j is refused", (sheet, message) => expect(bytesAfter(sheet)).rejects.toThrow(message));

async function periodsIn(sheet, options) {
  const path = join(tempFolder(), "edits");
  writeFileSync(path, sheet);
  const edits = await readEditSheet(path, shared.warehouse.cubes[0], options);
  const names = edits.flatMap(({ edit }) => [edit.members, edit.like ?? [], edit.hold ?? []].flat(2));
  return names.map((name) => /\[([^[]*)\]$/.exec(name)[1]).join(" ");
}

const sheetOf = (header, ...rows) => [`${header};value`, ...rows.map((row) => `${row};1`)].join("\n");

test.each([
  [
    "time",
    ["Mar-26", "March 2026", "Mrz 26", "mars-26", "mar.-26", "03/2026", "2026/3", "2026年3月", "'2026-03"],
    "2026-03",
  ],
  [
    "time",
    ["2-Mar-26", "02.03.2026", "2. März 2026", "2026/3/2", "Monday, March 2, 2026", "46083", "20260302"],
    "2026-03-02",
  ],
  ["time", ["2026-03-02 00:00:00", "02.03.26 00:00"], "2026-03-02"],
  [
    "time",
    ["2026-03-02 14:05", "2026-03-02T14:05:00", "Mar 2, 2026 2:05\u202fPM", "46083,5868", "2026-03-02T15:05+01:00"],
    "2026-03-02T14:05",
  ],
  ["month", ["2026-03-01", "01.03.2026", "46082", "Mar-26", "2026-03-01 00:00"], "2026-03"],
  ["quarter", ["2026-04-01", "2026-Q2"], "2026-Q2"],
  ["hour", ["02.03.2026 14:00", "2026-03-02T14"], "2026-03-02T14"],
  ["members", ["Mar-26"], "2026-03"],
])("in the column %s, each of %j is %s", async (column, texts, name) =>
  expect(await periodsIn(sheetOf(column, ...texts))).toBe(texts.map(() => name).join(" ")),
);

test.each([
  [sheetOf("time", "3/2/2026", "3/13/2026"), {}, "2026-03-02 2026-03-13"],
  [sheetOf("time;like", "3/2/2026;13/1/2026"), {}, "2026-02-03 2026-01-13"],
  [sheetOf("time", "03.02.2026", "03.25.2026"), {}, "2026-03-02 2026-03-25"],
  [sheetOf("time;hold", "2026;3/2/26 14:05"), { dateOrder: "mdy" }, "2026 2026-03-02T14:05"],
  [sheetOf("time;like", "Apr-26;46082", "46114;46082"), {}, "2026-04 2026-03 2026-04-02 2026-03-01"],
])("the rest of the sheet %j settles its dates", async (sheet, options, expected) =>
  expect(await periodsIn(sheet, options)).toBe(expected),
);

test.each([
  [sheetOf("time", "2026-03", "3/2/2026"), /line 3: "3.2.2026" may have .* --date-order dmy/],
  [sheetOf("time", "13/2/2026", "2/13/2026"), /line 3: .*the other way round/],
  [sheetOf("time", "46082"), /may be 2026-03-01 or 2026-03\. .*name the column day or month/],
  [sheetOf("time", "02.03.2026 00:00", "02.03.2026 14:05"), /line 2: .*may be 2026-03-02 or 2026-03-02T00:00/],
  [sheetOf("month", "15.03.2026"), /not the start of its month/],
  [sheetOf("day", "Mar-26"), /is a whole month/],
  [sheetOf("time", "2026-03-02 14:05:30"), /not the start of its minute/],
  ...["26-Mar", "14:05", "202603", "99999", "31.02.2026"].map((text) => [sheetOf("time", text), /is not a period/]),
])("the date in %j is refused", (sheet, message) => expect(periodsIn(sheet)).rejects.toThrow(message));

test("any minute comes back from each way of writing it", () => {
  const minutes = fc.integer({ min: 16e6, max: 35e6 }).filter((minute) => minute % 1440 !== 0);
  const property = fc.asyncProperty(
    minutes,
    fc.constantFrom("en-US", "en-GB", "de", "fr", "sv"),
    async (minute, locale) => {
      const date = new Date(minute * 60_000);
      const texts = [date.toLocaleString(locale, { timeZone: "UTC" }), (minute / 1440 + 25_569).toFixed(5)];
      const name = date.toISOString().slice(0, 16);
      const dateOrder = locale === "en-US" ? "mdy" : "dmy";
      expect(await periodsIn(sheetOf("time", ...texts), { dateOrder })).toBe(`${name} ${name}`);
    },
  );
  return fc.assert(property, { seed: 14, numRuns: 100 });
});

test("a code page is guessed with a warning, or named", async () => {
  const sheet = Buffer.from(sheetOf("interface", "\xcc\xe8\xf0"), "latin1");
  const warnings = [];
  const onWarning = (warning) => warnings.push(warning);
  expect(await periodsIn(sheet, { encoding: "cp1251", onWarning })).toBe("Мир");
  expect(await periodsIn(sheet, { onWarning })).toBe("Ìèð");
  expect(warnings).toEqual([expect.stringContaining("--encoding")]);
});

const dateCells = (...cells) =>
  writeWorkbook([
    [{ value: "time" }, { value: "value" }],
    ...cells.map(([time, format]) => [{ value: new Date(`${time}Z`), format }, { value: 1 }]),
  ]).toBuffer();

test("a date cell is the period that its format shows", async () => {
  const workbook = await dateCells(
    ["2026-03-01T00:00", "mmm\\-yy"],
    ["2026-03-01T00:00", "[$-407]mmmm\\ yyyy;@"],
    ["2026-03-01T00:00", "m/d/yyyy"],
    ["2026-01-01T00:00", "yyyy"],
    ["2026-03-02T14:05", "yyyy-mm-dd hh:mm"],
  );
  expect(await periodsIn(workbook)).toBe("2026-03 2026-03 2026-03-01 2026 2026-03-02T14:05");
  await expect(periodsIn(await dateCells(["2026-03-31T00:00", "mmm-yy"]))).rejects.toThrow("shown as a month");
});

test("a failed formula in a workbook is not an empty cell, which would widen the edit", async () => {
  const parts = unzipSync(await dateCells(["2026-03-01T00:00", "mmm-yy"]));
  const sheet = strFromU8(parts["xl/worksheets/sheet1.xml"]).replace(
    /<c r="A2".*?<\/c>/,
    '<c r="A2" t="e"><f>B9</f><v>#REF!</v></c>',
  );
  const workbook = zipSync({ ...parts, "xl/worksheets/sheet1.xml": Buffer.from(sheet) });
  await expect(periodsIn(workbook)).rejects.toThrow("row 2: the time is #REF!");
});

test("a workbook may count its days from 1904", async () => {
  const parts = unzipSync(await dateCells(["2022-02-28T00:00", "mmm-yy"]));
  const book = strFromU8(parts["xl/workbook.xml"]).replace(
    /<workbookPr[^>]*>|(?=<sheets>)/,
    '<workbookPr date1904="1"/>',
  );
  expect(await periodsIn(zipSync({ ...parts, "xl/workbook.xml": Buffer.from(book) }))).toBe("2026-03");
});

test("the command names the line that fails, and applies none of the sheet", () => {
  const folder = tempFolder();
  const { run, json } = commandIn(folder);
  run(["ingest", "-"], { input: FOUR_CELLS });
  run(["scenario", "create", "plan"]);
  const { status, stderr } = run(["edit", "--scenario", "plan", "--file", "-"], {
    input: "time,value\n2026-01,5\n2026-07,5",
  });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/line 3: .*use LIKE\. No edit was applied/)]);
  const dated = run(["edit", "--scenario", "plan", "--file", "-", "--date-order", "mdy", "--dry-run"], {
    input: "time,value\n2/10/2026 0:00,5",
  });
  expect([dated.status, dated.stderr]).toEqual([0, expect.stringMatching(/^warning: .*read as whole days/)]);
  expect(json("edit", "--scenario", "plan", "-25%", "2026-01", "protocol=TCP/https").edits).toMatchObject([
    { cells: 1, before: 200, after: 150 },
  ]);
});
