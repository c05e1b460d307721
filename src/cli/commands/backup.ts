import type { Command } from "commander";
import { formatAmount } from "../../cube/units.js";
import { WirecubeError } from "../../errors.js";
import { printDiagnostic, printStatus } from "../../output/print.js";
import { type GlobalOptions, withMemoryFlag } from "../arguments/options.js";
import { refuseUrl, withWarehouse } from "../connection.js";
import { STDOUT, writeOutput } from "../io/output-file.js";

/** A backup holds all addresses, and the tokens' hashes. */
const OWNER_ONLY = 0o600;

export function addBackup(program: Command): void {
  withMemoryFlag(program.command("backup"))
    .summary("copy the whole warehouse, even while it is served")
    .description("Write the whole warehouse as it stands to one file. A server goes on with its work meanwhile.")
    .argument("<file>", "the file to write, or - for standard output")
    .action((path: string, _, command: Command) => {
      if (path === STDOUT && process.stdout.isTTY)
        throw new WirecubeError("invalid_argument", "A backup is binary. Send it to a file or a pipe.");
      return withWarehouse(command, (warehouse) =>
        writeOutput(
          path,
          async (write) => {
            let size = 0;
            await warehouse.backup((bytes) => {
              size += bytes.length;
              return write(bytes);
            });
            return `a backup of ${formatAmount(size, "bytes")}`;
          },
          OWNER_ONLY,
        ),
      );
    });

  withMemoryFlag(program.command("copy"))
    .summary("copy the warehouse to ClickHouse, or back")
    .description(
      "Copy the warehouse that --db names, with its scenarios, to an empty one on either engine. No server may have either open.",
    )
    .argument("<target>", "a file, or clickhouse://HOST:PORT/DATABASE?cluster=NAME")
    .action(async (target: string, _, command: Command) => {
      refuseUrl(command);
      const { db, memory = 0 } = command.optsWithGlobals<GlobalOptions>();
      const { copyWarehouse } = await import("../../warehouse/maintenance/copy.js");
      const { loads, scenarios } = await copyWarehouse(db, target, {
        memoryLimit: Math.ceil(memory * 2 ** 20),
        onWarning: (warning) => printDiagnostic("warning", warning),
      });
      printStatus(`Copied ${db} to ${target}. Loads: ${loads}. Scenarios: ${scenarios}.`);
    });

  program
    .command("restore")
    .summary("make a warehouse from a backup")
    .description("Check a backup, and make the warehouse that --db names from it. That must not exist yet.")
    .argument("<file>", "the backup")
    .action(async (path: string, _, command: Command) => {
      refuseUrl(command);
      const { db } = command.optsWithGlobals<GlobalOptions>();
      await (await import("../../warehouse/maintenance/restore.js")).restore(path, db);
      process.stderr.write(`Restored ${path} to ${db}.\n`);
    });
}
