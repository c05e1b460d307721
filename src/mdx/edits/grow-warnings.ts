// Where a plan of growth may be something else than was meant.

import { refuse } from "../../allocation/allocate.js";
import type { GrowStep } from "../../allocation/step.js";
import { isoDate, WEEK } from "../../cube/calendar.js";
import { lengthOf } from "../../cube/key-sets.js";
import { higher, type Key, type KeyRange } from "../../cube/keys.js";
import { RATE_BUCKET } from "../../cube/rate-buckets.js";
import { defined } from "../../errors.js";
import { coordinatesOf } from "../members/stored-hierarchy.js";
import { isStored } from "../sets/tuple-set.js";
import { spansOf } from "./base-days.js";
import { byLink, warningOnLinks } from "./links.js";
import type { Target } from "./target.js";

type Growing = Target<unknown>;

/** A link that is covered for less of the base than this has gaps worth a word. */
const WELL_COVERED = 0.9;
/** A peak that is so many times those on either side comes from rows that overlap. */
const OVERLAP = 1.2;

export async function gapsInBase(target: Growing, base: KeyRange): Promise<string[]> {
  const inBase = new Map(
    (await spansOf(target, target.whereDuring(base))).map(({ link, seconds }) => [`${link}`, seconds]),
  );
  const earlier = await byLink(
    target,
    { kind: "sums", columns: [] },
    target.whereDuring({ first: 0n, last: base.last }),
  );
  const days = `${isoDate(Number(base.first))} to ${isoDate(Number(base.last))}`;
  if (inBase.size === 0) refuse(`there are no cells to grow in the base, ${days}. Name another period as the base.`);
  const thin = [...inBase].filter(([, seconds]) => seconds < WELL_COVERED * lengthOf(base));
  const absent = [...earlier.keys()].filter((link) => !inBase.has(link));
  return [
    ...warningOnLinks(
      target,
      thin.map(([link]) => BigInt(link)),
      (names) => `the base, ${days}, has gaps on ${names}, and the plan repeats them.`,
    ),
    ...warningOnLinks(
      target,
      absent.map(BigInt),
      (names) => `the base, ${days}, has none of this traffic on ${names}, so none is planned there.`,
    ),
  ];
}

/** A link with only a part of its traffic planned would look emptier than it will be. */
export async function unplannedRest(target: Growing, base: KeyRange, time: KeyRange): Promise<string[]> {
  const { context, where } = target;
  const tuple = coordinatesOf(context.members);
  const own = context.restrictions[0]?.selection.map((ports) => [...tuple, ...ports]) ?? [tuple];
  if (own.flat().length === 0) return [];
  const all = context.members.filter(isStored).map(({ hierarchy }) => hierarchy.defaultMember);
  const anywhere = (during: KeyRange) => [...target.whereWith(all), defined(target.whereDuring(during).at(-1))];
  const present = { kind: "sums", columns: [] } as const;
  const ending = { first: higher(time.first, time.last + 1n - BigInt(WEEK)), last: time.last };
  const [links, had, has] = await Promise.all([
    byLink(target, present, where),
    ...[base, ending].map((during) => byLink(target, present, anywhere(during), own)),
  ]);
  const lacking = [...defined(links).keys()].filter((link) => had?.has(link) && !has?.has(link));
  return warningOnLinks(
    target,
    lacking.map(BigInt),
    (names) =>
      `the rest of the traffic on ${names} is not planned through this time, so those links look too empty. Grow all traffic first, at 0% if it is to stay.`,
  );
}

/** Traffic that has stopped comes back, in days that have passed too. */
export function staleBase(base: KeyRange, latest: number): string[] {
  return latest - Number(base.last) > WEEK
    ? [
        `this traffic ends on ${isoDate(Number(base.last))}, so the plan brings it back from then on, though the actuals reach ${isoDate(latest)}.`,
      ]
    : [];
}

/** Rows whose lengths do not fit into whole weeks reach from the end of one copy into the start of the next. */
export async function overlappingRows(target: Growing, step: GrowStep): Promise<string[]> {
  const { longestRow } = target.environment;
  if (longestRow <= RATE_BUCKET) return [];
  const { first, last } = step.base;
  const reach = BigInt(Math.ceil(Math.min(longestRow, WEEK) / RATE_BUCKET) * RATE_BUCKET);
  const peaks = (own: Growing, start: Key) =>
    byLink(own, { kind: "rates", statistics: ["peak"] }, own.whereDuring({ first: start, last: start + reach - 1n }));
  const [atStart, atEnd] = [await peaks(target, first), await peaks(target, last + 1n - reach)];
  const atJoin = await peaks(target.after([{ ...step, growths: [] }]), last + 1n);
  const doubled = [...atJoin].filter(
    ([link, peak]) => peak > OVERLAP * Math.max(atStart.get(link) ?? 0, atEnd.get(link) ?? 0),
  );
  return warningOnLinks(
    target,
    doubled.map(([link]) => BigInt(link)),
    (names) =>
      `rows on ${names} last from the end of the base into its next copy, so rates are too high there. Name a base that starts and ends as its rows do.`,
  );
}
