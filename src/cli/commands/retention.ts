import { type Command, InvalidArgumentError, Option } from "commander";
import { AGE_EXAMPLES, parseAge } from "../../cube/age.js";
import { parseInstant } from "../../cube/calendar.js";
import { printExpiry, printRetention } from "../../output/printers/retention.js";
import { withWarehouse } from "../connection.js";

const FOREVER = "forever";

interface Flags {
  readonly olderThan?: Date;
  readonly before?: Date;
  readonly keep?: string;
  readonly dryRun?: boolean;
}

function ago(text: string): Date {
  const seconds = parseAge(text);
  if (seconds === undefined) throw new InvalidArgumentError(`Give ${AGE_EXAMPLES}.`);
  return new Date(Date.now() - seconds * 1000);
}

function ageOrForever(text: string): string {
  if (text === FOREVER || parseAge(text) !== undefined) return text;
  throw new InvalidArgumentError(`Give ${AGE_EXAMPLES}, or ${FOREVER}.`);
}

function instant(text: string): Date {
  const time = parseInstant(text);
  if (time === undefined) throw new InvalidArgumentError("Give a time such as 2026-01-01 or 2026-01-01T12:00Z.");
  return time;
}

export function addRetention(program: Command): void {
  program
    .command("retention")
    .summary("drop the addresses of old cells, once or as a rule")
    .description(
      "Drop the source and destination of old cells, for good. Every total and count of cells stays. It is refused if a scenario's edit needs those addresses. With no options, show the rule.",
    )
    .addOption(new Option("--older-than <age>", "once, such as 90d").argParser(ago).conflicts("before"))
    .option("--before <time>", "once, such as 2026-01-01, in UTC", instant)
    .addOption(
      new Option("--keep <age>", `now, and as a rule that a server applies by itself; ${FOREVER} ends the rule`)
        .argParser(ageOrForever)
        .conflicts(["before", "olderThan"]),
    )
    .option("--dry-run", "report what would happen, and change nothing")
    .action(({ olderThan, before = olderThan, keep, dryRun }: Flags, command: Command) =>
      withWarehouse(command, async (warehouse, { format }) => {
        if (before) return printExpiry(format, await warehouse.expireAddresses({ before, dryRun }), dryRun);
        if (keep === undefined) return printRetention(format, await warehouse.retention({}));
        const addresses = keep === FOREVER ? null : keep;
        return printRetention(format, await warehouse.setRetention({ addresses, dryRun }), dryRun);
      }),
    );
}
