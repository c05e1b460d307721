import { open, rename, rm } from "node:fs/promises";
import { WirecubeError } from "../../errors.js";
import type { ByteSink } from "../../output/formats/encoder.js";
import { refuseWarehouseFile } from "../../store/warehouse-files.js";

export const STDOUT = "-";

export async function writeToStdout(produce: (write: ByteSink) => Promise<unknown>): Promise<void> {
  const write = (bytes: Uint8Array) =>
    new Promise<void>((done, fail) => process.stdout.write(bytes, (error) => (error ? fail(error) : done())));
  // The handler on stdout has reported any failure to write.
  await produce(write).catch((error) => (error.syscall === "write" ? undefined : Promise.reject(error)));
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
  produce: (write: ByteSink) => Promise<string>,
  mode?: number,
): Promise<void> {
  if (path === STDOUT) return writeToStdout(produce);
  refuseWarehouseFile(path);
  process.stderr.write(`Wrote ${await toFile(path, produce, mode)} to ${path}.\n`);
}
