import { createReadStream, statSync } from "node:fs";
import { basename } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { parseShorthand } from "../../allocation/shorthand.js";
import { checkUnused, splitName } from "../../capture/files/capture-file.js";
import { checkInterfaceName, wrong } from "../../capture/options.js";
import type { Pace, Plan } from "../../capture/replay/schedule.js";
import type { ReplayReport } from "../../capture/replay/send.js";
import { formatAmount } from "../../cube/units.js";
import { inContext, WirecubeError } from "../../errors.js";
import { checkOptions, INGEST_CHOICES } from "../../ingest/check-options.js";
import { ContentFile } from "../../ingest/content/content-file.js";
import { explainFileFailure } from "../../ingest/file-failures.js";
import type { IngestOptions } from "../../ingest/load.js";
import { type Format, print, printDiagnostic, printStatus } from "../../output/print.js";
import { tableOfRecords } from "../../output/tables/tables.js";
import { refuseWarehouseFile } from "../../store/warehouse-files.js";
import { type GlobalOptions, positiveNumber, wholeNumber } from "../arguments/options.js";
import { withWarehouse } from "../connection.js";
import { STDIN } from "../io/input-files.js";
import { stopSignal } from "../io/stop-signals.js";
import type { PlanFlags } from "../live/replay-selection.js";

interface Flags extends Partial<PlanFlags>, Pick<IngestOptions, "sensor" | "direction"> {
  readonly interface?: string;
  readonly output?: string;
  readonly speed?: number;
  readonly rate?: Pace;
  readonly topSpeed?: boolean;
  readonly loop: number;
  readonly capturedOn?: string;
}

function rate(text: string): Pace {
  const [, count, prefix] = /^([\d.]+) ?([km]?)pps$/i.exec(text) ?? [];
  const packetsPerSecond = prefix ? parseShorthand(`${count}${prefix}`)?.amount : Number(count);
  if (packetsPerSecond) return { packetsPerSecond };
  const { amount = 0, unit, isChange } = parseShorthand(text) ?? {};
  if (amount > 0 && unit === "bitsPerSecond" && !isChange) return { bitsPerSecond: amount };
  throw new InvalidArgumentError("Give a rate with its unit, such as 100Mbit/s or 5000pps.");
}

function checkFlags({ interface: name, output, loop, scenario, period, baseline }: Flags): void {
  if (name !== undefined) checkInterfaceName(name);
  else if (output !== undefined) splitName(output);
  else throw wrong("Say where the packets go, with --interface or --output.");
  if (output !== undefined && loop === 0) throw wrong("--loop 0 would fill the disk. Give a count with --output.");
  if (output !== undefined) checkUnused(output);
  if (scenario === undefined && (period ?? baseline) !== undefined)
    throw wrong("--period and --baseline need --scenario. Add that, or leave them out.");
}

function openFile(path: string): ContentFile | Promise<ContentFile> {
  if (path === STDIN) return ContentFile.spool(process.stdin);
  refuseWarehouseFile(path);
  return statSync(path).isFile() ? ContentFile.open(path) : ContentFile.spool(createReadStream(path));
}

/** The pace and the filter that the members and the scenario come to. */
async function planOf(
  file: ContentFile,
  members: readonly string[],
  labels: IngestOptions,
  command: Command,
  stop: AbortSignal,
): Promise<Pick<Plan, "pace" | "filter">> {
  const { rate, speed = 1, topSpeed, scenario, period, baseline } = command.opts<Flags>();
  const pace = rate ?? { speed: topSpeed ? Infinity : speed };
  if (members.length === 0 && scenario === undefined) return { pace };
  const [{ ratesOf, selectionIn }, { packetFilter }] = await Promise.all([
    import("../live/replay-selection.js"),
    import("../../capture/replay/packet-filter.js"),
  ]);
  if (scenario === undefined)
    return { pace, filter: packetFilter(await selectionIn(file, members, labels, {}, stop), labels) };
  return withWarehouse(command, async (warehouse) => {
    await warehouse.scenario({ name: scenario });
    const selection =
      members.length > 0 ? await selectionIn(file, members, labels, warehouse.settings, stop) : undefined;
    const { plan, actuals } = await ratesOf(warehouse, selection?.members ?? {}, { scenario, period, baseline });
    const [planned, actual] = [plan, actuals].map((each) => formatAmount(each, "bitsPerSecond"));
    printStatus(
      `${scenario} has ${planned} where the actuals have ${actual}: ${Number((plan / actuals).toPrecision(4))} times the rate.`,
    );
    return { pace: { speed: (speed * plan) / actuals }, filter: selection && packetFilter(selection, labels) };
  });
}

function printReport(format: Format, report: ReplayReport, verb: string): Promise<void> {
  const { sent, failed, bytes, seconds, packetsPerSecond, bitsPerSecond } = report;
  const count = (amount: number) => amount.toLocaleString("en", { maximumFractionDigits: amount < 100 ? 2 : 0 });
  const reached =
    packetsPerSecond === null || bitsPerSecond === null
      ? ""
      : `: ${formatAmount(bitsPerSecond, "bitsPerSecond")}, ${count(packetsPerSecond)} packets/s`;
  return print(format, {
    json: report,
    rows: () =>
      tableOfRecords([report], ["packets", "sent", "failed", "bytes", "seconds", "packetsPerSecond", "bitsPerSecond"]),
    text: () =>
      `${verb} ${count(sent)} packets (${formatAmount(bytes, "bytes")}) over ${seconds.toFixed(3)} s${reached}. ${count(failed)} failed.\n`,
  });
}

async function run(path: string, members: string[], flags: Flags, command: Command): Promise<void> {
  const { sensor, direction, capturedOn, output, loop } = flags;
  const labels = { name: path === STDIN ? "stdin" : basename(path), sensor, direction, interface: capturedOn };
  checkFlags(flags);
  await checkOptions(labels);
  const [{ schedule }, { send }, { retime }] = await Promise.all([
    import("../../capture/replay/schedule.js"),
    import("../../capture/replay/send.js"),
    import("../../capture/replay/retime.js"),
  ]);
  const onWarning = (warning: string) => printDiagnostic("warning", warning);
  let file: ContentFile | undefined;
  try {
    file = await openFile(path);
    const stop = stopSignal();
    const plan = await planOf(file, members, labels, command, stop).catch((error) => {
      throw stop.aborted ? new WirecubeError("conflict", "It was stopped before the first packet.") : error;
    });
    const runs = schedule(file, { ...plan, loops: loop || Infinity, onWarning });
    const report = await (output === undefined
      ? send(runs, `${flags.interface}`, stop, onWarning)
      : retime(runs, output, stop));
    await printReport(command.optsWithGlobals<GlobalOptions>().format, report, output === undefined ? "Sent" : "Wrote");
    if (report.failed > 0) process.exitCode = 1;
  } catch (error) {
    const explained = explainFileFailure(error);
    const isOfFile =
      explained instanceof WirecubeError &&
      explained.code === "invalid_file" &&
      !explained.message.startsWith(labels.name);
    throw isOfFile ? inContext(path === STDIN ? labels.name : path, explained) : explained;
  } finally {
    file?.close();
  }
}

export function addReplay(program: Command): void {
  const paces = ["speed", "scenario"];
  program
    .command("replay")
    .summary("send a capture's packets again, at their own rate or a plan's")
    .description(
      "Send a capture's packets again, with the gaps that they had. A packet that fails makes the exit status 1.",
    )
    .argument("<file>", "a pcap or pcapng, perhaps compressed, or - for standard input")
    .argument("[member...]", "send only the packets under these, such as protocol=TCP/https")
    .addOption(new Option("-i, --interface <name>", "the interface to send on").conflicts("output"))
    .option("-o, --output <file>", "write the retimed capture instead, as .pcapng or .pcap")
    .option("--loop <count>", "how many times; 0 is until stopped", wholeNumber, 1)
    .optionsGroup("Pace:")
    .option("--speed <factor>", "2 is twice as fast", positiveNumber)
    .addOption(
      new Option("--rate <rate>", "a fixed rate, such as 100Mbit/s or 5000pps").argParser(rate).conflicts(paces),
    )
    .addOption(new Option("--top-speed", "with no gaps").conflicts([...paces, "rate"]))
    .option("--scenario <name>", "at the ratio of this plan's rate to that of the actuals, for the members")
    .option("--period <period>", "the plan's period, such as 2026-Q2 (default: that of the members, or all time)")
    .option(
      "--baseline <period>",
      "the period for the actuals (default: the same, or that of the members if it has none)",
    )
    .optionsGroup("Labels for the members, as given to ingest:")
    .option("--sensor <name>", "where it was captured (default: local)")
    .option("--captured-on <name>", "the interface, if the file names none")
    .addOption(new Option("--direction <direction>", "the packets' direction").choices(INGEST_CHOICES.direction))
    .action(run);
}
