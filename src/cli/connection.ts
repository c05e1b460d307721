import type { Command } from "commander";
import { checkSameSettings } from "../cube/settings.js";
import { WirecubeError } from "../errors.js";
import { readServerFile } from "../http/server-file.js";
import { type Format, printDiagnostic } from "../output/print.js";
import { guardWarehouse, refuseWarehouseFile } from "../store/warehouse-files.js";
import type { Service, ServiceOptions } from "../warehouse/service.js";
import type { GlobalOptions } from "./arguments/options.js";
import type { Connection, ServerConnection } from "./remote/connection-types.js";

type ConnectOptions = ServiceOptions & { readonly db?: string };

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
export async function openWarehouse(command: Command, given: ConnectOptions): Promise<Service> {
  const { db: usual, grain, ipv4Prefixes, ipv6Prefixes, timeLimit, memory } = command.optsWithGlobals<GlobalOptions>();
  const { db = usual, ...rest } = given;
  // Loaded here, so that --help and wrong usage answer at once.
  const { openService } = await import("../warehouse/service.js");
  return openService(db, {
    create: false,
    grain,
    ipv4Prefixes,
    ipv6Prefixes,
    timeLimit,
    memoryLimit: memory && Math.ceil(memory * 2 ** 20),
    onWarning: (warning) => printDiagnostic("warning", warning),
    ...rest,
  });
}

export async function connectToServer(command: Command, given: ConnectOptions): Promise<ServerConnection | undefined> {
  const options = command.optsWithGlobals<GlobalOptions>();
  const url = given.db === undefined ? serverUrl(command) : undefined;
  const serverFile = url === undefined ? readServerFile(given.db ?? options.db) : undefined;
  if (url === undefined && serverFile === undefined) return undefined;
  const { Client } = await import("./remote/client.js");
  const client = serverFile ? await Client.ofServerFile(serverFile) : Client.at(`${url}`, options.token);
  if (client === undefined) return undefined;
  const connection = await (await import("./remote/remote-service.js")).connect(client);
  checkSameSettings(connection.settings, options);
  for (const [name, flag] of Object.entries({ timeLimit: "--time-limit", memory: "--memory" })) {
    if (command.getOptionValueSourceWithGlobals(name) === "cli")
      printDiagnostic("warning", `${flag} has no effect, since a server runs this. Give it to wirecube serve.`);
  }
  return connection;
}

/** Gives `work` the command's warehouse: through the server that has it open, if there is one. */
export async function withWarehouse<Result>(
  command: Command,
  work: (warehouse: Connection, options: GlobalOptions) => Promise<Result>,
  given: ConnectOptions = {},
): Promise<Result> {
  const warehouse = (await connectToServer(command, given)) ?? (await openWarehouse(command, given));
  try {
    return await work(warehouse, command.optsWithGlobals<GlobalOptions>());
  } finally {
    await warehouse.close();
  }
}

/** For a command that prints what one operation gives. */
export function show<Result>(
  command: Command,
  printer: (format: Format, result: Result) => Promise<void>,
  ask: (warehouse: Connection) => Promise<Result>,
): Promise<void> {
  return withWarehouse(command, async (warehouse, { format }) => printer(format, await ask(warehouse)));
}
