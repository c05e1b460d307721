import { PacketBuffer } from "../../bytes/packet-buffer.js";
import { Xxh32, xxh32 } from "../../bytes/xxhash.js";
import { badInput } from "../bad-input.js";
import type { ChunkReader } from "./chunk-reader.js";
import { damaged, nextFrame } from "./frames.js";
import { decodeLz4Block } from "./lz4-block.js";

export const LZ4_MAGIC = 0x184d2204;

const Flag = {
  independentBlocks: 0x20,
  blockChecksums: 0x10,
  contentSize: 0x08,
  contentChecksum: 0x04,
  dictionary: 0x01,
};
export const STORED_BLOCK = 2 ** 31;
/** How far back a linked block may reach. */
const WINDOW_BYTES = 1 << 16;

/** Yields how many bytes it needs next, and is given a buffer that has them. So it serves streams and whole inputs. */
type Walk<Result> = Generator<number, Result, PacketBuffer>;

function* readDescriptor(): Walk<{ flags: number; blockBytes: number }> {
  const flags = (yield 5).skip(4).readUint8();
  const length = 1 + (flags & Flag.contentSize ? 8 : 0) + (flags & Flag.dictionary ? 4 : 0);
  const descriptor = Uint8Array.of(flags, ...(yield length).readBytes(length));
  const sizeCode = ((descriptor[1] ?? 0) >> 4) & 7;
  if (flags >> 6 !== 1 || sizeCode < 4 || ((xxh32(descriptor) >> 8) & 0xff) !== (yield 1).readUint8()) {
    throw damaged("LZ4", "a frame's header is wrong");
  }
  if (flags & Flag.dictionary) throw badInput("the LZ4 data needs a dictionary. Decompress it first, with lz4 -D.");
  return { flags, blockBytes: 1 << (8 + 2 * sizeCode) };
}

function* expectChecksum(checksum: number): Walk<void> {
  if ((yield 4).readUint32() !== checksum) throw damaged("LZ4", "a checksum is wrong");
}

function* readFrame(content: Uint8Array[]): Walk<void> {
  const { flags, blockBytes } = yield* readDescriptor();
  const output = new Uint8Array(WINDOW_BYTES + blockBytes);
  const hash = new Xxh32();
  for (let history = 0; ; ) {
    const header = (yield 4).readUint32();
    if (header === 0) break;
    const length = header % STORED_BLOCK;
    if (length > blockBytes) throw damaged("LZ4", `a block claims ${length} bytes`);
    const block = (yield length).readBytes(length);
    if (flags & Flag.blockChecksums) yield* expectChecksum(xxh32(block));
    if (header >= STORED_BLOCK) output.set(block, history);
    const end = header >= STORED_BLOCK ? history + length : decodeLz4Block(block, output, history);
    if (flags & Flag.contentChecksum) hash.update(output.subarray(history, end));
    content.push(output.slice(history, end));
    history = flags & Flag.independentBlocks ? 0 : Math.min(end, WINDOW_BYTES);
    output.copyWithin(0, end - history, end);
  }
  if (flags & Flag.contentChecksum) yield* expectChecksum(hash.digest());
}

/** The npm packages for LZ4 either cannot stream or cannot follow linked blocks, which spp_pcap writes. */
export async function* unlz4(input: ChunkReader): AsyncGenerator<Uint8Array> {
  const content: Uint8Array[] = [];
  for (let magic = await nextFrame(input); magic !== undefined; magic = await nextFrame(input)) {
    if (magic !== LZ4_MAGIC) throw damaged("LZ4", "other data follows a frame");
    const walk = readFrame(content);
    for (let step = walk.next(); !step.done; ) {
      step = walk.next(await input.need(step.value));
      yield* content.splice(0);
    }
  }
}

export function unlz4Whole(frame: Uint8Array): Uint8Array {
  const input = PacketBuffer.wrap(frame, { littleEndian: true });
  const content: Uint8Array[] = [];
  const walk = readFrame(content);
  for (let step = walk.next(); !step.done; ) step = walk.next(input);
  return new Uint8Array(Buffer.concat(content));
}
