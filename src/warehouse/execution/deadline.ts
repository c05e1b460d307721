import { WirecubeError } from "../../errors.js";

export interface Deadline {
  readonly signal: AbortSignal;
  checkTime(): void;
  /** Stops the clock while something other than the query takes time. */
  pausedFor(awaited: unknown): Promise<void>;
}

/** The longest wait that a timer takes. */
const MAX_TIMER_MS = 2 ** 31 - 1;

export function after(milliseconds: number, act: () => void): NodeJS.Timeout {
  return setTimeout(act, Math.min(milliseconds, MAX_TIMER_MS));
}

export function tookTooLong(seconds: number): WirecubeError {
  return new WirecubeError(
    "limit_exceeded",
    `The query took more than ${seconds} seconds. Narrow it, or raise --time-limit.`,
  );
}

/** Gives `work` a signal that aborts after `seconds`, or when the caller's own does. */
export async function withDeadline<Result>(
  seconds: number,
  outer: AbortSignal | undefined,
  work: (deadline: Deadline) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  let end = performance.now() + seconds * 1000;
  const expire = () => controller.abort(tookTooLong(seconds));
  const cancel = () => controller.abort(outer?.reason);
  let timer = after(seconds * 1000, expire);
  outer?.addEventListener("abort", cancel);
  const checkTime = () => {
    if (performance.now() > end) expire();
    controller.signal.throwIfAborted();
  };
  const pausedFor = async (awaited: unknown) => {
    const left = end - performance.now();
    clearTimeout(timer);
    await awaited;
    end = performance.now() + left;
    timer = after(Math.max(0, left), expire);
    checkTime();
  };
  try {
    outer?.throwIfAborted();
    return await work({ signal: controller.signal, checkTime, pausedFor });
  } finally {
    clearTimeout(timer);
    outer?.removeEventListener("abort", cancel);
  }
}
