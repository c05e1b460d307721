import { DAY, HOUR, type Period, periodIndex, periodStart } from "../../cube/calendar.js";
import type { Dimension, Level } from "../../cube/dimension.js";
import type { Key } from "../../cube/keys.js";
import type { Cube } from "../../cube/model.js";
import { RATE_BUCKET } from "../../cube/rate-buckets.js";
import { periodOf, TIME } from "../../cube/time-dimension.js";

/** `[Traffic]` summed to a period and some of its dimensions, segment by segment. `cells` sums too, so rules apply to it. */
export interface RollUp {
  readonly table: string;
  readonly period: Period;
  readonly dimensions: readonly string[];
  /** Whether it keeps apart the rows that last beyond its period, by their timing. */
  readonly isTimed?: boolean;
  /** Whether it also has each rate bucket of its period in columns of their own. */
  readonly hasSlots?: boolean;
  /** Whether each link's rows of a month lie together, so that a read of some links skips the others. */
  readonly isByLink?: boolean;
  /** The address dimension that it keeps. */
  readonly address?: "Source" | "Destination";
  /** The table that it is summed from. */
  readonly from: string;
  /** A rough guess, by which a server tells heavy queries from light ones. */
  readonly factsPerRow: number;
}

export const FACTS = "traffic_facts";
const LINKS = [TIME, "Interface", "Direction"];
const PORTS = [...LINKS, "Protocol"];
const NO_ADDRESSES = [...PORTS, "VLAN", "Network"];

const byAddress = (table: string, address: "Source" | "Destination"): RollUp => ({
  table,
  period: "month",
  dimensions: [...PORTS, address],
  address,
  from: FACTS,
  factsPerRow: 4,
});

/** The smallest first. Each is summed from a later one, or from the facts. */
export const ROLL_UPS: readonly RollUp[] = [
  { table: "traffic_months", period: "month", dimensions: NO_ADDRESSES, from: "traffic_days", factsPerRow: 2048 },
  { table: "port_days", period: DAY, dimensions: PORTS, from: "port_hours", factsPerRow: 256 },
  { table: "traffic_days", period: DAY, dimensions: NO_ADDRESSES, from: FACTS, factsPerRow: 64 },
  {
    table: "link_hours",
    period: HOUR,
    dimensions: LINKS,
    hasSlots: true,
    isByLink: true,
    from: "port_hours",
    factsPerRow: 32,
  },
  { table: "port_hours", period: HOUR, dimensions: PORTS, hasSlots: true, from: FACTS, factsPerRow: 24 },
  { table: "link_buckets", period: RATE_BUCKET, dimensions: LINKS, isTimed: true, from: FACTS, factsPerRow: 16 },
  byAddress("source_months", "Source"),
  byAddress("destination_months", "Destination"),
];

/** How finely a scan has to tell rows apart. */
export interface Detail {
  /** The levels that it groups or filters by, in the scenario's time. */
  readonly levels: readonly Level[];
  /** Further keys at which it cuts a dimension, in stored time. */
  readonly cuts: readonly { readonly dimension: Dimension; readonly cuts: readonly Key[] }[];
  readonly shift: number;
  readonly isTimed?: boolean;
  readonly inSlots?: boolean;
}

/** Whether each of the roll-up's periods, moved by `shift`, lies within one of the level's. */
function nests(own: Period, level: Period, shift: number): boolean {
  if (typeof own !== "number") return typeof level !== "number" && shift === 0;
  return shift % own === 0 && (typeof level === "number" ? level : DAY) % own === 0;
}

export function rollUpFor({ levels, cuts, shift, isTimed, inSlots }: Detail): RollUp | undefined {
  return ROLL_UPS.find(({ period, dimensions, ...rollUp }) => {
    if ((isTimed && !rollUp.isTimed) || (inSlots && !rollUp.hasSlots)) return false;
    const isStart = (key: Key) => periodStart(period, periodIndex(period, Number(key))) === Number(key);
    const hasLevel = (level: Level) =>
      dimensions.includes(level.dimension.name) &&
      nests(period, periodOf(level) ?? period, periodOf(level) ? shift : 0);
    return (
      levels.every(hasLevel) &&
      cuts.every(({ dimension: { name }, cuts }) => dimensions.includes(name) && (name !== TIME || cuts.every(isStart)))
    );
  });
}

export function dimensionsOf(rollUp: RollUp, cube: Cube): Dimension[] {
  return cube.dimensions.filter(({ name }) => rollUp.dimensions.includes(name));
}
