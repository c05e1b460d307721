import { type Command, InvalidArgumentError, Option } from "commander";
import { GROWTH_UNITS, type GrowEdit, type PlanEdit } from "../../allocation/edit.js";
import { WirecubeError } from "../../errors.js";
import type { CubeDescription } from "../../warehouse/reports/metadata.js";
import { memberNames, memberOf } from "../arguments/members.js";
import { type ActionFlags, cubeOf, withActionFlags } from "../arguments/options.js";
import { applyChange } from "./edit.js";

interface Flags extends ActionFlags {
  readonly scenario: string;
}

const FORECAST = "forecast";

/** The percent sign is required, since a bare 1 could be 1% or all. */
function percentage(text: string): number {
  const [, digits] = /^([+-]?\d*\.?\d+) ?%$/.exec(text.trim()) ?? [];
  if (digits === undefined) throw new InvalidArgumentError("Give a percentage, such as 4%.");
  return Number(`${digits}e-2`);
}

function planCommand(program: Command, name: string): Command {
  return program
    .command(name)
    .requiredOption("--scenario <name>", "the scenario to edit")
    .option("--dry-run", "report what would happen, and change nothing");
}

function apply(command: Command, flags: Flags, editIn: (cube: CubeDescription) => PlanEdit): Promise<void> {
  return applyChange(command, flags, (warehouse, options) =>
    warehouse.edit({ ...options, name: flags.scenario, edits: [editIn(cubeOf(warehouse))] }),
  );
}

export function addPlans(program: Command): void {
  const grow = planCommand(program, "grow")
    .summary("plan growth through a later period")
    .description(
      "Repeat the last four weeks through a later period, growing at one rate or by each link's own forecast.",
    )
    .argument("<rate>", `such as 4%, or ${FORECAST}`, (text) => (text === FORECAST ? text : percentage(text)))
    .argument("[member...]", "only this traffic, such as protocol=TCP/https or interface=edge/eth0")
    .requiredOption("--through <period>", "the last period to plan, such as 2027")
    .addOption(new Option("--per <unit>", "what the rate is for (default: month)").choices(GROWTH_UNITS))
    .option("--base <period>", "repeat the last four weeks of this period instead")
    .addHelpText(
      "after",
      `
Examples:
  wirecube grow --scenario plan 4% --through 2027
  wirecube grow --scenario plan 60% --per year port=443 --through 2027
  wirecube grow --scenario plan forecast --through 2027-Q2`,
    )
    .action(
      (rate: number | typeof FORECAST, given: string[], flags: Flags & Partial<GrowEdit> & { through: string }) => {
        const { per, base } = flags;
        if (rate === FORECAST && (per ?? base) !== undefined)
          throw new WirecubeError(
            "invalid_argument",
            "A forecast has its own rates and base. Leave out --per and --base.",
          );
        return apply(grow, flags, (cube) => {
          const common = { members: memberNames(cube, given), through: memberOf(cube, "Time", flags.through) };
          return rate === FORECAST
            ? { kind: FORECAST, ...common }
            : { kind: "grow", ...common, rate, per: per ?? "month", base: base && memberOf(cube, "Time", base) };
        });
      },
    );
  withActionFlags(grow);

  const move = planCommand(program, "move")
    .summary("move traffic to another link")
    .description("Move a share of a link's traffic, or of a part of it, to another link, which may be new.")
    .argument("<share>", "such as 50% or 100%", percentage)
    .argument("<member...>", "the link, and any service, site or period, such as interface=edge/eth0 port=873")
    .requiredOption("--to <link>", "such as edge/eth1")
    .addHelpText(
      "after",
      `
Examples:
  wirecube move --scenario plan 50% interface=edge/eth0 --to edge/eth1
  wirecube move --scenario plan 100% interface=edge/eth0 src_site=Leeds 2027 --to core/eth3`,
    )
    .action((share: number, given: string[], flags: Flags & { to: string }) => {
      if (share < 0 || share > 1) throw new WirecubeError("invalid_argument", "Give a share from 0% to 100%.");
      return apply(move, flags, (cube) => ({
        kind: "move",
        members: memberNames(cube, given),
        to: memberOf(cube, "Interface", flags.to),
        share,
      }));
    });
  withActionFlags(move);
}
