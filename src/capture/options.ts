import { WirecubeError } from "../errors.js";
import type { IngestOptions } from "../ingest/load.js";

export const CAPTURE_TOOLS = ["dumpcap", "tcpdump", "dpdk-dumpcap"] as const;
export type CaptureTool = (typeof CAPTURE_TOOLS)[number];

/** What to capture, and what to keep. Sizes are in bytes and times in seconds. */
export interface CaptureOptions {
  readonly interface?: readonly string[];
  readonly tool?: CaptureTool;
  readonly filter?: string;
  readonly snapLength?: number;
  /** Sources in dpdk-pdump's syntax. */
  readonly pdump?: readonly string[];
  readonly telemetry?: boolean;
  /** Tells DPDK applications on one machine apart. */
  readonly filePrefix?: string;
  readonly sensor?: string;
  readonly direction?: "in" | "out";
  readonly home?: readonly string[];
  readonly excerpt?: boolean;
  readonly decapsulate?: boolean;
  readonly duration?: number;
  /** How often a load is made. */
  readonly every?: number;
  readonly queue?: number;
  readonly write?: string;
  readonly rotateSize?: number;
  readonly rotateTime?: number;
  readonly maxFiles?: number;
}

export const USUAL_CAPTURE = { every: 10, queue: 256e6, snapLength: 262_144 };

const LEAST = { queue: 1e6, rotateSize: 1e3, every: 1, rotateTime: 1, snapLength: 14, maxFiles: 1 };
const MOST_SECONDS = 86_400;

/** What each of a capture's loads is given. */
export function labelsOf({ sensor, direction, home, excerpt, decapsulate }: CaptureOptions): IngestOptions {
  return { sensor, direction, home, excerpt, decapsulate };
}

export function wrong(message: string): WirecubeError {
  return new WirecubeError("invalid_argument", message);
}

const flag = (name: string) => `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

/** To dumpcap, a path or an address would be something else to read from. */
export function checkInterfaceName(name: string): void {
  if (!/^[^-\s/\0][^/\0]*$/.test(name) || name.startsWith("TCP@"))
    throw wrong(`${JSON.stringify(name)} is not an interface's name. List them with: ip link`);
}

export function checkSizes(options: CaptureOptions): void {
  for (const [name, least] of Object.entries(LEAST)) {
    if ((options[name as keyof typeof LEAST] ?? least) < least)
      throw wrong(`${flag(name)} must be at least ${least.toLocaleString("en")}.`);
  }
  if ((options.snapLength ?? 0) > USUAL_CAPTURE.snapLength)
    throw wrong(`--snap-length is at most ${USUAL_CAPTURE.snapLength}.`);
  if ((options.every ?? 0) > MOST_SECONDS) throw wrong("--every is at most a day.");
}

export function checkCaptureOptions(options: CaptureOptions): void {
  const { interface: names = [], pdump = [], telemetry, tool } = options;
  const needs = (isMet: unknown, what: string, ...dependents: (keyof CaptureOptions)[]) => {
    const given = dependents.find((name) => options[name] !== undefined);
    if (given && !isMet) throw wrong(`${flag(given)} needs ${what}. Add that, or leave it out.`);
  };
  if ([names.length, pdump.length, telemetry].filter(Boolean).length !== 1)
    throw wrong("Say what to capture, with one of --interface, --pdump and --telemetry.");
  for (const name of names) checkInterfaceName(name);
  // The tools would take it for a place in their list, so one interface could be named twice.
  if (tool !== "dpdk-dumpcap" && names.some((name) => /^\d+$/.test(name)))
    throw wrong("Give an interface's name, not its number. List them with: ip link");
  if (new Set(names).size < names.length || (names.includes("any") && names.length > 1))
    throw wrong("An interface is named twice, or beside any, so its packets would count twice. Name each once.");
  needs(names.length, "--interface", "tool", "filter", "snapLength", "direction");
  needs(names.length === 0 || tool === "dpdk-dumpcap", "a DPDK source", "filePrefix");
  needs(!telemetry, "a source of packets", "write", "queue", "home", "excerpt", "decapsulate");
  needs(options.write, "--write", "rotateSize", "rotateTime", "maxFiles");
  needs(options.rotateSize ?? options.rotateTime, "--rotate-size or --rotate-time", "maxFiles");
  checkSizes(options);
  if (options.filter?.includes("\0") || (options.filter?.length ?? 0) > 16_000)
    throw wrong("The filter is too long, or holds a NUL character.");
  if (options.filePrefix !== undefined && !/^[\w.][\w.-]*$/.test(options.filePrefix))
    throw wrong("--file-prefix is the DPDK application's own, such as rte.");
}
