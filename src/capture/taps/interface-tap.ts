import { once } from "node:events";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, type WirecubeError } from "../../errors.js";
import { tcpdumpReport } from "../../ingest/counters/closing-lines.js";
import { CaptureParser } from "../../pcap/capture-parser.js";
import type { CaptureHandler, CaptureInterface, InterfaceStatistics, PacketRecord } from "../../pcap/records.js";
import { Link } from "../link.js";
import { type CaptureOptions, type CaptureTool, USUAL_CAPTURE } from "../options.js";
import { now, type PacketQueue } from "../packet-queue.js";
import { tcpdumpReportSignal } from "../platform.js";
import { SIDE_PIPE } from "../side-pipe.js";
import { Tool, toolFailure } from "../tool.js";
import { explainExit } from "../tool-failures.js";
import { isPrimaryGone, PRIMARY_GONE, type Tap } from "./tap.js";

/** The kernel's buffer, which bridges the moments in which this process is busy. */
const BUFFER_MIB = 64;
/** dpdk-dumpcap sizes its buffers by the snap length, and DPDK keeps that size in 16 bits. */
const MOST_DPDK_SNAP_LENGTH = 65_000;
const TICK_MS = 25;
const REPORT_PATIENCE_MS = 500;

interface ToolProfile {
  /** `interfaces` are the flags that name them. */
  args(options: CaptureOptions, interfaces: readonly string[]): string[];
  /** It prints text to its standard output, even while packets go there. */
  readonly hasSidePipe?: boolean;
  /** Resolves to whether it began to record before it ended. */
  isReady(tool: Tool): Promise<boolean>;
  /** The kernel holds packets back for up to twice the tool's timeout, and the tool does not fetch them when it stops. */
  readonly holdsBackMs: number;
}

const filterFlag = ({ filter }: CaptureOptions) => (filter ? ["-f", filter] : []);

const toStdout = ({ snapLength = USUAL_CAPTURE.snapLength }: CaptureOptions) => ["-s", `${snapLength}`, "-w", "-"];

const PROFILES: Readonly<Record<CaptureTool, ToolProfile>> = {
  dumpcap: {
    args: (options, interfaces) => [
      ...toStdout(options),
      ...interfaces,
      "-q",
      "-B",
      `${BUFFER_MIB}`,
      ...filterFlag(options),
    ],
    isReady: (tool) => tool.prints(/^File: /m),
    holdsBackMs: 600,
  },
  tcpdump: {
    args: (options, interfaces) => [
      ...toStdout(options),
      ...interfaces,
      ...["-n", "-U", "-B", `${BUFFER_MIB * 1024}`],
      ...(options.filter ? ["--", options.filter] : []),
    ],
    isReady: (tool) => tool.prints(/listening on .*\n/),
    holdsBackMs: 2100,
  },
  "dpdk-dumpcap": {
    // After an interface, a filter or a snap length would hold for that one alone.
    args: (options, interfaces) => [
      ...["-q", "-w", SIDE_PIPE],
      ...(options.snapLength ? ["-s", `${Math.min(options.snapLength, MOST_DPDK_SNAP_LENGTH)}`] : []),
      ...(options.filePrefix ? [`--file-prefix=${options.filePrefix}`] : []),
      ...filterFlag(options),
      ...interfaces,
    ],
    hasSidePipe: true,
    // "Capturing on" stays in its buffer until it exits. It writes the file's header just before it starts.
    isReady: ({ output, ended }) => Promise.race([once(output, "data").then(() => true), ended.then(() => false)]),
    holdsBackMs: 100,
  },
};

/** The speed that Linux has for the interface, which becomes its capacity. */
function speedOf(name: string): number | undefined {
  try {
    const megabits = Number(readFileSync(`/sys/class/net/${name}/speed`, "utf8"));
    return megabits > 0 ? megabits * 1e6 : undefined;
  } catch {
    return undefined;
  }
}

/** The tools count in 32 bits. This is the total, near a known one, that ends in those bits. */
export function unwrapped(count: number, near: number): number {
  return count + 2 ** 32 * Math.max(0, Math.round((near - count) / 2 ** 32));
}

/** dumpcap or tcpdump on one interface, or dpdk-dumpcap on several, writing to a pipe. */
export class InterfaceTap implements Tap, CaptureHandler {
  readonly ready: Promise<unknown>;
  readonly ended: Promise<string | WirecubeError>;
  readonly tool: Tool;
  readonly #links = new Map<CaptureInterface, Link>();
  #chunks = 0;

  constructor(
    private readonly toolName: CaptureTool,
    private readonly names: readonly string[],
    private readonly options: CaptureOptions,
    private readonly queue: PacketQueue,
  ) {
    const { args, isReady, hasSidePipe } = PROFILES[toolName];
    const interfaces = names.flatMap((name) => ["-i", name]);
    const tool = new Tool(toolName, args(options, interfaces), { hasSidePipe });
    this.tool = tool;
    const parser = new CaptureParser(this);
    let garbled: WirecubeError | undefined;
    tool.output.on("data", (chunk: Uint8Array) => {
      this.#chunks++;
      try {
        if (garbled === undefined) parser.push(chunk);
      } catch (error) {
        garbled = toolFailure(
          `The output of ${toolName} cannot be read: ${messageOf(error).replace(/\. .*/, "")}. Check its release.`,
        );
        tool.interrupt();
      }
    });
    this.ready = isReady(tool).then((isSo) => (isSo ? undefined : this.ended));
    this.ended = tool.ended.then((how) => {
      this.#readReport();
      return garbled ?? (isPrimaryGone(tool.log) ? PRIMARY_GONE : explainExit(tool, how, names.join(", ")));
    });
  }

  interface(captured: CaptureInterface): void {
    // dpdk-dumpcap may list ports that it does not capture, so its links start with their first packet or count.
    if (this.toolName !== "dpdk-dumpcap") this.#link(captured);
  }

  packet(record: PacketRecord): void {
    this.queue.add(this.#link(record.interface), record);
  }

  statistics({ interface: captured, received, interfaceDropped, systemDropped }: InterfaceStatistics): void {
    const link = this.#link(captured);
    const isTold = (interfaceDropped ?? systemDropped) !== undefined;
    link.toolCounts = {
      received: received === undefined ? undefined : unwrapped(Number(received), link.packets + link.ringFull),
      dropped: isTold ? Number((interfaceDropped ?? 0n) + (systemDropped ?? 0n)) : undefined,
    };
  }

  /** Only tcpdump tells its counts while it runs. */
  async refresh(): Promise<void> {
    const signal = tcpdumpReportSignal();
    if (this.toolName !== "tcpdump" || signal === undefined) return;
    this.tool.log = "";
    this.tool.child.kill(signal);
    if (await this.tool.prints(/dropped by kernel.*\n/, REPORT_PATIENCE_MS)) this.#readReport();
  }

  async stop(): Promise<void> {
    const time = now();
    const hasCaughtUp = () => this.#links.size > 0 && [...this.#links.values()].every(({ newest }) => newest >= time);
    const { child } = this.tool;
    // Ticks are counted, not time, so that a busy moment here is not taken for the tool's silence.
    for (let quiet = 0; quiet * TICK_MS < PROFILES[this.toolName].holdsBackMs && !hasCaughtUp(); ) {
      if (child.exitCode !== null || child.signalCode !== null) break;
      const chunks = this.#chunks;
      await sleep(TICK_MS);
      quiet = chunks === this.#chunks ? quiet + 1 : 0;
    }
    await this.tool.interrupt();
    await this.ended;
  }

  #readReport(): void {
    const [link] = this.#links.values();
    const { received, dropped } = (this.toolName === "tcpdump" && tcpdumpReport(this.tool.log)) || {};
    if (link === undefined || received === undefined || dropped === undefined) return;
    const before = link.toolCounts ?? {};
    link.toolCounts = {
      received: unwrapped(Number(received), before.received ?? 0),
      dropped: unwrapped(Number(dropped), before.dropped ?? 0),
    };
  }

  #link(captured: CaptureInterface): Link {
    const known = this.#links.get(captured);
    if (known) return known;
    const { name = this.names[0] ?? "", linkType, snapLength, bitsPerSecond = speedOf(name) } = captured;
    const description = `Captured by ${this.toolName}`;
    const link = new Link({ name, linkType, snapLength, bitsPerSecond, description, filter: this.options.filter });
    this.#links.set(captured, link);
    this.queue.links.push(link);
    return link;
  }
}
