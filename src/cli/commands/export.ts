import { extname } from "node:path";
import type { Command } from "commander";
import { EXPORT_FORMATS, type ExportFormat } from "../../api/media-types.js";
import { formatAmount } from "../../cube/units.js";
import { WirecubeError } from "../../errors.js";
import { type GlobalOptions, withMemoryFlag } from "../arguments/options.js";
import { withWarehouse } from "../connection.js";
import { STDOUT, writeOutput } from "../io/output-file.js";

function formatOf(path: string, given: string): ExportFormat {
  const wanted = given === "table" ? extname(path).slice(1).toLowerCase().replace("arrows", "arrow") : given;
  const format =
    EXPORT_FORMATS.find((each) => each === wanted) ?? (path === STDOUT && given === "table" ? "csv" : undefined);
  if (format === undefined)
    throw new WirecubeError(
      "invalid_argument",
      `End the file's name with one of ${EXPORT_FORMATS.map((each) => `.${each}`).join(", ")}.`,
    );
  return format;
}

export function addExport(program: Command): void {
  withMemoryFlag(program.command("export"))
    .summary("write the atomic cells as Parquet, Feather, Arrow, CSV or xlsx")
    .description(
      "Write every atomic cell, with the columns of its SQL view. The format follows the file's ending, or --format.\n" +
        ".feather is Arrow's file format, for pyarrow.feather and Polars' read_ipc. .arrow is its stream format, for pyarrow.ipc.open_stream and read_ipc_stream.",
    )
    .argument("<file>", "FILE.parquet, FILE.feather, FILE.arrow, FILE.csv, FILE.xlsx, or - for standard output")
    .option("--scenario <name>", "a scenario's cells instead of the actuals")
    .option("--cube <name>", "Traffic or Capture (default: Traffic)")
    .action(async (path: string, { scenario, cube }: { scenario?: string; cube?: string }, command: Command) => {
      const { format: given } = command.optsWithGlobals<GlobalOptions>();
      const format = formatOf(path, given);
      await withWarehouse(command, (warehouse) =>
        writeOutput(path, async (write) => {
          const cells = await warehouse.export(write, { scenario, cube, format });
          // A proxy before a server may drop the count.
          return `${Number.isNaN(cells) ? "the" : formatAmount(cells, "count")} cells`;
        }),
      );
    });
}
