import type { Command } from "commander";
import { layOut } from "../../output/text-table.js";
import { tableOfRecords } from "../../warehouse/encoding/tables.js";
import type { ScenarioSummary } from "../../warehouse/scenario.js";
import { type Connection, type ScenarioAccess, withWarehouse } from "../connection.js";
import { sliceOf } from "../member-arguments.js";
import { type ActionFlags, actionOptions, cubeOf, repeated, withActionFlags } from "../options.js";
import { complain, type Format, print, timeShown } from "../print.js";
import { printDiff, printLog } from "../print-plans.js";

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

function printScenarios(format: Format, json: ScenarioSummary | ScenarioSummary[]): Promise<void> {
  return print(format, {
    json,
    rows: () =>
      tableOfRecords([json].flat(), ["name", "from", "edits", "version", "lastLoad", "isBehind", "createdAt"]),
    text: () =>
      layOut(
        [["Scenario", "From", "Edits", "Version", "Loads", "Created (UTC)"]],
        [json]
          .flat()
          .map(({ name, from, edits, version, isBehind, createdAt }) => [
            name,
            from ?? "",
            `${edits}`,
            `${version}`,
            isBehind ? "behind" : "current",
            timeShown(createdAt),
          ]),
        (column) => column === 2 || column === 3,
      ),
  });
}

function withScenario(
  command: Command,
  name: string,
  work: (scenario: ScenarioAccess, format: Format, warehouse: Connection) => Promise<void>,
): Promise<void> {
  return withWarehouse(command, async (warehouse, { format }) =>
    work(await warehouse.scenarios.get(name), format, warehouse),
  );
}

export function addScenario(program: Command): void {
  const parent = program.command("scenario").description("create and manage what-if scenarios");
  const named = (name: string, description: string) =>
    parent.command(name).description(description).argument("<name>", "the scenario");

  named("create", "start a scenario from today's actuals")
    .option("--from <scenario>", "branch from another scenario instead")
    .option("--note <text>", "why, for the log")
    .option("--author <name>", "who, for the log (default: the system's user)")
    .action((name: string, options: { from?: string }, command: Command) =>
      withWarehouse(command, async ({ scenarios }, { format }) =>
        printScenarios(format, (await scenarios.create(name, options)).toJSON()),
      ),
    );

  parent
    .command("list")
    .description("list the scenarios")
    .action((_, command: Command) =>
      withWarehouse(command, async ({ scenarios }, { format }) =>
        printScenarios(
          format,
          (await scenarios.list()).map((scenario) => scenario.toJSON()),
        ),
      ),
    );

  named("log", "show who changed what, when and why").action((name: string, _, command: Command) =>
    withScenario(command, name, async (scenario, format) => printLog(format, await scenario.log())),
  );

  for (const action of ["undo", "redo", "rebase"] as const) {
    withActionFlags(named(action, ACTIONS[action])).action((name: string, flags: ActionFlags, command: Command) =>
      withScenario(command, name, async (scenario, format) => {
        const summary: ScenarioSummary & { warnings?: readonly string[] } = await scenario[action](
          actionOptions(flags),
        );
        for (const warning of summary.warnings ?? []) complain("warning", warning);
        await printScenarios(format, summary);
      }),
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
        withScenario(command, name, async (scenario, format, warehouse) => {
          const cube = cubeOf(warehouse, options.cube);
          const levels = by.flatMap((list) => list.split(",").map((level) => level.trim()));
          await printDiff(
            format,
            cube,
            await scenario.diff({ ...options, against, by: levels, members: sliceOf(cube, where) }),
          );
        }),
    );

  named("drop", "delete a scenario for good").action((name: string, _, command: Command) =>
    withScenario(command, name, async (scenario, format, { scenarios }) => {
      const dropped = scenario.toJSON();
      await scenarios.drop(name);
      await printScenarios(format, dropped);
    }),
  );
}
