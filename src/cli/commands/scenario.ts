import type { Command } from "commander";
import { type Format, printDiagnostic } from "../../output/print.js";
import { printDiff } from "../../output/printers/diff.js";
import { printLog, printScenarios } from "../../output/printers/scenarios.js";
import type { CreateOptions, ScenarioSummary } from "../../warehouse/scenarios/changes.js";
import { memberOf, sliceOf } from "../arguments/members.js";
import { type ActionFlags, actionOptions, cubeOf, repeated, withActionFlags } from "../arguments/options.js";
import { show, withWarehouse } from "../connection.js";

interface DiffFlags {
  readonly by?: readonly string[];
  readonly where?: readonly string[];
  readonly measure?: string;
  readonly cube?: string;
  readonly all?: boolean;
}

const ACTIONS = {
  undo: "take back the last change",
  redo: "bring back the last change that was undone",
  rebase: "run its edits again on today's actuals, all or nothing",
} as const;

function printWithWarnings(format: Format, summary: ScenarioSummary & { warnings?: readonly string[] }): Promise<void> {
  for (const warning of summary.warnings ?? []) printDiagnostic("warning", warning);
  return printScenarios(format, summary);
}

export function addScenario(program: Command): void {
  const parent = program.command("scenario").description("create and manage what-if scenarios");
  const named = (name: string, description: string) =>
    parent.command(name).description(description).argument("<name>", "the scenario");

  named("create", "start a scenario from today's actuals")
    .option("--from <scenario>", "branch from another scenario instead")
    .option("--forecast-through <period>", "start from each link's trend, through a period such as 2027")
    .option("--note <text>", "why, for the log")
    .option("--author <name>", "who, for the log (default: the system's user)")
    .action((name: string, { forecastThrough: through, ...options }: CreateOptions, command: Command) =>
      show(command, printWithWarnings, (warehouse) =>
        warehouse.createScenario({
          ...options,
          name,
          forecastThrough: through && memberOf(cubeOf(warehouse), "Time", through),
        }),
      ),
    );

  parent
    .command("list")
    .description("list the scenarios")
    .action((_, command: Command) => show(command, printScenarios, (warehouse) => warehouse.listScenarios({})));

  named("log", "show who changed what, when and why").action((name: string, _, command: Command) =>
    show(command, printLog, (warehouse) => warehouse.log({ name })),
  );

  for (const action of ["undo", "redo", "rebase"] as const) {
    withActionFlags(named(action, ACTIONS[action])).action((name: string, flags: ActionFlags, command: Command) =>
      show<ScenarioSummary>(command, printWithWarnings, (warehouse) =>
        warehouse[action]({ ...actionOptions(flags), name }),
      ),
    );
  }

  named("diff", "show where it differs from the actuals, or from another scenario")
    .argument("[against]", "the other scenario (default: today's actuals)")
    .option("--by <levels>", "levels such as Month,Interface or Source.Subnet; may be repeated", repeated)
    .option("--where <member>", "narrow it, as to 2026-Q2 or protocol=TCP; may be repeated", repeated)
    .option("--measure <name>", "the measure (default: Bytes)")
    .option("--cube <name>", "Traffic or Capture (default: Traffic)")
    .option("--all", "show the rows that do not differ, too")
    .action(
      (name: string, against: string | undefined, { by = [], where = [], ...options }: DiffFlags, command: Command) =>
        withWarehouse(command, async (warehouse, { format }) => {
          const cube = cubeOf(warehouse, options.cube);
          const levels = by.flatMap((list) => list.split(",").map((level) => level.trim()));
          await printDiff(
            format,
            cube,
            await warehouse.diff({ ...options, name, against, by: levels, member: sliceOf(cube, where) }),
          );
        }),
    );

  named("drop", "delete a scenario for good").action((name: string, _, command: Command) =>
    show(command, printScenarios, (warehouse) => warehouse.dropScenario({ name })),
  );
}
