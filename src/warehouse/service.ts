// The one service behind the library, the command and the server. It has a function for each operation in `api`.

import type { Handlers, Input, OperationName, ServerOperationName } from "../api/index.js";
import { withGroups } from "../cube/groups/index.js";
import { findNamed, WirecubeError } from "../errors.js";
import type { IngestRequest, IngestSource } from "../ingest/ingest.js";
import { LOADS_AT_ONCE } from "../ingest/load-queue.js";
import { ACTUALS } from "../mdx/members/schema.js";
import type { ByteSink } from "../output/formats/encoder.js";
import { manifest } from "../package/manifest.js";
import { DensitySketch } from "../sketch/density-sketch.js";
import { TupleSketch } from "../sketch/tuple-sketch.js";
import { openStore } from "../store/open-store.js";
import { TAIL_ROWS } from "../store/sql/merge/policy.js";
import { emitWarning } from "../store/store.js";
import { Instance } from "./execution/instance.js";
import { QueryRunner } from "./execution/query-runner.js";
import { ListKeeper } from "./lists/lists.js";
import { Loads } from "./maintenance/loads.js";
import { RetentionRule } from "./maintenance/retention-rule.js";
import { Tokens } from "./maintenance/tokens.js";
import type { Cancellable, QueryLimits, WarehouseOptions } from "./options.js";
import { cellSetData } from "./reports/cell-set.js";
import { describeCube, type MemberSearch } from "./reports/metadata.js";
import { ScenarioManager } from "./scenarios/scenario-manager.js";
import { ScenarioRegistry } from "./scenarios/scenario-registry.js";

const DEFAULT_TIME_LIMIT = 60;

/** These take or give a stream of bytes, which is passed beside their input. */
export type StreamingOperationName = "ingest" | "export" | "backup";
export type JsonOperationName = Exclude<OperationName, ServerOperationName | StreamingOperationName>;
export type Service = ReturnType<typeof serviceOn>;
export type ServiceOptions = WarehouseOptions & {
  readonly limits?: QueryLimits;
  /** Loads are rolled up once they come to so many rows. */
  readonly tailRows?: number;
};

function serviceOn(instance: Instance, manager: ScenarioManager, loads: Loads) {
  const { store, scenarios } = instance;
  const { settings } = store.model;
  const runner = new QueryRunner(instance, manager);
  const lists = new ListKeeper(instance);
  const retention = new RetentionRule(instance, loads);
  const tokens = new Tokens(instance);
  const cubes = () => Object.values(withGroups(store.model, {}, []).cubes).map(describeCube);
  const cube = async (input: Input<"cube">) => findNamed(cubes(), "cube", input.cube);
  const dimension = async (input: Input<"dimension">) =>
    findNamed((await cube(input)).dimensions, "dimension", input.dimension);
  let version: string | undefined;

  const operations = {
    async about() {
      const { lastLoad, stats, twoSidedSensors, properties } = store.actuals().catalog;
      version ??= manifest().version;
      return { version, settings, lastLoad, loads: stats.loads, twoSidedSensors, revision: properties.revision ?? 0 };
    },
    listLoads: (page) => loads.list(page),
    load: ({ id }) => loads.get(id),
    removeLoad: ({ id, ...options }) => loads.remove(id, options),
    expireAddresses: ({ before, ...options }) => loads.expireAddresses(before, options),
    retention: () => retention.get(),
    setRetention: ({ addresses, ...options }) => retention.set(addresses, options),
    listTokens: () => tokens.list(),
    createToken: ({ name, role }) => tokens.create(name, role),
    revokeToken: ({ name }) => tokens.revoke(name),

    sql: ({ statement, scenario, signal }) => runner.sql(statement, scenario, signal),
    async mdx({ statement, scenario, ...options }) {
      const result = await runner.mdx(statement, scenario, options);
      return "axes" in result ? cellSetData(result) : result;
    },

    listCubes: async () => cubes(),
    cube,
    measures: async (input) => (await cube(input)).measures,
    dimensions: async (input) => (await cube(input)).dimensions,
    dimension,
    levels: async (input) => (await dimension(input)).levels,
    members: ({ parent, scenario, signal, ...search }: Omit<Input<"members">, "cube"> & MemberSearch & Cancellable) =>
      instance.read(scenario, signal, ["members", parent, search]),

    listScenarios: async () => scenarios.all.map(({ name }) => manager.summary(name)),
    createScenario: ({ name, ...options }) => manager.create(name, options),
    scenario: async ({ name }) => manager.summary(name),
    dropScenario: ({ name }) => manager.drop(name),
    edit: async ({ name, edits, ...options }) => manager.edit(scenarios.get(name).name, edits, options),
    edits: async ({ name }) => scenarios.get(name).changes.flatMap((change) => change.edits),
    log: async ({ name }) => [...scenarios.get(name).log],
    undo: ({ name, ...options }) => manager.undoOrRedo(name, "undo", options),
    redo: ({ name, ...options }) => manager.undoOrRedo(name, "redo", options),
    rebase: ({ name, ...options }) => manager.rebase(name, options),

    async diff({ name, member: members, signal, ...options }) {
      const scenario = scenarios.get(name).name;
      const against = scenarios.unlessActuals(options.against)?.name ?? ACTUALS;
      return instance.read(scenario, signal, ["diff", against, { ...options, members }]);
    },
    capacities: ({ scenario, signal }) => lists.capacities(scenario, signal),
    setCapacity: ({ member, capacity }) => lists.setCapacity(member, capacity),
    networks: () => lists.networks(),
    setNetworks: ({ networks }) => lists.changeNetworks(networks, true),
    changeNetworks: ({ networks }) => lists.changeNetworks(networks, false),
    links: () => lists.links(),
    changeLinks: ({ links }) => lists.changeLinks(links),
    zone: () => lists.zone(),
    setZone: ({ zone }) => lists.setZone(zone),
    headroom: ({ scenario, signal, member: members, ...options }) =>
      instance.read(scenario, signal, ["headroom", { ...options, members }]),
    forecast: ({ scenario, signal, member: members, ...options }) =>
      instance.read(scenario, signal, ["forecast", { ...options, members }]),
    failures: ({ scenario, signal, ...options }) => instance.read(scenario, signal, ["failures", options]),
    compareFlows: ({ first = [], second = [], member = [], signal }) =>
      instance.read(undefined, signal, ["compareFlows", first, second, member]),
    flowSketch: async ({ member = [], measure, signal }) =>
      TupleSketch.deserialize(await instance.read(undefined, signal, ["flowSketch", member, measure])),
    profile: ({ member = [], signal }) => instance.read(undefined, signal, ["profile", member]),
    packetSketch: async ({ member = [], signal }) =>
      DensitySketch.deserialize(await instance.read(undefined, signal, ["packetSketch", member])),
  } satisfies Handlers<JsonOperationName>;

  return {
    ...operations,
    ingest: (source: IngestSource, options: IngestRequest = {}) => loads.ingest(source, options),
    /** How many files a caller does well to give without waiting. */
    loadsAtOnce: LOADS_AT_ONCE,
    export: runner.export.bind(runner),
    backup: (write: ByteSink, { signal }: Cancellable = {}) =>
      instance.whileOpen(() =>
        instance.streams.run(signal, async () => {
          for await (const bytes of store.copy(signal)) await write(bytes);
        }),
      ),
    /** Writes the result of `sql` or `mdx` in a format. */
    writeResult: runner.writeResult.bind(runner),
    settings,
    get cubes() {
      return cubes();
    },
    /** Waits for the work that is under way. */
    close: () => instance.close(() => loads.close()),

    // The rest have no route, and work only in this process.
    summaryOf: (scenario: string) => manager.summary(scenario),
    /** Gives a SELECT's cells with their coordinates, so that they can be edited. */
    evaluate: runner.mdx.bind(runner),
    editCell: manager.edit.bind(manager),
    keySelection: (slice: readonly string[]) => instance.read(undefined, undefined, ["keySelection", slice]),
    segments: () => store.actuals().catalog.layout.segments,
    merged: () => loads.merger.settled(),
    enforceRetention: retention.enforce.bind(retention),
    identify: (secret: string) => tokens.identify(secret),
    activity: { queries: instance.queries.slots, streams: instance.streams },
  };
}

export async function openService(location: string, options: ServiceOptions = {}): Promise<Service> {
  const {
    timeLimit = DEFAULT_TIME_LIMIT,
    limits,
    tailRows = TAIL_ROWS,
    onWarning = emitWarning,
    ...forStore
  } = options;
  if (!(timeLimit > 0))
    throw new WirecubeError("invalid_argument", "The time limit must be a number of seconds above 0.");
  const store = await openStore(location, { ...forStore, onWarning });
  try {
    const instance = new Instance(store, await ScenarioRegistry.load(store), timeLimit, onWarning, limits);
    const manager = new ScenarioManager(instance, (names) => loads.addNames(names));
    const loads: Loads = new Loads(instance, manager, tailRows);
    await loads.resume();
    return serviceOn(instance, manager, loads);
  } catch (error) {
    await store.close();
    throw error;
  }
}
