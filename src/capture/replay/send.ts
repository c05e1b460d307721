import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { PcapngWriter } from "../../pcap/pcapng-writer.js";
import { USUAL_CAPTURE } from "../options.js";
import { Tool } from "../tool.js";
import { explainExit } from "../tool-failures.js";
import { ethernetFrame } from "./ethernet-frame.js";
import type { Scheduled } from "./schedule.js";
import { lostSince, type Transmitted, transmitted } from "./transmitted.js";

export interface ReplayReport {
  readonly packets: number;
  readonly sent: number;
  readonly failed: number;
  /** Of the packets that were sent. */
  readonly bytes: number;
  /** From the first packet to the last. The rates are null where that is no time at all. */
  readonly seconds: number;
  readonly packetsPerSecond: number | null;
  readonly bitsPerSecond: number | null;
}

export function reportOf(packets: number, sent: number, bytes: number, seconds: number): ReplayReport {
  // The time ends where the last packet starts, so it spans one gap fewer than there are packets.
  const rate = (amount: number) => (seconds > 0 && sent > 1 ? (amount * (sent - 1)) / sent / seconds : null);
  return {
    packets,
    sent,
    failed: packets - sent,
    bytes,
    seconds,
    packetsPerSecond: rate(sent),
    bitsPerSecond: rate(8 * bytes),
  };
}

/** A timer may be this late, so the rest of a wait is slept without the event loop. */
const TIMER_SLACK_MS = 2;
const MOST_WRITE_BYTES = 2 ** 17;
/** Signals are heard only between turns of the event loop. */
const TURN_MS = 50;
const SLEEPER = new Int32Array(new SharedArrayBuffer(4));

/** A pcapng block that readers skip, larger than a pipe. Once it is written, the tool has read all that came before. */
function filler(): Uint8Array {
  const [localUse, bytes] = [0x8000_0001, 2 ** 19];
  const block = Buffer.alloc(bytes);
  block.writeUint32LE(localUse, 0);
  for (const at of [4, bytes - 4]) block.writeUint32LE(bytes, at);
  return block;
}

async function waitUntil(time: number, stop: AbortSignal): Promise<void> {
  for (let left = time - performance.now(); left > 0 && !stop.aborted; left = time - performance.now()) {
    if (left <= TIMER_SLACK_MS) Atomics.wait(SLEEPER, 0, 0, left);
    else await sleep(Math.min(Math.max(1, left - TIMER_SLACK_MS), 1e6), undefined, { signal: stop }).catch(() => {});
  }
}

/** tcpreplay's own waits add up their lateness. So it runs at top speed, and is handed each packet when that is due. */
class Sender {
  readonly #tool: Tool;
  readonly #before: Transmitted;
  readonly #writer = new PcapngWriter();
  #start: number | undefined;
  #lastTurn = 0;
  #lastWrite = 0;
  isBroken = false;

  constructor(name: string) {
    this.#before = transmitted(name);
    this.#tool = new Tool("tcpreplay", ["--topspeed", "--no-flow-stats", `--intf1=${name}`, "-"]);
    this.#tool.logFrom(this.#tool.child.stdout);
    this.#writer.addInterface({ snapLength: USUAL_CAPTURE.snapLength });
  }

  /** The clock starts only once the tool has opened the interface and waits for packets. */
  async open(): Promise<void> {
    await this.#write(Buffer.concat([this.#writer.take(), filler()]));
    await sleep(TIMER_SLACK_MS);
  }

  async send(frame: Uint8Array, due: number, stop: AbortSignal): Promise<boolean> {
    const time = this.#start === undefined ? 0 : this.#start + due / 1e6;
    if (time > this.#lastWrite && time > performance.now()) {
      await this.flush();
      await waitUntil(time, stop);
    }
    if (stop.aborted) return false;
    this.#writer.write(0, { time: 0n, data: frame });
    if (this.#start === undefined) {
      this.#start = performance.now() - due / 1e6;
      await this.flush();
    } else if (this.#writer.size >= MOST_WRITE_BYTES) await this.flush();
    return true;
  }

  async flush(): Promise<void> {
    if (this.#writer.size === 0) return;
    await this.#write(this.#writer.take());
    this.#lastWrite = performance.now();
    if (this.#lastWrite - this.#lastTurn < TURN_MS) return;
    this.#lastTurn = this.#lastWrite;
    await nextTurn();
  }

  /** Gives the tool's own count, since it exits with 0 even when packets have failed. */
  async close(name: string): Promise<{ sent: number; bytes: number; seconds: number; cause?: string }> {
    const tool = this.#tool;
    await this.flush();
    await this.#write(filler());
    const seconds = this.#start === undefined ? 0 : (performance.now() - this.#start) / 1000;
    tool.child.stdin.end();
    const how = await tool.ended;
    // It prints no figures if it has sent nothing.
    const [, sent = how === undefined ? 0 : undefined] = /Successful packets:\s*(\d+)/.exec(tool.log) ?? [];
    const [, bytes = 0] = /Actual: \d+ packets \((\d+) bytes\)/.exec(tool.log) ?? [];
    if (sent === undefined) throw explainExit(tool, how, name);
    const cause = /\]: (.*) \(errno/.exec(tool.log)?.[1];
    const lost = lostSince(name, this.#before, Number(sent));
    const share = lost === 0 ? 1 : 1 - lost / Number(sent);
    return {
      sent: Number(sent) - lost,
      bytes: Math.round(Number(bytes) * share),
      seconds,
      cause: lost > 0 ? "it dropped them, as one with no carrier does" : cause,
    };
  }

  #write(bytes: Uint8Array): Promise<void> {
    return new Promise((resolve) =>
      this.#tool.child.stdin.write(bytes, (error) => {
        this.isBroken ||= Boolean(error);
        resolve();
      }),
    );
  }
}

/** Sends the packets on an interface, each at its time. */
export async function send(
  runs: AsyncIterable<readonly Scheduled[]>,
  name: string,
  stop: AbortSignal,
  onWarning: (warning: string) => void,
): Promise<ReplayReport> {
  let sender: Sender | undefined;
  let [packets, unfit] = [0, 0];
  try {
    for await (const run of runs) {
      if (sender === undefined) {
        sender = new Sender(name);
        await sender.open();
      }
      for (const { packet, due } of run) {
        if (stop.aborted || sender.isBroken) break;
        const frame = ethernetFrame(packet);
        if (frame === undefined) unfit++;
        if (frame === undefined || (await sender.send(frame, due, stop))) packets++;
      }
      if (stop.aborted || sender.isBroken) break;
      await sender.flush();
    }
  } catch (error) {
    await sender?.close(name).catch(() => {});
    throw error;
  }
  const { sent = 0, bytes = 0, seconds = 0, cause } = (await sender?.close(name)) ?? {};
  if (unfit > 0)
    onWarning(
      `${unfit.toLocaleString("en")} packets cannot be made into Ethernet frames. Select only [Network].[IPv4] and [Network].[IPv6] to leave them out.`,
    );
  if (sent < packets - unfit) {
    const cure = cause?.includes("too long")
      ? `Raise its MTU, as in: ip link set ${name} mtu 9000`
      : "Check the interface.";
    onWarning(
      `${name} refused ${(packets - unfit - sent).toLocaleString("en")} packets${cause ? ` (${cause})` : ""}. ${cure}`,
    );
  }
  return reportOf(packets, sent, bytes, seconds);
}
