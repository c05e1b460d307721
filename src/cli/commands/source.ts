import type { Command } from "commander";
import type { SourceStatus } from "../../capture/sources.js";
import { WirecubeError } from "../../errors.js";
import { printSources } from "../../output/printers/sources.js";
import type { GlobalOptions } from "../arguments/options.js";
import { connectToServer } from "../connection.js";
import type { ServerConnection } from "../remote/connection-types.js";

const ACTIONS = {
  status: "show whether a source runs, its file and its counters",
  start: "start a source, and wait until it records",
  stop: "stop a source, and wait until all that it holds is stored",
  exit: "stop a source, and remove it until the server is next started",
};

async function ask(
  command: Command,
  work: (server: ServerConnection) => Promise<SourceStatus | readonly SourceStatus[]>,
): Promise<void> {
  const { db, format } = command.optsWithGlobals<GlobalOptions>();
  const server = await connectToServer(command, {});
  if (server === undefined)
    throw new WirecubeError(
      "warehouse_unavailable",
      `Sources belong to a server, and none has ${db} open. Give --url, or start one: wirecube serve --config FILE`,
    );
  await printSources(format, await work(server));
}

export function addSource(program: Command): void {
  const parent = program.command("source").description("control the capture sources of a server");
  parent
    .command("list")
    .description("list the sources that the server's --config declares")
    .action((_, command: Command) => ask(command, (server) => server.listSources({})));
  for (const action of Object.keys(ACTIONS) as (keyof typeof ACTIONS)[]) {
    parent
      .command(action)
      .description(ACTIONS[action])
      .argument("<id>", "the source")
      .action((id: string, _, command: Command) =>
        ask(command, (server) => server[action === "status" ? "source" : (`${action}Source` as const)]({ id })),
      );
  }
}
