import type { Output } from "../../api/index.js";
import { linkLabel } from "../../cube/units.js";
import { type Format, print, printDiagnostic } from "../print.js";
import { tableOf } from "../tables/tables.js";
import { renderTable } from "../tables/text-table.js";
import { formatValue } from "./scenarios.js";

function textOf({ links, groups }: Output<"failures">): string {
  const hasMonths = links.some(({ worst }) => worst?.month);
  const lines = links.map(({ worst, group, utilization, ...link }) => {
    const survives = (worst ?? groups.find((own) => own.group === group))?.survives ?? null;
    return [
      linkLabel(link),
      group,
      formatValue(utilization, "percent"),
      formatValue(worst?.utilization ?? null, "percent"),
      worst ? linkLabel(worst.failed) : "",
      ...(hasMonths ? [worst?.month ?? ""] : []),
      survives === null ? "not known" : survives ? "yes" : "NO",
    ];
  });
  const header = [
    "Interface",
    "Group",
    "Utilization",
    "Worst case",
    "When this fails",
    ...(hasMonths ? ["Month"] : []),
    "Group survives it",
  ];
  return renderTable([header], lines, (column) => column === 2 || column === 3);
}

export async function printFailures(format: Format, report: Output<"failures">): Promise<void> {
  await print(format, {
    json: report,
    rows: () =>
      tableOf(
        [
          "sensor",
          "interface",
          "group",
          "utilization",
          "worst_utilization",
          "failed_sensor",
          "failed_interface",
          "direction",
          "month",
          "survives",
        ],
        report.links.map(({ sensor, interface: name, group, utilization, worst }) =>
          [
            sensor,
            name,
            group,
            utilization,
            worst?.utilization,
            worst?.failed.sensor,
            worst?.failed.interface,
            worst?.direction,
            worst?.month,
            worst?.survives,
          ].map((value) => value ?? null),
        ),
      ),
    text: () => textOf(report),
  });
  for (const warning of report.warnings) printDiagnostic("warning", warning);
}
