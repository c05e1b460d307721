import { constants, existsSync } from "node:fs";
import { copyFile, mkdtemp, open, rename, rm, stat } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { WirecubeError } from "../../errors.js";
import { isAddress } from "../../store/location.js";
import { verifyFile } from "../../store/open-store.js";
import { checkPlaceForWarehouse, refuseWarehouseFile } from "../../store/warehouse-files.js";
import { copyWarehouse } from "./copy.js";

async function isWhole(path: string): Promise<boolean> {
  try {
    await verifyFile(path);
    return true;
  } catch (error) {
    if (error instanceof WirecubeError && /disk is full|Upgrade Wirecube/.test(error.message)) throw error;
    return false;
  }
}

/** Copies a backup, reads the copy through, and only then gives it the warehouse's name. */
async function restoreFile(backup: string, location: string): Promise<void> {
  // A log that another warehouse left under this name would be replayed into the restored one.
  const inTheWay = [location, `${location}.wal`].find((path) => existsSync(path));
  if (inTheWay)
    throw new WirecubeError(
      "conflict",
      `${inTheWay} exists, and a restore overwrites nothing. Move it away, or give another --db.`,
    );
  if (existsSync(`${backup}.wal`)) {
    throw new WirecubeError(
      "conflict",
      `${backup} is a warehouse that is open or was not closed, so a copy would lack its latest changes. Use wirecube backup on it.`,
    );
  }
  refuseWarehouseFile(backup);
  checkPlaceForWarehouse(location);
  const partial = `${location}.${process.pid}.tmp`;
  try {
    await copyFile(backup, partial, constants.COPYFILE_EXCL);
    if ((await stat(partial)).size === 0 || !(await isWhole(partial)))
      throw new WirecubeError("invalid_file", `${backup} is damaged, or is no Wirecube backup. Restore another copy.`);
    const file = await open(partial, "r+");
    await file.sync().finally(() => file.close());
    await rename(partial, location);
  } catch (error) {
    for (const path of [partial, `${partial}.wal`]) await rm(path, { force: true }).catch(() => {});
    if (!(error instanceof Error && "syscall" in error && "code" in error)) throw error;
    throw new WirecubeError(
      "invalid_file",
      `${backup} cannot be copied to ${location} (${error.code}). Check both paths, their permissions and the free space.`,
    );
  }
}

export async function restore(backup: string, location: string): Promise<void> {
  if (!isAddress(location)) return restoreFile(backup, location);
  const folder = await mkdtemp(join(tmpdir(), "wirecube-"));
  try {
    const file = join(folder, "restored.duckdb");
    await restoreFile(backup, file);
    await copyWarehouse(file, location);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
