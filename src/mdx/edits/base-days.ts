// The days that growth repeats.

import { refuse } from "../../allocation/allocate.js";
import { DAY, isoDate, WEEK } from "../../cube/calendar.js";
import type { CoveredSpan, Selection } from "../../cube/cell-request.js";
import type { KeyRange } from "../../cube/keys.js";
import { LINK_LEVEL } from "../../cube/model.js";
import { TIMING_UNIT } from "../../cube/row-timing.js";
import { periodOf } from "../../cube/time-dimension.js";
import { defined } from "../../errors.js";
import { byLink } from "./links.js";
import type { Target } from "./target.js";

const MOST_WEEKS = 4;

const wholeDays = (seconds: number) => Math.floor(seconds / DAY) * DAY;

/** Those of the links that have traffic under the tuple, within a time. */
export async function spansOf(target: Target<unknown>, where: readonly Selection[]): Promise<CoveredSpan[]> {
  const links = await byLink(target, { kind: "sums", columns: [] }, [...where]);
  const spans = await target.cells.spans({ cube: target.query.cube, where }, target.environment.signal);
  return spans.filter(({ link }) => links.has(`${link}`));
}

const endOf = (spans: readonly CoveredSpan[]) => wholeDays(spans.reduce((end, { to }) => Math.max(end, to), 0));

/** The end of the last day with traffic that the data reaches the end of; undefined if there is no traffic. */
async function lastWholeDay(target: Target<unknown>, where: readonly Selection[]): Promise<number | undefined> {
  const spans = await spansOf(target, where);
  if (spans.length === 0) return undefined;
  const day = defined(target.query.environment.model.time.levels.find((level) => periodOf(level) === DAY));
  const { keys } = await target.read({ where, groupBy: [day], reading: { kind: "sums", columns: [] } });
  const end = endOf(spans);
  return defined(keys[0]).reduce((last, key) => (Number(key) < end ? Math.max(last, Number(key) + DAY) : last), 0);
}

/** Four weeks, or as many whole ones as there are: the last of a period of the plan, or else of the actuals. */
export async function baseDays(target: Target<unknown>, period: KeyRange | undefined): Promise<KeyRange> {
  const spans = await spansOf(target, period ? target.whereDuring(period) : target.where);
  if (spans.length === 0) refuse(`there are no cells to grow${period ? " in the base" : ""}. Check the members.`);
  const actuals = target.in(target.environment.actualCells);
  // A link that only the plan has goes by the others.
  const end = period
    ? endOf(spans)
    : ((await lastWholeDay(actuals, target.where)) ?? (await lastWholeDay(actuals, [])) ?? 0);
  const start = spans.reduce((first, { from }) => Math.min(first, from), Infinity);
  const weeks = Math.min(MOST_WEEKS, Math.floor((end - start) / WEEK));
  if (weeks < 1)
    refuse(
      `growth repeats whole weeks, and ${period ? "the base has" : "the actuals have"} less than one, from ${isoDate(start)} on. ${period ? "Name a longer base" : "Load more, use grow with a planned period as its base"}, or use LIKE.`,
    );
  const base = { first: BigInt(end - weeks * WEEK), last: BigInt(end - 1) };
  if (target.environment.longestRow > WEEK) {
    const { values } = await target.read({
      where: target.whereDuring(base),
      groupBy: [LINK_LEVEL],
      reading: { kind: "timing" },
    });
    if (defined(values[0]).some((timing) => Math.floor(Number(timing) / TIMING_UNIT) > WEEK + DAY))
      refuse(
        "some rows last longer than a week, so they do not repeat week by week. Copy them month by month with LIKE.",
      );
  }
  return base;
}
