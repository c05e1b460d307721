import type { Amount } from "../cube/cell-request.js";

/** How to label and read a file. A label applies only where the file itself says nothing. */
export interface IngestOptions {
  /** What to call the load; by default the file's name. */
  readonly name?: string;
  /** Where it was captured; by default `local`. */
  readonly sensor?: string;
  readonly interface?: string;
  readonly direction?: "in" | "out";
  /** The time of a file that has none. */
  readonly time?: string;
  /** The zone of times written without one, as an IANA name or an offset; by default UTC. */
  readonly timezone?: string;
  /** Settles dates such as 03/04/2026. */
  readonly dateOrder?: "dmy" | "mdy";
  /** Settles numbers such as 1.234. */
  readonly decimal?: "point" | "comma";
  /** The code page of text that is neither UTF-8 nor UTF-16; by default Windows-1252. */
  readonly encoding?: string;
  /** A table's counters are running totals, not increments. */
  readonly cumulative?: boolean;
  /** With false, a capture loads a little faster, but its flows and its packet profile are not known. */
  readonly sketches?: boolean;
}

/** What one file added to the warehouse. */
export interface LoadSummary {
  readonly name: string;
  readonly format: string;
  readonly packets: Amount;
  readonly bytes: Amount;
  /** Whether `bytes` counts whole frames or only IP packets. Null where the file does not say. */
  readonly bytesOf: "frame" | "ip" | null;
  /** The first and the last time in the file. */
  readonly from: string | null;
  readonly to: string | null;
  /** Packets that the capture lost. Null where the file does not say. */
  readonly dropped: Amount | null;
  /** Captured packets that count under the network `other`. */
  readonly undecoded: number;
  /** The earlier load that holds the start of this file, which has grown since. */
  readonly continues: number | null;
  readonly warnings: readonly string[];
}

export interface Load extends LoadSummary {
  readonly id: number;
  readonly loadedAt: string;
}

/** When `skipped`, the same content was there under the same labels, and this describes that earlier load. */
export interface LoadReport extends Load {
  readonly skipped: boolean;
}

const AMOUNTS = new Set(["packets", "bytes", "dropped"]);

/** @internal */
export function loadToJson(load: Load): string {
  return JSON.stringify(load, (_, value: unknown) => (typeof value === "bigint" ? `${value}` : value));
}

/** @internal Reads a load, or a list of them. */
export function loadFromJson<Read = Load>(json: string): Read {
  return JSON.parse(json, (key, value: unknown) =>
    AMOUNTS.has(key) && typeof value === "string" ? BigInt(value) : value,
  );
}
