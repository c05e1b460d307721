import { type Static, Type } from "typebox";
import { GROWTH_UNITS } from "../../allocation/edit.js";
import { type AllocationPolicy, POLICIES } from "../../allocation/policy.js";
import { ACTION, DryRun, field, Name, Text, TextOrNull } from "../fields.js";
import { operations } from "../operation.js";
import {
  Bool,
  ChangeReport,
  EDIT_TOTALS,
  EditReports,
  Int,
  LinkChanges,
  List,
  Num,
  Optional,
  OrNull,
  Str,
  Strs,
  Struct,
  Time,
} from "../schemas.js";

const SCENARIO = {
  name: Str,
  from: OrNull(Str),
  createdAt: Time,
  version: Int,
  edits: Int,
  canRedo: Bool,
  lastLoad: Int,
  isBehind: Bool,
};
const Scenario = Struct("Scenario", SCENARIO);

const EDIT = {
  cube: Optional(Str),
  measure: Str,
  members: Optional(Strs),
  value: Type.Union([Num, Str]),
  policy: Optional(Type.Enum([...POLICIES])),
  weight: Optional(Type.Union([Num, Str])),
  hold: Optional(List(Strs)),
  like: Optional(Str),
  from: Optional(Str),
};
const Per = Type.Enum([...GROWTH_UNITS]);
const FORECAST = { members: Optional(Strs), through: Str };
const PLANS = [
  Struct("GrowEdit", { kind: Type.Literal("grow"), ...FORECAST, rate: Num, per: Per, base: Optional(Str) }),
  Struct("ForecastEdit", { kind: Type.Literal("forecast"), ...FORECAST }),
  Struct("MoveEdit", { kind: Type.Literal("move"), members: Strs, to: Str, share: Optional(Num) }),
] as const;
const Kind = Type.Enum(["grow", "forecast", "move"]);
const PlainEdit = Struct(undefined, EDIT);

const where = (properties: object, then: object) => ({ if: { type: "object", required: ["kind"], properties }, then });
/** Not a union, so that an error names the field that is wrong for that kind. */
const AnyEdit = Type.Unsafe<Static<typeof PlainEdit | (typeof PLANS)[number]>>({
  allOf: [
    { ...where({ kind: {} }, { type: "object", properties: { kind: Kind } }), else: PlainEdit },
    ...PLANS.map((plan) => where({ kind: plan.properties.kind }, plan)),
  ],
});
const AppliedEdit = Struct("AppliedEdit", {
  ...EDIT,
  cube: Str,
  members: Strs,
  policy: Optional(Type.Unsafe<AllocationPolicy>(Str)),
  kind: Optional(Kind),
  through: Optional(Str),
  rate: Optional(Num),
  per: Optional(Per),
  base: Optional(Str),
  to: Optional(Str),
  share: Optional(Num),
  ...EDIT_TOTALS,
  links: Optional(LinkChanges),
});
const LogEntry = Struct("LogEntry", {
  version: Int,
  time: Time,
  author: Str,
  note: OrNull(Str),
  action: Type.Enum(["create", "edit", "undo", "redo", "rebase"]),
  edits: List(AppliedEdit),
});

const READ = { role: "read", input: { name: Name } } as const;
const MOVE = {
  role: "plan",
  input: { name: Name, ...ACTION },
  body: "optional",
  output: Struct("MovedScenario", { ...SCENARIO, moved: EditReports }),
} as const;

export const SCENARIOS = operations({
  listScenarios: { route: "GET /scenarios", role: "read", summary: "The scenarios", output: List(Scenario) },
  createScenario: {
    route: "POST /scenarios",
    role: "plan",
    summary: "Create or branch a scenario",
    input: { name: Name, from: TextOrNull, forecastThrough: Text, author: Text, note: Text },
    output: Struct("NewScenario", { ...SCENARIO, warnings: Optional(Strs) }),
    status: 201,
  },
  scenario: { ...READ, route: "GET /scenarios/:name", summary: "One scenario", output: Scenario },
  dropScenario: {
    route: "DELETE /scenarios/:name",
    role: "plan",
    summary: "Delete a scenario for good",
    input: { name: Name },
    output: Scenario,
  },
  edit: {
    route: "POST /scenarios/:name/edits",
    role: "plan",
    summary: "Apply edits, all or nothing",
    input: { name: Name, edits: field(List(AnyEdit, { minItems: 1 })), ...ACTION, dryRun: DryRun },
    output: ChangeReport,
  },
  edits: { ...READ, route: "GET /scenarios/:name/edits", summary: "The edits in effect", output: List(AppliedEdit) },
  log: {
    ...READ,
    route: "GET /scenarios/:name/log",
    summary: "Who changed what, when and why",
    output: List(LogEntry),
  },
  undo: { ...MOVE, route: "POST /scenarios/:name/undo", summary: "Take back the last change" },
  redo: { ...MOVE, route: "POST /scenarios/:name/redo", summary: "Bring back the last change that was undone" },
  rebase: {
    ...MOVE,
    route: "POST /scenarios/:name/rebase",
    summary: "Run the edits again on today's actuals",
    output: Struct("RebasedScenario", { ...SCENARIO, warnings: Strs }),
  },
});
