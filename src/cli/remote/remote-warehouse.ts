import { CELLS_TRAILER, MEDIA_TYPES } from "../../http/media-types.js";
import { type Load, loadFromJson } from "../../ingest/load.js";
import { DensitySketch } from "../../sketch/density-sketch.js";
import { TupleSketch } from "../../sketch/tuple-sketch.js";
import { currentUser } from "../../warehouse/current-user.js";
import type { Tabular } from "../../warehouse/encoding/tabulate.js";
import type { Removal } from "../../warehouse/remove-load.js";
import type { ActionOptions } from "../../warehouse/results.js";
import type { ScenarioSummary } from "../../warehouse/scenario.js";
import type { QueryOptions } from "../../warehouse/warehouse.js";
import type { Connection, ScenarioAccess, ServerConnection } from "../connection.js";
import type { Call, Client } from "./client.js";
import { diffFromJson, withNumbers } from "./revive.js";
import { upload } from "./upload.js";

const post = (json: object, ...path: string[]): Call => ({ method: "POST", path, json });

/** A server that asks for a token logs that token's name instead. */
const signed = <Options extends ActionOptions>(options?: Options) => ({
  ...options,
  author: options?.author ?? currentUser(),
});

const scenarioIn = ({ scenario }: QueryOptions = {}) => (typeof scenario === "string" ? scenario : scenario?.name);

function scenarioOn(client: Client, summary: ScenarioSummary): ScenarioAccess {
  const path = ["scenarios", summary.name];
  return {
    name: summary.name,
    toJSON: () => summary,
    edit: (edits, options) => client.json(post({ edits: [edits].flat(), ...signed(options) }, ...path, "edits")),
    edits: () => client.json({ path: [...path, "edits"] }),
    log: () => client.json({ path: [...path, "log"] }),
    undo: (options) => client.json(post(signed(options), ...path, "undo")),
    redo: (options) => client.json(post(signed(options), ...path, "redo")),
    rebase: (options) => client.json(post(signed(options), ...path, "rebase")),
    diff: ({ members, signal, ...query } = {}) =>
      client.json({ path: [...path, "diff"], query: { ...query, member: members } }, diffFromJson),
  };
}

function scenariosOn(client: Client): Connection["scenarios"] {
  const access = (summary: ScenarioSummary) => scenarioOn(client, summary);
  return {
    create: async (name, options) => access(await client.json(post({ name, ...signed(options) }, "scenarios"))),
    get: async (name) => access(await client.json({ path: ["scenarios", name] })),
    list: async () => (await client.json<ScenarioSummary[]>({ path: ["scenarios"] })).map(access),
    drop: (name) => client.json({ method: "DELETE", path: ["scenarios", name] }),
  };
}

function sketchesOn(client: Client): Connection["sketches"] {
  return {
    compareFlows: (first, second, options) =>
      client.json({ path: ["flows", "comparison"], query: { first, second, member: options?.within } }),
    flows: async (member, options) =>
      TupleSketch.deserialize(
        await client.bytes({ path: ["flows", "sketch"], query: { member, measure: options?.measure } }),
      ),
    packets: async (member) =>
      DensitySketch.deserialize(await client.bytes({ path: ["profile", "sketch"], query: { member } })),
    profile: (member) => client.json({ path: ["profile"], query: { member } }),
  };
}

/** The warehouse that a server has open. */
export async function connect(client: Client): Promise<ServerConnection> {
  const [{ settings, twoSidedSensors = [] }, cubes] = await Promise.all([
    client.json<Pick<Connection, "settings" | "twoSidedSensors">>({ path: ["warehouse"] }),
    client.json<Connection["cubes"]>({ path: ["cubes"] }),
  ]);
  return {
    settings,
    twoSidedSensors,
    cubes,
    scenarios: scenariosOn(client),
    sketches: sketchesOn(client),
    tokens: {
      create: (name, role) => client.json(post({ name, role }, "tokens")),
      list: () => client.json({ path: ["tokens"] }),
      revoke: (name) => client.json({ method: "DELETE", path: ["tokens", name] }),
    },
    sources: {
      list: () => client.json({ path: ["sources"] }),
      status: (id) => client.json({ path: ["sources", id] }),
      start: (id) => client.json(post({}, "sources", id, "start")),
      stop: (id) => client.json(post({}, "sources", id, "stop")),
      exit: (id) => client.json({ method: "DELETE", path: ["sources", id] }),
    },
    ingest: (source, options) => upload(client, source, options),
    loads: () => client.json({ path: ["loads"] }, loadFromJson<Load[]>),
    removeLoad: (id, { rebase, author = currentUser() } = {}) =>
      client.json({ method: "DELETE", path: ["loads", id], query: { rebase, author } }, loadFromJson<Removal>),
    expireAddresses: (before, options) => client.json(post({ before, dryRun: options?.dryRun }, "retention")),
    backup: async (write) => void (await client.stream({ path: ["backup"] }, write)),
    sql: async (statement, options) =>
      withNumbers(await client.json(post({ statement, scenario: scenarioIn(options) }, "sql"))),
    async mdx(statement, options) {
      const result = await client.json<Tabular>(post({ statement, ...signed(options) }, "mdx"));
      return "rows" in result ? withNumbers(result) : result;
    },
    async answer(write, { language, statement, format, ...options }) {
      const call = post({ statement, scenario: scenarioIn(options) }, language);
      await client.stream({ ...call, headers: { accept: MEDIA_TYPES[format] } }, write);
    },
    async export(write, { format, cube, ...options }) {
      const query = { format, cube, scenario: scenarioIn(options) };
      return Number((await client.stream({ path: ["export"], query }, write))[CELLS_TRAILER]);
    },
    capacities: (options) => client.json({ path: ["capacities"], query: { scenario: scenarioIn(options) } }),
    setCapacity: (member, capacity) => client.json(post({ member, capacity }, "capacities")),
    headroom: ({ period, baseline, above, ...options } = {}) =>
      client.json({
        path: ["headroom"],
        // As a percentage, since a plain number above 1 is read as one.
        query: {
          period,
          baseline,
          above: above === undefined ? above : `${(above * 100).toFixed(12)}%`,
          scenario: scenarioIn(options),
        },
      }),
    close: async () => {},
  };
}
