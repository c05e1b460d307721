import { existsSync, realpathSync } from "node:fs";
import { open, rename, rm } from "node:fs/promises";
import { resolve } from "node:path";
import { WirecubeError } from "../errors.js";
import { readNote } from "../http/server-note.js";
import type { ByteSink } from "../warehouse/encoding/write-rows.js";

export const STDOUT = "-";

export async function writeToStdout(produce: (write: ByteSink) => Promise<unknown>): Promise<void> {
  const write = (bytes: Uint8Array) =>
    new Promise<void>((done, fail) => process.stdout.write(bytes, (error) => (error ? fail(error) : done())));
  // The handler on stdout has reported any failure to write.
  await produce(write).catch((error) => (error.syscall === "write" ? undefined : Promise.reject(error)));
}

/** Whether the path is the warehouse, a file that belongs to it, or another warehouse that is in use. */
function isWarehouse(path: string, db: string): boolean {
  const real = (file: string) => (existsSync(file) ? realpathSync(file) : resolve(file));
  const isOwn = ["", ".wal", ".server"].some((suffix) => real(path) === real(db) + suffix);
  return isOwn || existsSync(`${path}.wal`) || readNote(path) !== undefined;
}

/** The file gets its name only once it is whole. */
async function toFile(path: string, produce: (write: ByteSink) => Promise<string>, mode?: number): Promise<string> {
  const partial = `${path}.${process.pid}.tmp`;
  try {
    const file = await open(partial, "wx", mode);
    const written = await produce((bytes) => file.writeFile(bytes))
      .then((what) => file.sync().then(() => what))
      .finally(() => file.close());
    await rename(partial, path);
    return written;
  } catch (error) {
    await rm(partial, { force: true });
    if (!(error instanceof Error && "syscall" in error && "code" in error)) throw error;
    throw new WirecubeError(
      "conflict",
      `${path} cannot be written (${error.code}). Check its folder, the permissions and the free space.`,
    );
  }
}

/** Writes to a file or to standard output. `produce` says what it wrote, such as "12 cells". */
export async function writeOutput(
  path: string,
  db: string,
  produce: (write: ByteSink) => Promise<string>,
  mode?: number,
): Promise<void> {
  if (path === STDOUT) return writeToStdout(produce);
  if (isWarehouse(path, db))
    throw new WirecubeError("invalid_argument", `${path} is the warehouse itself, or one in use. Name another file.`);
  process.stderr.write(`Wrote ${await toFile(path, produce, mode)} to ${path}.\n`);
}
