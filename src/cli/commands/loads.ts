import type { Command } from "commander";
import { printDiagnostic } from "../../output/print.js";
import { printLoads } from "../../output/printers/loads.js";
import type { LoadPage } from "../../store/sql/load-records.js";
import { wholeNumber } from "../arguments/options.js";
import { show, withWarehouse } from "../connection.js";

export function addLoads(program: Command): void {
  const loads = program.command("loads").description("list what has been loaded, or remove a load");
  loads
    .command("list", { isDefault: true })
    .description("list the loads, oldest first")
    .option("--limit <count>", "only the newest so many, or with --after, the next so many", wholeNumber)
    .option("--after <id>", "only those after this load", wholeNumber)
    .option("--before <id>", "only those before this load", wholeNumber)
    .action((page: LoadPage, command: Command) => show(command, printLoads, (warehouse) => warehouse.listLoads(page)));
  loads
    .command("remove")
    .description("remove a load, as if it had never been loaded")
    .argument("<id>", "its number in the list", wholeNumber)
    .option("--rebase", "also rebase the scenarios that see it")
    .action((id: number, options: { rebase?: boolean }, command: Command) =>
      withWarehouse(command, async (warehouse, { format }) => {
        const removal = await warehouse.removeLoad({ ...options, id });
        process.stderr.write(
          `Removed load ${id}${removal.rebased.length > 0 ? `, and rebased ${removal.rebased.join(", ")}` : ""}.\n`,
        );
        if (removal.note) printDiagnostic("warning", removal.note);
        await printLoads(format, [removal], removal);
      }),
    );
}
