import { messageOf, WirecubeError } from "../../errors.js";

const DISK_FULL = "The warehouse's disk is full. Free some space and try again.";

export function diskFull(): WirecubeError {
  return new WirecubeError("warehouse_unavailable", DISK_FULL);
}

export function isDiskFull(error: unknown): boolean {
  return (
    messageOf(error) === DISK_FULL ||
    /No space left on device|Disk quota exceeded|File too large/.test(messageOf(error))
  );
}

/** Turns the engine's failures that a user can mend into errors that say how. Any other is returned as it is. */
export function explainFailure(error: unknown): unknown {
  const message = messageOf(error);
  if (isDiskFull(error)) return diskFull();
  if (/^Out of Memory Error/.test(message)) {
    return new WirecubeError(
      "limit_exceeded",
      "The engine ran out of memory. Ask for less at once, or raise its limit with --memory.",
    );
  }
  return error;
}

export function explainOpenFailure(path: string, error: unknown): WirecubeError {
  if (error instanceof WirecubeError) return error;
  const message = messageOf(error);
  const unavailable = (cause: string) => new WirecubeError("warehouse_unavailable", `${path} ${cause}`);
  if (/Could not set lock|being used by another process/.test(message)) {
    const holder = /PID (\d+)/.exec(message)?.[1];
    return unavailable(
      `is in use by another process${holder ? ` (${holder})` : ""}. If that is a server, reach it with --url. Otherwise wait for it to end.`,
    );
  }
  if (isDiskFull(error)) return diskFull();
  if (/not a valid DuckDB database/.test(message))
    return unavailable("is not a Wirecube warehouse. Name another file with --db.");
  if (/newer version of DuckDB|Trying to read a database file with version/.test(message)) {
    return unavailable("was written by a newer Wirecube. Upgrade Wirecube to open it.");
  }
  return unavailable(
    `cannot be opened: ${message.replace(/^\w+ Error: /, "").split("\n")[0]}. Check the path and its permissions.`,
  );
}
