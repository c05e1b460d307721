import { isIP } from "node:net";
import { checkOptions } from "../../ingest/check-options.js";
import type { IngestOptions } from "../../ingest/load.js";
import { Prefixes } from "../../ingest/prefixes.js";
import { type CaptureOptions, checkSizes, wrong } from "../options.js";

export interface CollectOptions
  extends Pick<CaptureOptions, "sensor" | "direction" | "home" | "duration" | "every" | "queue">,
    Pick<IngestOptions, "samplingRate"> {
  /** Where to listen, as HOST:PORT. */
  readonly collect: string;
  /** The networks that datagrams may come from; by default any. */
  readonly allow?: readonly string[];
}

export function parseEndpoint(text: string): { host: string; port: number } {
  const [, bracketed, plain, port] = /^(?:\[(.+)\]|([^:]+)):(\d{1,5})$/.exec(text) ?? [];
  const host = bracketed ?? (plain?.toLowerCase() === "localhost" ? "127.0.0.1" : plain);
  if (host !== undefined && isIP(host) && Number(port) >= 1 && Number(port) <= 65_535)
    return { host, port: Number(port) };
  throw wrong(
    `${JSON.stringify(text)} is no place to listen. Give one of this machine's addresses and a port, such as 192.0.2.7:2055, 0.0.0.0:2055 or [::]:2055.`,
  );
}

export const allowed = (allow: readonly string[]) => new Prefixes(allow, "--allow", "the exporters' networks");

export function labelsOf({ sensor, direction, home, samplingRate }: CollectOptions): IngestOptions {
  return { sensor, direction, home, samplingRate };
}

/** Refuses wrong options before anything is started or created. */
export async function checkCollect(options: CollectOptions): Promise<void> {
  parseEndpoint(options.collect);
  if (options.allow) allowed(options.allow);
  checkSizes(options);
  await checkOptions(labelsOf(options));
}
