import { CELLS } from "../../cube/cell-request.js";
import type { Key } from "../../cube/keys.js";
import { type Cube, keyColumnNames } from "../../cube/model.js";
import { WirecubeError } from "../../errors.js";
import { expiredColumns, expiring, IS_EXPIRED } from "../sql/expiry.js";
import { FACTS } from "../sql/roll-ups.js";
import type { Session } from "./session.js";

/** Sums each load's rows before the time over their addresses. The roll-ups have none, and stay as they are. */
export async function expireAddresses(session: Session, cube: Cube, before: Key, signal?: AbortSignal): Promise<void> {
  const keys = keyColumnNames(cube.dimensions);
  const old = expiring(session.dialect, before);
  const merge = (table: string, kept: readonly string[], summed: readonly string[], apart = "true") => `
    INSERT INTO warehouse.${table}
    SELECT load_id, ${kept}, ${summed.map((column) => `sum(${column})`)}
    FROM (SELECT load_id, ${expiredColumns(kept)}, ${summed} FROM (FROM warehouse.${table} WHERE ${old}))
    GROUP BY load_id, ${kept}, ${apart} ORDER BY load_id, time;
    DELETE FROM warehouse.${table} WHERE ${old};`;
  // The rows that correct a count stay apart, as the record that loads shared cells there.
  await session.run(
    `
    ${merge(FACTS, keys, [...cube.stored, CELLS], `${CELLS} < 0`)}
    ${merge("flow_samples", [...keys, "hash"], ["packets", "bytes"])}
    INSERT INTO warehouse.shared_buckets
    SELECT load_id, time FROM warehouse.${FACTS} WHERE ${IS_EXPIRED}
    QUALIFY load_id > min(load_id) OVER (PARTITION BY ${keys})
    EXCEPT SELECT load_id, time FROM warehouse.shared_buckets`,
    undefined,
    signal,
  );
}

/** Which cells two loads shared can no longer be told once their addresses have expired. */
export async function checkCountsCanBeMended(session: Session, cube: Cube, id: number): Promise<void> {
  const expired = `FROM warehouse.${FACTS} WHERE ${IS_EXPIRED}`;
  const [[later = null] = []] = await session.numbers(`
    SELECT max(load_id) FROM (${expired} AND load_id > ${id} AND ${CELLS} < 0)
    SEMI JOIN (${expired} AND load_id = ${id}) USING (${keyColumnNames(cube.dimensions)})`);
  if (later === null) return;
  throw new WirecubeError(
    "conflict",
    `Load ${later} shares cells with load ${id} whose addresses have expired, so they could not be counted again. Remove load ${later} first.`,
  );
}
