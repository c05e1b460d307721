import { randomUUID } from "node:crypto";
import { createReadStream, mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { WirecubeError } from "../../errors.js";
import { attachment, type Database } from "./database.js";
import type { Session } from "./session.js";

const BLOCK_BYTES = 2 ** 20;

/**
 * Gives the bytes of a new file with the warehouse as it stands. The engine writes that in one transaction, beside any
 * other work, in the only folder that it may write to.
 */
export async function* copyOf(database: Database, signal?: AbortSignal): AsyncGenerator<Uint8Array> {
  const folder = database.spillFolder;
  if (folder === undefined)
    throw new WirecubeError("invalid_argument", "A warehouse in memory has no backup. Open one in a file.");
  const name = `copy_${randomUUID().replaceAll("-", "")}`;
  const path = join(folder, name);
  try {
    mkdirSync(folder, { recursive: true });
    await database.use(async (session) => {
      await session.run(attachment(path, name));
      try {
        await session.transaction(() => session.run(`COPY FROM DATABASE warehouse TO ${name}`, undefined, signal));
        await session.run(`CHECKPOINT ${name}`);
      } finally {
        await session.run(`DETACH ${name}`).catch(() => {});
      }
    });
    yield* createReadStream(path, { highWaterMark: BLOCK_BYTES });
  } finally {
    for (const file of [path, `${path}.wal`]) rmSync(file, { force: true });
  }
}

/** Reads every stored value, so that the engine checks every block against its checksum. */
export async function readEverything(session: Session): Promise<void> {
  for (const name of await session.tables())
    await session.run(`SELECT bit_xor(hash(COLUMNS(*))) FROM warehouse."${name.replaceAll('"', '""')}"`);
}
