import { createStore } from "./store.js";

export interface Notice {
  readonly kind: "done" | "warning" | "error";
  readonly text: string;
}

const DONE_MS = 6000;

export const notice = createStore<Notice | undefined>(undefined);

/** Warnings and errors stay until they are dismissed or replaced. */
export function announce(kind: Notice["kind"], text: string): void {
  const own = { kind, text };
  notice.set(own);
  if (kind === "done") setTimeout(() => notice.get() === own && notice.set(undefined), DONE_MS);
}

export function announceFailure(error: Error): void {
  announce("error", error.message);
}
