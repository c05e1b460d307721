import { once } from "node:events";

interface StopSignals {
  readonly stop: AbortSignal;
  readonly stopped: Promise<unknown>;
  readonly hurry: Promise<unknown>;
}

/** The first signal asks the command to stop, and a second one to hurry. */
export function stopSignals(): StopSignals {
  const [stopping, hurrying] = [new AbortController(), new AbortController()];
  for (const signal of ["SIGINT", "SIGTERM"])
    process.on(signal, () => (stopping.signal.aborted ? hurrying : stopping).abort());
  // Node.js undoes nohup, which shows only in that it has taken the terminal away.
  const hasTerminal = process.stdout.isTTY || process.stderr.isTTY;
  process.on("SIGHUP", () => hasTerminal && stopping.abort());
  process.stderr.on("error", () => {});
  return { stop: stopping.signal, stopped: once(stopping.signal, "abort"), hurry: once(hurrying.signal, "abort") };
}

/** For a command that first finishes what it holds. A second signal ends it at once. */
export function stopSignal(): AbortSignal {
  const { stop, hurry } = stopSignals();
  hurry.then(() => process.kill(process.pid, "SIGKILL"));
  return stop;
}
