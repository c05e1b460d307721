// The shapes of the replies, for the OpenAPI document.
import { type TProperties, type TSchema, Type } from "typebox";
import { ROLES } from "../warehouse/tokens.js";

const { Array: List, Optional } = Type;
const [Text, Count, Real, Truth] = [Type.String(), Type.Integer(), Type.Number(), Type.Boolean()];
const Shape = (title: string, properties: TProperties) =>
  Type.Object(properties, { title, additionalProperties: false });
const OrNull = (schema: TSchema) => Type.Union([schema, Type.Null()]);

const Time = Type.String({ description: "ISO 8601, in UTC" });
const Amount = Type.Union([Real, Text], { description: "An integer past 2^53 is a string" });
const Value = Type.Union([Real, Text, Truth, Type.Null()]);
const Texts = List(Text);
const NAMED = { name: Text, uniqueName: Text };
const MEMBER = { ...NAMED, caption: Text, level: Text };
const Member = Shape("Member", MEMBER);

export const Failure = Shape("Failure", {
  error: Shape("Error", { code: Text, message: Text, line: Optional(Count), column: Optional(Count) }),
});

export const Health = Shape("Health", { status: Text });
export const Session = Shape("Session", { name: OrNull(Text), role: OrNull(Type.Enum([...ROLES])) });
export const About = Shape("Warehouse", {
  version: Text,
  lastLoad: Count,
  loads: Count,
  twoSidedSensors: Texts,
  settings: Shape("Settings", { grain: Count, ipv4Prefixes: List(Count), ipv6Prefixes: List(Count) }),
});

const LOAD = {
  id: Count,
  name: Text,
  format: Text,
  sensors: Texts,
  interfaces: Texts,
  records: OrNull(Count),
  packets: Amount,
  bytes: Amount,
  twoSided: Truth,
  bytesOf: OrNull(Type.Enum(["frame", "ip"])),
  from: OrNull(Time),
  to: OrNull(Time),
  dropped: OrNull(Amount),
  undecoded: Count,
  continues: OrNull(Count),
  warnings: Texts,
  loadedAt: Time,
};
export const Load = Shape("Load", LOAD);
export const LoadReport = Shape("LoadReport", { ...LOAD, skipped: Truth, unapplied: Optional(Text) });
export const Removal = Shape("Removal", { ...LOAD, rebased: Texts });
export const Expiry = Shape("Expiry", { before: Time, cells: Count });

export const Rows = Shape("Rows", {
  columns: List(Shape("Column", { name: Text, type: Text })),
  rows: List(Type.Object({}, { additionalProperties: true })),
});
export const CellSet = Shape("CellSet", {
  axes: List(Shape("Axis", { name: Text, positions: List(List(Member)) })),
  cells: List(Shape("Cell", { value: Value, formatted: Text })),
  notes: Optional(Texts),
});

export const Level = Shape("Level", NAMED);
export const Dimension = Shape("Dimension", { ...NAMED, levels: List(Level) });
export const Measure = Shape("Measure", { ...NAMED, unit: Text, writable: Truth });
export const Cube = Shape("Cube", { name: Text, view: Text, dimensions: List(Dimension), measures: List(Measure) });
export const MemberPage = Shape("MemberPage", {
  total: Count,
  members: List(Shape("ListedMember", { ...MEMBER, hasChildren: Truth })),
});

const SCENARIO = {
  name: Text,
  from: OrNull(Text),
  createdAt: Time,
  version: Count,
  edits: Count,
  canRedo: Truth,
  lastLoad: Count,
  isBehind: Truth,
};
export const Scenario = Shape("Scenario", SCENARIO);
export const RebasedScenario = Shape("RebasedScenario", { ...SCENARIO, warnings: Texts });

const EDIT_REPORT = { cells: Count, before: Real, after: Real };
export const ChangeReport = Shape("ChangeReport", {
  edits: List(Shape("EditReport", EDIT_REPORT)),
  warnings: Texts,
  version: Count,
});
export const AppliedEdit = Shape("AppliedEdit", {
  cube: Text,
  measure: Text,
  members: Texts,
  value: Type.Union([Real, Text]),
  policy: Optional(Text),
  weight: Optional(Type.Union([Real, Text])),
  hold: Optional(List(Texts)),
  like: Optional(Text),
  ...EDIT_REPORT,
});
export const LogEntry = Shape("LogEntry", {
  version: Count,
  time: Time,
  author: Text,
  note: OrNull(Text),
  action: Type.Enum(["create", "edit", "undo", "redo", "rebase"]),
  edits: List(AppliedEdit),
});
export const Diff = Shape("Diff", {
  scenario: Text,
  against: Text,
  measure: Text,
  rows: List(Shape("DiffRow", { members: List(Member), base: Value, plan: Value, difference: Value, change: Value })),
  notes: Optional(Texts),
});

const LINK = { sensor: Text, interface: Text, uniqueName: Text };
const FIGURES = {
  p95: OrNull(Real),
  capacity: OrNull(Real),
  utilization: OrNull(Real),
  direction: OrNull(Type.Enum(["in", "out", "unknown"])),
  coveredSeconds: Real,
};
const LinkLoad = Shape("LinkLoad", {
  ...FIGURES,
  fullestMonth: OrNull(Shape("FullestMonth", { period: Text, ...FIGURES })),
});
export const Capacity = Shape("Capacity", { ...LINK, capacity: OrNull(Real) });
export const Headroom = Shape("Headroom", {
  scenario: OrNull(Text),
  period: Text,
  baseline: Text,
  links: List(Shape("HeadroomRow", { ...LINK, actuals: LinkLoad, plan: OrNull(LinkLoad) })),
  warnings: Texts,
});

const Estimate = Shape("Estimate", { value: OrNull(Real), lower: OrNull(Real), upper: OrNull(Real) });
const OwnFlows = Shape("OwnFlows", { flows: Estimate, bytes: Estimate });
export const FlowComparison = Shape("FlowComparison", {
  both: Shape("SharedFlows", { flows: Estimate, firstBytes: Estimate, secondBytes: Estimate }),
  onlyFirst: OwnFlows,
  onlySecond: OwnFlows,
});
export const Profile = Shape("Profile", {
  packets: Real,
  sizes: List(Real),
  gaps: List(Real),
  shares: List(List(Real)),
});

const TOKEN = { name: Text, role: Type.Enum([...ROLES]), createdAt: Time, revokedAt: OrNull(Time) };
export const Token = Shape("Token", TOKEN);
export const NewToken = Shape("NewToken", { ...TOKEN, token: Text });

const Known = OrNull(Count);
export const Source = Shape("Source", {
  id: Text,
  kind: Type.Enum(["interface", "pdump", "telemetry", "watch"]),
  status: Type.Enum(["idle", "running"]),
  since: OrNull(Time),
  reason: OrNull(Text),
  failed: Truth,
  file: OrNull(Text),
  loads: Count,
  interfaces: List(
    Shape("SourceInterface", { interface: Text, packets: Known, received: Known, dropped: Known, ringFull: Known }),
  ),
});
