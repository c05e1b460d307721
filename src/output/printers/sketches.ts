import type { Output } from "../../api/index.js";
import type { Unit } from "../../cube/measures.js";
import type { Estimate } from "../../cube/samples.js";
import { formatAmount, gapText } from "../../cube/units.js";
import { type Format, print } from "../print.js";
import { tableOf } from "../tables/tables.js";
import { renderTable } from "../tables/text-table.js";
import { formatValue } from "./scenarios.js";

const SHADES = [..." ·░▒▓█"];
const NOTHING: Estimate = { value: 0, lower: 0, upper: 0 };

function estimateText({ value, lower, upper }: Estimate, unit: Unit): string {
  const range = `${formatValue(lower, unit)} to ${formatValue(upper, unit)}`;
  return lower === upper
    ? formatValue(lower, unit)
    : value === null
      ? `(${range})`
      : `${formatValue(value, unit)} (${range})`;
}

export function printComparison(format: Format, comparison: Output<"compareFlows">): Promise<void> {
  const { both, onlyFirst, onlySecond } = comparison;
  const parts: [string, ...Estimate[]][] = [
    ["both", both.flows, both.firstBytes, both.secondBytes],
    ["only first", onlyFirst.flows, onlyFirst.bytes, NOTHING],
    ["only second", onlySecond.flows, NOTHING, onlySecond.bytes],
  ];
  return print(format, {
    json: comparison,
    rows: () =>
      tableOf(
        [
          "part",
          ...["flows", "first_bytes", "second_bytes"].flatMap((name) => [name, `${name}_lower`, `${name}_upper`]),
        ],
        parts.map(([part, ...figures]) => [
          part,
          ...figures.flatMap(({ value, lower, upper }) => [value, lower, upper]),
        ]),
      ),
    text: () =>
      renderTable(
        [["In", "Flows", "Bytes in first", "Bytes in second"]],
        parts.map(([part, ...figures]) => [
          part,
          ...figures.map((figure, i) => estimateText(figure, i === 0 ? "count" : "bytes")),
        ]),
        (column) => column > 0,
      ),
  });
}

/** Sizes run across, labelled at each doubling, and gaps run down. Each shade is about three times the one before. */
function heatMap({ packets, sizes, gaps, shares }: Output<"profile">): string {
  if (packets === 0) return "(no packets from captures)\n";
  const most = Math.max(...shares.flat());
  const shade = (share: number) => (SHADES.at(-1 - Math.floor(2 * Math.log10(most / share))) ?? " ").repeat(2);
  const labels = sizes.reduce(
    (line, size, i) => (Number.isInteger(Math.log2(size)) ? `${line.padEnd(2 * i)}${size}` : line),
    "",
  );
  const lines = shares.map((row, i) => [
    gapText(gaps[i] ?? 0),
    formatAmount(Math.round(row.reduce((a, b) => a + b) * 1000) / 1000, "percent"),
    row.map(shade).join(""),
  ]);
  return renderTable(
    [
      ["", "", `Size in bytes, of ${formatAmount(packets, "count")} packets`],
      ["Gap", "Share", labels],
    ],
    lines,
    (column) => column < 2,
  );
}

export function printProfile(format: Format, profile: Output<"profile">): Promise<void> {
  const { sizes, gaps, shares } = profile;
  return print(format, {
    json: profile,
    rows: () =>
      tableOf(
        ["size", "gap", "share"],
        gaps.flatMap((gap, row) => sizes.map((size, column) => [size, gap, shares[row]?.[column] ?? 0])),
      ),
    text: () => heatMap(profile),
  });
}
