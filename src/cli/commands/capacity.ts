import type { Command } from "commander";
import { WirecubeError } from "../../errors.js";
import { print } from "../../output/print.js";
import { printHeadroom } from "../../output/printers/headroom.js";
import { formatValue } from "../../output/printers/scenarios.js";
import { tableOfRecords } from "../../output/tables/tables.js";
import { renderTable } from "../../output/tables/text-table.js";
import type { HeadroomOptions } from "../../warehouse/reports/headroom.js";
import type { LinkCapacity } from "../../warehouse/reports/links.js";
import { memberOf, periodsOf, sliceOf } from "../arguments/members.js";
import { cubeOf, share } from "../arguments/options.js";
import { show, withWarehouse } from "../connection.js";
import type { Connection } from "../remote/connection-types.js";

async function setCapacity(
  warehouse: Connection,
  name: string,
  capacity: string,
  scenario?: string,
): Promise<readonly LinkCapacity[]> {
  const member = memberOf(cubeOf(warehouse), "Interface", name);
  if (scenario === undefined) return warehouse.setCapacity({ member, capacity: capacity === "none" ? null : capacity });
  await warehouse.edit({ name: scenario, edits: [{ measure: "Capacity", members: [member], value: capacity }] });
  const edited = (await warehouse.edits({ name: scenario })).at(-1)?.members[0];
  return (await warehouse.capacities({ scenario })).filter(({ uniqueName }) => uniqueName === edited);
}

export function addCapacity(program: Command): void {
  program
    .command("capacity")
    .summary("list or set the interfaces' capacities")
    .description(
      "List the interfaces' capacities, or set one. Until it is set, a capacity is the speed that a pcapng declares.",
    )
    .argument("[interface]", "such as edge/eth0, or a sensor for all of its interfaces")
    .argument("[capacity]", "bits per second, such as 10G; none goes back to the declared speed")
    .option("--scenario <name>", "in this scenario only")
    .action(
      (
        name: string | undefined,
        capacity: string | undefined,
        { scenario }: { scenario?: string },
        command: Command,
      ) => {
        if (name !== undefined && capacity === undefined)
          throw new WirecubeError("invalid_argument", `Give the capacity too, as in: wirecube capacity ${name} 10G`);
        return withWarehouse(command, async (warehouse, { format }) => {
          const links = await (name && capacity
            ? setCapacity(warehouse, name, capacity, scenario)
            : warehouse.capacities({ scenario }));
          const lines = links.map((link) => [link.sensor, link.interface, formatValue(link.capacity, "bitsPerSecond")]);
          await print(format, {
            json: links,
            rows: () => tableOfRecords(links, ["sensor", "interface", "capacity"]),
            text: () => renderTable([["Sensor", "Interface", "Capacity"]], lines, (column) => column === 2),
          });
        });
      },
    );

  program
    .command("headroom")
    .summary("show which links fill up first")
    .description(
      "Show each interface's P95 in its busiest direction, its capacity and its utilization, fullest first. Without a period, each is judged by its fullest month.",
    )
    .option("--scenario <name>", "show this plan beside the actuals")
    .option("--period <period>", "such as 2026-Q2 or 2026-04..2027-03 (default: each link's fullest month)")
    .option(
      "--baseline <period>",
      "the period for the actuals (default: the same, or the fullest month if it has none)",
    )
    .option("--above <share>", "only the links that are fuller than this, such as 80%", share)
    .option("--by <level>", "link-group gives a row for each group of links")
    .argument("[members...]", "only this traffic or time, such as weekday=Monday..Friday hour_of_day=08..17")
    .action(
      (
        members: string[],
        { period, baseline, ...options }: HeadroomOptions & { scenario?: string },
        command: Command,
      ) =>
        show(command, printHeadroom, (warehouse) => {
          const named = (text?: string) => text && periodsOf(cubeOf(warehouse), text);
          return warehouse.headroom({
            ...options,
            period: named(period),
            baseline: named(baseline),
            member: sliceOf(cubeOf(warehouse), members),
          });
        }),
    );
}
