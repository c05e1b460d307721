import type { Command } from "commander";
import { FolderWatch } from "../../capture/folder-watch.js";
import { formatAmount } from "../../cube/units.js";
import type { IngestOptions, LoadReport } from "../../ingest/load.js";
import { toJson } from "../../output/formats/json.js";
import { printDiagnostic, printStatus } from "../../output/print.js";
import { printable } from "../../output/tables/text-table.js";
import type { GlobalOptions } from "../arguments/options.js";
import { stopSignal } from "../io/stop-signals.js";
import { ReconnectingLoader } from "./reconnecting-loader.js";

const lineOf = (path: string, { id, packets, bytes }: LoadReport) =>
  printable(`Load ${id}: ${path}, ${packets.toLocaleString("en")} packets, ${formatAmount(bytes, "bytes")}`);

/** Loads a folder's files as they are finished, until the process is told to stop. Each load is a line of output. */
export async function watch(command: Command, folder: string, options: IngestOptions): Promise<void> {
  const { format } = command.optsWithGlobals<GlobalOptions>();
  const stop = stopSignal();
  const warehouse = new ReconnectingLoader(command);
  try {
    await new FolderWatch(folder, options, warehouse.feed, {
      async onStart() {
        await warehouse.open();
        printStatus(`Watching ${folder}. Stop with Ctrl-C.`);
      },
      onLoad: (path, report) =>
        report.skipped || process.stdout.write(`${format === "json" ? toJson(report) : lineOf(path, report)}\n`),
      onWarning: (warning) => printDiagnostic("warning", warning),
    }).run(stop);
  } finally {
    await warehouse.close();
  }
}
