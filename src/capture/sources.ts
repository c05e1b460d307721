import type { Output } from "../api/index.js";
import { messageOf, WirecubeError } from "../errors.js";
import type { IngestOptions } from "../ingest/load.js";
import { IN_MEMORY } from "../store/location.js";
import { Collector } from "./collector/collector.js";
import { templateFile } from "./collector/template-file.js";
import { FolderWatch } from "./folder-watch.js";
import { type Feed, type Listeners, LiveCapture, type Progress } from "./live-capture.js";
import { type CaptureOptions, labelsOf } from "./options.js";

/** A source as the server's configuration declares it. */
export interface SourceSettings extends CaptureOptions, Pick<IngestOptions, "interval" | "samplingRate" | "timezone"> {
  readonly id: string;
  /** A folder to load from, instead of a capture. */
  readonly watch?: string;
  /** Where to receive flows, instead of a capture. */
  readonly collect?: string;
  readonly allow?: readonly string[];
  /** Whether it starts with the server. */
  readonly start?: boolean;
}

/** The counts are those of the present run, or of the last. */
export type SourceStatus = Output<"source">;

export type SourceLog = (level: "info" | "warn", id: string, message: string) => void;

class Source {
  #run: { readonly progress: Progress } | undefined;
  #running:
    | { readonly stop: AbortController; readonly started: Promise<void>; readonly ended: Promise<void> }
    | undefined;
  #state: Pick<SourceStatus, "since" | "reason" | "failed"> = { since: null, reason: null, failed: false };

  constructor(
    readonly settings: SourceSettings,
    private readonly feed: Feed,
    private readonly log: SourceLog,
    private readonly db: string,
  ) {}

  get status(): SourceStatus {
    const { id, watch, collect, pdump, telemetry } = this.settings;
    const { interfaces = [], loads = 0, file = null } = this.#run?.progress ?? {};
    const kind = watch ? "watch" : collect ? "collect" : pdump ? "pdump" : telemetry ? "telemetry" : "interface";
    return {
      id,
      kind,
      status: this.#running ? "running" : "idle",
      ...this.#state,
      file: this.#running ? file : null,
      loads,
      interfaces,
    };
  }

  /** Resolves once it is recording. For one that runs already, it changes nothing. */
  async start(): Promise<void> {
    while (this.#running?.stop.signal.aborted) await this.#running.ended;
    this.#running ??= this.#begin();
    await this.#running.started;
  }

  async stop(): Promise<void> {
    this.#running?.stop.abort();
    await this.#running?.ended;
  }

  #begin() {
    const { settings, feed, log } = this;
    const { id, watch, collect, interval, samplingRate, timezone } = settings;
    const stop = new AbortController();
    const note = (reason: string | null, failed = false) => {
      this.#state = { since: new Date().toISOString(), reason, failed };
      log(failed ? "warn" : "info", id, reason ?? "It has started.");
    };
    let onStart = () => {};
    const recording = new Promise<void>((resolve) => {
      onStart = resolve;
    }).then(() => note(null));
    const listeners: Listeners = { onStart, onWarning: (warning) => log("warn", id, warning) };
    const running = Promise.resolve().then(() => {
      const run = watch
        ? new FolderWatch(watch, { ...labelsOf(settings), interval, samplingRate, timezone }, feed, listeners)
        : collect
          ? new Collector({ ...settings, collect }, templateFile(this.db, collect), feed, listeners)
          : new LiveCapture(settings, feed, listeners);
      this.#run = run;
      return run.run(stop.signal);
    });
    const ended = running
      .then(note, (error) => note(messageOf(error), true))
      .finally(() => {
        this.#running = undefined;
      });
    return { stop, ended, started: Promise.race([recording, ended.then(() => running).then(() => {})]) };
  }
}

/** The sources of a server. Clients name them by id, and so never name a program or a path. */
export class Sources {
  readonly #sources: Map<string, Source>;

  constructor(settings: readonly SourceSettings[], feed: Feed, log: SourceLog, db = IN_MEMORY) {
    this.#sources = new Map(settings.map((each) => [each.id, new Source(each, feed, log, db)]));
  }

  async list(): Promise<SourceStatus[]> {
    return [...this.#sources.values()].map(({ status }) => status);
  }

  async status(id: string): Promise<SourceStatus> {
    return this.#named(id).status;
  }

  async start(id: string): Promise<SourceStatus> {
    const source = this.#named(id);
    await source.start();
    return source.status;
  }

  async stop(id: string): Promise<SourceStatus> {
    const source = this.#named(id);
    await source.stop();
    return source.status;
  }

  /** Stops it, and forgets it until the server is next started. */
  async exit(id: string): Promise<SourceStatus> {
    const source = this.#named(id);
    this.#sources.delete(id);
    await source.stop();
    return source.status;
  }

  /** One that fails to start says so in its status and in the log. */
  async startDeclared(): Promise<void> {
    await Promise.allSettled([...this.#sources.values()].map((source) => source.settings.start && source.start()));
  }

  async exitAll(): Promise<void> {
    await Promise.all([...this.#sources.keys()].map((id) => this.exit(id)));
  }

  #named(id: string): Source {
    const source = this.#sources.get(id);
    if (source) return source;
    throw new WirecubeError(
      "not_found",
      `There is no source ${JSON.stringify(id)}. List them with: wirecube source list`,
    );
  }
}
