import type { Layer } from "../allocation/layers.js";
import { periodIndex, periodStart } from "../cube/calendar.js";
import type { CellRequest, Selection } from "../cube/cell-request.js";
import type { Level } from "../cube/dimension.js";
import type { Key, KeyRange } from "../cube/keys.js";
import { INTERFACE, LINK_LEVEL } from "../cube/model.js";
import { rateBucket } from "../cube/rate-buckets.js";
import { regionOf } from "../cube/region.js";
import { periodOf, TIME } from "../cube/time-dimension.js";
import { defined } from "../errors.js";
import { type BucketRun, bucketRuns } from "./bucket-runs.js";
import { type LinkCoverage, plannedCoverage, timeOf } from "./coverage.js";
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
  /** 0 where the request does not group by time. */
  readonly start: number;
  buckets: number;
  seconds: number;
}

const SENSOR_LEVEL = defined(INTERFACE.levels[0]);

/** As text, since the keys of links differ only in the high bits, which a Map does not hash. */
const nameOf = (level: Level | undefined, key: Key) => (level ? `${level.depth} ${level.range(key).first}` : "");

/** Coverage depends on the time and the link, not on the queue or anything else. */
const atMostLink = (level: Level) => (level.depth > LINK_LEVEL.depth ? LINK_LEVEL : level);

/** Gives the times that a selection holds of a link. */
function selectedTimes(selection: Selection): (link: Key) => readonly Stretch[] {
  const byOwner = new Map<string, Stretch[]>();
  for (const tuple of selection) {
    const owner = tuple.find(({ level }) => level.dimension === INTERFACE);
    const name = owner ? nameOf(atMostLink(owner.level), owner.key) : "";
    const time = timeOf(regionOf(tuple));
    if (!byOwner.get(name)?.push(time)) byOwner.set(name, [time]);
  }
  const ofAll = union(byOwner.get("") ?? []);
  return (link) => {
    const own = [SENSOR_LEVEL, LINK_LEVEL].flatMap((level) => byOwner.get(nameOf(level, link)) ?? []);
    return own.length === 0 ? ofAll : union([...ofAll, ...own]);
  };
}

function finest(levels: readonly Level[], dimension: string): Level | undefined {
  return levels.filter((level) => level.dimension.name === dimension).sort((a, b) => b.depth - a.depth)[0];
}

/** The covered buckets of each group of a request. */
export class CoveredGroups {
  /** The seconds in a bucket. */
  readonly bucket: number;
  readonly timeLevel: Level | undefined;
  /** Only those that are covered at some time. */
  readonly sets: readonly LinkSet[];

  constructor(
    coverage: readonly LinkCoverage[],
    layers: readonly Layer[],
    request: Pick<CellRequest, "cube" | "where" | "groupBy">,
  ) {
    this.bucket = rateBucket(request);
    this.timeLevel = finest(request.groupBy, TIME);
    const grouping = finest(request.groupBy, INTERFACE.name);
    const selections = request.where.map(selectedTimes);
    const sets = new Map<string, LinkCoverage[]>();
    for (const actual of coverage) {
      const { link } = actual;
      const bounds = selections.map((timesOf) => timesOf(link));
      if (bounds.some(({ length }) => length === 0)) continue;
      const stretches = bounds.reduce(intersection, plannedCoverage(layers, actual));
      const name = nameOf(grouping && atMostLink(grouping), link);
      if (stretches.length > 0 && !sets.get(name)?.push({ link, stretches })) sets.set(name, [{ link, stretches }]);
    }
    this.sets = [...sets.values()].map((links) => ({
      links: links.map(({ link, stretches }) => ({ link, runs: bucketRuns(stretches, this.bucket) })),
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
    const period = this.timeLevel && periodOf(this.timeLevel);
    return period === this.bucket;
  }

  /** It stops soon after the limit. */
  periods(limit = Infinity): CoveredPeriod[] {
    const period = this.timeLevel && periodOf(this.timeLevel);
    const periods: CoveredPeriod[] = [];
    for (const [set, { runs }] of this.sets.entries()) {
      for (const run of runs) {
        for (let time = run.start; time < run.end && periods.length <= limit; ) {
          const index = period && periodIndex(period, time);
          const [start = 0, end = Infinity] = period ? [0, 1].map((k) => periodStart(period, Number(index) + k)) : [];
          const last = periods.at(-1);
          if (last?.set !== set || last.start !== start) periods.push({ set, start, buckets: 0, seconds: 0 });
          const [own, buckets] = [defined(periods.at(-1)), (Math.min(end, run.end) - time) / this.bucket];
          own.buckets += buckets;
          own.seconds += buckets * run.seconds;
          time = end;
        }
      }
    }
    return periods;
  }
}
