import type { Stretch } from "../coverage/stretches.js";
import { isoTime } from "../cube/calendar.js";
import { DIRECTIONS } from "../pcap/records.js";
import type { Inferred } from "./inferred.js";
import type { IngestOptions } from "./load.js";

/** A file and how to read it, checked and ready to pass to the worker. */
export interface LoadJob {
  readonly name: string;
  readonly options: IngestOptions;
  /** `options.time` in seconds. */
  readonly givenTime?: number;
  /** `options.from` and `options.to`, if either is given. */
  readonly window?: Stretch;
  /** When the file was last written, in seconds. A stream has no such date. */
  readonly modified?: number;
  readonly grain: number;
  readonly names: readonly string[];
  /** What an earlier pass over the file has found. */
  readonly inferred?: Inferred;
}

type Label =
  "sensor" | "exporter" | "interface" | "direction" | "time" | "name" | "modified" | "as" | "path" | "window";

/**
 * What stands in where a file says nothing. It notes which labels were asked for, since only those tell two loads of
 * the same content apart.
 */
export class Labels {
  readonly used: Record<string, string | null> = {};
  /** The other options that had an effect. They make no second load of the same content. */
  readonly applied = new Set<keyof IngestOptions>();
  readonly #values: Record<Label, string | null>;

  constructor(
    private readonly job: LoadJob,
    private readonly warn: (warning: string) => void,
  ) {
    const { sensor = "local", interface: name = null, direction = null } = job.options;
    const text = (seconds?: number) => (seconds === undefined ? null : `${seconds}`);
    this.#values = {
      sensor,
      exporter: job.options.sensor ?? null,
      interface: name,
      direction,
      time: text(job.givenTime),
      name: job.name,
      as: job.options.as ?? null,
      modified: text(job.modified),
      path: job.options.path ?? job.name,
      window: job.window ? `${job.window.from} ${job.window.to}` : null,
    };
    if (job.window) this.#use("window");
  }

  sensor(otherwise = "local"): string {
    this.#use("sensor");
    return this.job.options.sensor ?? otherwise;
  }

  /** The file's path, or else its name, for a file that names no links. */
  path(): string {
    return this.#use("path") ?? "";
  }

  /** Whether an earlier load took just other times from its file than this one does. */
  isApartFrom({ window }: Readonly<Record<string, string | null>>): boolean {
    const [from = -Infinity, to = Infinity] = window?.split(" ").map(Number) ?? [];
    return this.job.window !== undefined && (to <= this.job.window.from || this.job.window.to <= from);
  }

  /** The sensor that is given for flows which name their exporter. */
  inPlaceOfExporter(): string | undefined {
    this.applied.add("sensor");
    return this.#use("exporter") ?? undefined;
  }

  interface(otherwise = "if0"): string {
    return this.#use("interface") ?? otherwise;
  }

  direction(): number {
    this.#use("direction");
    return DIRECTIONS.indexOf(this.job.options.direction ?? "unknown");
  }

  /** The time for `what`, which has none of its own. */
  time(what: string): number {
    this.#use("time");
    if (this.job.givenTime !== undefined) return this.job.givenTime;
    const seconds = Math.floor(this.job.modified ?? Date.now() / 1000);
    const source = this.job.modified === undefined ? "the time of loading" : "the file's date";
    this.warn(
      `The file gives no time for ${what}, so it takes ${source}, ${isoTime(seconds)}. Use --time to set another.`,
    );
    return seconds;
  }

  /** For a capture that is read as something else than its packets. */
  reading(): void {
    this.#use("as");
  }

  /** For content that two different events can share: such a file is the same only with the same name and date. */
  identifyByFile(): void {
    this.#use("name");
    if (this.job.givenTime === undefined) this.#use("modified");
  }

  /** A file that has grown has a new date, whatever else. */
  match(earlier: Readonly<Record<string, string | null>>, hasGrown: boolean): boolean {
    return Object.entries(earlier).every(
      ([label, value]) => this.#values[label as Label] === value || (hasGrown && label === "modified"),
    );
  }

  #use(label: Label): string | null {
    this.used[label] = this.#values[label];
    return this.#values[label];
  }
}
