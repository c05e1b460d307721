import type { Command } from "commander";
import { WirecubeError } from "../../errors.js";
import { type Connection, withWarehouse } from "../connection.js";
import { sliceOf } from "../member-arguments.js";
import { cubeOf } from "../options.js";
import { STDOUT, writeOutput } from "../output-file.js";
import { printComparison, printProfile } from "../print-sketches.js";

const SLICE = "members such as 2026-03, 2026-03-02..2026-03-08 or interface=edge/eth0";
const FILE = "the file to write, or - for standard output";

function exportSketch(
  command: Command,
  path: string,
  read: (warehouse: Connection) => Promise<{ serialize(): Uint8Array; retained: number }>,
): Promise<void> {
  if (path === STDOUT && process.stdout.isTTY)
    throw new WirecubeError("invalid_argument", "A sketch is binary. Send it to a file or a pipe.");
  return withWarehouse(command, (warehouse) =>
    writeOutput(path, async (write) => {
      const sketch = await read(warehouse);
      await write(sketch.serialize());
      return `a sketch of ${sketch.retained.toLocaleString("en")} entries`;
    }),
  );
}

export function addSketches(program: Command): void {
  const flows = program.command("flows").description("compare the flows of two slices, or export their sketch");
  flows
    .command("compare")
    .summary("count the flows and bytes in both slices, and in only one")
    .description(
      "Count the flows and bytes in both slices, only in the first, and only in the second. An estimate comes with its bounds.",
    )
    .argument("<first>", `${SLICE}, with commas between them`)
    .argument("<second>", "the same")
    .argument("[member...]", "members that narrow both")
    .addHelpText(
      "after",
      "\nExample:\n  wirecube flows compare 2026-03-02..2026-03-08 2026-03-09..2026-03-15 interface=edge/eth0",
    )
    .action((first: string, second: string, members: string[], _, command: Command) =>
      withWarehouse(command, async (warehouse, { format }) => {
        const slice = (...given: string[]) => sliceOf(cubeOf(warehouse), given);
        await printComparison(
          format,
          await warehouse.sketches.compareFlows(slice(first), slice(second), { within: slice(...members) }),
        );
      }),
    );
  flows
    .command("export")
    .description("write a slice's flows as a DataSketches tuple sketch")
    .argument("<file>", FILE)
    .argument("[member...]", SLICE)
    .option("--measure <name>", "each flow's summary: Bytes or Packets (default: Bytes)")
    .action((path: string, members: string[], options: { measure?: string }, command: Command) =>
      exportSketch(command, path, (warehouse) =>
        warehouse.sketches.flows(sliceOf(cubeOf(warehouse), members), options),
      ),
    );

  program
    .command("profile")
    .summary("show the mix of packet sizes and gaps")
    .description("Show how the captured packets spread over sizes, and over the gaps since the packet before.")
    .argument("[member...]", `periods and interfaces: ${SLICE}`)
    .option("--export <file>", `write a DataSketches density sketch instead: ${FILE}`)
    .action((members: string[], { export: path }: { export?: string }, command: Command) => {
      const slice = (warehouse: Connection) => sliceOf(cubeOf(warehouse), members);
      if (path !== undefined)
        return exportSketch(command, path, (warehouse) => warehouse.sketches.packets(slice(warehouse)));
      return withWarehouse(command, async (warehouse, { format }) =>
        printProfile(format, await warehouse.sketches.profile(slice(warehouse))),
      );
    });
}
