import { Type } from "typebox";
import { POLICIES } from "../../allocation/policy.js";
import type { Warehouse } from "../../warehouse/warehouse.js";
import {
  ACTION_FIELDS,
  type Api,
  cancellation,
  EDIT_FIELDS,
  Fields,
  Flag,
  fromClient,
  isSet,
  Maybe,
  route,
  Text,
  Texts,
} from "../api.js";
import { AppliedEdit, ChangeReport, Diff, LogEntry, RebasedScenario, Scenario } from "../replies.js";

const params = Fields({ name: Type.String() });

const Edit = Fields({
  cube: Type.Optional(Type.String()),
  measure: Type.String(),
  members: Type.Optional(Type.Array(Type.String())),
  value: Type.Union([Type.Number(), Type.String()]),
  policy: Type.Optional(Type.Enum([...POLICIES])),
  weight: Type.Optional(Type.Union([Type.Number(), Type.String()])),
  hold: Type.Optional(Type.Array(Type.Array(Type.String()))),
  like: Text,
});
const Edits = Fields({ edits: Type.Array(Edit, { minItems: 1 }), ...EDIT_FIELDS });
const NewScenario = Fields({ name: Type.String(), from: Maybe(Type.String()), author: Text, note: Text });
const DiffQuery = Fields({ against: Text, by: Texts, measure: Text, member: Texts, cube: Text, all: Flag });

const DESCRIPTIONS = {
  edits: { summary: "The edits in effect", json: Type.Array(AppliedEdit) },
  log: { summary: "Who changed what, when and why", json: Type.Array(LogEntry) },
  undo: { summary: "Take back the last change", json: Scenario },
  redo: { summary: "Bring back the last change that was undone", json: Scenario },
  rebase: { summary: "Run the edits again on today's actuals", json: RebasedScenario },
};

export function scenarioRoutes(api: Api, { scenarios }: Warehouse): void {
  api.get("/scenarios", route("read", { summary: "The scenarios", json: Type.Array(Scenario) }), () =>
    scenarios.list(),
  );

  api.post(
    "/scenarios",
    route("plan", { summary: "Create or branch a scenario", json: Scenario, status: 201 }, { body: NewScenario }),
    async ({ body: { name, from, ...options } }, reply) =>
      reply.status(201).send(await scenarios.create(name, { ...fromClient(options, reply), from: from ?? undefined })),
  );

  api.get("/scenarios/:name", route("read", { summary: "One scenario", json: Scenario }, { params }), (request) =>
    scenarios.get(request.params.name),
  );

  api.delete(
    "/scenarios/:name",
    route("plan", { summary: "Delete a scenario for good", json: Scenario }, { params }),
    async (request) => {
      const dropped = (await scenarios.get(request.params.name)).toJSON();
      await scenarios.drop(dropped.name);
      return dropped;
    },
  );

  api.post(
    "/scenarios/:name/edits",
    route("plan", { summary: "Apply edits, all or nothing", json: ChangeReport }, { params, body: Edits }),
    async ({ params: { name }, body: { edits, ...options } }, reply) =>
      (await scenarios.get(name)).edit(edits, fromClient(options, reply)),
  );

  for (const list of ["edits", "log"] as const) {
    api.get(`/scenarios/:name/${list}`, route("read", DESCRIPTIONS[list], { params }), async (request) =>
      (await scenarios.get(request.params.name))[list](),
    );
  }

  for (const action of ["undo", "redo", "rebase"] as const) {
    const body = Type.Union([Type.Null(), Fields(ACTION_FIELDS)]);
    api.post(
      `/scenarios/:name/${action}`,
      route("plan", DESCRIPTIONS[action], { params, body }),
      async (request, reply) =>
        (await scenarios.get(request.params.name))[action](fromClient(request.body ?? {}, reply)),
    );
  }

  api.get(
    "/scenarios/:name/diff",
    route(
      "read",
      { summary: "Where it differs from the actuals or another scenario", json: Diff },
      { params, querystring: DiffQuery },
    ),
    async (request, reply) => {
      const { by = [], member = [], all, ...options } = request.query;
      const scenario = await scenarios.get(request.params.name);
      return scenario.diff({
        ...options,
        by: [by].flat(),
        members: [member].flat(),
        all: isSet(all),
        signal: cancellation(reply),
      });
    },
  );
}
