import type { KeyRange } from "../../cube/keys.js";
import { keyColumnNames, type Model } from "../../cube/model.js";
import { mergeRanges } from "../../cube/region.js";
import { defined } from "../../errors.js";
import { IS_EXPIRED } from "../sql/expiry.js";
import { allOf, KeyExpressions } from "../sql/key-expressions.js";
import type { Session } from "./session.js";

/** More ranges than this make a long statement, so their gaps are searched too. */
const MAX_RANGES = 500;

/** The buckets in which a load and an earlier one saw the same interface. */
async function overlaps(session: Session, load: number): Promise<KeyRange[]> {
  const [firsts = [], lasts = []] = await session.numbers(`
    SELECT DISTINCT greatest(own.first_bucket, earlier.first_bucket), least(own.last_bucket, earlier.last_bucket)
    FROM warehouse.spans AS own JOIN warehouse.spans AS earlier USING (sensor, interface)
    WHERE own.load_id = ${load} AND earlier.load_id < ${load}
      AND own.first_bucket <= earlier.last_bucket AND earlier.first_bucket <= own.last_bucket`);
  return firsts.map((first, i) => ({ first: BigInt(first ?? 0), last: BigInt(lasts[i] ?? 0) }));
}

/**
 * Adds the rows that bring `cells` back to 1 for each atomic cell that a load repeats. It looks only where the load
 * overlaps an earlier one, and at the times that it `revisited` itself.
 */
export async function countSharedCellsOnce(
  session: Session,
  model: Model,
  load: number,
  revisited: readonly KeyRange[],
): Promise<void> {
  const ranges = mergeRanges([...revisited, ...(await overlaps(session, load))]);
  if (ranges.length === 0) return;
  const expressions = new KeyExpressions(session.dialect);
  const suspects = `warehouse.traffic_facts WHERE ${allOf([
    `load_id <= ${load}`,
    `NOT ${IS_EXPIRED}`,
    expressions.inRange(model.time, { first: defined(ranges[0]).first, last: defined(ranges.at(-1)).last }),
    ...(ranges.length <= MAX_RANGES ? [expressions.inRanges(model.time, ranges)] : []),
    `(sensor, interface) IN (SELECT sensor, interface FROM warehouse.spans WHERE load_id = ${load})`,
  ])}`;
  const keys = keyColumnNames(model.cubes.Traffic.dimensions).join(", ");
  // Grouping by one hash first leaves few rows to group by all fifteen columns.
  await session.run(`
    INSERT INTO warehouse.traffic_facts
    SELECT ${load}, ${keys}, ${model.cubes.Traffic.stored.map(() => 0).join(", ")}, 1 - sum(cells)
    FROM ${suspects} AND hash(${keys}) IN (SELECT hash(${keys}) FROM ${suspects} GROUP BY 1 HAVING sum(cells) > 1)
    GROUP BY ${keys} HAVING sum(cells) > 1 ORDER BY time;

    INSERT INTO warehouse.shared_buckets
    SELECT load_id, time FROM warehouse.traffic_facts WHERE load_id = ${load} AND cells < 0
    EXCEPT SELECT load_id, time FROM warehouse.shared_buckets WHERE load_id = ${load}`);
}
