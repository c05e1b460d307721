import type { Model } from "../../../cube/model.js";
import type { Change } from "../engine.js";
import { IS_EXPIRED } from "../expiry.js";
import { FACTS } from "../roll-ups.js";
import { LOAD_TABLES, ROLL_UP_TABLES } from "../tables.js";
import { checkCountsCanBeMended } from "./expire-addresses.js";
import { fillRollUps } from "./fill-roll-ups.js";
import { countSharedCellsOnce, overlaps } from "./shared-cells.js";

/** Deletes a load's rows, and counts again the cells that later loads may have shared with it. */
export async function deleteLoad(change: Change, model: Model, id: number): Promise<void> {
  const { grain } = model.settings;
  await checkCountsCanBeMended(change, model.cubes.Traffic, id);
  const overlapping = new Set((await overlaps(change, id, ">")).map(({ load }) => load));
  const [loads = [], seconds = []] = await change.numbers(
    `SELECT DISTINCT load_id, ${change.dialect.periodStart("time", 1)} FROM ${change.dialect.from("shared_buckets", `load_id IN (${[id, ...overlapping]}) AND load_id > ${id}`)}`,
  );
  const later = [...new Set(loads.map(Number))].sort((a, b) => a - b);
  await change.delete("loads", `id = ${id}`);
  for (const table of LOAD_TABLES) await change.delete(table, `load_id = ${id}`);
  if (later.length === 0) return;
  await change.delete(FACTS, `load_id IN (${later}) AND cells < 0 AND NOT (${IS_EXPIRED})`);
  for (const table of ROLL_UP_TABLES) await change.delete(table, `load_id IN (${later})`);
  for (const load of later) {
    const starts = seconds.filter((_, i) => loads[i] === load).map((second) => BigInt(second ?? 0));
    await countSharedCellsOnce(
      change,
      model,
      load,
      starts.map((first) => ({ first, last: first + BigInt(grain - 1) })),
    );
    await fillRollUps(change, model.cubes.Traffic, load);
  }
}
