import { type Command, InvalidArgumentError, Option } from "commander";
import { DAY, HOUR, parseInstant } from "../../cube/calendar.js";
import { formatAmount } from "../../cube/units.js";
import { WirecubeError } from "../../errors.js";
import { formatTime, print } from "../../output/print.js";
import { tableOfRecords } from "../../output/tables/tables.js";
import { withWarehouse } from "../connection.js";

/** There is no m, which could be minutes or months. */
const UNITS: Readonly<Record<string, number>> = { h: HOUR, d: DAY, w: 7 * DAY, y: 365 * DAY };

function ago(text: string): Date {
  const [, count, unit = ""] = /^(\d{1,5}) ?([a-z])$/.exec(text) ?? [];
  const seconds = Number(count) * (UNITS[unit] ?? NaN);
  if (Number.isNaN(seconds)) throw new InvalidArgumentError("Give an age such as 48h, 90d, 12w or 1y.");
  return new Date(Date.now() - seconds * 1000);
}

function instant(text: string): Date {
  const time = parseInstant(text);
  if (time === undefined) throw new InvalidArgumentError("Give a time such as 2026-01-01 or 2026-01-01T12:00Z.");
  return time;
}

export function addRetention(program: Command): void {
  program
    .command("retention")
    .summary("drop the addresses of old cells")
    .description(
      "Drop the source and destination of old cells, for good. Every total and count of cells stays. It is refused if a scenario's edit needs those addresses.",
    )
    .addOption(new Option("--older-than <age>", "such as 90d").argParser(ago).conflicts("before"))
    .option("--before <time>", "such as 2026-01-01, in UTC", instant)
    .option("--dry-run", "report what would happen, and change nothing")
    .action(
      (
        { olderThan, before = olderThan, dryRun }: { olderThan?: Date; before?: Date; dryRun?: boolean },
        command: Command,
      ) => {
        if (before === undefined)
          throw new WirecubeError("invalid_argument", "Say how old, as in: wirecube retention --older-than 90d");
        return withWarehouse(command, async (warehouse, { format }) => {
          const expiry = await warehouse.expireAddresses({ before, dryRun });
          const cells = `${formatAmount(expiry.cells, "count")} cells before ${formatTime(expiry.before)} UTC`;
          await print(format, {
            json: expiry,
            rows: () => tableOfRecords([expiry], ["before", "cells"]),
            text: () => `${dryRun ? "This would drop" : "Dropped"} the addresses of ${cells}.\n`,
          });
        });
      },
    );
}
