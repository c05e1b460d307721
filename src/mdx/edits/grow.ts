import { checkFinite, refuse } from "../../allocation/allocate.js";
import type { ForecastEdit, GrowEdit } from "../../allocation/edit.js";
import { MAX_LAYERS, refuseMoreLayers, repeatsOf } from "../../allocation/layers.js";
import type { GrowStep } from "../../allocation/step.js";
import { LEAST_WEEKS, trendOf } from "../../coverage/trend.js";
import { GROWTH_PERIODS, reaches, weeklyRates, weekOf } from "../../coverage/weeks.js";
import { DAY, isoDate, WEEK } from "../../cube/calendar.js";
import { lastCovered } from "../../cube/cell-request.js";
import { isTimeGroup } from "../../cube/groups/group.js";
import { lengthOf } from "../../cube/key-sets.js";
import type { Key, KeyRange } from "../../cube/keys.js";
import { DIRECTION, INTERFACE, LINK_LEVEL } from "../../cube/model.js";
import { TIME } from "../../cube/time-dimension.js";
import { formatAmount } from "../../cube/units.js";
import { defined } from "../../errors.js";
import { coordinatesOf } from "../members/stored-hierarchy.js";
import type { Plan } from "./assignment.js";
import { baseDays } from "./base-days.js";
import { expiredAddresses } from "./expired.js";
import { gapsInBase, overlappingRows, staleBase, unplannedRest } from "./grow-warnings.js";
import { linkTotals, warningOnLinks } from "./links.js";
import type { Effect, Target } from "./target.js";

type Growing = Target<Plan<GrowEdit | ForecastEdit>>;

interface Growth {
  readonly growths: GrowStep["growths"];
  readonly warnings: readonly string[];
}

/** A week's P95 that is so many times its trend's, or so many times lower, is out of the ordinary. */
const UNUSUAL = 2;

function atRate({ rate, per }: GrowEdit, base: KeyRange): Growth {
  return {
    growths: [{ region: {}, factor: (1 + rate) ** (lengthOf(base) / DAY / GROWTH_PERIODS[per]) }],
    warnings:
      rate > 1
        ? [`the rate ${rate} is ${formatAmount(rate, "percent")} a ${per}. For ${rate}%, give ${rate / 100}.`]
        : [],
  };
}

/** The trend is that of the weeks that the actuals reach, as the plan has them. */
async function byTrend(target: Growing, base: KeyRange, latest: number): Promise<Growth> {
  const { query, environment, where } = target;
  const growths: GrowStep["growths"][number][] = [];
  const [short, flat, unusual, known]: [Key[], Key[], Key[], Key[]] = [[], [], [], []];
  for await (const series of target.cells.series({ cube: query.cube, where }, environment.signal)) {
    environment.checkTime();
    const { link } = series;
    const trends = weeklyRates(series).map(({ direction, weeks: all }) => {
      const weeks = all.filter(({ week }) => reaches(latest, week));
      const trend = trendOf(weeks);
      if (trend === undefined) return undefined;
      const isUnusual = weeks.some(({ week, p95 }) => {
        const usual = trend.after(week - defined(weeks.at(-1)).week).p95;
        return week >= weekOf(Number(base.first)) && (p95 > UNUSUAL * usual || p95 < usual / UNUSUAL);
      });
      if (isUnusual) unusual.push(link);
      const region = {
        [INTERFACE.name]: LINK_LEVEL.range(link),
        [DIRECTION.name]: { first: BigInt(direction), last: BigInt(direction) },
      };
      if (trend.slope !== 0) growths.push({ region, factor: Math.exp((trend.slope * lengthOf(base)) / WEEK) });
      return trend.slope;
    });
    if (trends.length === 0) continue;
    (trends.includes(undefined) ? short : known).push(link);
    if (trends.every((slope) => slope === 0)) flat.push(link);
  }
  if (known.length === 0)
    refuse(
      `a forecast needs ${LEAST_WEEKS} whole weeks of data, from Monday to Sunday. Load more, or use grow with a rate.`,
    );
  return {
    growths,
    warnings: [
      ...warningOnLinks(
        target,
        short,
        (names) => `there is too little history for a trend on ${names}, so the traffic stays as it is there.`,
      ),
      ...warningOnLinks(
        target,
        flat,
        (names) => `no trend stands out from the noise on ${names}, so the traffic stays as it is there.`,
      ),
      ...warningOnLinks(
        target,
        unusual,
        (names) => `a week of the base is far from the trend on ${names}, and the plan repeats it.`,
      ),
    ],
  };
}

/** Repeats the base through a later period, at one rate or at each link's own. */
export async function grow(target: Growing, isReplay: boolean): Promise<Effect> {
  const { query, context, assignment, environment } = target;
  const { edit, names } = assignment;
  const timed = coordinatesOf(context.members).find(({ level }) => level.dimension.name === TIME || isTimeGroup(level));
  if (timed)
    refuse(
      `growth goes by whole days, through the period "through". Leave [${timed.level.dimension.name}] out of its members.`,
    );
  const through = await target.period(defined(names.through), '"through"');
  const period = names.base && (await target.period(names.base, '"base"'));
  const resolved = {
    through: through.name,
    base: period?.name,
    ...(edit.kind === "grow" && { rate: edit.rate, per: edit.per }),
  };
  const base = await baseDays(target, period?.range);
  const time = { first: base.last + 1n, last: through.range.last };
  if (time.last < time.first) {
    const cause = `the base ends on ${isoDate(Number(base.last))}, which leaves nothing of ${through.name} to plan.`;
    if (!isReplay) refuse(`${cause} Name a later period.`);
    return { cells: 0, before: 0, after: 0, steps: [], warnings: [cause], resolved, links: [] };
  }
  if (lengthOf(time) / lengthOf(base) > MAX_LAYERS) refuseMoreLayers();

  const latest = await lastCovered(environment.actualCells, query.cube, environment.signal);
  const gaps = await gapsInBase(target, base);
  const { growths, warnings } = edit.kind === "grow" ? atRate(edit, base) : await byTrend(target, base, latest);
  const step: GrowStep = {
    kind: "grow",
    cube: query.cube.name,
    region: { ...target.region, [TIME]: time },
    base,
    growths,
  };
  const repeats = repeatsOf(step);
  checkFinite(growths.map(({ factor }) => factor ** repeats.length));
  const links = await linkTotals(target, [step], { kind: "sums", columns: ["bytes"] }, target.whereDuring(time));
  const [before, after] = (["before", "after"] as const).map((side) =>
    links.reduce((sum, link) => sum + link[side], 0),
  );
  checkFinite([defined(after)]);
  const cellsIn = async (source: KeyRange) =>
    (await target.balance("bytes", { where: target.whereDuring(source) })).cells;
  return {
    cells: (repeats.length - 1) * (await cellsIn(base)) + (await cellsIn(defined(repeats.at(-1)).source)),
    before: defined(before),
    after: defined(after),
    steps: [step],
    warnings: [
      ...warnings,
      ...(period ? [] : staleBase(base, latest)),
      ...gaps,
      ...(await overlappingRows(target, step)),
      ...(await expiredAddresses(target, base)),
      ...(await unplannedRest(target, base, time)),
    ],
    resolved,
    links,
  };
}
