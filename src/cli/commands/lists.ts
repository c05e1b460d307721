import { extname } from "node:path";
import { type Command, Option } from "commander";
import { WirecubeError } from "../../errors.js";
import { INGEST_CHOICES } from "../../ingest/check-options.js";
import { encodeResult } from "../../output/formats/encode.js";
import { toJson } from "../../output/formats/json.js";
import { type Printable, print, printDiagnostic } from "../../output/print.js";
import { linksTable, networksTable } from "../../output/printers/lists.js";
import { tableOfRecords } from "../../output/tables/tables.js";
import type { Imported, ImportOptions } from "../arguments/list-imports.js";
import { withSettings } from "../arguments/options.js";
import { withWarehouse } from "../connection.js";
import { STDOUT, writeOutput } from "../io/output-file.js";
import type { Connection } from "../remote/connection-types.js";

type Ask = (warehouse: Connection) => Promise<Printable>;

const NONE = "none";

/** A list may come before any traffic, so a change creates the warehouse. */
function run(command: Command, create: boolean, ask: Ask): Promise<void> {
  return withWarehouse(command, async (warehouse, { format }) => print(format, await ask(warehouse)), { create });
}

/** Adds `list`, `export` and `import`. */
function addList<Entry>(
  parent: Command,
  list: Ask,
  read: (path: string, options: ImportOptions) => Promise<Imported<Entry>>,
  store: (warehouse: Connection, entries: readonly Entry[], options: { add?: boolean }) => Promise<Printable>,
): Command {
  const what = parent.name();
  parent
    .command("list", { isDefault: true })
    .description(`List the ${what}.`)
    .action((_, command: Command) => run(command, false, list));
  parent
    .command("export")
    .description("Write the list as import reads it.")
    .argument("<file>", "FILE.csv, FILE.xlsx, FILE.json, or - for CSV on standard output")
    .action((path: string, _, command: Command) => {
      const ending = path === STDOUT ? "csv" : extname(path).slice(1).toLowerCase();
      if (ending !== "csv" && ending !== "xlsx" && ending !== "json")
        throw new WirecubeError("invalid_argument", "End the file's name with one of .csv, .xlsx, .json.");
      return withWarehouse(command, async (warehouse) => {
        const { json, rows } = await list(warehouse);
        await writeOutput(path, async (write) => {
          await write(ending === "json" ? Buffer.from(`${toJson(json, 2)}\n`) : await encodeResult(ending, rows()));
          return `the ${what}`;
        });
      });
    });
  return withSettings(parent.command("import"))
    .argument("<file>", "CSV, xlsx or JSON, or - for standard input")
    .option("--encoding <name>", "the code page of a CSV that is not Unicode")
    .action(async (path: string, options: ImportOptions & { add?: boolean }, command: Command) => {
      const { entries, warnings } = await read(path, options);
      for (const warning of warnings) printDiagnostic("warning", `${path}: ${warning}`);
      await run(command, true, async (warehouse) => {
        const stored = await store(warehouse, entries, options);
        const count = `${entries.length.toLocaleString("en")} ${entries.length === 1 ? "entry" : "entries"}`;
        return { ...stored, text: () => `Imported ${count}.\n` };
      });
    });
}

const imports = () => import("../arguments/list-imports.js");

function addNetworks(program: Command): void {
  const networks = program
    .command("networks")
    .summary("say which prefixes make up which sites")
    .description("Keep the prefixes behind [Source Site] and [Destination Site]. The longest prefix names the site.");
  addList(
    networks,
    async (warehouse) => networksTable(await warehouse.networks({})),
    async (path, options) => (await imports()).readNetworks(path, options),
    async (warehouse, entries, { add }) =>
      networksTable(await warehouse[add ? "changeNetworks" : "setNetworks"]({ networks: entries })),
  )
    .description("Replace the list by a file's, which has the columns prefix, site and perhaps region. All or nothing.")
    .option("--add", "keep the prefixes that the file does not name");
  const change = (command: Command, prefix: string, site: string | null, region?: string | null) =>
    run(command, site !== null, async (warehouse) => ({
      ...networksTable(await warehouse.changeNetworks({ networks: [{ prefix, site, region }] })),
      text: () => (site === null ? `Removed ${prefix}.\n` : `Set ${prefix}.\n`),
    }));
  withSettings(networks.command("set"))
    .description("Add a prefix, or change it.")
    .argument("<prefix>", "such as 10.1.0.0/16")
    .argument("<site>")
    .option("--region <name>", `the site's region, or ${NONE} (default: the one that it has)`)
    .action((prefix: string, site: string, { region }: { region?: string }, command: Command) =>
      change(command, prefix, site, region === NONE ? null : region),
    );
  networks
    .command("remove")
    .description("Take a prefix off the list.")
    .argument("<prefix>")
    .action((prefix: string, _, command: Command) => change(command, prefix, null));
}

function addLinks(program: Command): void {
  const links = program
    .command("links")
    .summary("give links names, groups and dated capacities")
    .description("Keep the links' names, their [Link Group] and their capacities. A link need have no traffic yet.");
  addList(
    links,
    async (warehouse) => linksTable(await warehouse.links({})),
    async (path, options) => (await imports()).readLinks(path, options),
    async (warehouse, entries) => linksTable(await warehouse.changeLinks({ links: entries })),
  )
    .description(
      "Change the links that a file names. It has the columns sensor and interface, and any of name, group, capacity and from. All or nothing.",
    )
    .addOption(new Option("--date-order <order>", "how to read 03/04/2026").choices(INGEST_CHOICES.dateOrder));
  const change = (command: Command, link: string, name: string | undefined, fields: object) => {
    const [, sensor, port] = name === undefined ? (/^([^/]+)\/(.+)$/s.exec(link) ?? []) : [link, link, name];
    if (sensor === undefined || port === undefined)
      throw new WirecubeError("invalid_argument", `${link} names no link. Write it like edge/eth0.`);
    return run(command, !("remove" in fields), async (warehouse) => {
      const all = await warehouse.changeLinks({ links: [{ sensor, interface: port, ...fields }] });
      const own = all.links.filter((each) => each.sensor === sensor && each.interface === port);
      return {
        ...linksTable(all),
        text: own.length > 0 ? linksTable({ links: own }).text : () => `Removed ${sensor}/${port}.\n`,
      };
    });
  };
  const withLink = (name: string) =>
    links
      .command(name)
      .argument("<link>", "such as edge/eth0")
      .argument("[interface]", "apart from the sensor, where that has a slash in its name");
  withSettings(withLink("set"))
    .description(`Change a link's fields. The value ${NONE} takes one away.`)
    .option("--name <text>", "what it is called")
    .option("--group <name>", "its link group")
    .option("--capacity <rate>", "bits per second, such as 10G")
    .option("--from <day>", "when that capacity begins, such as 2026-06-01")
    .action(
      (
        link: string,
        port: string | undefined,
        { name, group, capacity, from }: Record<string, string>,
        command: Command,
      ) =>
        change(
          command,
          link,
          port,
          Object.fromEntries(
            Object.entries({ name, group, capacity, from }).map(([field, text]) => [
              field,
              text === NONE ? null : text,
            ]),
          ),
        ),
    );
  withLink("remove")
    .description("Take a link off the list. Its traffic stays.")
    .option("--from <day>", "only the capacity that begins on this day")
    .action((link: string, name: string | undefined, flags: { from?: string }, command: Command) =>
      change(command, link, name, { ...flags, remove: true }),
    );
}

export function addLists(program: Command): void {
  addNetworks(program);
  addLinks(program);
  withSettings(program.command("zone"))
    .summary("show or set the time zone of local time")
    .description("Show or set the zone of [Local Time], [Hour of Day] and [Weekday]. [Time] stays in UTC.")
    .argument("[zone]", "such as Europe/Berlin")
    .action((zone: string | undefined, _, command: Command) =>
      run(command, zone !== undefined, async (warehouse) => {
        const json = await (zone === undefined ? warehouse.zone({}) : warehouse.setZone({ zone }));
        return { json, rows: () => tableOfRecords([json], ["zone"]), text: () => `${json.zone}\n` };
      }),
    );
}
