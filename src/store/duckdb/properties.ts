import type { WarehouseSettings } from "../../cube/settings.js";
import type { Properties } from "../contents.js";
import type { Session } from "./session.js";

interface Entries {
  format_version: number;
  settings: WarehouseSettings;
  last_load: number;
  properties?: Properties;
}

export async function setProperty<Key extends keyof Entries>(
  session: Session,
  key: Key,
  value: Entries[Key],
): Promise<void> {
  const json = JSON.stringify(value);
  const { rowsChanged } = await session.run("UPDATE warehouse.wirecube SET value = $2 WHERE key = $1", [key, json]);
  if (rowsChanged === 0) await session.insert("wirecube", [[key, json]]);
}

export async function readProperties(session: Session): Promise<Entries> {
  const rows = await session.rows<{ key: string; value: string }>("SELECT key, value FROM warehouse.wirecube");
  return Object.fromEntries(rows.map(({ key, value }) => [key, JSON.parse(value)])) as Record<string, unknown> &
    Entries;
}
