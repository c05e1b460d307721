import { Type } from "typebox";
import { parseShare } from "../../cube/units.js";
import { DensitySketch } from "../../sketch/density-sketch.js";
import { TupleSketch } from "../../sketch/tuple-sketch.js";
import { Flag, field, Name, optional, parsed, Text, Texts, WholeNumber } from "../fields.js";
import { operations } from "../operation.js";
import { diffFromJson } from "../revive.js";
import { Bool, LINK_NAMES, List, Member, Num, Optional, OrNull, Str, Strs, Struct, Time, Value } from "../schemas.js";

const DiffRows = List(
  Struct("DiffRow", { members: List(Member), base: Value, plan: Value, difference: Value, change: Value }),
);
const Diff = Struct("Diff", {
  scenario: Str,
  against: Str,
  measure: Str,
  rows: DiffRows,
  periods: Optional(
    List(Struct("PeriodDiff", { period: OrNull(Str), source: OrNull(Str), against: Str, rows: DiffRows })),
  ),
  capacities: List(Struct("CapacityDiff", { ...LINK_NAMES, from: OrNull(Time), base: OrNull(Num), plan: OrNull(Num) })),
  notes: Optional(Strs),
});

const LINK = { ...LINK_NAMES, uniqueName: Str };
const Direction = Type.Enum(["in", "out", "unknown"]);
const FIGURES = {
  p95: OrNull(Num),
  capacity: OrNull(Num),
  utilization: OrNull(Num),
  direction: OrNull(Direction),
  coveredSeconds: Num,
};
const LinkLoad = Struct("LinkLoad", {
  ...FIGURES,
  fullestMonth: OrNull(Struct("FullestMonth", { period: Str, ...FIGURES })),
});
const Capacities = List(Struct("Capacity", { ...LINK, capacity: OrNull(Num) }));
const Headroom = Struct("Headroom", {
  scenario: OrNull(Str),
  period: Str,
  baseline: Str,
  links: List(Struct("HeadroomRow", { ...LINK, actuals: LinkLoad, plan: OrNull(LinkLoad) })),
  warnings: Strs,
});
const Forecast = Struct("Forecast", {
  scenario: OrNull(Str),
  threshold: Num,
  links: List(
    Struct("LinkForecast", {
      ...LINK,
      direction: Direction,
      capacity: OrNull(Num),
      p95: OrNull(Num),
      growth: OrNull(Num),
      trend: OrNull(Type.Enum(["rising", "falling", "none"])),
      runsOut: Struct("RunOut", { expected: OrNull(Time), earliest: OrNull(Time), latest: OrNull(Time) }),
      weeks: List(Struct("ForecastWeek", { start: Time, p95: Num, low: Num, high: Num })),
      reason: Optional(Str),
    }),
  ),
  warnings: Strs,
});
const WorstCase = Struct("WorstCase", {
  failed: Struct("FailedLink", LINK_NAMES),
  utilization: Num,
  direction: OrNull(Direction),
  month: OrNull(Str),
  survives: OrNull(Bool),
});
const Failures = Struct("Failures", {
  scenario: OrNull(Str),
  period: Str,
  links: List(Struct("LinkFailure", { ...LINK_NAMES, group: Str, utilization: OrNull(Num), worst: OrNull(WorstCase) })),
  groups: List(Struct("GroupFailure", { group: Str, survives: OrNull(Bool) })),
  warnings: Strs,
});
/** It is sent as a percentage, since a plain number above 1 is read as one. */
const Share = {
  ...parsed(parseShare, "a share such as 0.8"),
  format: (share: number) => `${(share * 100).toFixed(12)}%`,
};

const Estimate = Struct("Estimate", { value: OrNull(Num), lower: OrNull(Num), upper: OrNull(Num) });
const OwnFlows = Struct("OwnFlows", { flows: Estimate, bytes: Estimate });
const FlowComparison = Struct("FlowComparison", {
  both: Struct("SharedFlows", { flows: Estimate, firstBytes: Estimate, secondBytes: Estimate }),
  onlyFirst: OwnFlows,
  onlySecond: OwnFlows,
});
const Profile = Struct("Profile", { packets: Num, sizes: List(Num), gaps: List(Num), shares: List(List(Num)) });
const OF_SLICE = { role: "read", input: { member: Texts } } as const;

export const REPORTS = operations({
  diff: {
    route: "GET /scenarios/:name/diff",
    role: "read",
    summary: "Where it differs from the actuals or another scenario",
    input: { name: Name, against: Text, by: Texts, measure: Text, member: Texts, cube: Text, all: Flag },
    output: Diff,
    revive: diffFromJson,
  },
  capacities: {
    route: "GET /capacities",
    role: "read",
    summary: "Each interface's capacity",
    input: { scenario: Text },
    output: Capacities,
  },
  setCapacity: {
    route: "POST /capacities",
    role: "admin",
    summary: "Set a capacity in the actuals",
    input: { member: Name, capacity: field(Type.Union([Type.Null(), Str, Num])) },
    output: Capacities,
  },
  headroom: {
    route: "GET /headroom",
    role: "read",
    summary: "How full each link is",
    input: { scenario: Text, period: Text, baseline: Text, above: optional(Share), by: Text, member: Texts },
    output: Headroom,
  },
  forecast: {
    route: "GET /forecast",
    role: "read",
    summary: "When each link runs out",
    input: { scenario: Text, weeks: optional(WholeNumber), threshold: optional(Share), member: Texts },
    output: Forecast,
  },
  failures: {
    route: "GET /failures",
    role: "read",
    summary: "Each link's worst single failure within its group",
    input: { scenario: Text, period: Text },
    output: Failures,
  },
  compareFlows: {
    route: "GET /flows/comparison",
    role: "read",
    summary: "The flows in both of two slices, and in only one",
    input: { first: Texts, second: Texts, member: Texts },
    output: FlowComparison,
  },
  flowSketch: {
    route: "GET /flows/sketch",
    role: "read",
    summary: "A slice's flows as a tuple sketch",
    input: { member: Texts, measure: Text },
    serialized: TupleSketch,
  },
  profile: { ...OF_SLICE, route: "GET /profile", summary: "The mix of packet sizes and gaps", output: Profile },
  packetSketch: {
    ...OF_SLICE,
    route: "GET /profile/sketch",
    summary: "The same as a density sketch",
    serialized: DensitySketch,
  },
});
