// When each link was watched, whether or not anything passed. Every rate is taken over this time.

import { type Layer, plannedLink } from "../allocation/layers.js";
import { MINUTE } from "../cube/calendar.js";
import { isEmpty, overlap, partsOf } from "../cube/key-sets.js";
import type { KeyRange } from "../cube/keys.js";
import { type Key, packKey } from "../cube/keys.js";
import { INTERFACE, LINK_LEVEL } from "../cube/model.js";
import { contains, type Region } from "../cube/region.js";
import { TIME } from "../cube/time-dimension.js";
import { defined } from "../errors.js";
import { IN, OUT } from "../pcap/records.js";
import { ALL_TIME, bridged, clipped, partOfCells, type Stretch, union, unionByStep } from "./stretches.js";

/** How a load watched a link. The numbers are stored. */
export const Source = {
  /** It also covers a short gap to the link's next capture, as between rotated files. */
  capture: 0,
  /** It covers its own time and no more. */
  excerpt: 1,
  /** A table that lists only what was active, and so also tells when the links that come with it were idle. */
  rows: 2,
  /** Link counters cover just their rows' time. A later load needs to know in which direction. */
  countersIn: 3,
  countersOut: 4,
  countersBothWays: 5,
} as const;
export type Source = (typeof Source)[keyof typeof Source];

export const COUNTER_SOURCES = [Source.countersIn, Source.countersOut, Source.countersBothWays];

export const countersSource = (direction: number): Source =>
  direction === IN ? Source.countersIn : direction === OUT ? Source.countersOut : Source.countersBothWays;

export const isOfCounters = ({ source }: CoverageRecord) => source >= Source.countersIn;

/** Rotated files lie closer together than this. */
export const ROTATION_GAP = 5 * MINUTE;

/** The numbers of a link's names. */
export interface LinkIds {
  readonly sensor: number;
  readonly interface: number;
}

/** What one load says of one link. */
export interface CoverageRecord extends Stretch, LinkIds {
  readonly source: Source;
}

export interface StoredRecord extends CoverageRecord {
  readonly load: number;
}

export interface LinkCoverage {
  readonly link: Key;
  readonly stretches: readonly Stretch[];
}

interface Watched {
  readonly link: Key;
  readonly bySource: readonly StoredRecord[][];
  /** Leads to the one link that stands for all those of its collector. */
  peer?: Watched;
}

function leaderOf(watched: Watched): Watched {
  let leader = watched;
  while (leader.peer) leader = leader.peer;
  if (watched !== leader) watched.peer = leader;
  return leader;
}

/** Links of one sensor that have ever come in one table have one collector. */
function watchedLinks(records: readonly StoredRecord[]): Watched[] {
  const links = new Map<string, Watched>();
  const firstOfTable = new Map<string, Watched>();
  for (const record of records) {
    const { load, sensor, source } = record;
    const name = `${sensor} ${record.interface}`;
    const watched = links.get(name) ?? {
      link: packKey(INTERFACE.columns, [sensor, record.interface]),
      bySource: Object.values(Source).map(() => []),
    };
    links.set(name, watched);
    defined(watched.bySource[source]).push(record);
    if (source !== Source.rows) continue;
    const table = `${load} ${sensor}`;
    const [own, other] = [leaderOf(watched), leaderOf(firstOfTable.get(table) ?? watched)];
    if (own !== other) own.peer = other;
    firstOfTable.set(table, other);
  }
  return [...links.values()];
}

/** The links, in groups that have one collector. */
function byCollector(records: readonly StoredRecord[]): Watched[][] {
  const peers = new Map<Watched, Watched[]>();
  for (const watched of watchedLinks(records))
    if (!peers.get(leaderOf(watched))?.push(watched)) peers.set(leaderOf(watched), [watched]);
  return [...peers.values()];
}

const of = ({ bySource }: Watched, source: Source) => defined(bySource[source]);
const captured = (watched: Watched) => bridged(of(watched, Source.capture), (gap) => gap < ROTATION_GAP);
const collected = (group: readonly Watched[]) => unionByStep(group.flatMap((watched) => of(watched, Source.rows)));
const earliest = (records: readonly StoredRecord[]) =>
  records.reduce<StoredRecord | undefined>((a, b) => (a && a.from <= b.from ? a : b), undefined);

/** What the loads come to together, in whichever order they came. */
export function coverageOf(records: readonly StoredRecord[]): LinkCoverage[] {
  return byCollector(records).flatMap((group) => {
    const shared = collected(group);
    return group.map((watched) => {
      const firstRow = earliest(of(watched, Source.rows))?.from ?? Infinity;
      const stretches = [
        ...captured(watched),
        ...union(of(watched, Source.excerpt)),
        ...unionByStep(COUNTER_SOURCES.flatMap((source) => of(watched, source))),
        ...shared.flatMap((stretch) => clipped(stretch, { from: firstRow, to: Infinity })),
      ];
      return { link: watched.link, stretches };
    });
  });
}

/**
 * Few records that come to the same as these, beside any others. A collector's time goes to its earliest link, and the
 * others keep their first record, all as if of one load.
 */
export function mergedRecords(records: readonly StoredRecord[]): StoredRecord[] {
  const like = (record: StoredRecord | undefined, stretches: readonly Stretch[]) =>
    record ? stretches.map(({ from, to, step }) => ({ ...record, from, to, step })) : [];
  return byCollector(records).flatMap((group) => {
    const firsts = group.flatMap((watched) => earliest(of(watched, Source.rows)) ?? []);
    const first = earliest(firsts);
    return [
      ...group.flatMap((watched) => [
        ...like(of(watched, Source.capture)[0], captured(watched)),
        ...like(of(watched, Source.excerpt)[0], union(of(watched, Source.excerpt))),
        ...COUNTER_SOURCES.flatMap((source) => like(of(watched, source)[0], unionByStep(of(watched, source)))),
      ]),
      ...like(first, collected(group)),
      ...firsts.flatMap((own) => (first && own !== first ? { ...own, load: first.load } : [])),
    ];
  });
}

const stretchOf = ({ first, last }: KeyRange): Stretch => ({ from: Number(first), to: Number(last) + 1 });

const timeOf = ({ [TIME]: time }: Region) => (time ? stretchOf(time) : ALL_TIME);

/** With the gaps that a group of time has. */
export function timesOf({ [TIME]: time }: Region): Stretch[] {
  return time ? partsOf(time).map(stretchOf) : [ALL_TIME];
}

function inLayer({ window, rules, shift }: Layer, link: Key, stretches: readonly Stretch[]): Stretch[] {
  const own = LINK_LEVEL.range(link);
  const links = window[INTERFACE.name] ?? own;
  if (isEmpty(overlap(links, own))) return [];
  let parts = stretches.flatMap((stretch) => partOfCells(stretch, timeOf(window)));
  for (const { region, effect } of rules) {
    const { [TIME]: _, ...elsewhere } = region;
    if (effect.kind !== "remove" || !contains(elsewhere, { ...window, [INTERFACE.name]: own })) continue;
    const { from, to } = timeOf(region);
    const kept = [
      { from: -Infinity, to: from },
      { from: to, to: Infinity },
    ];
    parts = parts.flatMap((part) => kept.flatMap((bounds) => partOfCells(part, bounds)));
  }
  return parts.map(({ from, to }) => ({ from: from + shift, to: to + shift }));
}

/** As a scenario has it: a copy carries coverage along, and ends that of the traffic which it replaces whole. */
export function plannedCoverage(
  layers: readonly Layer[],
  actuals: readonly LinkCoverage[],
): { readonly link: Key; stretches(): Stretch[] }[] {
  const stored = new Map(actuals.map(({ link, stretches }) => [`${link}`, stretches]));
  const added = layers.flatMap((layer) => (layer.storedLink === undefined ? [] : `${plannedLink(layer)}`));
  return [...new Set([...stored.keys(), ...added])].map((name) => {
    const link = BigInt(name);
    const of = (layer: Layer) => inLayer(layer, link, stored.get(`${layer.storedLink ?? name}`) ?? []);
    return { link, stretches: () => union(layers.flatMap((layer) => (layer.amounts ? [] : of(layer)))) };
  });
}
