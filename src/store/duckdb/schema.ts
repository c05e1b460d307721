import { checkSameSettings, completeSettings, type WarehouseSettings } from "../../cube/settings.js";
import { WirecubeError } from "../../errors.js";
import type { Catalog } from "../actuals.js";
import { checkFormatVersion } from "../format-version.js";
import { readCatalog } from "../sql/catalog.js";
import { migrations as migrationsOf } from "../sql-files.js";
import type { Session } from "./session.js";

interface Properties {
  format_version: number;
  settings: WarehouseSettings;
  last_load: number;
}

export async function setProperty<Key extends keyof Properties>(
  session: Session,
  key: Key,
  value: Properties[Key],
): Promise<void> {
  await session.run("DELETE FROM warehouse.wirecube WHERE key = $1", [key]);
  await session.insert("wirecube", [[key, JSON.stringify(value)]]);
}

export async function readProperties(session: Session): Promise<Properties> {
  const rows = await session.rows<{ key: string; value: string }>("SELECT key, value FROM warehouse.wirecube");
  return Object.fromEntries(rows.map(({ key, value }) => [key, JSON.parse(value)])) as Record<string, unknown> &
    Properties;
}

export async function catalogOf(session: Session): Promise<Catalog> {
  return {
    ...(await readCatalog(session)),
    storage: { engine: "duckdb" },
    lastLoad: (await readProperties(session)).last_load,
  };
}

async function storedVersion(session: Session, path: string): Promise<number> {
  const tables = await session.rows<{ name: string }>(
    "SELECT table_name AS name FROM duckdb_tables() WHERE database_name = 'warehouse'",
  );
  if (tables.length === 0) return 0;
  if (tables.some(({ name }) => name === "wirecube")) return (await readProperties(session)).format_version;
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
): Promise<WarehouseSettings> {
  const migrations = migrationsOf("duckdb");
  const version = await storedVersion(session, path);
  checkFormatVersion(path, version, migrations.length);
  if (version < migrations.length) {
    await session.transaction(async () => {
      for (const sql of migrations.slice(version)) await session.run(sql);
      await setProperty(session, "format_version", migrations.length);
      if (version > 0) return;
      await setProperty(session, "settings", completeSettings(chosen));
      await setProperty(session, "last_load", 0);
    });
  }
  const { settings } = await readProperties(session);
  checkSameSettings(settings, chosen);
  return settings;
}
