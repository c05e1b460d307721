import { Command, Option } from "commander";
import { checkFormat, FORMATS } from "../output/print.js";
import { manifest } from "../package/manifest.js";
import { type GlobalOptions, positiveNumber } from "./arguments/options.js";
import { addBackup } from "./commands/backup.js";
import { addCapacity } from "./commands/capacity.js";
import { addCapture } from "./commands/capture.js";
import { addCollect } from "./commands/collect.js";
import { addDemo } from "./commands/demo.js";
import { addEdit } from "./commands/edit.js";
import { addExport } from "./commands/export.js";
import { addForecast } from "./commands/forecast.js";
import { addIngest } from "./commands/ingest.js";
import { addLists } from "./commands/lists.js";
import { addLoads } from "./commands/loads.js";
import { addPlans } from "./commands/plans.js";
import { addQueries } from "./commands/queries.js";
import { addReplay } from "./commands/replay.js";
import { addRetention } from "./commands/retention.js";
import { addScenario } from "./commands/scenario.js";
import { addServe } from "./commands/serve.js";
import { addSketches } from "./commands/sketches.js";
import { addSource } from "./commands/source.js";
import { addToken } from "./commands/token.js";
import { guardFiles } from "./connection.js";

const EXAMPLES = `
Examples:
  wirecube demo
  wirecube ingest office.pcap --sensor office
  wirecube sql "SELECT service, sum(bytes) AS bytes FROM traffic GROUP BY service ORDER BY bytes DESC"
  wirecube mdx "SELECT [Measures].[Bytes] ON COLUMNS, [Protocol].[Protocol].Members ON ROWS FROM [Traffic]"
  wirecube forecast
  wirecube scenario create growth
  wirecube edit --scenario growth +40% protocol=TCP/https
  wirecube headroom --scenario growth`;

export function createProgram(): Command {
  const { version, description } = manifest();
  const program = new Command("wirecube")
    .description(description)
    .version(version)
    .addOption(
      new Option("--db <location>", "the warehouse: a file, or clickhouse://HOST:PORT/DATABASE?cluster=NAME")
        .env("WIRECUBE_DB")
        .default("wirecube.duckdb"),
    )
    .addOption(new Option("--url <address>", "a server to work through, instead of --db").env("WIRECUBE_URL"))
    .addOption(new Option("--token <secret>", "the token for --url").env("WIRECUBE_TOKEN"))
    .addOption(new Option("--format <format>", "how to print results").choices(FORMATS).default("table"))
    .option("--time-limit <seconds>", "how long one query or edit may take (default: 60)", positiveNumber)
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError("Add --help to see the usage.")
    .exitOverride()
    .hook("preAction", (command) => checkFormat(command.opts<GlobalOptions>().format))
    .hook("preAction", (command) => guardFiles(command.opts<GlobalOptions>().db))
    .addHelpText("after", EXAMPLES);
  for (const add of [
    addIngest,
    addCapture,
    addCollect,
    addLoads,
    addQueries,
    addScenario,
    addEdit,
    addPlans,
    addCapacity,
    addForecast,
    addLists,
    addSketches,
    addExport,
    addReplay,
    addServe,
    addSource,
    addToken,
    addBackup,
    addRetention,
    addDemo,
  ])
    add(program);
  return program;
}
