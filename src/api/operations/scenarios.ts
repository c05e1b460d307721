import { Type } from "typebox";
import { type AllocationPolicy, POLICIES } from "../../allocation/policy.js";
import { ACTION, DryRun, field, Name, Text, TextOrNull } from "../fields.js";
import { operations } from "../operation.js";
import {
  Bool,
  ChangeReport,
  EDIT_REPORT,
  Int,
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
};
const AppliedEdit = Struct("AppliedEdit", {
  ...EDIT,
  cube: Str,
  members: Strs,
  policy: Optional(Type.Unsafe<AllocationPolicy>(Str)),
  ...EDIT_REPORT,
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
const MOVE = { role: "plan", input: { name: Name, ...ACTION }, body: "optional", output: Scenario } as const;

export const SCENARIOS = operations({
  listScenarios: { route: "GET /scenarios", role: "read", summary: "The scenarios", output: List(Scenario) },
  createScenario: {
    route: "POST /scenarios",
    role: "plan",
    summary: "Create or branch a scenario",
    input: { name: Name, from: TextOrNull, author: Text, note: Text },
    output: Scenario,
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
    input: { name: Name, edits: field(List(Struct(undefined, EDIT), { minItems: 1 })), ...ACTION, dryRun: DryRun },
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
