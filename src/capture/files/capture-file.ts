import { existsSync } from "node:fs";
import { type FileHandle, open, rename, rm } from "node:fs/promises";
import { WirecubeError } from "../../errors.js";
import { LinkType } from "../../pcap/layers/link-types.js";
import type { Packet } from "../../pcap/packet.js";
import { PcapWriter } from "../../pcap/pcap-writer.js";
import {
  type PcapngInterface,
  type PcapngOptions,
  type PcapngStatistics,
  PcapngWriter,
} from "../../pcap/pcapng-writer.js";
import { refuseWarehouseFile } from "../../store/warehouse-files.js";
import { wrong } from "../options.js";
import { FRAME_END, FRAME_START, lz4Blocks } from "./lz4-frame.js";

const ENDING = /\.(pcapng|pcap)(\.lz4)?$/i;
/** Packets are private, as dumpcap has it too. */
const OWNER_ONLY = 0o600;

/** A path's parts: what comes before its ending, and the format that the ending asks for. */
export function splitName(path: string): { stem: string; ending: string; isClassic: boolean; isCompressed: boolean } {
  const [ending, format, lz4] = ENDING.exec(path) ?? [];
  if (ending === undefined)
    throw wrong(`End the name ${path} with .pcapng or .pcap, and with .lz4 after that to compress it.`);
  return {
    stem: path.slice(0, -ending.length),
    ending,
    isClassic: format?.toLowerCase() === "pcap",
    isCompressed: lz4 !== undefined,
  };
}

export function checkOneLinkType(path: string, interfaces: readonly PcapngInterface[]): void {
  const types = new Set(interfaces.map(({ linkType = LinkType.ethernet }) => linkType));
  if (splitName(path).isClassic && types.size > 1)
    throw wrong(
      `${path} is a classic pcap, which holds one link type, and these packets have the types ${[...types].join(" and ")}. Write .pcapng instead.`,
    );
}

export function explainWriteFailure(path: string, error: unknown): unknown {
  if (!(error instanceof Error && "syscall" in error && "code" in error)) return error;
  const isFull = error.code === "ENOSPC" || error.code === "EDQUOT";
  return new WirecubeError(
    "conflict",
    isFull
      ? `The disk of ${path} is full. Free some space, or keep less with --snap-length, .lz4 or --max-files.`
      : `${path} cannot be written (${error.code}). Check its folder and the permissions.`,
  );
}

/** A temporary file holds what a killed run had captured. */
export function checkUnused(path: string): void {
  const names = [path, `${path}.tmp`];
  for (const name of names) refuseWarehouseFile(name);
  const used = names.find((each) => existsSync(each));
  if (used)
    throw new WirecubeError(
      "conflict",
      `${used} exists, and Wirecube overwrites nothing. Move it, or name another file.`,
    );
}

/** One pcap or pcapng file, perhaps compressed. It has a temporary name until it is whole. */
export class CaptureFile {
  #flushed = 0;
  #writer: PcapngWriter | PcapWriter | undefined;
  #file: FileHandle | undefined;
  readonly #indexes = new Map<PcapngInterface, number>();
  readonly #format: ReturnType<typeof splitName>;

  constructor(
    readonly path: string,
    section: PcapngOptions,
  ) {
    this.#format = splitName(path);
    this.#writer = this.#format.isClassic ? undefined : new PcapngWriter(section);
  }

  /** Before compression. */
  get size(): number {
    return this.#flushed + (this.#writer?.size ?? 0);
  }

  declare(description: PcapngInterface): number {
    let index = this.#indexes.get(description);
    if (index !== undefined) return index;
    checkOneLinkType(this.path, [...this.#indexes.keys(), description]);
    this.#writer ??= new PcapWriter({ linkType: description.linkType, resolution: "nanoseconds" });
    index = this.#writer instanceof PcapngWriter ? this.#writer.addInterface(description) : 0;
    this.#indexes.set(description, index);
    return index;
  }

  write(description: PcapngInterface, packet: Packet): void {
    const index = this.declare(description);
    if (this.#writer instanceof PcapngWriter) this.#writer.write(index, packet);
    else this.#writer?.write(packet);
  }

  /** A classic pcap has no place for them. */
  writeStatistics(description: PcapngInterface, statistics: PcapngStatistics): void {
    const index = this.declare(description);
    if (this.#writer instanceof PcapngWriter) this.#writer.writeStatistics(index, statistics);
  }

  /** Stores what has been written so far. */
  flush(): Promise<void> {
    return this.#attempt(async () => {
      const bytes = this.#writer?.take() ?? new Uint8Array();
      this.#flushed += bytes.length;
      if (this.#file === undefined) {
        this.#file = await open(`${this.path}.tmp`, "wx", OWNER_ONLY);
        if (this.#format.isCompressed) await this.#file.writeFile(FRAME_START);
      }
      await this.#file.writeFile(this.#format.isCompressed ? await lz4Blocks(bytes) : bytes);
    });
  }

  async close(): Promise<void> {
    if (this.#indexes.size === 0) this.declare({});
    await this.flush();
    await this.#attempt(async () => {
      if (this.#format.isCompressed) await this.#file?.writeFile(FRAME_END);
      await this.#file?.sync();
      await this.#file?.close();
      refuseWarehouseFile(this.path);
      await rename(`${this.path}.tmp`, this.path);
    });
  }

  async discard(): Promise<void> {
    await this.#file?.close().catch(() => {});
    if (this.#file) await rm(`${this.path}.tmp`, { force: true }).catch(() => {});
  }

  /** After a failure, what was stored stays under the temporary name. */
  async #attempt(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      await this.#file?.close().catch(() => {});
      throw explainWriteFailure(this.path, error);
    }
  }
}
