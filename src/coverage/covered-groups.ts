import type { Layer } from "../allocation/layers.js";
import { periodIndex, periodStart } from "../cube/calendar.js";
import { type CapacityHistory, erasOf } from "../cube/capacity.js";
import type { CellRequest, Selection } from "../cube/cell-request.js";
import type { Level } from "../cube/dimension.js";
import { memberKey } from "../cube/groups/group.js";
import { countLeading, isEmpty, overlap } from "../cube/key-sets.js";
import type { Key, KeyRange } from "../cube/keys.js";
import { INTERFACE, LINK_LEVEL } from "../cube/model.js";
import { rateBucket } from "../cube/rate-buckets.js";
import { regionOf } from "../cube/region.js";
import { periodOf, TIME } from "../cube/time-dimension.js";
import { defined } from "../errors.js";
import { type BucketRun, bucketRuns } from "./bucket-runs.js";
import { type LinkCoverage, plannedCoverage, timesOf } from "./coverage.js";
import { intersection, type Stretch, union } from "./stretches.js";

/** The links that one of a request's groups adds up. */
export interface LinkSet {
  readonly links: readonly { readonly link: Key; readonly runs: readonly BucketRun[] }[];
  /** When any of them was covered. */
  readonly runs: readonly BucketRun[];
}

/** How much of one period a set of links was covered for. */
export interface CoveredPeriod {
  /** The set's position. */
  readonly set: number;
  /** Its key in each of the request's levels of time. */
  readonly keys: readonly number[];
  buckets: number;
  seconds: number;
}

const SENSOR_LEVEL = defined(INTERFACE.levels[0]);

/** As text, since the keys of links differ only in the high bits, which a Map does not hash. */
const nameOf = (level: Level | undefined, key: Key) => (level ? `${level.depth} ${memberKey(level, key)}` : "");

/** Coverage depends on the time and the link, not on the queue or anything else. */
const atMostLink = (level: Level) => (level.depth > LINK_LEVEL.depth ? LINK_LEVEL : level);

/** Gives the times that a selection holds of a link. */
function selectedTimes(selection: Selection): (link: Key) => readonly Stretch[] {
  const byOwner = new Map<string, Stretch[]>();
  const ofGroups: { links: KeyRange; times: Stretch[] }[] = [];
  for (const tuple of selection) {
    const region = regionOf(tuple);
    const owners = tuple.filter(({ level }) => level.dimension === INTERFACE);
    if (owners.some(({ level }) => level.grouping.kind === "mapped")) {
      ofGroups.push({ links: defined(region[INTERFACE.name]), times: timesOf(region) });
      continue;
    }
    const name = owners[0] ? nameOf(atMostLink(owners[0].level), owners[0].key) : "";
    const times = byOwner.get(name) ?? [];
    byOwner.set(name, times);
    for (const time of timesOf(region)) times.push(time);
  }
  const ofAll = union(byOwner.get("") ?? []);
  return (link) => {
    const own = [
      ...[SENSOR_LEVEL, LINK_LEVEL].flatMap((level) => byOwner.get(nameOf(level, link)) ?? []),
      ...ofGroups.flatMap(({ links, times }) => (isEmpty(overlap(links, LINK_LEVEL.range(link))) ? [] : times)),
    ];
    return own.length === 0 ? ofAll : union([...ofAll, ...own]);
  };
}

/** The key of the level's member at a time, and until when that lasts. */
function memberAt(level: Level, time: number): [key: number, end: number] {
  const { grouping } = level;
  if (grouping.kind === "mapped") {
    const index = countLeading(grouping.map.cuts, (cut) => cut <= time);
    return [defined(grouping.map.values[index]), Number(grouping.map.cuts[index] ?? Infinity)];
  }
  const period = defined(periodOf(level));
  const index = periodIndex(period, time);
  return [periodStart(period, index), periodStart(period, index + 1)];
}

/** The covered buckets of each group of a request. */
export class CoveredGroups {
  /** The seconds in a bucket. */
  readonly bucket: number;
  readonly timeLevels: readonly Level[];
  /** Only those that are covered at some time. */
  readonly sets: readonly LinkSet[];

  constructor(
    coverage: readonly LinkCoverage[],
    layers: readonly Layer[],
    request: Pick<CellRequest, "cube" | "where" | "groupBy">,
    /** With these, a link counts only while it has one, and its own runs give the bits that it could carry for seconds. */
    capacities?: ReadonlyMap<Key, CapacityHistory>,
  ) {
    this.bucket = rateBucket(request);
    this.timeLevels = request.groupBy.filter(({ dimension }) => dimension.name === TIME);
    const linkLevels = request.groupBy.filter(({ dimension }) => dimension === INTERFACE).map(atMostLink);
    const erasAt = (link: Key) => capacities && erasOf(capacities.get(link) ?? []);
    const selections = request.where.map(selectedTimes);
    const sets = new Map<string, LinkCoverage[]>();
    for (const planned of plannedCoverage(layers, coverage)) {
      const { link } = planned;
      const bounds = selections.map((timesAt) => timesAt(link));
      if (capacities) bounds.push(union(erasAt(link) ?? []));
      if (bounds.some(({ length }) => length === 0)) continue;
      const stretches = bounds.reduce(intersection, planned.stretches());
      const name = linkLevels.map((level) => nameOf(level, link)).join();
      if (stretches.length > 0 && !sets.get(name)?.push({ link, stretches })) sets.set(name, [{ link, stretches }]);
    }
    this.sets = [...sets.values()].map((links) => ({
      links: links.map(({ link, stretches }) => ({
        link,
        runs:
          erasAt(link)?.flatMap((era) =>
            bucketRuns(intersection(stretches, [era]), this.bucket).map((run) => ({
              ...run,
              seconds: run.seconds * era.bitsPerSecond,
            })),
          ) ?? bucketRuns(stretches, this.bucket),
      })),
      runs: bucketRuns(union(links.flatMap(({ stretches }) => stretches)), this.bucket),
    }));
  }

  /** From the first covered bucket through the last. */
  get extent(): KeyRange | undefined {
    if (this.sets.length === 0) return undefined;
    const first = this.sets.reduce((least, { runs }) => Math.min(least, defined(runs[0]).start), Infinity);
    const end = this.sets.reduce((most, { runs }) => Math.max(most, defined(runs.at(-1)).end), 0);
    return { first: BigInt(first), last: BigInt(end - 1) };
  }

  /** Whether each group has just one bucket. */
  get areSingleBuckets(): boolean {
    return this.timeLevels.some((level) => periodOf(level) === this.bucket);
  }

  /** It stops soon after the limit. */
  periods(limit = Infinity): CoveredPeriod[] {
    const periods: CoveredPeriod[] = [];
    for (const [set, { runs }] of this.sets.entries()) {
      const known = new Map<string, CoveredPeriod>();
      for (const run of runs) {
        for (let time = run.start; time < run.end && periods.length <= limit; ) {
          const members = this.timeLevels.map((level) => memberAt(level, time));
          const keys = members.map(([key]) => key);
          const end = members.reduce((least, [, own]) => Math.min(least, own), run.end);
          const own = known.get(`${keys}`) ?? { set, keys, buckets: 0, seconds: 0 };
          if (own.buckets === 0) periods.push(own);
          known.set(`${keys}`, own);
          own.buckets += (end - time) / this.bucket;
          own.seconds += ((end - time) / this.bucket) * run.seconds;
          time = end;
        }
      }
    }
    return periods;
  }
}
