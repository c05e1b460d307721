import { availableParallelism } from "node:os";
import type { Names } from "../cube/dimension.js";
import { DecoderThread } from "./decoder-thread.js";
import { Decoding } from "./decoding.js";
import { canBeReadAgain, explainFailure, type Ingestion, type IngestTarget } from "./ingest.js";
import type { LoadReport } from "./load.js";
import type { FinishedLoad, LoadStore, LoadWriter } from "./load-writer.js";

/** Each may take about 150 MB. */
const THREADS = Math.min(availableParallelism(), 4);
const AHEAD = { files: 512, rows: 2 ** 19 };
/** A group ends at whichever comes first. */
const GROUP = { loads: 1024, rows: 2 ** 19, milliseconds: 2000 };
export const LOADS_AT_ONCE = GROUP.loads + AHEAD.files;

export interface QueueTarget extends Omit<IngestTarget, "names"> {
  readonly store: LoadStore;
  /** Those that are committed. */
  names(): Names;
  /** Runs `work` while nothing else changes the loads. */
  exclusively(work: () => Promise<void>): Promise<void>;
  /** Awaited after a commit, before its loads are acknowledged. It must not fail. */
  committed(size: { readonly loads: number; readonly rows: number }): Promise<void>;
}

interface Waiting extends Ingestion {
  readonly canBeReadAgain: boolean;
  resolve(report: LoadReport): void;
  reject(error: unknown): void;
  /** With how many loads were committed when it began. */
  decoding?: { readonly file: Decoding; readonly seen: number };
}

interface Group {
  readonly writer: LoadWriter;
  readonly members: { readonly waiting: Waiting; report?: LoadReport }[];
  readonly loads: FinishedLoad[];
  rows: number;
  readonly timeIsUp: Promise<void>;
  isTimeUp: boolean;
}

/**
 * Loads files in the order given, each whole or not at all. Those that wait are decoded ahead, several at once, and small
 * ones share a commit. A file is decoded again where an earlier one has changed what it counted on.
 */
export class LoadQueue {
  readonly #waiting: Waiting[] = [];
  readonly #threads = Array.from({ length: THREADS }, () => new DecoderThread());
  readonly #idle = [...this.#threads];
  /** The last of the committed loads, as far back as a file that waits may have missed them. */
  readonly #latest: FinishedLoad[] = [];
  #committed = 0;
  #writer: LoadWriter | undefined;
  #isRunning = false;

  constructor(private readonly target: QueueTarget) {}

  get isBusy(): boolean {
    return this.#waiting.length > 0;
  }

  add(ingestion: Ingestion): Promise<LoadReport> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ ...ingestion, canBeReadAgain: canBeReadAgain(ingestion), resolve, reject });
      this.#decodeAhead();
      if (!this.#isRunning) void this.#run();
    });
  }

  /** For after a change to the loads that this did not make. */
  discardDecoded(): void {
    for (const waiting of this.#waiting) discard(waiting);
  }

  async close(): Promise<void> {
    await Promise.all(this.#threads.map((thread) => thread.close()));
  }

  async #run(): Promise<void> {
    this.#isRunning = true;
    while (this.isBusy) await this.target.exclusively(() => this.#loadGroup());
    this.#isRunning = false;
  }

  #decodeAhead(): void {
    let rows = 0;
    for (let i = 0; i < AHEAD.files && rows < AHEAD.rows && this.#idle.length > 0; i++) {
      const waiting = this.#waiting[i];
      if (!waiting?.canBeReadAgain) return;
      rows += (waiting.decoding?.file ?? this.#decode(waiting)).heldRows;
    }
  }

  /** The file whose turn it is gets a thread of its own if all are taken, since those may be waiting for it. */
  #decode(waiting: Waiting): Decoding {
    const { store, grain, checkFile } = this.target;
    const idle = this.#idle.pop();
    const thread = idle ?? new DecoderThread();
    const names = this.#writer?.names ?? this.target.names();
    const file = new Decoding(waiting, { grain, names, checkFile }, store, thread);
    waiting.decoding = { file, seen: this.#committed };
    void file.ended.then(() => {
      if (idle === undefined) return thread.close();
      this.#idle.push(idle);
      return this.#decodeAhead();
    });
    return file;
  }

  async #loadGroup(): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    const members: Group["members"] = [];
    try {
      const writer = await this.target.store.beginLoads();
      this.#writer = writer;
      const timeIsUp = new Promise<void>((resolve) => {
        timer = setTimeout(resolve, GROUP.milliseconds);
      }).then(() => {
        group.isTimeUp = true;
      });
      const group: Group = { writer, members, loads: [], rows: 0, timeIsUp, isTimeUp: false };
      try {
        while (await this.#takeNext(group));
        await writer.commit();
      } finally {
        this.#writer = undefined;
        // Whether the loads count has been settled either way.
        await writer.close().catch(() => {});
      }
      this.#remember(group.loads);
      if (group.loads.length > 0) await this.target.committed({ loads: group.loads.length, rows: group.rows });
      for (const { waiting, report } of members) if (report) waiting.resolve(report);
    } catch (error) {
      const failed = members.length > 0 ? members.map(({ waiting }) => waiting) : this.#waiting.splice(0, 1);
      for (const waiting of failed) {
        const isExplained = waiting.decoding?.file.failure?.error === error;
        discard(waiting);
        waiting.reject(isExplained ? error : explainFailure(waiting, error));
      }
    } finally {
      clearTimeout(timer);
    }
  }

  /** Tells whether the group can take more. */
  async #takeNext(group: Group): Promise<boolean> {
    const { writer, members, loads } = group;
    const [waiting] = this.#waiting;
    const isFirst = members.length === 0;
    if (waiting === undefined || (!isFirst && !waiting.canBeReadAgain)) return false;
    const file = waiting.decoding?.file ?? this.#decode(waiting);
    this.#decodeAhead();
    if (!file.isEnded) await (isFirst ? file.ready : Promise.race([file.ready, group.timeIsUp]));
    const isSmall = file.isEnded;
    if (!isSmall && !isFirst) return false;
    const failure = file.failure ?? (waiting.request.signal?.aborted && { error: waiting.request.signal.reason });
    if (failure) {
      discard(waiting);
      this.#waiting.shift()?.reject(failure.error);
      return true;
    }
    const missed = this.#latest.slice(this.#latest.length - (this.#committed - (waiting.decoding?.seen ?? 0)));
    const repeatsOwn = file.concerns(loads);
    if (repeatsOwn || file.concerns(missed) || !file.agreesWith(writer.names)) {
      // It can learn of the group's own loads only once they are committed.
      if (repeatsOwn) return false;
      discard(waiting);
      return true;
    }

    this.#waiting.shift();
    const member: Group["members"][number] = { waiting };
    members.push(member);
    this.#decodeAhead();
    const outcome = await file.into(writer);
    if (outcome.kind === "repeat") member.report = { ...outcome.load, skipped: true };
    else {
      member.report = { ...(await writer.endLoad(outcome.load)), skipped: false };
      loads.push(outcome.load);
      group.rows += outcome.load.rows;
    }
    return isSmall && !group.isTimeUp && members.length < GROUP.loads && group.rows < GROUP.rows;
  }

  #remember(loads: readonly FinishedLoad[]): void {
    this.#committed += loads.length;
    this.#latest.push(...loads);
    const oldest = this.#waiting
      .slice(0, AHEAD.files)
      .reduce((least, { decoding }) => Math.min(least, decoding?.seen ?? least), this.#committed);
    this.#latest.splice(0, this.#latest.length - (this.#committed - oldest));
  }
}

function discard(waiting: Waiting): void {
  waiting.decoding?.file.discard();
  waiting.decoding = undefined;
}
