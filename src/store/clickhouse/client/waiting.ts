import { setTimeout as sleep } from "node:timers/promises";

const PATIENCE_MS = 5000;

/** For work that others share, and which so goes on. */
export function unlessAborted<Result>(work: Promise<Result>, signal: AbortSignal | undefined): Promise<Result> {
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    work.then(resolve, reject).finally(() => signal?.removeEventListener("abort", abort));
  });
}

/** For tidying up, which may fail or be left. */
export async function withinPatience(work: Promise<unknown>): Promise<void> {
  await Promise.race([work.catch(() => {}), sleep(PATIENCE_MS, undefined, { ref: false })]);
}
