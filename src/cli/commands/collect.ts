import { type Command, Option } from "commander";
import type { CollectOptions } from "../../capture/collector/options.js";
import { USUAL_CAPTURE } from "../../capture/options.js";
import { INGEST_CHOICES } from "../../ingest/check-options.js";
import { printCollection } from "../../output/printers/sources.js";
import {
  ALLOW_HELP,
  type GlobalOptions,
  HOME_HELP,
  repeated,
  seconds,
  size,
  wholeNumber,
  withMemoryFlag,
  withSettings,
} from "../arguments/options.js";
import { stopSignal } from "../io/stop-signals.js";

async function run(collect: string, flags: Omit<CollectOptions, "collect">, command: Command): Promise<void> {
  const stop = stopSignal();
  const [{ Collector }, { checkCollect }, { templateFile }, { runLive }] = await Promise.all([
    import("../../capture/collector/collector.js"),
    import("../../capture/collector/options.js"),
    import("../../capture/collector/template-file.js"),
    import("../live/run-live.js"),
  ]);
  const options = { ...flags, collect };
  await checkCollect(options);
  const { db } = command.optsWithGlobals<GlobalOptions>();
  await runLive(command, stop, {
    name: "collector",
    create: (feed, listeners) => new Collector(options, templateFile(db, collect), feed, listeners),
    doing: () => `Collecting flows on ${collect}`,
    print: printCollection,
  });
}

export function addCollect(program: Command): void {
  const command = withMemoryFlag(program.command("collect"))
    .summary("receive NetFlow, IPFIX and sFlow into the cube")
    .description(
      "Receive NetFlow v5 and v9, IPFIX and sFlow v5 over UDP into the cube, in small loads, until stopped. Meanwhile, other commands on the same --db go through this one.",
    )
    .argument("<host:port>", "where to listen, such as 0.0.0.0:2055")
    .option("--allow <prefixes>", ALLOW_HELP, repeated)
    .option("--duration <seconds>", "stop after this long, such as 30 or 5m", seconds)
    .option("--every <seconds>", `how often to load (default: ${USUAL_CAPTURE.every})`, seconds)
    .option("--queue <size>", `what may wait to be written (default: ${USUAL_CAPTURE.queue / 1e6}MB)`, size)
    .option("--sampling-rate <number>", "for flows that state none: one packet in this many was counted", wholeNumber)
    .option("--sensor <name>", "what to call the exporter (default: its address)")
    .optionsGroup("For flows that name no interface:")
    .option("--home <prefixes>", HOME_HELP, repeated)
    .addOption(new Option("--direction <direction>", "their direction").choices(INGEST_CHOICES.direction))
    .action(run);
  withSettings(command);
}
