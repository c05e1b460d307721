import type { Output } from "../../api/index.js";
import type { Unit } from "../../cube/measures.js";
import { linkLabel } from "../../cube/units.js";
import { type Format, formatTime, print, printDiagnostic } from "../print.js";
import { hierarchyOf, labelOf, titleOf } from "../tables/member-labels.js";
import { tableOf } from "../tables/tables.js";
import { renderTable } from "../tables/text-table.js";
import { formatValue, signed } from "./scenarios.js";

type Diff = Output<"diff">;
type Part = NonNullable<Diff["periods"]>[number];

const hierarchiesOf = ({ rows }: Part) => rows[0]?.members.map(hierarchyOf) ?? [];

function partText(part: Part, diff: Diff, unit: Unit): string {
  const { period, source, against, rows } = part;
  const hierarchies = hierarchiesOf(part);
  const titled = (name: string, time: string | null) => (diff.periods ? `${name}, ${time ?? "other time"}` : name);
  return renderTable(
    [[...hierarchies, titled(against, source), titled(diff.scenario, period), "Difference", "Change"]],
    rows.map(({ members, base, plan, difference, change }) => [
      ...members.map(titleOf),
      ...[formatValue(base, unit), formatValue(plan, unit), signed(difference, unit), signed(change, "percent")],
    ]),
    (column) => column >= hierarchies.length,
  );
}

function capacitiesText({ capacities, against, scenario }: Diff): string {
  const lines = capacities.map(({ from, base, plan, ...link }) => [
    linkLabel(link),
    from ? formatTime(from).replace(" 00:00:00", "") : "always",
    formatValue(base, "bitsPerSecond"),
    formatValue(plan, "bitsPerSecond"),
  ]);
  return renderTable([["Capacity of", "From", against, scenario]], lines, (column) => column > 1);
}

/** Where there are planned periods, each row ends with its own and the one that it came from. */
function rowsOf(parts: readonly Part[], isDated: boolean) {
  const hierarchies = [...new Set(parts.flatMap(hierarchiesOf))];
  return tableOf(
    [...hierarchies, "base", "plan", "difference", "change", ...(isDated ? ["period", "source"] : [])],
    parts.flatMap(({ period, source, rows }) =>
      rows.map(({ members, base, plan, difference, change }) => [
        ...hierarchies.map((name) => members.filter((member) => hierarchyOf(member) === name).map(labelOf)[0] ?? null),
        ...[base, plan, difference, change],
        ...(isDated ? [period, source] : []),
      ]),
    ),
  );
}

export function printDiff(format: Format, cube: Output<"cube">, diff: Diff): Promise<void> {
  for (const note of diff.notes ?? []) printDiagnostic("note", note);
  const unit = cube.measures.find(({ name }) => name === diff.measure)?.unit ?? "number";
  const whole: Part = { period: null, source: null, against: diff.against, rows: diff.rows };
  // Rows by time keep the planned periods apart by themselves.
  const isByTime = hierarchiesOf(whole).some((name) => /Time$/.test(name));
  const planned = diff.periods?.filter(({ period }) => period !== null) ?? [];
  const parts = isByTime || !diff.periods ? [whole] : diff.periods;
  const differs = ({ period, rows }: Part) =>
    rows.some(({ members, difference }) => !diff.periods || period || members.length > 0 || difference);
  const tables = [
    ...parts.filter(differs).map((part) => partText(part, isByTime ? { ...diff, periods: undefined } : diff, unit)),
    ...(isByTime ? planned.filter(differs).map((part) => partText(part, diff, unit)) : []),
    ...(diff.capacities.length > 0 ? [capacitiesText(diff)] : []),
  ];
  if (format !== "table" && format !== "json" && diff.capacities.length > 0)
    printDiagnostic("note", "Capacities differ too. See them as a table or as JSON.");
  return print(format, {
    json: diff,
    rows: () => rowsOf(parts, parts[0] !== whole),
    text: () => tables.join("\n") || "(no differences)\n",
  });
}
