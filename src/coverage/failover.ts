// What a link carries while another of its group has failed.

import { capacityInGroup, changesIn, type GroupedLink } from "../cube/capacity.js";
import type { RateSeries } from "../cube/cell-request.js";
import { positionOf } from "./rate-series.js";

/** The share of a failed link's traffic that another takes, from a time on. */
export interface Share {
  readonly from: number;
  readonly share: number;
}

/** `rest` are all links that have not failed, its own included. One takes nothing while it is not there or has no capacity. */
export function sharesByCapacity(own: GroupedLink, rest: readonly GroupedLink[]): Share[] {
  const at = (link: GroupedLink, time: number) => capacityInGroup(link, time) ?? 0;
  return changesIn(rest).map((from) => ({
    from,
    share: at(own, from) / rest.reduce((sum, link) => sum + at(link, from), 0) || 0,
  }));
}

/** The same buckets of a series, in memory of its own. */
function picked({ link, starts, seconds, rates }: RateSeries, positions: readonly number[]): RateSeries {
  const pick = (values: Float64Array) => Float64Array.from(positions, (at) => values[at] ?? 0);
  return { link, starts: pick(starts), seconds: pick(seconds), rates: Array.from(rates, (own) => own && pick(own)) };
}

/** The buckets that both have. */
function whileBoth(a: RateSeries, b: RateSeries): [RateSeries, RateSeries] {
  if (a.starts === b.starts) return [a, b];
  const [ofA, ofB]: [number[], number[]] = [[], []];
  for (let i = 0, k = 0; i < a.starts.length; i++) {
    while ((b.starts[k] ?? Infinity) < (a.starts[i] ?? 0)) k++;
    if (a.starts[i] !== b.starts[k]) continue;
    ofA.push(i);
    ofB.push(k);
  }
  return [picked(a, ofA), picked(b, ofB)];
}

/** Over the buckets in which both were covered, direction by direction. A link without a series is idle. */
export function withFailover(
  survivor: RateSeries | undefined,
  failed: RateSeries,
  shares: readonly Share[],
): RateSeries {
  const [own, other] = survivor ? whileBoth(survivor, failed) : [{ ...failed, rates: [] }, failed];
  const rates = Array.from({ length: Math.max(own.rates.length, other.rates.length) }, (_, direction) => {
    const [before, added] = [own.rates[direction], other.rates[direction]];
    if (added === undefined) return before;
    const sum = before?.slice() ?? new Float64Array(added.length);
    for (const [i, { from, share }] of shares.entries()) {
      const end = positionOf(own, shares[i + 1]?.from ?? Infinity);
      for (let at = positionOf(own, from); at < end; at++) sum[at] = (sum[at] || 0) + share * (added[at] || 0);
    }
    return sum;
  });
  return { ...own, rates };
}
