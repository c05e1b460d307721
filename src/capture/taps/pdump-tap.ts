import { existsSync, lstatSync, renameSync, rmSync } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, type WirecubeError } from "../../errors.js";
import { CaptureParser } from "../../pcap/capture-parser.js";
import { refuseWarehouseFile } from "../../store/warehouse-files.js";
import { Link } from "../link.js";
import { wrong } from "../options.js";
import type { PacketQueue } from "../packet-queue.js";
import { findTool, Tool, toolFailure } from "../tool.js";
import { explainExit } from "../tool-failures.js";
import type { PdumpSource } from "./pdump-source.js";
import { isPrimaryGone, PRIMARY_GONE, type Tap } from "./tap.js";

const POLL_MS = 50;
const BLOCK_BYTES = 2 ** 20;
/** One for each source, in their order. */
const REPORT = /packets dequeued:\s*(\d+)[^#]*?packets freed:\s*(\d+)/g;

function checkPlace(path: string): void {
  refuseWarehouseFile(path);
  if (!existsSync(dirname(path))) throw wrong(`There is no folder ${dirname(path)}. Create it first.`);
  if (lstatSync(path, { throwIfNoEntry: false })?.isFile() === false)
    throw wrong(`${path} is not a plain file, so dpdk-pdump's packets could not be read back from it. Name another.`);
}

/** An old file's packets would be read as new ones. Gives a function that puts it back, unless the tool has replaced it. */
function setAside(path: string): () => void {
  const aside = `${path}.${process.pid}.tmp`;
  if (!findTool("dpdk-pdump") || !existsSync(path)) return () => {};
  renameSync(path, aside);
  return () => (existsSync(path) ? rmSync(aside) : renameSync(aside, path));
}

/** dpdk-pdump writes plain pcap files. They are read as they grow, and labelled by the source that each belongs to. */
export class PdumpTap implements Tap {
  readonly ready: Promise<unknown>;
  readonly ended: Promise<string | WirecubeError>;
  readonly tool: Tool;
  #isRunning = true;

  constructor(sources: readonly PdumpSource[], filePrefix: string | undefined, queue: PacketQueue) {
    const paths = sources.flatMap(({ files }) => [...files.keys()]);
    for (const path of paths) checkPlace(path);
    const settlements = paths.map(setAside);
    const eal = filePrefix ? [`--file-prefix=${filePrefix}`] : [];
    const tool = new Tool("dpdk-pdump", [...eal, "--", ...sources.flatMap(({ text }) => ["--pdump", text])]);
    this.tool = tool;
    tool.logFrom(tool.child.stdout);
    const links = new Map(
      sources.map(({ interface: name }) => [name, new Link({ name, description: "Captured by dpdk-pdump" })]),
    );
    queue.links.push(...links.values());
    const linkOf = (source: PdumpSource) => links.get(source.interface) as Link;
    const following = Promise.all(
      sources.flatMap((source) =>
        [...source.files].map(([path, direction]) => {
          const parser = new CaptureParser({
            packet: (record) => queue.add(linkOf(source), Object.assign(record, { direction, queue: source.queue })),
          });
          return this.#follow(path, parser).catch((error) => {
            tool.interrupt();
            return toolFailure(
              `${path}, which dpdk-pdump writes, cannot be read: ${messageOf(error).replace(/\. .*/, "")}. Check its disk.`,
            );
          });
        }),
      ),
    );
    this.ended = tool.ended.then(async (how) => {
      this.#isRunning = false;
      const unread = (await following).find(Boolean);
      for (const settle of settlements) settle();
      for (const [i, [, dequeued, freed]] of [...tool.log.matchAll(REPORT)].slice(0, sources.length).entries()) {
        const link = linkOf(sources[i] as PdumpSource);
        const { received = 0, dropped = 0 } = link.toolCounts ?? {};
        link.toolCounts = { received: received + Number(dequeued), dropped: dropped + Number(freed) };
      }
      return unread ?? (isPrimaryGone(tool.log) ? PRIMARY_GONE : explainExit(tool, how, [...links.keys()].join(", ")));
    });
    this.ready = this.#whileRunning(() => paths.every(existsSync)).then(() =>
      this.#isRunning ? undefined : this.ended,
    );
  }

  /** The tool empties its rings before it exits. */
  async stop(): Promise<void> {
    await this.tool.interrupt();
    await this.ended;
  }

  async #whileRunning(isDone: () => boolean): Promise<void> {
    while (this.#isRunning && !isDone()) await sleep(POLL_MS);
  }

  async #follow(path: string, parser: CaptureParser): Promise<undefined> {
    await this.#whileRunning(() => existsSync(path));
    if (!existsSync(path)) return;
    const file: FileHandle = await open(path);
    const block = new Uint8Array(BLOCK_BYTES);
    try {
      for (let wasRunning = true; ; ) {
        const { bytesRead } = await file.read(block, 0, block.length, null);
        if (bytesRead > 0) parser.push(block.subarray(0, bytesRead));
        else if (!wasRunning) return;
        else if (this.#isRunning) await sleep(POLL_MS);
        else wasRunning = false;
      }
    } finally {
      await file.close();
    }
  }
}
