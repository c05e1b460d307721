import { type Command, Option } from "commander";
import { WirecubeError } from "../../errors.js";
import { checkOptions, INGEST_CHOICES } from "../../ingest/check-options.js";
import type { IngestOptions, LoadReport } from "../../ingest/load.js";
import { printDiagnostic } from "../../output/print.js";
import { printLoads } from "../../output/printers/loads.js";
import {
  DECAPSULATE_HELP,
  EXCERPT_HELP,
  type GlobalOptions,
  HOME_HELP,
  repeated,
  wholeNumber,
  withMemoryFlag,
  withSettings,
} from "../arguments/options.js";
import { withWarehouse } from "../connection.js";
import { inputFiles } from "../io/input-files.js";
import { loadFiles } from "../io/load-files.js";

type Flags = IngestOptions & Partial<GlobalOptions> & { readonly watch?: boolean };

async function run(paths: string[], given: Flags, command: Command): Promise<void> {
  const { memory, grain, ipv4Prefixes, ipv6Prefixes, watch, ...options } = given;
  const { format } = command.optsWithGlobals<GlobalOptions>();
  await checkOptions(options);
  if (watch) {
    const [folder = "", ...others] = paths;
    if (others.length > 0 || (options.name ?? options.time) !== undefined || !["table", "json"].includes(format))
      throw new WirecubeError(
        "invalid_argument",
        "--watch takes one folder, and neither --name nor --time. It prints text or JSON.",
      );
    return (await import("../live/watch.js")).watch(command, folder, options);
  }
  const files = inputFiles(paths);
  if (files.length === 0) printDiagnostic("warning", `There is nothing to load in ${paths.join(", ")}.`);
  const reports: LoadReport[] = [];
  try {
    await withWarehouse(command, (warehouse) => loadFiles(warehouse, files, options, reports), { create: true });
  } finally {
    const isOneFile = paths.length === 1 && files[0]?.file === paths[0];
    if (reports.length > 0) await printLoads(format, reports, isOneFile ? reports[0] : reports);
  }
}

export function addIngest(program: Command): void {
  const command = withMemoryFlag(program.command("ingest"))
    .summary("load captures, flows and link counters")
    .description(
      "Load captures, flow exports, flow logs and counters. Each is told by its content, and is loaded whole or not at all.",
    )
    .argument("<path...>", "files, folders, or - for standard input")

    .option("--watch", "go on loading a folder's files as each is finished, until stopped")
    .addOption(
      new Option("--as <reading>", "read the NetFlow, IPFIX and sFlow datagrams in a capture").choices(
        INGEST_CHOICES.as,
      ),
    )
    .option("--no-sketches", "keep no flows and no packet profile of a capture")
    .option("--excerpt", EXCERPT_HELP)
    .option("--decapsulate", DECAPSULATE_HELP)
    .option("--from <time>", "leave out what passed before this time")
    .option("--to <time>", "leave out what passed from this time on")
    .optionsGroup("Labels, where the file gives none:")
    .option("--sensor <name>", "where it was captured (default: local)")
    .option("--interface <name>", "the interface (default: if0, if1, ...)")
    .addOption(new Option("--direction <direction>", "the packets' direction").choices(INGEST_CHOICES.direction))
    .option("--home <prefixes>", HOME_HELP, repeated)
    .option("--time <time>", "the time of a file that has none (default: the file's date)")
    .option("--name <name>", "what to call the load (default: the file's name)")
    .optionsGroup("Options for tables:")
    .option("--interval <length>", "how long each row lasts, such as 5m, 1h, 1d or 1mo (default: the table's step)")
    .option("--sampling-rate <number>", "for rows that state none: one packet in this many was counted", wholeNumber)
    .option("--timezone <zone>", "the zone of times written without one, such as Europe/Berlin (default: UTC)")
    .addOption(new Option("--date-order <order>", "how to read 03/04/2026").choices(INGEST_CHOICES.dateOrder))
    .addOption(new Option("--decimal <mark>", "the decimal mark, which settles 1.234").choices(INGEST_CHOICES.decimal))
    .option("--encoding <name>", "the code page of text that is not Unicode (default: windows-1252)")
    .option("--cumulative", "the counters are running totals, not increments")
    .option("--unit <unit>", "of link counters whose names do not say, such as bytes, B/s or Mbit/s")
    .action(run);
  withSettings(command);
}
