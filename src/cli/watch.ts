import type { Command } from "commander";
import { FolderWatch } from "../capture/folder-watch.js";
import { formatAmount } from "../cube/units.js";
import type { IngestOptions, LoadReport } from "../ingest/load.js";
import { printable } from "../output/text-table.js";
import { toJson } from "../warehouse/encoding/json.js";
import { LongFeed } from "./long-feed.js";
import type { GlobalOptions } from "./options.js";
import { complain, inform } from "./print.js";
import { stopSignal } from "./stop-signals.js";

const lineOf = (path: string, { id, packets, bytes }: LoadReport) =>
  printable(`Load ${id}: ${path}, ${packets.toLocaleString("en")} packets, ${formatAmount(bytes, "bytes")}`);

/** Loads a folder's files as they are finished, until the process is told to stop. Each load is a line of output. */
export async function watch(command: Command, folder: string, options: IngestOptions): Promise<void> {
  const { format } = command.optsWithGlobals<GlobalOptions>();
  const stop = stopSignal();
  const warehouse = new LongFeed(command);
  try {
    await new FolderWatch(folder, options, warehouse.feed, {
      async onStart() {
        await warehouse.open();
        inform(`Watching ${folder}. Stop with Ctrl-C.`);
      },
      onLoad: (path, report) =>
        report.skipped || process.stdout.write(`${format === "json" ? toJson(report) : lineOf(path, report)}\n`),
      onWarning: (warning) => complain("warning", warning),
    }).run(stop);
  } finally {
    await warehouse.close();
  }
}
