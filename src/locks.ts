import { WirecubeError } from "./errors.js";

/** Runs work one piece at a time, in the order asked. Work under different keys does not wait for each other. */
export class Mutex {
  readonly #last = new Map<string, Promise<unknown>>();

  run<Result>(work: () => Promise<Result>, key = ""): Promise<Result> {
    const result = (this.#last.get(key) ?? Promise.resolve()).then(work);
    const ended: Promise<unknown> = result
      .catch(() => {})
      .then(() => this.#last.get(key) === ended && this.#last.delete(key));
    this.#last.set(key, ended);
    return result;
  }
}

/** Keeps track of the work that is under way. */
export class WaitGroup {
  readonly #running = new Set<Promise<unknown>>();

  add<Result>(result: Promise<Result>): Promise<Result> {
    const ended: Promise<unknown> = result.catch(() => {}).then(() => this.#running.delete(ended));
    this.#running.add(ended);
    return result;
  }

  /** Work that is added later is not waited for. */
  ended(): Promise<unknown> {
    return Promise.all(this.#running);
  }
}

/** Lets any amount of shared work run at once, or one piece of exclusive work alone. Neither may nest. */
export class ReadWriteLock {
  #exclusive: Promise<unknown> = Promise.resolve();
  readonly #shared = new WaitGroup();

  shared<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.#shared.add(this.#exclusive.then(work));
  }

  exclusive<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = Promise.all([this.#exclusive, this.#shared.ended()]).then(work);
    this.#exclusive = result.catch(() => {});
    return result;
  }
}

/** Some work that has limits of its own, within those of a semaphore. */
export interface Lane {
  readonly atOnce: number;
  /** So much of it may be in its first milliseconds. More would only share the cores, and all of it end later. */
  readonly pace?: { readonly atOnce: number; readonly milliseconds: number };
}

const ANY: Lane = { atOnce: Infinity };

/** Lets so much work run at once, and so much more wait. Past that it is refused. Work waits only behind that of its lane. */
export class Semaphore {
  running = 0;
  readonly #waiting = new Map<() => void, Lane>();
  readonly #counts = new Map<Lane, { running: number; young: number }>();

  constructor(
    private readonly what: string,
    private readonly atOnce: number,
    private readonly mostWaiting: number,
  ) {}

  get waiting(): number {
    return this.#waiting.size;
  }

  async run<Result>(signal: AbortSignal | undefined, work: () => Promise<Result>, lane = ANY): Promise<Result> {
    signal?.throwIfAborted();
    if (!this.#take(lane)) await this.#wait(signal, lane);
    const count = this.#countOf(lane);
    let isYoung = true;
    const age = () => {
      if (isYoung) count.young--;
      isYoung = false;
      this.#admit();
    };
    const timer = lane.pace && setTimeout(age, lane.pace.milliseconds);
    try {
      return await work();
    } finally {
      clearTimeout(timer);
      this.running--;
      count.running--;
      age();
    }
  }

  #countOf(lane: Lane): { running: number; young: number } {
    const count = this.#counts.get(lane) ?? { running: 0, young: 0 };
    this.#counts.set(lane, count);
    return count;
  }

  #take(lane: Lane): boolean {
    const count = this.#countOf(lane);
    if (this.running >= this.atOnce || count.running >= lane.atOnce || count.young >= (lane.pace?.atOnce ?? Infinity))
      return false;
    this.running++;
    count.running++;
    count.young++;
    return true;
  }

  #admit(): void {
    for (const [start, lane] of this.#waiting) if (this.#take(lane)) start();
  }

  #wait(signal: AbortSignal | undefined, lane: Lane): Promise<void> {
    if (this.waiting >= this.mostWaiting) {
      const waiting = this.waiting > 0 ? `, and ${this.waiting} more are waiting` : "";
      throw new WirecubeError(
        "busy",
        `The server runs ${this.atOnce} ${this.what} at once${waiting}. Try again shortly.`,
      );
    }
    return new Promise((resolve, reject) => {
      const leave = () => {
        this.#waiting.delete(leave);
        signal?.removeEventListener("abort", leave);
        if (signal?.aborted) reject(signal.reason);
        else resolve();
      };
      this.#waiting.set(leave, lane);
      signal?.addEventListener("abort", leave);
    });
  }
}

/**
 * Keeps reads apart from the rare commit that takes stored rows away. The commit waits for no read: one that it overtook
 * runs again.
 */
export class SequenceLock {
  #count = 0;
  #committing: Promise<unknown> | undefined;

  async write(commit: () => Promise<void>): Promise<void> {
    this.#count++;
    const committed = commit();
    this.#committing = committed.catch(() => {});
    await committed.finally(() => {
      this.#committing = undefined;
    });
  }

  /** `work` calls `confirm` before it lets any result out. From then on it is not run again. */
  async read<Result>(work: (confirm: () => void) => Promise<Result>): Promise<Result> {
    for (;;) {
      while (this.#committing) await this.#committing;
      const count = this.#count;
      let isConfirmed = false;
      const isOvertaken = () => !isConfirmed && count !== this.#count;
      try {
        const result = await work(() => {
          if (isOvertaken()) throw new Error("The stored rows changed during a read");
          isConfirmed = true;
        });
        if (!isOvertaken()) return result;
      } catch (error) {
        if (!isOvertaken()) throw error;
      }
    }
  }
}
