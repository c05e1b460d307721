import { existsSync } from "node:fs";
import { readdir, realpath, stat } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, Unreachable, WirecubeError } from "../errors.js";
import { pathWithin } from "../ingest/links/link-names.js";
import { type IngestOptions, type LoadReport, newWarnings } from "../ingest/load.js";
import { isWarehouseFile } from "../store/warehouse-files.js";
import { Backlog, uncompressed } from "./backlog.js";
import type { Feed, Listeners, Progress } from "./live-capture.js";
import { filesBeingWritten } from "./open-files.js";
import { withRetries } from "./retries.js";

const POLL_MS = 500;
/** How long the newest file of a series must be left alone, if its writer can be ruled out and if not. */
const QUIET_SECONDS = { sure: 2, unsure: 60 };
/** Hidden and unfinished files, Excel's locks, and a warehouse's own. */
const PASSED_OVER = /^\.|^~\$|^nfcapd\.current|\.(tmp|part|duckdb|wal|server)$/;
/** Failures that are the file's own. Any other would hit every file, and so ends the watch. */
const OF_THE_FILE = ["invalid_file", "no_traffic", "tool_failed", "limit_exceeded", "invalid_argument"];

interface Entry {
  readonly path: string;
  readonly modified: number;
  readonly size: number;
  readonly owner: number;
}

const stateOf = ({ size, modified }: Entry) => `${size} ${modified}`;

/** A rotating tool's files differ only in numbers and dates, and in whether they have been compressed yet. */
const seriesOf = ({ path }: Entry) => uncompressed(path).replace(/\d{2,}|\d$/g, "");

async function entriesOf(folder: string): Promise<Entry[]> {
  const names = (await readdir(folder, { withFileTypes: true })).filter(({ name }) => !PASSED_OVER.test(name));
  // A rotating tool may delete a file at any moment.
  const entries = names.map(async (entry): Promise<Entry[]> => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return entriesOf(path).catch(() => []);
    const stats = await stat(path).catch(() => undefined);
    return stats?.isFile() && stats.size > 0
      ? [{ path, size: stats.size, owner: stats.uid, modified: stats.mtimeMs / 1000 }]
      : [];
  });
  return (await Promise.all(entries)).flat();
}

export interface WatchListeners extends Listeners {
  onLoad?(path: string, report: LoadReport): void;
}

/**
 * Loads each file in a folder once it is finished. It keeps no record of its own: after a restart the warehouse knows a
 * file by its content. Even one that is taken too early counts once, since a file that has grown adds only its new part.
 */
export class FolderWatch {
  #loads = 0;
  #file: string | null = null;
  /** Each file's state at the last look, and when it was taken. */
  #seen = new Map<string, string>();
  readonly #taken = new Map<string, string>();
  readonly #backlog = new Backlog();
  #lost = 0;
  #realFolder = "";

  constructor(
    private readonly folder: string,
    private readonly options: IngestOptions,
    private readonly feed: Feed,
    private readonly listeners: WatchListeners = {},
  ) {}

  get progress(): Progress {
    return { interfaces: [], loads: this.#loads, file: this.#file };
  }

  async run(stop: AbortSignal): Promise<string> {
    for (let isFirst = true; !stop.aborted; isFirst = false) {
      const finished = await this.#finishedFiles();
      if (isFirst) await this.listeners.onStart?.();
      for (const entry of finished) if (!stop.aborted) await this.#take(entry, stop);
      await sleep(POLL_MS, undefined, { signal: stop }).catch(() => {});
    }
    return "It was stopped.";
  }

  async #look(): Promise<{ folder: string; entries: Entry[] }> {
    const found = await realpath(this.folder)
      .then(async (folder) => ({ folder, entries: await entriesOf(folder) }))
      .catch((error) => {
        throw new WirecubeError(
          "not_found",
          `${this.folder} cannot be watched (${error.code}). Name a folder that this user may read.`,
        );
      });
    this.#realFolder = found.folder;
    for (const path of this.#backlog.takeLost(found.entries.map((entry) => entry.path)))
      this.listeners.onWarning?.(
        `${path} was removed before it could be loaded. Files lost so far: ${++this.#lost}. Let the tool keep more files.`,
      );
    return found;
  }

  /** Oldest first. */
  async #finishedFiles(): Promise<Entry[]> {
    const { folder, entries } = await this.#look();
    entries.sort((a, b) => a.modified - b.modified || a.path.localeCompare(b.path, "en", { numeric: true }));
    const before = this.#seen;
    this.#seen = new Map(entries.map((entry) => [entry.path, stateOf(entry)]));
    for (const path of this.#taken.keys()) if (!this.#seen.has(path)) this.#taken.delete(path);
    const steady = entries
      .filter((entry) => before.get(entry.path) === stateOf(entry) && this.#taken.get(entry.path) !== stateOf(entry))
      .filter(({ path }) => !isWarehouseFile(path));
    if (steady.length === 0) return [];
    const newest = new Map(entries.map((entry) => [seriesOf(entry), entry]));
    const { written, knowsAllOf } = await filesBeingWritten(folder);
    const isQuiet = ({ modified, owner }: Entry) =>
      Math.abs(Date.now() / 1000 - modified) > QUIET_SECONDS[knowsAllOf(owner) ? "sure" : "unsure"];
    return steady.filter(
      (entry) => !written.has(entry.path) && (newest.get(seriesOf(entry)) !== entry || isQuiet(entry)),
    );
  }

  /** Undefined for a file that has been removed, or that is left to the next run. */
  #load(path: string, stop: AbortSignal): Promise<LoadReport | undefined> {
    const noteWaiting = (paths: string[]) => this.#backlog.add(paths.filter((each) => !this.#taken.has(each)));
    return withRetries(() => this.feed(path, { ...this.options, path: pathWithin(this.#realFolder, path) }), {
      giveUp: stop,
      meanwhile: "The files wait in their folder.",
      onWarning: (warning) => this.listeners.onWarning?.(warning),
      onWait: async () => {
        noteWaiting([...this.#seen.keys()]);
        noteWaiting((await this.#look()).entries.map((entry) => entry.path));
      },
    }).catch((error) => {
      if (existsSync(path) && !(stop.aborted && error instanceof Unreachable)) throw error;
      return undefined;
    });
  }

  async #take(entry: Entry, stop: AbortSignal): Promise<void> {
    const { path } = entry;
    this.#file = path;
    try {
      const report = await this.#load(path, stop);
      if (report === undefined) return this.#backlog.add([path]);
      this.#loads += Number(!report.skipped);
      for (const warning of newWarnings(report)) this.listeners.onWarning?.(`${path}: ${warning}`);
      this.listeners.onLoad?.(path, report);
    } catch (error) {
      if (!(error instanceof WirecubeError && OF_THE_FILE.includes(error.code))) throw error;
      this.listeners.onWarning?.(messageOf(error));
    } finally {
      this.#file = null;
    }
    this.#backlog.settle(path);
    this.#taken.set(path, stateOf(entry));
  }
}
