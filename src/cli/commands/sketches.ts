import type { Command } from "commander";
import { WirecubeError } from "../../errors.js";
import { printComparison, printProfile } from "../../output/printers/sketches.js";
import { sliceOf } from "../arguments/members.js";
import { cubeOf } from "../arguments/options.js";
import { show, withWarehouse } from "../connection.js";
import { STDOUT, writeOutput } from "../io/output-file.js";
import type { Connection } from "../remote/connection-types.js";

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
      show(command, printComparison, (warehouse) => {
        const slice = (...given: string[]) => sliceOf(cubeOf(warehouse), given);
        return warehouse.compareFlows({ first: slice(first), second: slice(second), member: slice(...members) });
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
        warehouse.flowSketch({ ...options, member: sliceOf(cubeOf(warehouse), members) }),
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
        return exportSketch(command, path, (warehouse) => warehouse.packetSketch({ member: slice(warehouse) }));
      return show(command, printProfile, (warehouse) => warehouse.profile({ member: slice(warehouse) }));
    });
}
