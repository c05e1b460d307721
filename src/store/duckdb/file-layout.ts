// What can be told of DuckDB's files without the engine.
import { closeSync, openSync, readSync } from "node:fs";

/** Endings after a warehouse's own name. */
export const LOG = ".wal";
export const SPILL_FOLDER = ".tmp";

const PAGE_BYTES = 4096n;
/** It follows the first page's checksum. */
const MAGIC = { at: 8, text: "DUCK" };

export const hasDatabaseSize = (bytes: bigint) => bytes > 0n && bytes % PAGE_BYTES === 0n;

/** This opens the file, so it is not for one that this process has locked. */
export function hasDatabaseHeader(path: string): boolean {
  const found = Buffer.alloc(MAGIC.text.length);
  const descriptor = openSync(path, "r");
  try {
    readSync(descriptor, found, 0, found.length, MAGIC.at);
  } finally {
    closeSync(descriptor);
  }
  return found.toString("latin1") === MAGIC.text;
}
