import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import type { WirecubeError } from "../../errors.js";
import { Link } from "../link.js";
import type { PacketQueue } from "../packet-queue.js";
import { Tool, toolFailure } from "../tool.js";
import { PRIMARY_GONE, type Tap } from "./tap.js";

/** What a port counts after the last poll is lost when its application exits. */
const POLL_MS = 1000;
const PATIENCE_MS = 30_000;

const COUNTERS = ["ipackets", "imissed", "ierrors", "rx_nombuf"] as const;
type Reading = Record<(typeof COUNTERS)[number], number>;

/** A port's counts since the first reading. A total that falls was reset, and has counted from zero since. */
export class PortCounts {
  readonly #risen: Reading = { ipackets: 0, imissed: 0, ierrors: 0, rx_nombuf: 0 };
  #last: Reading | undefined;

  add(reading: Reading) {
    const last = this.#last ?? reading;
    const wasReset = COUNTERS.some((name) => reading[name] < last[name]);
    for (const name of COUNTERS) this.#risen[name] += reading[name] - (wasReset ? 0 : last[name]);
    this.#last = reading;
    const { ipackets, imissed, ierrors, rx_nombuf } = this.#risen;
    return { received: ipackets, delivered: ipackets, dropped: imissed + ierrors, noBuffer: rx_nombuf };
  }
}

/** Polls a DPDK application's port counters. Its socket is of a kind that Node.js cannot open, so DPDK's script does. */
export class TelemetryTap implements Tap {
  readonly ready: Promise<unknown>;
  readonly ended: Promise<string | WirecubeError>;
  readonly tool: Tool;
  readonly #lines: AsyncIterator<string>;
  readonly #ports = new Map<string, { link: Link; counts: PortCounts }>();
  readonly #stopping = new AbortController();
  #isConnected = false;

  constructor(
    filePrefix: string | undefined,
    private readonly queue: PacketQueue,
  ) {
    this.tool = new Tool("dpdk-telemetry.py", filePrefix ? [`--file-prefix=${filePrefix}`] : []);
    this.#lines = createInterface({ input: this.tool.child.stdout })[Symbol.asyncIterator]();
    const isConnected = this.#poll().then(
      () => true,
      () => false,
    );
    this.ended = isConnected.then(async (isSo) => {
      this.#isConnected = isSo;
      const reason = isSo
        ? await this.#keepPolling()
        : toolFailure(
            `No DPDK application answers under the prefix ${filePrefix ?? "rte"}. Start one as this user, or give its --file-prefix. List them with: dpdk-telemetry.py -l`,
          );
      await this.tool.interrupt();
      return reason;
    });
    this.ready = isConnected.then((isSo) => (isSo ? undefined : this.ended));
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    if (!this.#isConnected) await this.tool.interrupt();
    await this.ended;
  }

  async #keepPolling(): Promise<string | WirecubeError> {
    const { signal } = this.#stopping;
    try {
      while (!signal.aborted) {
        await sleep(POLL_MS, undefined, { signal }).catch(() => {});
        await this.#poll();
      }
      return "It was stopped.";
    } catch {
      const how = await this.tool.ended;
      if (/BrokenPipe|ConnectionReset|JSONDecodeError/.test(this.tool.log)) return PRIMARY_GONE;
      return toolFailure(
        `dpdk-telemetry.py ended${how ? `, with ${how}` : ""}, or the application did not answer it. Start again once that runs.`,
      );
    }
  }

  async #ask<Reply>(command: string, port?: number): Promise<Reply | null> {
    const { child } = this.tool;
    child.stdin.write(`${command}${port === undefined ? "" : `,${port}`}\n`);
    const timer = setTimeout(() => child.kill("SIGKILL"), PATIENCE_MS);
    const { value } = await this.#lines.next();
    clearTimeout(timer);
    try {
      return JSON.parse(value)[command];
    } catch (error) {
      child.stdin.end();
      throw error;
    }
  }

  /** Ports come and go, and another device may get a port's number. */
  async #poll(): Promise<void> {
    for (const id of (await this.#ask<number[]>("/ethdev/list")) ?? []) {
      const name = (await this.#ask<{ name?: string }>("/ethdev/info", id))?.name ?? `dpdk:${id}`;
      const reading = await this.#ask<Reading>("/ethdev/stats", id);
      if (!reading) continue;
      let port = this.#ports.get(name);
      if (port === undefined) {
        port = { link: new Link({ name }, false), counts: new PortCounts() };
        this.#ports.set(name, port);
        this.queue.links.push(port.link);
      }
      port.link.toolCounts = port.counts.add(reading);
    }
  }
}
