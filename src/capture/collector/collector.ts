import { on } from "node:events";
import { Worker } from "node:worker_threads";
import { isoTime } from "../../cube/calendar.js";
import { formatAmount } from "../../cube/units.js";
import { inContext, messageOf, WirecubeError } from "../../errors.js";
import { packageFile } from "../../package/files.js";
import type { Feed, Listeners, Progress } from "../live-capture.js";
import { contentOf, LAST_LOADS_SECONDS, STOPPED, timeIsUp, when } from "../live-loads.js";
import { USUAL_CAPTURE } from "../options.js";
import { now } from "../packet-queue.js";
import { withRetries } from "../retries.js";
import type { Announced, FlowBatch, FromReceiver, ReceiverData, ToReceiver } from "./messages.js";
import { type CollectOptions, labelsOf } from "./options.js";
import { readAnnounced, writeAnnounced } from "./template-file.js";

const THREAD = packageFile("dist/threads/collector.js");

const CAUSES: Readonly<Record<string, string>> = {
  EADDRINUSE: "it is in use. Stop the other collector, or choose another port",
  EADDRNOTAVAIL: "this machine has no such address. List its own with: ip address",
  EACCES: "a port below 1024 needs root. Choose another",
};

/** One run of a flow collector, from its socket into the cube. */
export class Collector {
  progress: Progress = { interfaces: [], loads: 0, file: null };
  readonly #broken = new AbortController();
  readonly #giveUp = new AbortController();
  readonly #warned = new Set<string>();
  #loading: Promise<unknown> = Promise.resolve();
  #saving: Promise<unknown> = Promise.resolve();
  #unsaved = 0;

  constructor(
    private readonly options: CollectOptions,
    private readonly templateFile: string | undefined,
    private readonly feed: Feed,
    private readonly listeners: Listeners = {},
  ) {}

  /** Gives the reason why it ended. Even when it fails, all that had been received is stored first if it can be. */
  async run(stop: AbortSignal): Promise<string> {
    const workerData: ReceiverData = { options: this.options, announced: await this.#readAnnounced() };
    const worker = new Worker(THREAD, { workerData, execArgv: [] });
    const send = (message: ToReceiver) => worker.postMessage(message);
    const over = new AbortController();
    let reason = STOPPED;
    const endInTime = async () => {
      const stops = [stop, this.#broken.signal].map((signal) => when(signal, over.signal).then(() => STOPPED));
      reason = await Promise.race([...stops, timeIsUp(now() + (this.options.duration ?? Infinity), over.signal)]);
      send({ kind: "stop" });
    };
    try {
      for await (const [message] of on(worker, "message") as AsyncIterable<[FromReceiver]>) {
        if (message.kind === "stopped") break;
        if (message.kind === "refused")
          throw new WirecubeError(
            "conflict",
            `Cannot listen on ${this.options.collect}: ${CAUSES[message.code] ?? message.code}.`,
          );
        if (message.kind === "warning") this.listeners.onWarning?.(message.warning);
        else if (message.kind === "announced") this.#save(message.announced);
        else if (message.kind === "listening") {
          this.#inTurn(async () => this.listeners.onStart?.());
          endInTime().catch(() => {});
        } else {
          const { batch, interfaces } = message;
          this.progress = { ...this.progress, interfaces: [...interfaces] };
          this.#unsaved += batch.flows;
          this.#inTurn(() => this.#load(batch).then(() => send({ kind: "stored", bytes: batch.bytes })));
        }
      }
    } finally {
      over.abort();
      await worker.terminate();
      this.listeners.onEnding?.();
      const patience = setTimeout(() => this.#giveUp.abort(), LAST_LOADS_SECONDS * 1000);
      await Promise.all([this.#loading, this.#saving]);
      clearTimeout(patience);
    }
    if (!this.#broken.signal.aborted) return reason;
    const lost = this.#unsaved > 0 ? `, and ${this.#unsaved.toLocaleString("en")} flows are not in the cube` : "";
    throw inContext(`The collector stopped${lost}`, this.#broken.signal.reason);
  }

  #inTurn(work: () => Promise<unknown>): void {
    this.#loading = this.#loading
      .then(() => this.#broken.signal.aborted || work())
      .catch((error) => this.#broken.abort(error));
  }

  async #load({ chunks, flows, time }: FlowBatch): Promise<void> {
    const { collect, queue = USUAL_CAPTURE.queue } = this.options;
    const name = `flows ${collect} ${isoTime(Math.floor(time))}`;
    const { warnings } = await withRetries(() => this.feed(contentOf(chunks), { name, ...labelsOf(this.options) }), {
      giveUp: this.#giveUp.signal,
      meanwhile: `Up to ${formatAmount(queue, "bytes")} of flows wait (--queue), and any more datagrams count as dropped.`,
      onWarning: (warning) => this.listeners.onWarning?.(warning),
    });
    this.#unsaved -= flows;
    this.progress = { ...this.progress, loads: this.progress.loads + 1 };
    for (const warning of warnings) this.#warn(warning);
  }

  async #readAnnounced(): Promise<Announced | undefined> {
    const path = this.templateFile;
    return path === undefined
      ? undefined
      : readAnnounced(path).catch(
          (error) =>
            void this.#warn(
              `${path} cannot be read (${messageOf(error)}), so flows wait for their templates to come again.`,
            ),
        );
  }

  #save(announced: Announced): void {
    const path = this.templateFile;
    if (path === undefined) return;
    this.#saving = this.#saving
      .then(() => writeAnnounced(path, announced))
      .catch((error) =>
        this.#warn(
          `The templates cannot be kept in ${path} (${messageOf(error)}), so after a restart flows wait for them.`,
        ),
      );
  }

  /** Once for all that differ only in their figures. */
  #warn(warning: string): void {
    if (this.#warned.size < this.#warned.add(warning.replace(/[\d,]+/g, "")).size) this.listeners.onWarning?.(warning);
  }
}
