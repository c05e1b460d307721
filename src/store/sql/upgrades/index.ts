import type { WarehouseSettings } from "../../../cube/settings.js";
import type { Change } from "../engine.js";
import { toFormat2 } from "./format-2.js";

/** By format version, what is worked out from the stored rows once the migrations' SQL has run. Both engines run these. */
const UPGRADES: Readonly<Record<number, (change: Change, settings: WarehouseSettings) => Promise<void>>> = {
  2: toFormat2,
};

export async function upgradeRows(change: Change, settings: WarehouseSettings, from: number): Promise<void> {
  for (const [version, upgrade] of Object.entries(UPGRADES))
    if (Number(version) > from) await upgrade(change, settings);
}
