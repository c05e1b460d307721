import type { KeyRange } from "../../../cube/keys.js";
import { keyColumnNames, type Model } from "../../../cube/model.js";
import { mergeRanges } from "../../../cube/region.js";
import { TIMING } from "../../../cube/row-timing.js";
import { defined } from "../../../errors.js";
import type { Span } from "../../../ingest/load-writer.js";
import type { Change, Engine } from "../engine.js";
import { IS_EXPIRED } from "../expiry.js";
import { allOf, isAmong, KeyExpressions } from "../key-expressions.js";
import { inLoads, type LoadRange } from "../load-range.js";
import type { Extent } from "../load-stats.js";
import { FACTS } from "../roll-ups.js";

/** More ranges than this make a long statement, so their gaps are searched too. */
const MAX_RANGES = 500;

/** The loads before or after some that saw one of their interfaces within its buckets there, each with those buckets. */
export async function overlaps(
  engine: Engine,
  loads: LoadRange,
  { first, last }: Extent,
  side: "earlier" | "later",
): Promise<(KeyRange & { load: number })[]> {
  const { dialect } = engine;
  const onSide = side === "earlier" ? `load_id <= ${loads.after}` : `load_id > ${loads.through}`;
  const others = dialect.from("spans", `${onSide} AND first_bucket <= ${last} AND last_bucket >= ${first}`);
  const own = `SELECT sensor, interface, min(first_bucket) AS own_first, max(last_bucket) AS own_last
    FROM ${dialect.from("spans", inLoads(loads))} GROUP BY sensor, interface`;
  const [ids = [], firsts = [], lasts = []] = await engine.numbers(`
    SELECT DISTINCT load_id, greatest(own_first, first_bucket), least(own_last, last_bucket)
    FROM (SELECT load_id, sensor, interface, first_bucket, last_bucket FROM ${others}) AS others
    JOIN (${own}) AS own USING (sensor, interface)
    WHERE own_first <= last_bucket AND first_bucket <= own_last`);
  return ids.map((id, i) => ({ load: Number(id), first: BigInt(firsts[i] ?? 0), last: BigInt(lasts[i] ?? 0) }));
}

/** The buckets in which two of the spans are of one interface. */
export function overlapsAmong(spans: readonly Span[]): KeyRange[] {
  const ends = new Map<string, number>();
  return spans
    .toSorted((a, b) => a.firstBucket - b.firstBucket)
    .flatMap(({ sensor, interface: name, firstBucket, lastBucket }) => {
      const end = ends.get(`${sensor} ${name}`) ?? -Infinity;
      ends.set(`${sensor} ${name}`, Math.max(end, lastBucket));
      return end < firstBucket ? [] : { first: BigInt(firstBucket), last: BigInt(Math.min(end, lastBucket)) };
    });
}

/**
 * Adds the rows that bring `cells` back to 1, as of each of the loads, for each atomic cell that it repeats. It looks only
 * at the given times. `hasTimings` is false if no row has one.
 */
export async function countSharedCellsOnce(
  change: Change,
  model: Model,
  loads: LoadRange,
  times: readonly KeyRange[],
  hasTimings: boolean,
): Promise<void> {
  const ranges = mergeRanges(times);
  if (ranges.length === 0) return;
  const { dialect } = change;
  const own = inLoads(loads);
  const links = await change.numbers(`SELECT DISTINCT sensor, interface FROM ${dialect.from("spans", own)}`);
  const expressions = new KeyExpressions(dialect);
  const during = expressions.inRange(model.time, {
    first: defined(ranges[0]).first,
    last: defined(ranges.at(-1)).last,
  });
  const suspects = dialect.from(
    FACTS,
    allOf([
      `load_id <= ${loads.through}`,
      `NOT (${IS_EXPIRED})`,
      during,
      ...(ranges.length > 1 && ranges.length <= MAX_RANGES ? [expressions.inRanges(model.time, ranges)] : []),
      isAmong(
        dialect,
        ["sensor", "interface"],
        links.map((ids) => ids.map(Number)),
      ),
    ]),
  );
  const keys = keyColumnNames(model.cubes.Traffic.dimensions);
  const timed = [...keys, TIMING];
  const hash = dialect.hash(keys);
  const isShared = "HAVING sum(cells) > 1";
  // Grouping by one hash first leaves few rows to group by all fifteen columns.
  const repeated = `${suspects} AND ${hash} IN (SELECT ${hash} FROM ${suspects} GROUP BY ${hash} ${isShared})`;
  const correct = (load: string, count: string, from: string) =>
    change.derive(FACTS, {
      values: [load, ...keys, ...model.cubes.Traffic.stored.map(() => "0"), count, TIMING],
      from,
      order: "time",
    });
  // All earlier loads count as one.
  const counted = `(SELECT ${timed}, greatest(load_id, ${loads.after}) AS load, sum(cells) AS counted
    FROM ${repeated} GROUP BY ${timed}, load HAVING counted > 0)`;
  const firsts = `(SELECT ${timed}, min(load) AS first_load FROM ${counted} GROUP BY ${timed})`;
  if (loads.through === loads.after + 1) {
    await correct(`${loads.through}`, "1 - sum(cells)", `${repeated} GROUP BY ${timed} ${isShared}`);
  } else {
    await correct(
      "load",
      "CASE WHEN load = first_load THEN 1 ELSE 0 END - counted",
      `${counted} AS each_load JOIN ${firsts} AS firsts USING (${timed})
       WHERE load > ${loads.after} AND (counted > 1 OR load > first_load)`,
    );
  }
  // A cell whose rows differ in length counts with the longest, so that an equal policy spreads its share over that one.
  const [[timings] = []] = hasTimings ? await change.numbers(`SELECT count(DISTINCT ${TIMING}) FROM ${suspects}`) : [];
  if (Number(timings) > 1) {
    const others = `(SELECT ${keys}, ${TIMING} AS other_timing, first_load AS other_load FROM ${firsts})`;
    await correct(
      "greatest(min(first_load), min(other_load))",
      "-1",
      `${firsts} AS firsts JOIN ${others} AS others USING (${keys}) WHERE ${TIMING} < other_timing GROUP BY ${timed}`,
    );
  }
  const isNew = `(load_id, time) NOT IN (SELECT load_id, time FROM ${dialect.from("shared_buckets", own)})`;
  await change.derive("shared_buckets", {
    values: ["load_id", "time"],
    from: `${dialect.from(FACTS, `${own} AND cells < 0 AND ${during} AND ${isNew}`)} GROUP BY load_id, time`,
  });
}
