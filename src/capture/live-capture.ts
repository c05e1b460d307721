import { once } from "node:events";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { isoTime } from "../cube/calendar.js";
import { inContext, WirecubeError } from "../errors.js";
import { checkOptions } from "../ingest/check-options.js";
import type { IngestOptions, LoadReport } from "../ingest/load.js";
import { refuseWarehouseFile } from "../store/warehouse-files.js";
import { checkOneLinkType } from "./files/capture-file.js";
import { RotatingFiles } from "./files/rotating-files.js";
import { type Batch, Intake, now } from "./intake.js";
import { type CaptureOptions, checkCaptureOptions, USUAL_CAPTURE } from "./options.js";
import { InterfaceTap } from "./taps/interface-tap.js";
import { parsePdump } from "./taps/pdump-source.js";
import { PdumpTap } from "./taps/pdump-tap.js";
import type { Tap } from "./taps/tap.js";
import { TelemetryTap } from "./taps/telemetry-tap.js";
import { findTool } from "./tool.js";

/** A stream may be read more than once. */
export type Feed = (source: string | AsyncIterable<Uint8Array>, options: IngestOptions) => Promise<LoadReport>;

/** Null is not known, or not yet. */
export interface LinkStatus {
  readonly interface: string;
  /** The packets that have been taken in. */
  readonly packets: number | null;
  readonly received: number | null;
  readonly dropped: number | null;
  readonly ringFull: number | null;
}

export interface Progress {
  readonly interfaces: readonly LinkStatus[];
  readonly loads: number;
  /** The file that is being written or read. */
  readonly file: string | null;
}

export interface Listeners {
  /** Recording has begun. If this fails, so does the run. */
  onStart?(): unknown;
  onWarning?(warning: string): void;
}

/** Refuses wrong options before anything is started or created. */
export async function checkCapture(options: CaptureOptions): Promise<void> {
  checkCaptureOptions(options);
  const written = parsePdump(options.pdump ?? []).flatMap(({ files }) => [...files.keys()]);
  for (const path of written.concat(options.write ?? [])) refuseWarehouseFile(path);
  await checkOptions({ sensor: options.sensor, direction: options.direction });
}

function* startTaps(options: CaptureOptions, intake: Intake): Generator<Tap> {
  const { interface: names = [], pdump = [], telemetry, filePrefix } = options;
  const { tool = !findTool("dumpcap") && findTool("tcpdump") ? "tcpdump" : "dumpcap" } = options;
  if (telemetry) yield new TelemetryTap(filePrefix, intake);
  else if (pdump.length > 0) yield new PdumpTap(parsePdump(pdump), filePrefix, intake);
  else if (tool === "dpdk-dumpcap") yield new InterfaceTap(tool, names, options, intake);
  else for (const name of names) yield new InterfaceTap(tool, [name], options, intake);
}

/** One run of a capture, from its tools through the queue into the cube and the files. */
export class LiveCapture {
  readonly #intake: Intake;
  readonly #files: RotatingFiles | undefined;
  readonly #taps: Tap[] = [];
  readonly #broken = new AbortController();
  readonly #warned = new Set<string>();
  #writing: Promise<unknown> = Promise.resolve();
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
    this.#intake = new Intake(options.queue ?? USUAL_CAPTURE.queue, (batch) => this.#inTurn(() => this.#store(batch)));
  }

  get progress(): Progress {
    const interfaces = this.#intake.links.map(({ description, carriesPackets, packets, counts }) => ({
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
      await this.#start();
      const end = now() + (this.options.duration ?? Infinity);
      await this.#inTurn(async () => void (await this.listeners.onStart?.()));
      const cutting = this.#keepCutting(over.signal);
      reason = await this.#ending(end, stop, over.signal);
      over.abort();
      await cutting;
    } finally {
      await Promise.all(this.#taps.map((tap) => tap.stop()));
    }
    this.#intake.cut(now(), true);
    await this.#inTurn(() => this.#toFiles((files) => files.close()));
    if (this.#broken.signal.aborted) {
      const context =
        this.#unsaved > 0
          ? `The capture stopped, and ${this.#unsaved.toLocaleString("en")} packets are not in the cube`
          : "The capture stopped";
      throw inContext(context, this.#broken.signal.reason);
    }
    if (reason instanceof WirecubeError) throw reason;
    return reason;
  }

  async #start(): Promise<void> {
    for (const tap of startTaps(this.options, this.#intake)) this.#taps.push(tap);
    const failure = (await Promise.all(this.#taps.map(({ ready }) => ready))).find(
      (outcome) => outcome instanceof Error,
    );
    if (failure) throw failure;
    this.#intake.begin();
    const { write } = this.options;
    if (write)
      checkOneLinkType(
        write,
        this.#intake.links.map(({ description }) => description),
      );
  }

  #ending(end: number, stop: AbortSignal, over: AbortSignal): Promise<string | WirecubeError> {
    const when = (signal: AbortSignal) =>
      signal.aborted ? Promise.resolve() : once(signal, "abort", { signal: over });
    const lasted = async () => {
      // A timer holds no more than 24 days.
      while (now() < end) await sleep(Math.min(end - now(), 86_400) * 1000, undefined, { signal: over });
      return "Its time was up.";
    };
    return Promise.race([
      ...this.#taps.map(({ ended }) => ended),
      ...[stop, this.#broken.signal].map((signal) => when(signal).then(() => "It was stopped.")),
      lasted(),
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
      this.#intake.cut(cut);
      this.#inTurn(() => this.#toFiles((files) => files.passTime(cut)));
    }
  }

  #inTurn(work: () => Promise<void>): Promise<unknown> {
    this.#writing = this.#writing.then(work);
    return this.#writing;
  }

  /** If the files or the cube fail, the other still gets what is left. */
  async #store(batch: Batch): Promise<void> {
    await this.#toFiles((files) => files.add(batch));
    try {
      if (!this.#hasLoadFailed) return await this.#load(batch);
    } catch (error) {
      this.#hasLoadFailed = true;
      this.#broken.abort(error);
    }
    this.#unsaved += batch.packets;
  }

  async #toFiles(work: (files: RotatingFiles) => Promise<void>): Promise<void> {
    if (this.#files === undefined || this.#hasFileFailed) return;
    await work(this.#files).catch((error) => {
      this.#hasFileFailed = true;
      this.#broken.abort(error);
    });
  }

  async #load({ chunks, links, to }: Batch): Promise<void> {
    const { sensor, direction } = this.options;
    const names = [...links.keys()].map(({ description }) => description.name);
    const name = `live ${names.length > 3 ? `${names.length} interfaces` : names.join("+")} ${isoTime(Math.floor(to))}`;
    const content = { [Symbol.asyncIterator]: () => Readable.from(chunks)[Symbol.asyncIterator]() };
    const { warnings } = await this.feed(content, { name, sensor, direction });
    this.#loads++;
    for (const warning of warnings) this.#warn(warning);
    if (this.#intake.hasWrongClock)
      this.#warn("The tool's clock is wrong by over an hour, so packets get the time at which they are read.");
  }

  #warn(warning: string): void {
    if (this.#warned.size < this.#warned.add(warning).size) this.listeners.onWarning?.(warning);
  }
}
