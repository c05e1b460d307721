// What `--db` names: a DuckDB file, or a database in ClickHouse.
import { createHash } from "node:crypto";
import { existsSync, realpathSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { parseAddress } from "./clickhouse/client/address.js";

export const IN_MEMORY = ":memory:";

/** The ending of the file by which commands find a warehouse's server. */
export const SERVER_FILE = ".server";

/** That of the folder in which collectors keep their exporters' templates. */
export const TEMPLATES_FOLDER = ".templates";

export const isAddress = (location: string) => /^[a-z]+:\/\//i.test(location);

/** False only where it is plain to see that there is no warehouse. */
export const mayExist = (location: string) => isAddress(location) || existsSync(location);

/** Where large files that belong to the warehouse may be put. */
export const folderFor = (location: string) =>
  isAddress(location) || location === IN_MEMORY ? tmpdir() : dirname(location);

/** The same path for every way to name the warehouse. With an ending, it is that of a small file that belongs to it. */
export function stemFor(location: string): string {
  if (!isAddress(location)) return existsSync(location) ? realpathSync(location) : location;
  const { entry, database } = parseAddress(location);
  const name = createHash("sha256").update(`${entry}/${database}`).digest("hex").slice(0, 32);
  return join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "wirecube", name);
}
