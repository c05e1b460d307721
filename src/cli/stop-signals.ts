/** The first signal asks the command to stop, and a second one to hurry. */
export function stopSignals(): {
  readonly stop: AbortSignal;
  readonly stopped: Promise<void>;
  readonly hurry: Promise<void>;
} {
  const awaited: (() => void)[] = [];
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => awaited.shift()?.());
  const next = () => new Promise<void>((resolve) => awaited.push(resolve));
  const stopping = new AbortController();
  return { stop: stopping.signal, stopped: next().then(() => stopping.abort()), hurry: next() };
}

/** For a command that first finishes what it holds. A second signal ends it at once. */
export function stopSignal(): AbortSignal {
  const { stop, hurry } = stopSignals();
  hurry.then(() => process.kill(process.pid, "SIGKILL"));
  return stop;
}
