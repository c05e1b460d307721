import { badInput } from "../../ingest/bad-input.js";
import type { ContentFile } from "../../ingest/content/content-file.js";
import { Content } from "../../ingest/content/decompression.js";
import { CaptureParser, captureFormat } from "../../pcap/capture-parser.js";
import { type CapturedPacket, packetOf } from "../../pcap/read-capture.js";
import { ABSENT, type PacketRecord } from "../../pcap/records.js";
import type { PacketFilter } from "./packet-filter.js";

/** How fast to go: the capture's own gaps over a factor, or a fixed rate. At top speed the factor is infinite. */
export type Pace =
  { readonly speed: number } | { readonly packetsPerSecond: number } | { readonly bitsPerSecond: number };

export interface Scheduled {
  readonly packet: CapturedPacket;
  /** Nanoseconds after the first packet. It never falls. */
  readonly due: number;
}

export interface Plan {
  readonly pace: Pace;
  readonly loops: number;
  readonly filter?: PacketFilter;
  onWarning?(warning: string): void;
}

/** Each packet's time comes from the first one's, not from the one before, so that no error adds up. */
class Clock {
  #first: { seconds: number; nanoseconds: number } | undefined;
  /** In the capture's own time: where this pass starts, and how far it has come. */
  #offset = 0;
  #reached = 0;
  #inPass = 0;
  #packets = 0;
  #bits = 0;

  constructor(private readonly pace: Pace) {}

  get packets(): number {
    return this.#packets;
  }

  /** A packet that has no time, or an earlier one than the packet before, follows that at once. */
  due({ seconds, nanoseconds, originalLength }: PacketRecord): number {
    const { pace } = this;
    if (seconds !== ABSENT) {
      this.#first ??= { seconds, nanoseconds };
      this.#reached = Math.max(
        this.#reached,
        (seconds - this.#first.seconds) * 1e9 + (nanoseconds - this.#first.nanoseconds),
      );
    }
    const due =
      "speed" in pace
        ? (this.#offset + this.#reached) / pace.speed
        : "packetsPerSecond" in pace
          ? (this.#packets * 1e9) / pace.packetsPerSecond
          : (this.#bits * 1e9) / pace.bitsPerSecond;
    this.#inPass++;
    this.#packets++;
    this.#bits += 8 * originalLength;
    return due;
  }

  /** The next pass follows after the mean gap, which keeps the rate. Tells whether any time has passed. */
  endPass(): boolean {
    this.#offset += this.#reached + this.#reached / Math.max(1, this.#inPass - 1);
    this.#reached = this.#inPass = 0;
    return this.#offset > 0;
  }
}

/** The packets to send, in runs. A run's data is valid only until the next is asked for. */
export async function* schedule(
  file: ContentFile,
  { pace, loops, filter, onWarning }: Plan,
): AsyncGenerator<Scheduled[]> {
  const clock = new Clock(pace);
  for (let loop = 0; loop < loops; loop++) {
    const content = new Content(() => {});
    const reader = await content.open(file.chunks());
    if (captureFormat(await reader.peek(12)) === undefined)
      throw badInput("this is neither pcap nor pcapng. Only a capture has packets to replay.");
    const run: Scheduled[] = [];
    let seconds = 0;
    const parser = new CaptureParser({
      packet(record) {
        if (record.seconds !== ABSENT) seconds = record.seconds;
        if (filter?.(record, seconds) ?? true) run.push({ packet: packetOf(record), due: clock.due(record) });
      },
    });
    for await (const chunk of reader.rest()) {
      parser.push(chunk);
      if (run.length > 0) yield run.splice(0);
    }
    if (loop === 0 && (content.isCutShort || parser.unfinishedBytes > 0))
      onWarning?.("The file is cut short. Its whole packets are replayed.");
    if (clock.packets === 0)
      throw badInput("there is no packet in it to replay. Check the file, and any members that narrow it.");
    if (!clock.endPass() && loops === Infinity && "speed" in pace && pace.speed < Infinity)
      throw badInput("its packets span no time, so an endless loop would flood the link. Give --rate, or --top-speed.");
  }
}
