import { xxh32 } from "../../bytes/xxhash.js";
import { LZ4_MAGIC, STORED_BLOCK } from "../../ingest/content/lz4.js";

/** Version 1 with independent blocks, of 4 MiB at most. */
const DESCRIPTOR = Uint8Array.of(0x60, 0x70);
const BLOCK_BYTES = 4 * 2 ** 20;
/** The library puts the unpacked size before a block, where a frame has the packed one. */
const SIZE_BYTES = 4;

function word(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUint32LE(value);
  return bytes;
}

export const FRAME_START = Buffer.concat([word(LZ4_MAGIC), DESCRIPTOR, Uint8Array.of((xxh32(DESCRIPTOR) >> 8) & 0xff)]);
export const FRAME_END = word(0);

/** The library packs only whole frames, and a file has to be one frame that is written bit by bit. */
export async function lz4Blocks(content: Uint8Array): Promise<Uint8Array> {
  const { compress } = await import("lz4-napi");
  const parts: Uint8Array[] = [];
  for (let at = 0; at < content.length; at += BLOCK_BYTES) {
    const block = Buffer.from(content.buffer, content.byteOffset + at, Math.min(BLOCK_BYTES, content.length - at));
    const packed = (await compress(block)).subarray(SIZE_BYTES);
    parts.push(
      ...(packed.length < block.length ? [word(packed.length), packed] : [word(STORED_BLOCK + block.length), block]),
    );
  }
  return Buffer.concat(parts);
}
