import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { ABSENT, IN, OUT, UNKNOWN_DIRECTION } from "../../pcap/records.js";
import { wrong } from "../options.js";

/** dpdk-pdump's own bounds. */
const RANGES: Readonly<Record<string, readonly [number, number]>> = {
  port: [0, 65_535],
  queue: [0, 65_534],
  "ring-size": [2, 2 ** 30],
  "mbuf-size": [1, 65_535],
  "total-num-mbufs": [1025, 65_535],
};
const DEVICES = { "rx-dev": IN, "tx-dev": OUT };
const KEYS = ["device_id", ...Object.keys(DEVICES), ...Object.keys(RANGES)];

export interface PdumpSource {
  /** For the tool, with whole paths. */
  readonly text: string;
  /** As DPDK's own pcapng writer names a port. */
  readonly interface: string;
  readonly queue: number;
  /** The files that the tool writes, and the direction of each one's packets. */
  readonly files: ReadonlyMap<string, number>;
}

function parseSource(text: string, folder: string): PdumpSource {
  const refuse = (cause: string) =>
    wrong(`--pdump ${JSON.stringify(text)}: ${cause}. Write it like port=0,queue=*,rx-dev=rx.pcap`);
  const values = new Map<string, string>();
  for (const pair of text.split(",")) {
    const [, key = pair, value = ""] = /^\s*([^=]*?)\s*=\s*(.*?)\s*$/s.exec(pair) ?? [];
    if (!KEYS.includes(key)) throw refuse(`${JSON.stringify(key)} is none of ${KEYS.join(", ")}`);
    if (values.has(key) || !/^[^\0]+$/.test(value)) throw refuse(`${key} needs exactly one value`);
    const [least, most] = RANGES[key] ?? [];
    const isInRange = /^\d+$/.test(value) && Number(value) >= Number(least) && Number(value) <= Number(most);
    if (least !== undefined && !isInRange && `${key}=${value}` !== "queue=*")
      throw refuse(`${key} is a number from ${least} to ${most}`);
    if (key === "ring-size" && !Number.isInteger(Math.log2(Number(value)))) throw refuse("ring-size is a power of two");
    values.set(key, value);
  }
  if (values.has("port") === values.has("device_id")) throw refuse("it needs either port or device_id");
  if (!values.has("queue")) throw refuse("it needs a queue, or * for all");
  const files = new Map<string, number>();
  for (const [key, direction] of Object.entries(DEVICES)) {
    const device = values.get(key);
    if (device === undefined) continue;
    if (!device.includes("/") && existsSync(`/sys/class/net/${device}`))
      throw refuse(`${device} is an interface, where the packets could not be read back, so name a file`);
    const path = resolve(folder, device);
    if (/[,[\]]/.test(path)) throw refuse(`DPDK cannot take the path ${path}, which has a comma or a bracket`);
    files.set(path, files.has(path) ? UNKNOWN_DIRECTION : direction);
    values.set(key, path);
  }
  if (files.size === 0) throw refuse("it needs rx-dev, tx-dev or both");
  return {
    text: [...values].map((pair) => pair.join("=")).join(),
    interface: values.get("device_id") ?? `dpdk:${Number(values.get("port"))}`,
    queue: values.get("queue") === "*" ? ABSENT : Number(values.get("queue")),
    files,
  };
}

export function parsePdump(texts: readonly string[], folder = "."): PdumpSource[] {
  const sources = texts.map((text) => parseSource(text, folder));
  const paths = sources.flatMap(({ files }) => [...files.keys()]);
  const shared = paths.find((path, i) => paths.indexOf(path) < i);
  if (shared) throw wrong(`Two --pdump sources write to ${shared}. Give each its own file.`);
  const overlap = (a: PdumpSource, b: PdumpSource) =>
    a.interface === b.interface &&
    (a.queue === b.queue || a.queue === ABSENT || b.queue === ABSENT) &&
    [...a.files.values()].some((one) =>
      [...b.files.values()].some((other) => one === other || [one, other].includes(UNKNOWN_DIRECTION)),
    );
  const twice = sources.find((source, i) => sources.slice(0, i).some((other) => overlap(source, other)));
  if (twice)
    throw wrong(
      `Two --pdump sources take the same queue of ${twice.interface}, so its packets would count twice. Name each once.`,
    );
  return sources;
}
