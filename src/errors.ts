/** What went wrong, in a form that programs can rely on. */
export type ErrorCode =
  | "invalid_argument"
  | "invalid_file"
  | "no_traffic"
  | "invalid_query"
  | "edit_refused"
  | "not_found"
  | "conflict"
  | "limit_exceeded"
  | "tool_failed"
  | "busy"
  | "unauthorized"
  | "forbidden"
  | "warehouse_unavailable";

/** A position in a statement. Both count from 1. */
export interface Place {
  readonly line: number;
  readonly column: number;
}

/** A failure that the user can mend. Its message names the place, the cause and the way out. */
export class WirecubeError extends Error {
  override readonly name = "WirecubeError";

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly place?: Place,
  ) {
    super(message);
  }
}

/** A server that does not answer, which may pass. */
export class Unreachable extends WirecubeError {
  constructor(message: string) {
    super("warehouse_unavailable", message);
  }
}

export const STOPPING = "The server is stopping. Try again once it is back.";

/** Puts `context` before a user's error, whose place was in some other text. Any other error is left as it is. */
export function inContext(context: string, error: unknown): unknown {
  if (error instanceof Unreachable) return new Unreachable(`${context}: ${error.message}`);
  return error instanceof WirecubeError ? new WirecubeError(error.code, `${context}: ${error.message}`) : error;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** For values that the surrounding code guarantees, so that a broken guarantee fails instead of miscounting. */
export function defined<T>(value: T | undefined): T {
  if (value === undefined) throw new Error("A value that must exist is missing");
  return value;
}

/** The item with the name, in any letter case. */
export function findNamed<Item extends { readonly name: string }>(
  items: readonly Item[],
  kind: string,
  name: string,
): Item {
  const found = items.find((item) => item.name.toLowerCase() === name.toLowerCase());
  if (found) return found;
  throw new WirecubeError(
    "not_found",
    `There is no ${kind} ${JSON.stringify(name)}. There are: ${items.map((item) => item.name).join(", ")}.`,
  );
}
