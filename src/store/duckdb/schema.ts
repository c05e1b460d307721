import { checkSameSettings, completeSettings, type WarehouseSettings } from "../../cube/settings.js";
import { WirecubeError } from "../../errors.js";
import { checkFormatVersion } from "../format-version.js";
import { type LoadCatalog, readCatalog } from "../sql/catalog.js";
import { upgradeRows } from "../sql/upgrades/index.js";
import { migrations as migrationsOf } from "../sql-files.js";
import { checkpoint } from "./checkpoint.js";
import { readProperties, setProperty } from "./properties.js";
import type { Session } from "./session.js";

export async function catalogOf(session: Session): Promise<LoadCatalog> {
  return readCatalog(session, (await readProperties(session)).last_load);
}

async function storedVersion(session: Session, path: string): Promise<number> {
  const tables = await session.tables();
  if (tables.length === 0) return 0;
  if (tables.includes("wirecube")) return (await readProperties(session)).format_version;
  throw new WirecubeError(
    "warehouse_unavailable",
    `${path} is a DuckDB file, but not a Wirecube warehouse. Name another file with --db.`,
  );
}

/** Creates the warehouse or brings it up to this release's format, in one transaction. */
export async function migrate(
  session: Session,
  path: string,
  chosen: Partial<WarehouseSettings>,
  wasKilled: boolean,
): Promise<WarehouseSettings> {
  const migrations = migrationsOf("duckdb");
  const version = await storedVersion(session, path);
  checkFormatVersion(path, version, migrations.length);
  const settings = version === 0 ? completeSettings(chosen) : (await readProperties(session)).settings;
  checkSameSettings(settings, chosen);
  if (version === migrations.length) return settings;
  if (version > 0 && wasKilled) await checkpoint(session);
  await session.rewriting(() =>
    session.transaction(async () => {
      for (const sql of migrations.slice(version)) await session.run(sql);
      await setProperty(session, "format_version", migrations.length);
      if (version > 0) return upgradeRows(session, settings, version);
      await setProperty(session, "settings", settings);
      await setProperty(session, "last_load", 0);
    }),
  );
  return settings;
}
