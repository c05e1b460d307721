import { Missing } from "../../cube/protocols.js";
import { pastLimit } from "../bad-input.js";
import type { FormatReader } from "../format.js";
import type { LoadBuilder } from "../load-builder.js";
import type { Counters } from "../load-writer.js";
import type { TextDecoding } from "../tables/readers/text-decoding.js";

const MAX_BYTES = 64 * 2 ** 20;

const TCPDUMP_START = /\blistening on (.+?), link-type/;
const TCPDUMP_COUNT = /(\d+) packets? (captured|received by filter|dropped by kernel|dropped by interface)/g;
/** dumpcap ends the line with a percent sign. dpdk-dumpcap does not, and its first figure includes the second. */
const DUMPCAP_REPORT = /Packets received\/dropped on interface '(?:.*: )?(.*)': (\d+)\/(\d+)(.*%)?/;

export function looksLikeClosingLines(text: string): boolean {
  return (
    /^Capturing on '/m.test(text) ||
    TCPDUMP_START.test(text) ||
    DUMPCAP_REPORT.test(text) ||
    /^\d+ packets? received by filter/m.test(text)
  );
}

interface Run {
  readonly interface: string | undefined;
  counters: Counters;
}

/** tcpdump's "received by filter" includes what the kernel dropped, but not what the interface did. */
function tcpdumpCounters(counts: ReadonlyMap<string, bigint>): Counters {
  const received = counts.get("received by filter");
  const kernel = counts.get("dropped by kernel");
  if (received === undefined || kernel === undefined) return { received };
  const dropped = kernel + (counts.get("dropped by interface") ?? 0n);
  return { received, dropped, delivered: kernel <= received ? received - kernel : undefined };
}

/** Each run's last report. A log may hold many runs, and tcpdump also reports in mid-run when asked. */
function parseRuns(text: string): Run[] {
  const runs: Run[] = [];
  let tcpdump: { run: Run; counts: Map<string, bigint>; hasClosed: boolean } | undefined;
  const startTcpdump = (name: string | undefined) => {
    const run = { interface: name, counters: {} };
    runs.push(run);
    return { run, counts: new Map<string, bigint>(), hasClosed: false };
  };
  for (const line of text.split(/[\r\n]+/)) {
    const [, name, received, dropped, percent] = DUMPCAP_REPORT.exec(line.slice(0, 4096)) ?? [];
    if (received !== undefined && dropped !== undefined) {
      const [all, lost] = [BigInt(received), BigInt(dropped)];
      const delivered = percent ? all : lost <= all ? all - lost : undefined;
      runs.push({ interface: name || undefined, counters: { received: all, dropped: lost, delivered } });
    }
    const start = TCPDUMP_START.exec(line.slice(0, 4096));
    if (start) tcpdump = startTcpdump(start[1]);
    const counts = [...line.slice(0, 4096).matchAll(TCPDUMP_COUNT)];
    for (const [, count = "", what = ""] of counts) {
      if (tcpdump === undefined || (tcpdump.hasClosed && what === "captured"))
        tcpdump = startTcpdump(tcpdump?.run.interface);
      tcpdump.run.counters = tcpdumpCounters(tcpdump.counts.set(what, BigInt(count)));
      // The closing report has a line for each figure.
      if (counts.length === 1 && what === "dropped by kernel") tcpdump.hasClosed = true;
    }
  }
  return runs;
}

/** The newest counts in what a running tcpdump has printed. */
export function tcpdumpReport(text: string): Counters | undefined {
  return parseRuns(text).at(-1)?.counters;
}

/** What tcpdump, dumpcap and dpdk-dumpcap print to stderr when they stop. */
export class ClosingLinesReader implements FormatReader {
  readonly #chunks: Uint8Array[] = [];
  #bytes = 0;
  #loaded: Run[] = [];

  constructor(
    private readonly load: LoadBuilder,
    private readonly decoding: TextDecoding,
  ) {
    load.format = "closing lines";
    load.labels.identifyByFile();
  }

  push(chunk: Uint8Array): void {
    this.#bytes += chunk.length;
    if (this.#bytes > MAX_BYTES)
      throw pastLimit("a capture tool's log may be 64 MiB at most. Keep only its closing lines.");
    this.#chunks.push(Buffer.from(this.decoding.toBytes(chunk)));
  }

  reachEarlierEnd(): void {
    this.#loaded = this.#runs();
  }

  finish(): void {
    const { load } = this;
    const runs = this.#runs();
    if (!runs.some((run) => run.counters.received !== undefined)) {
      load.warn(
        "no report",
        "The log has no closing lines, so it gives no counters. The tool is still running, or was killed.",
      );
    }
    for (const [id, run] of runs.entries()) {
      const before = this.#loaded[id]?.counters ?? {};
      const known = Object.entries(run.counters).filter(([, total]) => total !== undefined) as [
        keyof Counters,
        bigint,
      ][];
      const rises = known.filter(([name, total]) => before[name] === undefined || total > before[name]);
      if (rises.length === 0) continue;
      const counters = Object.fromEntries(rises.map(([name, total]) => [name, total - (before[name] ?? 0n)]));
      const link = load.link(load.labels.sensor(), run.interface ?? load.labels.interface());
      load.addCounters({ run: id, seconds: load.labels.time("its counters"), link, queue: Missing.queue, counters });
      load.addRun(id, "closing lines", link, run.counters);
    }
  }

  #runs(): Run[] {
    return parseRuns(this.decoding.text(Buffer.concat(this.#chunks)));
  }
}
