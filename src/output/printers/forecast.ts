import type { Output } from "../../api/index.js";
import { formatAmount, linkLabel } from "../../cube/units.js";
import { type Format, print, printDiagnostic } from "../print.js";
import { tableOf } from "../tables/tables.js";
import { renderTable } from "../tables/text-table.js";
import { formatValue, signed } from "./scenarios.js";

type Forecast = Output<"forecast">;
type Link = Forecast["links"][number];

const day = (time: string | null) => time?.slice(0, 10) ?? "";

function lineOf(link: Link): string[] {
  const { direction, p95, capacity, growth, trend, runsOut, reason } = link;
  const isKnown = reason === undefined && (capacity !== null || runsOut.earliest !== null);
  const date = (time: string | null) => (isKnown ? day(time) || "-" : "");
  return [
    linkLabel(link),
    direction === "unknown" ? "both ways" : direction,
    formatValue(p95, "bitsPerSecond"),
    formatValue(capacity, "bitsPerSecond"),
    formatValue(p95 !== null && capacity ? p95 / capacity : null, "percent"),
    reason ? "too little history" : trend === "none" ? "no trend" : signed(growth, "percent"),
    ...[runsOut.expected, runsOut.earliest, runsOut.latest].map(date),
  ];
}

function textOf({ links, threshold }: Forecast): string {
  if (links.length === 0) return "(no traffic)\n";
  const lines = links.map(lineOf);
  const header = [
    "Interface",
    "Direction",
    "P95",
    "Capacity",
    "Utilization",
    "Growth a month",
    `Passes ${formatAmount(threshold, "percent")}`,
    "Earliest",
    "Latest",
  ];
  const legend = lines.some((line) => line.slice(-3).includes("-")) ? "A dash is not within three years.\n" : "";
  return renderTable([header], lines, (column) => column >= 2 && column <= 5) + legend;
}

/** `isByWeek` gives a row for each week instead of one for each link and direction. */
export async function printForecast(format: Format, report: Forecast, isByWeek: boolean): Promise<void> {
  const { links } = report;
  const named = ({ sensor, interface: name, direction }: Link) => [sensor, name, direction];
  const weeks = links.flatMap((link) => link.weeks.map((week) => ({ link, ...week })));
  const byWeek = {
    rows: () =>
      tableOf(
        ["sensor", "interface", "direction", "start", "p95", "low", "high"],
        weeks.map(({ link, start, p95, low, high }) => [...named(link), start, p95, low, high]),
      ),
    text: () =>
      renderTable(
        [["Interface", "Direction", "Week of", "P95", "Low", "High"]],
        weeks.map(({ link, start, p95, low, high }) => [
          ...lineOf(link).slice(0, 2),
          day(start),
          ...[p95, low, high].map((rate) => formatValue(rate, "bitsPerSecond")),
        ]),
        (column) => column > 2,
      ),
  };
  const byLink = {
    rows: () =>
      tableOf(
        [
          "sensor",
          "interface",
          "direction",
          "p95",
          "capacity",
          "growth",
          "trend",
          "expected",
          "earliest",
          "latest",
          "reason",
        ],
        links.map((link) => {
          const { p95, capacity, growth, trend, runsOut, reason = null } = link;
          return [
            ...named(link),
            p95,
            capacity,
            growth,
            trend,
            runsOut.expected,
            runsOut.earliest,
            runsOut.latest,
            reason,
          ];
        }),
      ),
    text: () => textOf(report),
  };
  await print(format, { json: report, ...(isByWeek ? byWeek : byLink) });
  for (const warning of report.warnings) printDiagnostic("warning", warning);
  const [reason] = links.flatMap((link) => (link.reason ? `${linkLabel(link)}: ${link.reason}` : []));
  if (reason) printDiagnostic("note", reason);
}
