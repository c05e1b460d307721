import { once } from "node:events";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { now } from "./packet-queue.js";

/** How long the last loads wait for a warehouse that is away. */
export const LAST_LOADS_SECONDS = 30;
export const STOPPED = "It was stopped.";

/** A batch's bytes, which can be read once for each try. */
export const contentOf = (chunks: readonly Uint8Array[]): AsyncIterable<Uint8Array> => ({
  [Symbol.asyncIterator]: () => Readable.from(chunks)[Symbol.asyncIterator](),
});

/** Waits until a time, and gives that as the reason to end. */
export async function timeIsUp(end: number, signal: AbortSignal): Promise<string> {
  // A timer holds no more than 24 days.
  while (now() < end) await sleep(Math.min(end - now(), 86_400) * 1000, undefined, { signal });
  return "Its time was up.";
}

/** Waits for the first signal, until the second. */
export const when = (signal: AbortSignal, over: AbortSignal) =>
  signal.aborted ? Promise.resolve() : once(signal, "abort", { signal: over });
