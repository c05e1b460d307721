import type { Command } from "commander";
import { printFailures } from "../../output/printers/failures.js";
import { printForecast } from "../../output/printers/forecast.js";
import type { FailureOptions } from "../../warehouse/reports/failures.js";
import type { ForecastOptions } from "../../warehouse/reports/forecast.js";
import { periodsOf, sliceOf } from "../arguments/members.js";
import { cubeOf, share, wholeNumber } from "../arguments/options.js";
import { show } from "../connection.js";

interface InScenario {
  readonly scenario?: string;
}

export function addForecast(program: Command): void {
  program
    .command("forecast")
    .summary("show when each link fills up")
    .description(
      "Show each link's P95 in its last whole week, its growth, and the week in which it passes the threshold, soonest first.",
    )
    .argument("[members...]", "only these links, this traffic or this history, such as sensor=edge or 2026-03..2026-09")
    .option("--scenario <name>", "in this plan")
    .option("--threshold <share>", "the share of its capacity at which a link is full (default: 80%)", share)
    .option("--weeks <count>", "list so many weeks ahead instead, each with its band", wholeNumber)
    .action((members: string[], options: ForecastOptions & InScenario, command: Command) =>
      show(
        command,
        (format, report: Parameters<typeof printForecast>[1]) =>
          printForecast(format, report, options.weeks !== undefined),
        (warehouse) => warehouse.forecast({ ...options, member: sliceOf(cubeOf(warehouse), members) }),
      ),
    );

  program
    .command("failures")
    .summary("show what the failure of one link does to its group")
    .description(
      "Fail each link of each link group in turn, share its traffic among the rest by capacity, and show each link's worst case.",
    )
    .option("--scenario <name>", "in this plan")
    .option("--period <period>", "such as 2026-Q2 or 2026-04..2027-03 (default: each link's fullest month)")
    .action(({ scenario, period }: FailureOptions & InScenario, command: Command) =>
      show(command, printFailures, (warehouse) =>
        warehouse.failures({ scenario, period: period && periodsOf(cubeOf(warehouse), period) }),
      ),
    );
}
