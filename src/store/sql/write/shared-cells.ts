import type { KeyRange } from "../../../cube/keys.js";
import { keyColumnNames, type Model } from "../../../cube/model.js";
import { mergeRanges } from "../../../cube/region.js";
import { TIMING } from "../../../cube/row-timing.js";
import { defined } from "../../../errors.js";
import type { Change, Engine } from "../engine.js";
import { IS_EXPIRED } from "../expiry.js";
import { allOf, isAmong, KeyExpressions } from "../key-expressions.js";
import { FACTS } from "../roll-ups.js";

/** More ranges than this make a long statement, so their gaps are searched too. */
const MAX_RANGES = 500;

/** The other loads that saw one of a load's interfaces in the same buckets, each with those buckets. */
export async function overlaps(
  engine: Engine,
  load: number,
  side: "<" | ">",
): Promise<(KeyRange & { load: number })[]> {
  const { dialect } = engine;
  const own = dialect.from("spans", `load_id = ${load}`);
  const [[from] = [], [to] = []] = await engine.numbers(`SELECT min(first_bucket), max(last_bucket) FROM ${own}`);
  const others = dialect.from(
    "spans",
    `load_id ${side} ${load} AND first_bucket <= ${to ?? 0} AND last_bucket >= ${from ?? 0}`,
  );
  const [loads = [], firsts = [], lasts = []] = await engine.numbers(`
    SELECT DISTINCT load_id, greatest(own_first, first_bucket), least(own_last, last_bucket)
    FROM (SELECT load_id, sensor, interface, first_bucket, last_bucket FROM ${others}) AS others
    JOIN (SELECT sensor, interface, first_bucket AS own_first, last_bucket AS own_last FROM ${own}) AS own USING (sensor, interface)
    WHERE own_first <= last_bucket AND first_bucket <= own_last`);
  return loads.map((id, i) => ({ load: Number(id), first: BigInt(firsts[i] ?? 0), last: BigInt(lasts[i] ?? 0) }));
}

/**
 * Adds the rows that bring `cells` back to 1 for each atomic cell that a load repeats. It looks only where the load
 * overlaps an earlier one, and at the times that it `revisited` itself.
 */
export async function countSharedCellsOnce(
  change: Change,
  model: Model,
  load: number,
  revisited: readonly KeyRange[],
): Promise<void> {
  const ranges = mergeRanges([...revisited, ...(await overlaps(change, load, "<"))]);
  if (ranges.length === 0) return;
  const { dialect } = change;
  const own = `load_id = ${load}`;
  const links = await change.numbers(`SELECT sensor, interface FROM ${dialect.from("spans", own)}`);
  const expressions = new KeyExpressions(dialect);
  const during = expressions.inRange(model.time, {
    first: defined(ranges[0]).first,
    last: defined(ranges.at(-1)).last,
  });
  const suspects = dialect.from(
    FACTS,
    allOf([
      `load_id <= ${load}`,
      `NOT (${IS_EXPIRED})`,
      during,
      ...(ranges.length <= MAX_RANGES ? [expressions.inRanges(model.time, ranges)] : []),
      isAmong(
        dialect,
        ["sensor", "interface"],
        links.map((ids) => ids.map(Number)),
      ),
    ]),
  );
  const keys = keyColumnNames(model.cubes.Traffic.dimensions);
  const hash = dialect.hash(keys);
  const isShared = "HAVING sum(cells) > 1";
  // Grouping by one hash first leaves few rows to group by all fifteen columns.
  const repeated = `${suspects} AND ${hash} IN (SELECT ${hash} FROM ${suspects} GROUP BY ${hash} ${isShared})`;
  const correct = (count: string, from: string) =>
    change.derive(FACTS, {
      values: [`${load}`, ...keys, ...model.cubes.Traffic.stored.map(() => "0"), count, TIMING],
      from,
      order: "time",
    });
  await correct("1 - sum(cells)", `${repeated} GROUP BY ${keys}, ${TIMING} ${isShared}`);
  // A cell whose rows differ in length counts with the longest, so that an equal policy spreads its share over that one.
  const [[timings] = []] = await change.numbers(`SELECT count(DISTINCT ${TIMING}) FROM ${suspects}`);
  if (Number(timings) > 1) {
    const counted = `(SELECT ${keys}, ${TIMING} FROM ${repeated} GROUP BY ${keys}, ${TIMING} HAVING sum(cells) > 0)`;
    const longest = `(SELECT ${keys}, max(${TIMING}) AS longest FROM ${counted} GROUP BY ${keys})`;
    await correct("-1", `${counted} AS counted JOIN ${longest} AS kept USING (${keys}) WHERE ${TIMING} < longest`);
  }
  const isNew = `time NOT IN (SELECT time FROM ${dialect.from("shared_buckets", own)})`;
  await change.derive("shared_buckets", {
    values: [`${load}`, "time"],
    from: `${dialect.from(FACTS, `${own} AND cells < 0 AND ${during} AND ${isNew}`)} GROUP BY time`,
  });
}
