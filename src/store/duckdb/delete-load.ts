import type { Model } from "../../cube/model.js";
import { IS_EXPIRED } from "../sql/expiry.js";
import { FACTS, ROLL_UPS } from "../sql/roll-ups.js";
import { BATCH_TABLES } from "./batch-appender.js";
import { checkCountsCanBeMended } from "./expire-addresses.js";
import { fillRollUps } from "./fill-roll-ups.js";
import type { Session } from "./session.js";
import { countSharedCellsOnce } from "./shared-cells.js";

const ROLL_UP_TABLES = ROLL_UPS.map(({ table }) => table);
export const LOAD_TABLES = [
  ...Object.values(BATCH_TABLES),
  "spans",
  "counter_facts",
  "counter_runs",
  "shared_buckets",
  ...ROLL_UP_TABLES,
];

/** Deletes a load's rows, and counts again the cells that later loads may have shared with it. */
export async function deleteLoad(session: Session, model: Model, id: number): Promise<void> {
  await checkCountsCanBeMended(session, model.cubes.Traffic, id);
  const later = await session.rows<{ load: number; seconds: bigint[] }>(`
    SELECT load_id AS load, list(DISTINCT epoch_us(time) // 1000000) AS seconds
    FROM warehouse.shared_buckets
    WHERE load_id > ${id} AND load_id IN (
      SELECT other.load_id FROM warehouse.spans AS own JOIN warehouse.spans AS other USING (sensor, interface)
      WHERE own.load_id = ${id} AND own.first_bucket <= other.last_bucket AND other.first_bucket <= own.last_bucket)
    GROUP BY load_id ORDER BY load_id`);
  await session.run(`DELETE FROM warehouse.loads WHERE id = ${id}`);
  for (const table of LOAD_TABLES) await session.run(`DELETE FROM warehouse.${table} WHERE load_id = ${id}`);
  for (const { load, seconds } of later) {
    await session.run(`DELETE FROM warehouse.${FACTS} WHERE load_id = ${load} AND cells < 0 AND NOT ${IS_EXPIRED}`);
    for (const table of ROLL_UP_TABLES) await session.run(`DELETE FROM warehouse.${table} WHERE load_id = ${load}`);
    await countSharedCellsOnce(
      session,
      model,
      load,
      seconds.map((second) => ({ first: second, last: second + BigInt(model.settings.grain - 1) })),
    );
    await fillRollUps(session, model.cubes.Traffic, load);
  }
}
