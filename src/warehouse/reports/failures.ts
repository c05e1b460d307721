import { sharesByCapacity, withFailover } from "../../coverage/failover.js";
import { ALL_TIME } from "../../coverage/fullest-month.js";
import { ALL_TIME as ALWAYS, boundsOf } from "../../coverage/stretches.js";
import { isoDate } from "../../cube/calendar.js";
import { type CapacityHistory, capacityAt, type GroupedLink, whileInGroup } from "../../cube/capacity.js";
import type { RateSeries, Selection } from "../../cube/cell-request.js";
import { LINK_LEVEL } from "../../cube/model.js";
import { warningOn } from "../../cube/units.js";
import { ACTUALS } from "../../mdx/members/schema.js";
import { DIRECTIONS } from "../../pcap/records.js";
import type { TaskEnvironment } from "../execution/context.js";
import { periodNamed } from "./headroom.js";
import { type ListedLink, linkGroups, type NamedLink } from "./link-groups.js";
import { difference, endsOf, fullest, type LinkFigures, monthsOf, rater } from "./link-utilization.js";
import { beforeUpgrade, caveatsOn, unknownDirections } from "./link-warnings.js";

export interface FailureOptions {
  /** The name of a period, or a range of them; without one, each link is judged by its fullest month. */
  readonly period?: string;
}

export interface LinkFailure extends NamedLink {
  readonly group: string;
  /** With no failure. */
  readonly utilization: number | null;
  /** Null where no failure can be judged, of which a warning gives the cause. */
  readonly worst: {
    readonly failed: NamedLink;
    readonly utilization: number;
    readonly direction: LinkFigures["direction"];
    /** The fullest month, such as `2026-04`, unless a period was asked for. */
    readonly month: string | null;
    /** Whether every other link of the group stays within its capacity through that failure; null if that is not known. */
    readonly survives: boolean | null;
  } | null;
}

export interface Failures {
  readonly scenario: string | null;
  readonly period: string;
  /** The worst first. */
  readonly links: readonly LinkFailure[];
  /** Whether each group survives the failure of any one link; null where that is not known. */
  readonly groups: readonly { readonly group: string; readonly survives: boolean | null }[];
  readonly warnings: readonly string[];
}

/** A link of a group, and when it is there. */
interface Member extends ListedLink, GroupedLink {
  readonly series: RateSeries | undefined;
}

type Judge = (series: RateSeries, history: CapacityHistory) => (LinkFigures & { readonly start?: number }) | undefined;

/** A link that shares less of its group's time than this may have missed the busy part. */
const WELL_COVERED = 0.9;

const DOUBTS = {
  noCapacity: (names: string) =>
    `No capacity is known for ${names}, so traffic cannot be shared out in that group. Set one with wirecube capacity.`,
  alone: (names: string) => `No other link of the group is there to take over from ${names}.`,
  idle: (names: string) =>
    `There is no data for ${names}. Such a link counts as an idle standby; take it out of its group if it is gone.`,
  absent: (names: string) => `There is no data for ${names} in this period, so such a link takes no traffic.`,
  partial: (names: string) =>
    `Only a part of the group's time is covered on ${names}. Such a link takes traffic only from its first data through its last, and a failure is judged where both links are covered.`,
  upgraded: beforeUpgrade,
};

type Doubt = (kind: keyof typeof DOUBTS, link: ListedLink) => void;

/** The links that are there in the time. One that has never had data is a standby, from when it has a capacity. */
async function membersOf(
  environment: TaskEnvironment,
  links: readonly ListedLink[],
  time: Selection,
  doubt: Doubt,
): Promise<Member[]> {
  const { cells, model, signal } = environment;
  const cube = model.cubes.Traffic;
  const ofLinks = links.flatMap(({ key }) => (key === undefined ? [] : [[{ level: LINK_LEVEL, key }]]));
  const all = new Map<string, RateSeries>();
  for await (const series of cells.series({ cube, where: [time, ofLinks] }, signal))
    all.set(`${series.link}`, { ...series, rates: Array.from(series.rates, (own) => own?.slice()) });
  const spans = await cells.spans({ cube, where: [ofLinks] }, signal);
  const group = boundsOf([...all.values()].map(({ starts }) => ({ from: starts[0] ?? 0, to: starts.at(-1) ?? 0 })));
  const most = Math.max(...[...all.values()].map(({ starts }) => starts.length));
  return links.flatMap((link) => {
    const { key, history } = link;
    const [series, span] = [all.get(`${key}`), spans.find((own) => own.link === key)];
    if (series && span) {
      if (series.starts.length < WELL_COVERED * most) doubt("partial", link);
      return { ...link, ...whileInGroup({ ...span, history }, group), series };
    }
    if (!span && history.length > 0 && capacityAt(history, group.to) === undefined) return [];
    const isAbsent = all.size === 0 || (span !== undefined && (span.to <= group.from || span.from > group.to));
    doubt(isAbsent ? "absent" : "idle", link);
    return isAbsent ? [] : { ...link, ...(span ? whileInGroup({ ...span, history }, group) : ALWAYS), series };
  });
}

/** False if any is, and else not known if any is not. */
const allOf = (verdicts: readonly (boolean | null)[]) =>
  verdicts.includes(false) ? false : verdicts.includes(null) ? null : true;

/** What one link's failure does to each of the others that is there with it. */
function failureOf(failed: Member, links: readonly Member[], judge: Judge, doubt: Doubt) {
  const rest = links.filter((link) => link !== failed && link.from < failed.to && failed.from < link.to);
  const outcomes = rest.flatMap((link) => {
    const series = failed.series ? withFailover(link.series, failed.series, sharesByCapacity(link, rest)) : link.series;
    if (series === undefined) return [];
    const {
      utilization = null,
      direction = null,
      start,
    } = (series.starts.length > 0 && judge(series, link.history)) || {};
    return { link, utilization, direction, month: start === undefined ? null : isoDate(start).slice(0, 7) };
  });
  if (rest.length === 0) doubt("alone", failed);
  const survives =
    rest.length > 0 && allOf(outcomes.map(({ utilization }) => (utilization === null ? null : utilization <= 1)));
  return { failed, outcomes, survives };
}

function judgeGroup(group: string, links: readonly Member[], judge: Judge, doubt: Doubt) {
  const lacking = links.filter(
    ({ history, series }) => capacityAt(history, series?.starts.at(-1) ?? Infinity) === undefined,
  );
  for (const link of lacking) doubt("noCapacity", link);
  const cases = lacking.length > 0 ? [] : links.map((failed) => failureOf(failed, links, judge, doubt));
  const rows = links.map((link): LinkFailure => {
    const own = link.series && judge(link.series, link.history);
    if (link.series && !own) doubt("upgraded", link);
    const [worst = null] = cases
      .flatMap(({ failed, outcomes, survives }) =>
        outcomes.flatMap(({ link: other, utilization, ...figures }) =>
          other === link && utilization !== null ? { failed: failed.name, utilization, ...figures, survives } : [],
        ),
      )
      .sort((a, b) => difference(b.utilization, a.utilization));
    return { ...link.name, group, utilization: own?.utilization ?? null, worst };
  });
  return { rows, survives: cases.length === 0 ? null : allOf(cases.map(({ survives }) => survives)) };
}

export async function failures(environment: TaskEnvironment, options: FailureOptions): Promise<Failures> {
  const { period, selection } = await periodNamed(environment, options.period ?? ALL_TIME);
  const ends = endsOf(environment, [selection]);
  const judge: Judge = (series, history) => {
    environment.checkTime();
    return period === ALL_TIME
      ? fullest(monthsOf(series, history, ends))
      : rater(series, history)({ from: 0, to: series.starts.length }, ends.end);
  };
  const doubts: { kind: string; name: NamedLink }[] = [];
  const doubt: Doubt = (kind, { name }) => doubts.push({ kind, name });
  const twoWay: NamedLink[] = [];
  const judged = [];
  for (const [group, listed] of await linkGroups(environment)) {
    const links = await membersOf(environment, listed, selection, doubt);
    twoWay.push(...links.filter(({ series }) => series?.rates[DIRECTIONS.indexOf("unknown")]).map(({ name }) => name));
    judged.push({ group, ...judgeGroup(group, links, judge, doubt) });
  }
  const worstOf = ({ worst }: LinkFailure) => worst?.utilization ?? -1;
  return {
    scenario: environment.scenario === ACTUALS ? null : environment.scenario,
    period,
    links: judged.flatMap(({ rows }) => rows).sort((a, b) => difference(worstOf(b), worstOf(a))),
    groups: judged.map(({ group, survives }) => ({ group, survives })),
    warnings: [
      ...caveatsOn(environment),
      ...(judged.length === 0
        ? ["No link is in a group. Put those that stand in for each other in one, with wirecube links."]
        : []),
      ...Object.entries(DOUBTS).flatMap(([kind, text]) =>
        warningOn(
          doubts.filter((own) => own.kind === kind).map(({ name }) => name),
          text,
        ),
      ),
      ...unknownDirections(twoWay),
    ],
  };
}
