import { ADDRESS_COLUMNS } from "../../../cube/addresses.js";
import { CELLS } from "../../../cube/cell-request.js";
import type { Key } from "../../../cube/keys.js";
import { type Cube, keyColumnNames } from "../../../cube/model.js";
import { TIMING } from "../../../cube/row-timing.js";
import { WirecubeError } from "../../../errors.js";
import type { Change, Engine } from "../engine.js";
import { expiredValue, expiring, IS_EXPIRED } from "../expiry.js";
import { type Extent, inExtent } from "../load-stats.js";
import { fillRollUps } from "../merge/sum-rows.js";
import { FACTS, ROLL_UPS } from "../roll-ups.js";
import type { Layout } from "../segments.js";

const withoutAddresses = (columns: readonly string[]) => columns.filter((name) => !ADDRESS_COLUMNS.test(name));

/** Sums each load's rows before the time over their addresses. */
export async function expireAddresses(
  change: Change,
  cube: Cube,
  { segments }: Layout,
  before: Key,
  signal?: AbortSignal,
): Promise<void> {
  const keys = keyColumnNames(cube.dimensions);
  const old = expiring(change.dialect, before);
  const [[first] = []] = await change.numbers(
    `SELECT min(${change.dialect.periodStart("time", 1)}) FROM ${change.dialect.from(FACTS, old)}`,
    signal,
  );
  const times = { first: Number(first), last: Number(before) - 1 };
  const merge = async (
    table: string,
    kept: readonly string[],
    summed: readonly string[],
    last: readonly string[] = [],
    ...apart: string[]
  ) => {
    const { dialect } = change;
    await change.derive(table, {
      values: ["load_id", ...kept.map(expiredValue), ...summed.map(dialect.storedSum), ...last],
      from: `${dialect.from(table, old)} GROUP BY load_id, ${[...withoutAddresses(kept), ...last, ...apart]}`,
      order: "load_id, time",
      mergesCells: true,
      signal,
    });
    await change.delete(table, old);
  };
  // The rows that correct a count stay apart, as the record that loads shared cells there.
  await merge(FACTS, keys, [...cube.stored, CELLS], [TIMING], `${CELLS} < 0`);
  await merge("flow_samples", [...keys, "hash"], ["packets", "bytes"]);

  const { dialect } = change;
  const [expired, cell] = [
    dialect.from(FACTS, `${IS_EXPIRED} AND ${inExtent(dialect, times)}`),
    withoutAddresses(keys),
  ];
  await change.derive("shared_buckets", {
    values: ["load_id", "time"],
    from: `(SELECT load_id, ${cell} FROM ${expired}) AS expired
      JOIN (SELECT ${cell}, min(load_id) AS first_load FROM ${expired} GROUP BY ${cell} HAVING max(load_id) > min(load_id)) AS shared USING (${cell})
      WHERE load_id > first_load AND (load_id, time) NOT IN (SELECT load_id, time FROM ${dialect.from("shared_buckets")})
      GROUP BY load_id, time`,
    signal,
  });

  const rollUps = ROLL_UPS.filter(({ address }) => address);
  for (const segment of segments) {
    const { first = Infinity, last = -Infinity } = segment.stats.extent ?? {};
    if (first <= times.last && times.first <= last)
      await fillRollUps(change, cube, segment, { times, replaces: true, rollUps, signal });
  }
}

/** Which cells two loads shared can no longer be told once their addresses have expired. */
export async function checkCountsCanBeMended(
  engine: Engine,
  cube: Cube,
  id: number,
  times: Extent | undefined,
): Promise<void> {
  const expired = engine.dialect.from(FACTS, `${IS_EXPIRED} AND ${inExtent(engine.dialect, times)}`);
  const cell = withoutAddresses(keyColumnNames(cube.dimensions));
  const [[later] = []] = await engine.numbers(`
    SELECT load_id FROM (SELECT load_id, ${cell} FROM ${expired} AND load_id > ${id} AND ${CELLS} < 0)
    WHERE (${cell}) IN (SELECT ${cell} FROM ${expired} AND load_id = ${id}) ORDER BY load_id DESC LIMIT 1`);
  if (later === undefined) return;
  throw new WirecubeError(
    "conflict",
    `Load ${later} shares cells with load ${id} whose addresses have expired, so they could not be counted again. Remove load ${later} first.`,
  );
}
