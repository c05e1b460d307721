import { type Command, Option } from "commander";
import { CAPTURE_TOOLS, type CaptureOptions, USUAL_CAPTURE } from "../../capture/options.js";
import { INGEST_CHOICES } from "../../ingest/check-options.js";
import { printCapture } from "../../output/printers/sources.js";
import {
  DECAPSULATE_HELP,
  EXCERPT_HELP,
  HOME_HELP,
  repeated,
  seconds,
  size,
  wholeNumber,
  withMemoryFlag,
  withSettings,
} from "../arguments/options.js";
import { stopSignal } from "../io/stop-signals.js";

async function run(options: CaptureOptions, command: Command): Promise<void> {
  const stop = stopSignal();
  const [{ checkCapture, LiveCapture }, { runLive }] = await Promise.all([
    import("../../capture/live-capture.js"),
    import("../live/run-live.js"),
  ]);
  await checkCapture(options);
  await runLive(command, stop, {
    name: "capture",
    create: (feed, listeners) => new LiveCapture(options, feed, listeners),
    doing({ interfaces }) {
      const names = interfaces.map((link) => link.interface);
      return `Capturing on ${(names.length > 0 ? names : (options.interface ?? ["no port yet"])).join(", ")}`;
    },
    print: printCapture,
  });
}

export function addCapture(program: Command): void {
  const command = withMemoryFlag(program.command("capture"))
    .summary("capture live traffic into the cube")
    .description(
      "Capture live traffic into the cube, in small loads, until stopped. Meanwhile, other commands on the same --db go through this one.",
    )
    .option("--duration <seconds>", "stop after this long, such as 30 or 5m", seconds)
    .option("--every <seconds>", `how often to load (default: ${USUAL_CAPTURE.every})`, seconds)
    .option("--queue <size>", `what may wait to be written (default: ${USUAL_CAPTURE.queue / 1e6}MB)`, size)
    .option("--sensor <name>", "where it is captured (default: local)")
    .option("--home <prefixes>", HOME_HELP, repeated)
    .option("--excerpt", EXCERPT_HELP)
    .option("--decapsulate", DECAPSULATE_HELP)
    .optionsGroup("Interfaces:")
    .option("-i, --interface <name>", "the interface; repeat it for several", repeated)
    .option("--filter <expression>", "a BPF filter, such as 'tcp port 443'")
    .option("--snap-length <bytes>", "how much of each packet to take; all of it counts either way", wholeNumber)
    .addOption(new Option("--direction <direction>", "the packets' direction").choices(INGEST_CHOICES.direction))
    .addOption(new Option("--tool <name>", "the program (default: dumpcap, or else tcpdump)").choices(CAPTURE_TOOLS))
    .optionsGroup("DPDK:")
    .option("--pdump <source>", "such as 'port=0,queue=*,rx-dev=rx.pcap'; repeat it for several", repeated)
    .option("--telemetry", "poll the ports' counters, and take no packets")
    .option("--file-prefix <name>", "the DPDK application's own (default: rte)")
    .optionsGroup("Keeping the packets:")
    .option("-w, --write <file>", "a .pcapng or .pcap, with .lz4 after that to compress it")
    .option("--rotate-size <size>", "start another file at this size, such as 1GB", size)
    .option("--rotate-time <seconds>", "start another file this often, such as 1h", seconds)
    .option("--max-files <number>", "delete the oldest beyond this many", wholeNumber)
    .action(run);
  withSettings(command);
}
