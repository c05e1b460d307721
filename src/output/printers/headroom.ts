import type { Output } from "../../api/index.js";
import { isThin, judged } from "../../coverage/fullest-month.js";
import { formatSeconds, linkLabel } from "../../cube/units.js";
import { type Format, print, printDiagnostic } from "../print.js";
import { tableOf } from "../tables/tables.js";
import { printable, renderTable } from "../tables/text-table.js";
import { formatValue } from "./scenarios.js";

type Headroom = Output<"headroom">;
type LinkLoad = Headroom["links"][number]["actuals"];

interface Side {
  readonly side: "actuals" | "plan";
  readonly title: string;
  readonly period: string;
  readonly isByMonth: boolean;
}

type Column = readonly [name: string, of: (load: LinkLoad) => string | number | null | undefined];

const FIGURES = ["p95", "capacity", "utilization"] as const;
/** These come after the figures of both sides, which so keep their places. */
const DETAILS: readonly Column[] = [
  ["direction", (load) => load.direction],
  ["covered_seconds", (load) => load.coveredSeconds],
  ["month", (load) => load.fullestMonth?.period],
  ["month_p95", (load) => load.fullestMonth?.p95],
  ["month_utilization", (load) => load.fullestMonth?.utilization],
  ["month_direction", (load) => load.fullestMonth?.direction],
  ["month_covered_seconds", (load) => load.fullestMonth?.coveredSeconds],
];

function sideOf(side: Side["side"], name: string, period: string): Side {
  const names = period.split(" : ").map((each) => /\[([^[]*)\]$/.exec(each)?.[1]);
  const isByMonth = names[0] === "All";
  return { side, period, isByMonth, title: `${name}, ${isByMonth ? "fullest month" : names.join(" to ")}` };
}

function textOf({ links }: Headroom, sides: readonly Side[]): string {
  const titles = ({ isByMonth }: Side) => [
    ...(isByMonth ? ["Month"] : []),
    "Direction",
    "Covered",
    "P95",
    "Capacity",
    "Utilization",
  ];
  const cells = (load: LinkLoad | null, side: Side) => {
    if (load === null) return titles(side).fill("");
    const { period = "", direction, p95, capacity, utilization, coveredSeconds } = judged(load, side.period);
    return [
      ...(side.isByMonth ? [period] : []),
      direction === "unknown" ? "both ways" : (direction ?? ""),
      p95 === null ? "" : formatSeconds(coveredSeconds) + (isThin({ coveredSeconds }) ? " (thin)" : ""),
      formatValue(p95, "bitsPerSecond"),
      formatValue(capacity, "bitsPerSecond"),
      formatValue(utilization, "percent"),
    ];
  };
  const header = ["Interface", ...sides.flatMap(titles)];
  const table = renderTable(
    [header],
    links.map((link) => [linkLabel(link), ...sides.flatMap((side) => cells(link[side.side], side))]),
    (column) => !["Interface", "Month", "Direction"].includes(header[column] ?? ""),
  );
  // A side's name runs over its columns, so as not to widen the first.
  const starts = [...(table.split("\n")[1] ?? "").matchAll(/─+/g)].map(({ index }) => index);
  let [names, column] = ["", 1];
  for (const side of sides) {
    names = `${names}  `.padEnd(starts[column] ?? 0) + printable(side.title);
    column += titles(side).length;
  }
  return `${names}\n${table}`;
}

export async function printHeadroom(format: Format, report: Headroom): Promise<void> {
  const sides = [
    sideOf("actuals", "Actuals", report.baseline),
    ...(report.scenario === null ? [] : [sideOf("plan", report.scenario, report.period)]),
  ];
  const columns = [FIGURES.map((name): Column => [name, (load) => load[name]]), DETAILS].flatMap((group) =>
    sides.flatMap(({ side }) => group.map(([name, of]) => ({ name: `${side}_${name}`, side, of }))),
  );
  await print(format, {
    json: report,
    rows: () =>
      tableOf(
        ["sensor", "interface", ...columns.map(({ name }) => name)],
        report.links.map((link) => [
          link.sensor,
          link.interface,
          ...columns.map(({ side, of }) => of(link[side] ?? link.actuals) ?? null),
        ]),
      ),
    text: () => textOf(report, sides),
  });
  for (const warning of report.warnings) printDiagnostic("warning", warning);
}
