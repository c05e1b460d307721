import { expect, test } from "vitest";
import { formatAmount } from "../../src/cube/units.js";
import { encodeResult } from "../../src/output/formats/encode.js";
import { toPivot } from "../../src/output/tables/pivot.js";
import { sharedWarehouse } from "../support/warehouse.js";

const shared = sharedWarehouse(`time,sensor,interface,direction,packets,bytes
2026-03-02,edge,eth0,in,1000,1200000000
2026-03-02,edge,東京,out,2,940
2026-03-02,"a\x1b[2J,b",eth0,in,3,5`);
const QUERY =
  "SELECT [Direction].[Direction].Members * {[Packets], [Bytes]} ON 0, {Descendants([Interface].[edge], 1, SELF_AND_BEFORE), [Interface].[Sensor].Members.Item(0).FirstChild} ON 1 FROM [Traffic]";

test("the terminal shows nested headers, indented rows and no control characters", async () => {
  expect(toPivot(await shared.warehouse.mdx(QUERY)).split("\n")).toEqual([
    "                        in              out",
    "Interface          Packets   Bytes  Packets  Bytes",
    "─────────────────  ───────  ──────  ───────  ─────",
    "edge                 1,000  1.2 GB        2  940 B",
    "  eth0               1,000  1.2 GB",
    "  東京                                    2  940 B",
    "a\\u001b[2J,b/eth0        3     5 B",
    "",
  ]);
});

test("CSV has the values in full, under labels that stand alone", async () => {
  expect(`${await encodeResult("csv", await shared.warehouse.mdx(QUERY))}`.split("\n").slice(0, 3)).toEqual([
    'Interface,"in, Packets","in, Bytes","out, Packets","out, Bytes"',
    "edge,1000,1200000000,2,940",
    "edge/eth0,1000,1200000000,,",
  ]);
});

test.each([
  [999_600, "bytes", "1 MB"],
  [-1234, "bytes", "-1.23 kB"],
  [1e-7, "bytes", "0 B"],
  [9.4e8, "bitsPerSecond", "940 Mbit/s"],
  [0.00123456, "percent", "0.123%"],
  [1234567.8, "count", "1,234,568"],
  [2n ** 60n, "count", "1,152,921,504,606,846,976"],
])("%s in %s is shown as %s", (value, unit, text) => expect(formatAmount(value, unit)).toBe(text));
