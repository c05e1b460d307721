import type { Output } from "../../api/index.js";
import { formatAmount } from "../../cube/units.js";
import { type Format, formatTime, print } from "../print.js";
import { tableOfRecords } from "../tables/tables.js";

type Expiry = Output<"expireAddresses">;

function expiryText({ cells, before }: Expiry, isDryRun?: boolean): string {
  const which = `${formatAmount(cells, "count")} cells before ${formatTime(before)} UTC`;
  return `${isDryRun ? "This would drop" : "Dropped"} the addresses of ${which}.\n`;
}

export function printExpiry(format: Format, expiry: Expiry, isDryRun?: boolean): Promise<void> {
  return print(format, {
    json: expiry,
    rows: () => tableOfRecords([expiry], ["before", "cells"]),
    text: () => expiryText(expiry, isDryRun),
  });
}

export function printRetention(
  format: Format,
  retention: Output<"retention"> & { readonly expiry?: Expiry | null },
  isDryRun?: boolean,
): Promise<void> {
  const { addresses, expiry } = retention;
  const kept = `Addresses ${isDryRun ? "would be" : "are"} kept`;
  const rule = addresses
    ? `${kept} for ${addresses}. While wirecube serve runs, it drops older ones each day.\n`
    : `${kept} for ever. To drop old ones, give --keep 90d as a rule, or --older-than 90d once.\n`;
  return print(format, {
    json: retention,
    rows: () => tableOfRecords([retention], ["addresses"]),
    text: () => (expiry ? expiryText(expiry, isDryRun) : "") + rule,
  });
}
