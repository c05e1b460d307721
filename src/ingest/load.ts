import type { Amount } from "../cube/cell-request.js";

/** How to label and read a file. A label applies only where the file itself says nothing. */
export interface IngestOptions {
  /** What to call the load; by default the file's name. */
  readonly name?: string;
  /** `flows` reads the NetFlow, IPFIX and sFlow datagrams in a capture, instead of counting its packets. */
  readonly as?: "flows";
  /** Where it was captured; by default `local`. */
  readonly sensor?: string;
  readonly interface?: string;
  readonly direction?: "in" | "out";
  /** Your own networks, such as `10.0.0.0/8`. Traffic without a direction is `out` from them, and `in` to them. */
  readonly home?: string | readonly string[];
  /** The capture covers only its own time, however soon the link's next one follows. */
  readonly excerpt?: boolean;
  /** How long each row of a table lasts: seconds, or text such as `5m`, `1h`, `1d` or `1mo`. */
  readonly interval?: number | string;
  /** For the rows that state none: one packet in this many was counted. */
  readonly samplingRate?: number;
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
  /** That of link counters whose names do not say, such as `bytes`, `B/s` or `Mbit/s`. */
  readonly unit?: string;
  /** Leaves out what passed before this time. */
  readonly from?: string;
  /** Leaves out what passed from this time on. */
  readonly to?: string;
  /** Where the file lies, from the folder that is loaded on, such as `rrd/core1/eth0.rrd`. Link counters are named by it. */
  readonly path?: string;
  /** Counts the packets within ERSPAN, TZSP, GRE and VXLAN, in place of the tunnel's own. */
  readonly decapsulate?: boolean;
  /** With false, a capture loads a little faster, but its flows and its packet profile are not known. */
  readonly sketches?: boolean;
}

/** What one file added to the warehouse. */
export interface LoadSummary {
  readonly name: string;
  readonly format: string;
  readonly sensors: readonly string[];
  readonly interfaces: readonly string[];
  /** A table's rows of traffic. Null for a capture, and for a load of format 1. */
  readonly records: number | null;
  /** This and `bytes` count each record once. */
  readonly packets: Amount;
  readonly bytes: Amount;
  /** Whether it has flows that count on two links, so that the sum over its links is more than `bytes`. */
  readonly twoSided: boolean;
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
  /** Set where that load was read with other options than those given now, and says how to apply them. */
  readonly unapplied?: string;
}

/** How the format of such a load ends. */
export const LINK_COUNTERS = "link counters";

export const hasLinkCounters = ({ format }: Pick<LoadSummary, "format">) => format.endsWith(LINK_COUNTERS);

/** Of a file that was skipped, the earlier load's warnings have been given. */
export function newWarnings({ skipped, unapplied, warnings }: LoadReport): readonly string[] {
  return !skipped ? warnings : unapplied === undefined ? [] : [unapplied];
}

const paddedNumbers = (name: string) => name.replace(/\d+/g, (digits) => digits.padStart(20, "0"));

/** Puts if2 before if10. */
export function byName(a: string, b: string): number {
  const [first, second] = [paddedNumbers(a), paddedNumbers(b)];
  return first < second ? -1 : Number(first > second);
}

const AMOUNTS = new Set(["packets", "bytes", "dropped"]);

export function loadToJson(load: Load): string {
  return JSON.stringify(load, (_, value: unknown) => (typeof value === "bigint" ? `${value}` : value));
}

/** Reads a load, or a list of them. */
export function loadFromJson<Read = Load>(json: string): Read {
  return JSON.parse(json, (key, value: unknown) =>
    AMOUNTS.has(key) && typeof value === "string" ? BigInt(value) : value,
  );
}
