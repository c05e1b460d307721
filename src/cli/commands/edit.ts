import { type Command, Option } from "commander";
import { WirecubeError } from "../../errors.js";
import { checkOptions, INGEST_CHOICES } from "../../ingest/check-options.js";
import type { DateOrder } from "../../ingest/tables/values/convention.js";
import { printDiagnostic } from "../../output/print.js";
import type { EditOptions } from "../../warehouse/scenarios/changes.js";
import type { EditText } from "../arguments/edit-text.js";
import { memberNames } from "../arguments/members.js";
import { type ActionFlags, actionOptions, cubeOf, repeated, withActionFlags } from "../arguments/options.js";
import { withWarehouse } from "../connection.js";
import type { Connection } from "../remote/connection-types.js";

interface Flags extends ActionFlags, Omit<EditText, "value"> {
  readonly scenario: string;
  readonly cube?: string;
  readonly file?: string;
  readonly dateOrder?: DateOrder;
  readonly encoding?: string;
}

const EXAMPLES = `
Examples:
  wirecube edit --scenario q2 +0% 2026-Q2 --like 2026-Q1
  wirecube edit --scenario q2 +40% 2026-Q2 protocol=TCP/https
  wirecube edit --scenario q2 2.5TB 2026-04 --policy weighted --hold protocol=TCP/rsync
  wirecube edit --scenario q2 25Gbit/s interface=edge/eth0
  wirecube edit --scenario q2 100G interface=edge/eth0 --from 2026-06
  wirecube edit --scenario q2 +200Mbit/s interface=edge/eth0 --measure p95
  wirecube edit --scenario q2 -50% interface=edge/new --like edge/eth0
  wirecube edit --scenario q2 --file edits.xlsx --dry-run`;

async function applySheet(warehouse: Connection, path: string, flags: Flags, options: EditOptions) {
  const { readEditSheet } = await import("../arguments/edit-sheet.js");
  const { name } = await warehouse.scenario({ name: flags.scenario });
  const rows = await readEditSheet(path, cubeOf(warehouse, flags.cube), {
    dateOrder: flags.dateOrder,
    encoding: flags.encoding,
    onWarning: (warning) => printDiagnostic("warning", warning),
  });
  try {
    return await warehouse.edit({ ...options, name, edits: rows.map(({ edit }) => edit) });
  } catch (error) {
    if (!(error instanceof WirecubeError) || error.code === "conflict") throw error;
    const [prefix = "", number = 1] = /^Edit (\d+): /.exec(error.message) ?? [];
    throw new WirecubeError(
      "edit_refused",
      `${rows[Number(number) - 1]?.place}: ${error.message.slice(prefix.length)} No edit was applied.`,
    );
  }
}

async function applyOne(
  warehouse: Connection,
  value: string,
  members: readonly string[],
  flags: Flags,
  options: EditOptions,
) {
  const { editOf, noteOn } = await import("../arguments/edit-text.js");
  const cube = cubeOf(warehouse, flags.cube);
  const { name } = await warehouse.scenario({ name: flags.scenario });
  const edit = editOf(cube, memberNames(cube, members), { ...flags, value });
  const report = await warehouse.edit({ ...options, name, edits: [edit] });
  const note = noteOn(edit, flags);
  if (note) printDiagnostic("warning", note);
  return report;
}

/** Makes a change, and prints its report. */
export async function applyChange(
  command: Command,
  flags: ActionFlags,
  apply: (warehouse: Connection, options: EditOptions) => ReturnType<Connection["edit"]>,
): Promise<void> {
  const { printResult } = await import("../../output/printers/result.js");
  await withWarehouse(command, async (warehouse, { format }) => {
    await printResult(format, await apply(warehouse, actionOptions(flags)));
    if (flags.dryRun) process.stderr.write("This was a dry run, so nothing has changed.\n");
  });
}

export function addEdit(program: Command): void {
  const command = program
    .command("edit")
    .summary("change a total in a scenario, without MDX")
    .description("Give a cell a new total in a scenario, and spread it to the atomic cells beneath.")
    .argument("[value]", "a total such as 2.5TB, a change such as +40% or -500MB, or an MDX expression")
    .argument("[member...]", "the cell, such as 2026-03, protocol=TCP/443 or [VLAN].[100]")
    .requiredOption("--scenario <name>", "the scenario to edit")
    .option(
      "--measure <name>",
      "the measure, or p95, peak or mean for a rate (default: Bytes; for a value in bit/s, Capacity)",
    )
    .option("--cube <name>", "Traffic or Capture (default: Traffic)")
    .option(
      "--policy <policy>",
      "equal-allocation (default), equal-increment, weighted-allocation (default for a change) or weighted-increment",
    )
    .option("--weight <mdx>", "each atomic cell's weight, for a weighted policy")
    .option("--hold <members>", "keep these cells as they are; may be repeated", repeated)
    .option(
      "--like <period|link>",
      "replace the cells by those of another period or link; a change then starts from its total",
    )
    .option("--from <period>", "for a capacity: it holds from this period's start on")
    .option("--file <path>", "apply a CSV or xlsx of edits instead, all or nothing")
    .addOption(
      new Option("--date-order <order>", "how to read 03/04/2026 in a sheet").choices(INGEST_CHOICES.dateOrder),
    )
    .option("--encoding <name>", "the code page of a sheet that is not Unicode (default: windows-1252)")
    .option("--dry-run", "report what would happen, and change nothing")
    .addHelpText("after", EXAMPLES)
    .action(async (value: string | undefined, members: string[], flags: Flags) => {
      const { file, measure, policy, weight, hold, like, from } = flags;
      const [source = file] = value === undefined ? [] : [value];
      if (
        source === undefined ||
        (file !== undefined && (value ?? measure ?? policy ?? weight ?? hold ?? like ?? from) !== undefined)
      ) {
        throw new WirecubeError(
          "invalid_argument",
          "Give either a value, such as +40%, or --file with a sheet that says it all.",
        );
      }
      await checkOptions({ encoding: flags.encoding });
      await applyChange(command, flags, (warehouse, options) =>
        file === undefined
          ? applyOne(warehouse, source, members, flags, options)
          : applySheet(warehouse, file, flags, options),
      );
    });
  withActionFlags(command);
}
