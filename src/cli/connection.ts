import type { Command } from "commander";
import type { Sources } from "../capture/sources.js";
import { checkSameSettings } from "../cube/settings.js";
import { WirecubeError } from "../errors.js";
import { readNote } from "../http/server-note.js";
import { guardWarehouse, refuseWarehouseFile } from "../store/warehouse-files.js";
import type { Tabular } from "../warehouse/encoding/tabulate.js";
import type { EditOptions } from "../warehouse/results.js";
import type { Scenario } from "../warehouse/scenario.js";
import type { Scenarios } from "../warehouse/scenarios.js";
import type { Sketches } from "../warehouse/sketches.js";
import type { Tokens } from "../warehouse/tokens.js";
import type { Warehouse, WarehouseOptions } from "../warehouse/warehouse.js";
import type { GlobalOptions } from "./options.js";
import { complain } from "./print.js";

export type ScenarioAccess = Pick<
  Scenario,
  "name" | "edit" | "edits" | "log" | "undo" | "redo" | "rebase" | "diff" | "toJSON"
>;

type Direct =
  "cubes" | "settings" | "twoSidedSensors" | "loads" | "removeLoad" | "expireAddresses" | "backup" | "close";
type Querying = "sql" | "answer" | "export" | "capacities" | "setCapacity" | "headroom";

/** What the commands ask of a warehouse, whether this process has it open or a server does. */
export interface Connection extends Pick<Warehouse, Direct | Querying> {
  readonly scenarios: Pick<Scenarios, "drop"> & {
    create(...given: Parameters<Scenarios["create"]>): Promise<ScenarioAccess>;
    get(name: string): Promise<ScenarioAccess>;
    list(): Promise<ScenarioAccess[]>;
  };
  readonly sketches: Pick<Sketches, "compareFlows" | "flows" | "packets" | "profile">;
  readonly tokens: Pick<Tokens, "create" | "list" | "revoke">;
  ingest(
    source: string | AsyncIterable<Uint8Array>,
    options: Parameters<Warehouse["ingest"]>[1],
  ): ReturnType<Warehouse["ingest"]>;
  mdx(statement: string, options: EditOptions & { readonly scenario?: string }): Promise<Tabular>;
}

export type SourceAccess = Pick<Sources, "list" | "status" | "start" | "stop" | "exit">;

export interface ServerConnection extends Connection {
  readonly sources: SourceAccess;
}

type Opening = WarehouseOptions & { readonly db?: string };

/** The server that --url names. A --db on the command line wins over WIRECUBE_URL. */
export function serverUrl(command: Command): string | undefined {
  const [url, db] = ["url", "db"].map((name) => command.getOptionValueSourceWithGlobals(name) === "cli");
  if (url && db) throw new WirecubeError("invalid_argument", "--db and --url each name a warehouse. Give only one.");
  return db ? undefined : command.optsWithGlobals<GlobalOptions>().url || undefined;
}

/** Runs before a command does anything. A shell may have put the warehouse behind a standard stream. */
export function guardFiles(db: string): void {
  guardWarehouse(db);
  for (const [descriptor, stream] of ["Standard input", "Standard output"].entries())
    refuseWarehouseFile(descriptor, stream);
}

/** For the commands that work on the file itself. */
export function refuseUrl(command: Command): void {
  if (command.getOptionValueSourceWithGlobals("url") === "cli")
    throw new WirecubeError(
      "invalid_argument",
      `${command.name()} opens the warehouse itself. Give --db instead of --url.`,
    );
}

/** Unless told to, it creates no warehouse. */
export async function openWarehouse(command: Command, opening: Opening): Promise<Warehouse> {
  const { db: usual, grain, ipv4Prefixes, ipv6Prefixes, timeLimit, memory } = command.optsWithGlobals<GlobalOptions>();
  const { db = usual, ...given } = opening;
  // Loaded here, so that --help and wrong usage answer at once.
  const { Warehouse } = await import("../warehouse/warehouse.js");
  return Warehouse.open(db, {
    create: false,
    grain,
    ipv4Prefixes,
    ipv6Prefixes,
    timeLimit,
    memoryLimit: memory && Math.ceil(memory * 2 ** 20),
    onWarning: (warning) => complain("warning", warning),
    ...given,
  });
}

export async function throughServer(command: Command, opening: Opening): Promise<ServerConnection | undefined> {
  const options = command.optsWithGlobals<GlobalOptions>();
  const url = opening.db === undefined ? serverUrl(command) : undefined;
  const note = url === undefined ? readNote(opening.db ?? options.db) : undefined;
  if (url === undefined && note === undefined) return undefined;
  const { Client } = await import("./remote/client.js");
  const client = note ? await Client.ofNote(note) : Client.at(`${url}`, options.token);
  if (client === undefined) return undefined;
  const connection = await (await import("./remote/remote-warehouse.js")).connect(client);
  checkSameSettings(connection.settings, options);
  for (const [name, flag] of Object.entries({ timeLimit: "--time-limit", memory: "--memory" })) {
    if (command.getOptionValueSourceWithGlobals(name) === "cli")
      complain("warning", `${flag} has no effect, since a server runs this. Give it to wirecube serve.`);
  }
  return connection;
}

/** Gives `work` the command's warehouse: through the server that has it open, if there is one. */
export async function withWarehouse<Result>(
  command: Command,
  work: (warehouse: Connection, options: GlobalOptions) => Promise<Result>,
  opening: Opening = {},
): Promise<Result> {
  const warehouse = (await throughServer(command, opening)) ?? (await openWarehouse(command, opening));
  try {
    return await work(warehouse, command.optsWithGlobals<GlobalOptions>());
  } finally {
    await warehouse.close();
  }
}
