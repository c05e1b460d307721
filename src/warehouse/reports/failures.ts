import { sharesByCapacity, withFailover } from "../../coverage/failover.js";
import { ALL_TIME } from "../../coverage/fullest-month.js";
import { isoDate } from "../../cube/calendar.js";
import { type CapacityHistory, capacityAt, withCapacity } from "../../cube/capacity.js";
import type { RateSeries, Selection } from "../../cube/cell-request.js";
import { keyedLinks } from "../../cube/groups/links.js";
import type { Key } from "../../cube/keys.js";
import { LINK_LEVEL } from "../../cube/model.js";
import { listed } from "../../cube/units.js";
import { ACTUALS } from "../../mdx/members/schema.js";
import { compareText } from "../../mdx/members/stored-hierarchy.js";
import { DIRECTIONS } from "../../pcap/records.js";
import type { TaskEnvironment } from "../execution/context.js";
import { periodNamed } from "./headroom.js";
import { difference, endsOf, fullest, type LinkFigures, monthsOf, rater } from "./link-utilization.js";
import { caveatsOn, unknownDirections, warningOn } from "./link-warnings.js";

export interface FailureOptions {
  /** The name of a period, or a range of them; without one, each link is judged by its fullest month. */
  readonly period?: string;
}

interface NamedLink {
  readonly sensor: string;
  readonly interface: string;
  readonly caption: string;
}

export interface LinkFailure extends NamedLink {
  readonly group: string;
  /** With no failure. */
  readonly utilization: number | null;
  /** Null where the link is alone in its group, or a capacity there is not known. */
  readonly worst: {
    readonly failed: NamedLink;
    readonly utilization: number;
    readonly direction: LinkFigures["direction"];
    /** The fullest month, such as `2026-04`, unless a period was asked for. */
    readonly month: string | null;
    /** Whether every other link of the group stays within its capacity through that failure. */
    readonly survives: boolean;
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

interface GroupedLink {
  readonly name: NamedLink;
  /** Undefined while no data has its names. */
  readonly key: Key | undefined;
  readonly history: CapacityHistory;
  series?: RateSeries;
}

type Judge = (series: RateSeries, history: CapacityHistory) => (LinkFigures & { readonly start?: number }) | undefined;

/** A link that shares less of its group's time than this may have missed the busy part. */
const WELL_COVERED = 0.9;

/** The list's links, since a standby link may have no data at all. */
async function linkGroups({ actuals, cells, names, captions, signal }: TaskEnvironment) {
  const capacities = await cells.capacities(signal);
  const entries = new Map<string, Awaited<ReturnType<typeof actuals.links>>>();
  for (const entry of await actuals.links(signal)) {
    const id = JSON.stringify([entry.sensor, entry.interface]);
    entries.set(id, [...(entries.get(id) ?? []), entry]);
  }
  const keys = new Map(
    keyedLinks([...entries.values()].flat(), names).map((own) => [
      JSON.stringify([own.sensor, own.interface]),
      own.key,
    ]),
  );
  const groups = new Map<string, GroupedLink[]>();
  for (const [id, own] of entries) {
    const { group, sensor = "", interface: link = "", name } = own.find((entry) => entry.group !== undefined) ?? {};
    if (group === undefined) continue;
    const key = keys.get(id);
    const ofList = own.reduce<CapacityHistory>(
      (history, { capacity, from }) =>
        capacity ? withCapacity(history, capacity, from ? Date.parse(from) / 1000 : undefined) : history,
      [],
    );
    const caption = captions.get(`${key}`) ?? name ?? link;
    const history = (key === undefined ? undefined : capacities.get(key)) ?? ofList;
    groups.set(group, [...(groups.get(group) ?? []), { name: { sensor, interface: link, caption }, key, history }]);
  }
  return [...groups].sort(([a], [b]) => compareText(a, b));
}

async function addSeries({ cells, model, signal }: TaskEnvironment, links: readonly GroupedLink[], time: Selection) {
  const ofLinks = links.flatMap(({ key }) => (key === undefined ? [] : [[{ level: LINK_LEVEL, key }]]));
  if (ofLinks.length === 0) return;
  for await (const series of cells.series({ cube: model.cubes.Traffic, where: [time, ofLinks] }, signal))
    for (const link of links)
      if (link.key === series.link) link.series = { ...series, rates: Array.from(series.rates, (own) => own?.slice()) };
}

/** Each failure of a link with traffic, with what it does to each of the others. */
function outcomesIn(links: readonly GroupedLink[], judge: Judge, checkTime: () => void) {
  return links.flatMap((failed) => {
    const rest = links.filter((link) => link !== failed);
    const outcomes = rest.flatMap((link) => {
      checkTime();
      const shares = sharesByCapacity(
        link.history,
        rest.map(({ history }) => history),
      );
      const series = failed.series ? withFailover(link.series, failed.series, shares) : link.series;
      const { utilization = null, direction = null, start } = (series && judge(series, link.history)) ?? {};
      return utilization === null ? [] : { link, utilization, direction, start };
    });
    const survives = outcomes.length > 0 && outcomes.every(({ utilization }) => utilization <= 1);
    return outcomes.length === 0 && !failed.series ? [] : { failed, outcomes, survives };
  });
}

export async function failures(environment: TaskEnvironment, options: FailureOptions): Promise<Failures> {
  const { period, selection } = await periodNamed(environment, options.period ?? ALL_TIME);
  const ends = endsOf(environment, [selection]);
  const judge: Judge = (series, history) =>
    period === ALL_TIME
      ? fullest(monthsOf(series, history, ends))
      : rater(series, history)({ from: 0, to: series.starts.length }, ends.end);
  const rows: LinkFailure[] = [];
  const groups: Failures["groups"][number][] = [];
  const [unknown, idle, partial, twoWay]: [NamedLink[], NamedLink[], NamedLink[], NamedLink[]] = [[], [], [], []];
  const alone: string[] = [];
  for (const [group, listedLinks] of await linkGroups(environment)) {
    await addSeries(environment, listedLinks, selection);
    const last = Math.max(...listedLinks.map(({ series }) => series?.starts.at(-1) ?? -Infinity));
    const most = Math.max(...listedLinks.map(({ series }) => series?.starts.length ?? 0));
    // One whose capacity starts later, and which has no traffic, has not been built yet.
    const links = listedLinks.filter(
      ({ series, history }) => series || history.length === 0 || capacityAt(history, last),
    );
    const lacking = most === 0 ? [] : links.filter(({ history }) => capacityAt(history, last) === undefined);
    const cases = lacking.length > 0 || most === 0 ? [] : outcomesIn(links, judge, environment.checkTime);
    unknown.push(...lacking.map(({ name }) => name));
    if (links.length === 1 && most > 0) alone.push(group);
    const survives =
      links.length === 1 && most > 0 ? false : cases.length === 0 ? null : cases.every((own) => own.survives);
    groups.push({ group, survives });
    for (const link of links) {
      const { name, series, history } = link;
      if (series === undefined) idle.push(name);
      else if (series.starts.length < WELL_COVERED * most) partial.push(name);
      if (series?.rates[DIRECTIONS.indexOf("unknown")]) twoWay.push(name);
      const [worst] = cases
        .flatMap(({ failed, outcomes, survives }) =>
          outcomes
            .filter((outcome) => outcome.link === link)
            .map(({ utilization, direction, start }) => {
              const month = start === undefined ? null : isoDate(start).slice(0, 7);
              return { failed: failed.name, utilization, direction, month, survives };
            }),
        )
        .sort((a, b) => difference(b.utilization, a.utilization));
      rows.push({
        ...name,
        group,
        utilization: (series && judge(series, history)?.utilization) ?? null,
        worst: worst ?? null,
      });
    }
  }
  const worstOf = ({ worst }: LinkFailure) => worst?.utilization ?? -1;
  return {
    scenario: environment.scenario === ACTUALS ? null : environment.scenario,
    period,
    links: rows.sort((a, b) => difference(worstOf(b), worstOf(a))),
    groups,
    warnings: [
      ...caveatsOn(environment),
      ...(groups.length === 0
        ? ["No link is in a group. Put those that stand in for each other in one, with wirecube links."]
        : []),
      ...(alone.length > 0 ? [`There is only one link in ${listed(alone)}, so nothing takes over when it fails.`] : []),
      ...warningOn(
        unknown,
        (names) =>
          `No capacity is known for ${names}, so traffic cannot be shared out in that group. Set one with wirecube capacity.`,
      ),
      ...warningOn(
        idle,
        (names) =>
          `There is no data for ${names} in this time. Such a link counts as an idle standby; take it out of its group if it is gone.`,
      ),
      ...warningOn(
        partial,
        (names) =>
          `Only a part of the group's time is covered on ${names}. A failure is judged where both links are covered.`,
      ),
      ...unknownDirections(twoWay),
    ],
  };
}
