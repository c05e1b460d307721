import type { Command } from "commander";
import type { Feed, Listeners, Progress } from "../../capture/live-capture.js";
import { type Format, printDiagnostic, printStatus } from "../../output/print.js";
import type { GlobalOptions } from "../arguments/options.js";
import { ReconnectingLoader } from "./reconnecting-loader.js";

interface LiveSource {
  /** What it is called, such as `capture`. */
  readonly name: string;
  create(feed: Feed, listeners: Listeners): { readonly progress: Progress; run(stop: AbortSignal): Promise<string> };
  /** What it says that it is doing, once it has started. */
  doing(progress: Progress): string;
  print(format: Format, progress: Progress, reason: string | null): Promise<void>;
}

/** Runs a source into the command's warehouse until it ends, and prints what it came to. */
export async function runLive(
  command: Command,
  stop: AbortSignal,
  { name, create, doing, print }: LiveSource,
): Promise<void> {
  const warehouse = new ReconnectingLoader(command);
  let hasStarted = false;
  const source = create(warehouse.feed, {
    // The source starts first, so that nothing is missed meanwhile, and a mistake creates no warehouse.
    async onStart() {
      await warehouse.open();
      hasStarted = true;
      printStatus(`${doing(source.progress)}. Stop with Ctrl-C.`);
    },
    onEnding: () => warehouse.beginEnding(),
    onWarning: (warning) => printDiagnostic("warning", warning),
  });
  let reason: string | null = null;
  try {
    reason = await source.run(stop);
    printStatus(`The ${name} has ended. ${reason}`);
  } finally {
    await warehouse.close();
    if (hasStarted) await print(command.optsWithGlobals<GlobalOptions>().format, source.progress, reason);
  }
}
