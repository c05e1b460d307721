// A link's counters hold all its traffic, so its flows or packets of the same time are in them too.
import { isOfCounters, type LinkIds } from "../../../coverage/coverage.js";
import { boundsOf, clipped, type Stretch } from "../../../coverage/stretches.js";
import { isoTime } from "../../../cube/calendar.js";
import { RATE_BUCKET } from "../../../cube/rate-buckets.js";
import { listed } from "../../../cube/units.js";
import type { FinishedLoad } from "../../../ingest/load-writer.js";
import { OF_COUNTERS, onLinks, readRecords } from "../coverage-table.js";
import type { Tables } from "../engine.js";
import type { Beside } from "./beside.js";

type LinkTime = LinkIds & Stretch;

const nameOf = (link: LinkIds) => `${link.sensor} ${link.interface}`;

/** Spans tell each link's own traffic, where the coverage of flows is shared among links. */
async function otherTraffic(tables: Tables, own: readonly LinkTime[]): Promise<LinkTime[]> {
  const { dialect } = tables;
  const { from, to } = boundsOf(own);
  const isOther = `load_id NOT IN (SELECT load_id FROM ${dialect.from("coverage", OF_COUNTERS)})`;
  const spans = dialect.from(
    "spans",
    `last_bucket >= ${from} AND first_bucket < ${to} AND ${onLinks(dialect, own)} AND ${isOther}`,
  );
  const [sensors = [], links = [], firsts = [], lasts = []] = await tables.numbers(
    `SELECT sensor, interface, min(first_bucket), max(last_bucket) FROM ${spans} GROUP BY sensor, interface`,
  );
  return sensors.map((sensor, i) => ({
    sensor: Number(sensor),
    interface: Number(links[i]),
    from: Number(firsts[i]),
    to: Number(lasts[i]) + 1,
  }));
}

function otherCounters(tables: Tables, own: readonly LinkTime[]): Promise<LinkTime[]> {
  const { from, to } = boundsOf(own);
  const during = `covered_to > ${from} AND covered_from < ${to}`;
  return readRecords(tables, "coverage", `${OF_COUNTERS} AND ${during} AND ${onLinks(tables.dialect, own)}`);
}

export async function ofCountersBesideTraffic(
  { tables, stats }: Beside,
  { coverage, spans, names }: FinishedLoad,
): Promise<string[]> {
  const isCounters = coverage.some(isOfCounters);
  const own = isCounters
    ? coverage
    : spans.map((span) => ({ ...span, from: span.firstBucket, to: span.lastBucket + 1 }));
  if (boundsOf(own).from >= (isCounters ? stats.coveredUntil : stats.countedUntil)) return [];
  const byLink = new Map<string, LinkTime[]>();
  for (const time of own) if (!byLink.get(nameOf(time))?.push(time)) byLink.set(nameOf(time), [time]);
  const others = (await (isCounters ? otherTraffic : otherCounters)(await tables(), own)).filter((other) =>
    byLink.get(nameOf(other))?.some((time) => clipped(time, other).length > 0),
  );
  if (others.length === 0) return [];
  const links = listed([...new Set(others.map((link) => `${names[link.sensor]}/${names[link.interface]}`))]);
  const { from, to } = boundsOf(others);
  const [start, end] = [Math.floor(from / RATE_BUCKET), Math.ceil(to / RATE_BUCKET)].map((bucket) =>
    isoTime(bucket * RATE_BUCKET),
  );
  return [
    `There are ${isCounters ? "flows or packets" : "link counters"} on ${links} between ${start} and ${end} too, so that traffic counts twice. Remove this load, and load the file with --to ${start}, with --from ${end}, or once with each.`,
  ];
}
