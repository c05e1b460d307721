import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, Unreachable, WirecubeError } from "../errors.js";

/** Each pause is twice as long as the one before. */
const PAUSE_MS = { first: 250, most: 5000 };
/** A server that is going down or coming up may say for a moment that tables are missing, or cancel a statement. */
const DOUBTFUL_TRIES = 4;

export interface Retrying {
  /** After this, the next failure is the last. */
  readonly giveUp: AbortSignal;
  /** What happens to the input meanwhile, as a sentence. */
  readonly meanwhile: string;
  onWarning(warning: string): void;
  /** Runs after each pause. */
  onWait?(): Promise<unknown>;
  /** What the outage has cost, as a sentence. */
  losses?(): string;
}

const willPass = (error: unknown) =>
  error instanceof Unreachable || (error instanceof WirecubeError && error.code === "busy");

const mayPass = (error: unknown) => !(error instanceof WirecubeError) || error.code === "warehouse_unavailable";

/** Tries a load until the warehouse answers. It is known by its content, so it counts once even if only a reply was lost. */
export async function withRetries<Result>(load: () => Promise<Result>, retrying: Retrying): Promise<Result> {
  const { giveUp, meanwhile, onWarning, onWait, losses } = retrying;
  let downSince: number | undefined;
  for (let pause = PAUSE_MS.first, doubts = 0; ; pause = Math.min(2 * pause, PAUSE_MS.most)) {
    try {
      const result = await load();
      if (downSince !== undefined) {
        const seconds = Math.ceil((Date.now() - downSince) / 1000).toLocaleString("en");
        onWarning(`The warehouse takes loads again, after ${seconds} s. ${losses?.() ?? ""}`.trim());
      }
      return result;
    } catch (error) {
      doubts = willPass(error) ? 0 : mayPass(error) ? doubts + 1 : Infinity;
      if (giveUp.aborted || doubts >= DOUBTFUL_TRIES) throw error;
      if (downSince === undefined && doubts === 0) {
        downSince = Date.now();
        onWarning(`${messageOf(error)} Trying again until it is back. ${meanwhile}`);
      }
      await sleep(pause, undefined, { signal: giveUp }).catch(() => {});
      await onWait?.();
    }
  }
}
