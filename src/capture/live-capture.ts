import { setTimeout as sleep } from "node:timers/promises";
import type { Output } from "../api/index.js";
import { isoTime } from "../cube/calendar.js";
import { formatAmount } from "../cube/units.js";
import { inContext, WirecubeError } from "../errors.js";
import { checkOptions } from "../ingest/check-options.js";
import type { IngestOptions, LoadReport } from "../ingest/load.js";
import { refuseWarehouseFile } from "../store/warehouse-files.js";
import { checkOneLinkType } from "./files/capture-file.js";
import { RotatingFiles } from "./files/rotating-files.js";
import { contentOf, LAST_LOADS_SECONDS, STOPPED, timeIsUp, when } from "./live-loads.js";
import { type CaptureOptions, checkCaptureOptions, labelsOf, USUAL_CAPTURE } from "./options.js";
import { type Batch, now, PacketQueue } from "./packet-queue.js";
import { withRetries } from "./retries.js";
import { InterfaceTap } from "./taps/interface-tap.js";
import { parsePdump } from "./taps/pdump-source.js";
import { PdumpTap } from "./taps/pdump-tap.js";
import type { Tap } from "./taps/tap.js";
import { TelemetryTap } from "./taps/telemetry-tap.js";
import { findTool } from "./tool.js";
import { notReady } from "./tool-failures.js";

/** How long a tool has to start recording. */
const READY_SECONDS = 15;

/** A stream may be read more than once. */
export type Feed = (source: string | AsyncIterable<Uint8Array>, options: IngestOptions) => Promise<LoadReport>;

export type Progress = Pick<Output<"source">, "interfaces" | "loads" | "file">;
/** Null is not known, or not yet. */
export type LinkStatus = Progress["interfaces"][number];

export interface Listeners {
  /** Recording has begun. If this fails, so does the run. */
  onStart?(): unknown;
  /** Recording has ended, and what is left is about to be stored. */
  onEnding?(): void;
  onWarning?(warning: string): void;
}

/** Refuses wrong options before anything is started or created. */
export async function checkCapture(options: CaptureOptions): Promise<void> {
  checkCaptureOptions(options);
  const written = parsePdump(options.pdump ?? []).flatMap(({ files }) => [...files.keys()]);
  for (const path of written.concat(options.write ?? [])) refuseWarehouseFile(path);
  await checkOptions(labelsOf(options));
}

function* startTaps(options: CaptureOptions, queue: PacketQueue): Generator<Tap> {
  const { interface: names = [], pdump = [], telemetry, filePrefix } = options;
  const { tool = !findTool("dumpcap") && findTool("tcpdump") ? "tcpdump" : "dumpcap" } = options;
  if (telemetry) yield new TelemetryTap(filePrefix, queue);
  else if (pdump.length > 0) yield new PdumpTap(parsePdump(pdump), filePrefix, queue);
  else if (tool === "dpdk-dumpcap") yield new InterfaceTap(tool, names, options, queue);
  else for (const name of names) yield new InterfaceTap(tool, [name], options, queue);
}

/** One run of a capture, from its tools through the queue into the cube and the files. */
export class LiveCapture {
  readonly #queue: PacketQueue;
  readonly #files: RotatingFiles | undefined;
  readonly #taps: Tap[] = [];
  readonly #broken = new AbortController();
  readonly #warned = new Set<string>();
  readonly #giveUp = new AbortController();
  /** The files do not wait for a warehouse that is away. */
  readonly #queues: Record<"files" | "cube", Promise<unknown>> = { files: Promise.resolve(), cube: Promise.resolve() };
  #loads = 0;
  #unsaved = 0;
  #hasFileFailed = false;
  #hasLoadFailed = false;

  constructor(
    private readonly options: CaptureOptions,
    private readonly feed: Feed,
    private readonly listeners: Listeners = {},
  ) {
    this.#files = options.write === undefined ? undefined : new RotatingFiles(options.write, options);
    this.#queue = new PacketQueue(options.queue ?? USUAL_CAPTURE.queue, (batch) =>
      Promise.all([this.#toFiles((files) => files.add(batch)), this.#toCube(batch)]),
    );
  }

  get progress(): Progress {
    const interfaces = this.#queue.links.map(({ description, carriesPackets, packets, counts }) => ({
      interface: description.name,
      packets: carriesPackets ? packets : null,
      received: counts.received ?? null,
      dropped: counts.dropped ?? null,
      ringFull: counts.ringFull ?? null,
    }));
    return { interfaces, loads: this.#loads, file: this.#files?.current ?? null };
  }

  /** Gives the reason why it ended. Even when it fails, all that had been received is stored first if it can be. */
  async run(stop: AbortSignal): Promise<string> {
    const over = new AbortController();
    let reason: string | WirecubeError;
    try {
      if (!(await this.#start(stop, over.signal))) return STOPPED;
      const end = now() + (this.options.duration ?? Infinity);
      const starting = this.#inTurn("cube", async () => void (await this.listeners.onStart?.()));
      await this.#inTurn("files", () => starting);
      const cutting = this.#keepCutting(over.signal);
      reason = await this.#ending(end, stop, over.signal);
      over.abort();
      await cutting;
    } catch (error) {
      this.#giveUp.abort();
      throw error;
    } finally {
      over.abort();
      await Promise.all(this.#taps.map((tap) => tap.stop()));
    }
    this.#queue.cut(now(), true);
    this.listeners.onEnding?.();
    const patience = setTimeout(() => this.#giveUp.abort(), LAST_LOADS_SECONDS * 1000);
    await Promise.all([this.#toFiles((files) => files.close()), this.#queues.cube]);
    clearTimeout(patience);
    if (this.#broken.signal.aborted) {
      const context =
        this.#unsaved > 0
          ? `The capture stopped, and ${(this.#unsaved + this.#queue.ringFull).toLocaleString("en")} packets are not in the cube`
          : "The capture stopped";
      throw inContext(context, this.#broken.signal.reason);
    }
    if (reason instanceof WirecubeError) throw reason;
    return reason;
  }

  /** False if it was stopped before every tool was recording. */
  async #start(stop: AbortSignal, over: AbortSignal): Promise<boolean> {
    for (const tap of startTaps(this.options, this.#queue)) this.#taps.push(tap);
    const late = sleep(READY_SECONDS * 1000, undefined, { signal: over });
    const outcomes = await Promise.race([
      Promise.all(
        this.#taps.map(({ ready, tool }) => Promise.race([ready, late.then(() => notReady(tool, READY_SECONDS))])),
      ),
      when(stop, over).then(() => undefined),
    ]);
    if (outcomes === undefined) return false;
    const failure = outcomes.find((outcome) => outcome instanceof Error);
    if (failure) throw failure;
    this.#queue.begin();
    const { write } = this.options;
    if (write)
      checkOneLinkType(
        write,
        this.#queue.links.map(({ description }) => description),
      );
    return true;
  }

  #ending(end: number, stop: AbortSignal, over: AbortSignal): Promise<string | WirecubeError> {
    return Promise.race([
      ...this.#taps.map(({ ended }) => ended),
      ...[stop, this.#broken.signal].map((signal) => when(signal, over).then(() => STOPPED)),
      timeIsUp(end, over),
    ]);
  }

  /** On round times, so that with a whole minute between them few loads share a cell. */
  async #keepCutting(signal: AbortSignal): Promise<void> {
    const every = Math.min(this.options.every ?? USUAL_CAPTURE.every, this.options.rotateTime ?? Infinity);
    for (let time = 0; ; ) {
      time = (Math.floor(Math.max(time, now()) / every) + 1) * every;
      await sleep(Math.min(every, time - now()) * 1000, undefined, { signal }).catch(() => {});
      if (signal.aborted) return;
      time = Math.min(time, now() + 1);
      await Promise.all(this.#taps.map((tap) => tap.refresh?.()));
      const cut = time;
      this.#queue.cut(cut);
      this.#toFiles((files) => files.passTime(cut));
    }
  }

  #inTurn(line: "files" | "cube", work: () => Promise<unknown>): Promise<unknown> {
    this.#queues[line] = this.#queues[line].then(work);
    return this.#queues[line];
  }

  /** If the files or the cube fail, the other still gets what is left. */
  #toCube(batch: Batch): Promise<unknown> {
    return this.#inTurn("cube", async () => {
      try {
        if (!this.#hasLoadFailed) return await this.#load(batch);
      } catch (error) {
        this.#hasLoadFailed = true;
        this.#broken.abort(error);
      }
      this.#unsaved += batch.packets;
    });
  }

  #toFiles(work: (files: RotatingFiles) => Promise<void>): Promise<unknown> {
    return this.#inTurn("files", async () => {
      if (this.#files === undefined || this.#hasFileFailed) return;
      await work(this.#files).catch((error) => {
        this.#hasFileFailed = true;
        this.#broken.abort(error);
      });
    });
  }

  async #load({ chunks, links, to }: Batch): Promise<void> {
    const { queue = USUAL_CAPTURE.queue } = this.options;
    const names = [...links.keys()].map(({ description }) => description.name);
    const name = `live ${names.length > 3 ? `${names.length} interfaces` : names.join("+")} ${isoTime(Math.floor(to))}`;
    const droppedBefore = this.#queue.ringFull;
    const { warnings } = await withRetries(() => this.feed(contentOf(chunks), { name, ...labelsOf(this.options) }), {
      giveUp: this.#giveUp.signal,
      meanwhile: `Up to ${formatAmount(queue, "bytes")} of packets wait (--queue), and any more count as dropped.`,
      onWarning: (warning) => this.listeners.onWarning?.(warning),
      losses: () => `Packets dropped meanwhile: ${(this.#queue.ringFull - droppedBefore).toLocaleString("en")}.`,
    });
    this.#loads++;
    for (const warning of warnings) this.#warn(warning);
    if (this.#queue.hasWrongClock)
      this.#warn("The tool's clock is wrong by over an hour, so packets get the time at which they are read.");
  }

  #warn(warning: string): void {
    if (this.#warned.size < this.#warned.add(warning).size) this.listeners.onWarning?.(warning);
  }
}
