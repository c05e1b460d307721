import type { WarehouseSettings } from "../../cube/settings.js";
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
  const json = JSON.stringify(value);
  const { rowsChanged } = await session.run("UPDATE warehouse.wirecube SET value = $2 WHERE key = $1", [key, json]);
  if (rowsChanged === 0) await session.insert("wirecube", [[key, json]]);
}

export async function readProperties(session: Session): Promise<Properties> {
  const rows = await session.rows<{ key: string; value: string }>("SELECT key, value FROM warehouse.wirecube");
  return Object.fromEntries(rows.map(({ key, value }) => [key, JSON.parse(value)])) as Record<string, unknown> &
    Properties;
}
