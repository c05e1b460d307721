import type { Command } from "commander";
import { withWarehouse } from "../connection.js";
import { wholeNumber } from "../options.js";
import { printLoads } from "../print-loads.js";

export function addLoads(program: Command): void {
  const loads = program.command("loads").description("list what has been loaded, or remove a load");
  loads
    .command("list", { isDefault: true })
    .description("list the loads, oldest first")
    .action((_, command: Command) =>
      withWarehouse(command, async (warehouse, { format }) => printLoads(format, await warehouse.loads())),
    );
  loads
    .command("remove")
    .description("remove a load, as if it had never been loaded")
    .argument("<id>", "its number in the list", wholeNumber)
    .option("--rebase", "also rebase the scenarios that see it")
    .action((id: number, options: { rebase?: boolean }, command: Command) =>
      withWarehouse(command, async (warehouse, { format }) => {
        const removal = await warehouse.removeLoad(id, options);
        process.stderr.write(
          `Removed load ${id}${removal.rebased.length > 0 ? `, and rebased ${removal.rebased.join(", ")}` : ""}.\n`,
        );
        await printLoads(format, [removal], removal);
      }),
    );
}
