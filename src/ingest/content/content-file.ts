import { randomUUID } from "node:crypto";
import { closeSync, fstatSync, openSync, readSync, unlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Chunks } from "./chunk-reader.js";

/** Large enough that calls do not matter, small enough to stay in the cache while it is hashed and decoded. */
export const CHUNK_BYTES = 1 << 19;

/** Content that can be read at any place, and more than once. */
export class ContentFile {
  private constructor(
    readonly descriptor: number,
    private readonly isBorrowed = false,
  ) {}

  /** By its path, or by a descriptor that stays its owner's to close. */
  static open(file: string | number): ContentFile {
    return typeof file === "number" ? new ContentFile(file, true) : new ContentFile(openSync(file, "r"));
  }

  /** An empty file. It is unlinked at once, so not even a kill leaves it behind. */
  static temporary(): ContentFile {
    const path = join(tmpdir(), `wirecube-${randomUUID()}`);
    const file = new ContentFile(openSync(path, "wx+", 0o600));
    unlinkSync(path);
    return file;
  }

  /** Writes a stream to a temporary file. */
  static async spool(chunks: Chunks): Promise<ContentFile> {
    const file = ContentFile.temporary();
    try {
      for await (const chunk of chunks) file.append(chunk);
      return file;
    } catch (error) {
      file.close();
      throw error;
    }
  }

  append(bytes: Uint8Array): void {
    writeFileSync(this.descriptor, bytes);
  }

  get size(): number {
    return fstatSync(this.descriptor).size;
  }

  read(start = 0, end = this.size): Uint8Array<ArrayBuffer> {
    const bytes = new Uint8Array(end - start);
    return bytes.subarray(0, readSync(this.descriptor, bytes, 0, bytes.length, start));
  }

  /** Each chunk overwrites the one before. */
  *chunks(): Generator<Uint8Array> {
    const buffer = new Uint8Array(CHUNK_BYTES);
    for (let position = 0; ; ) {
      const length = readSync(this.descriptor, buffer, 0, buffer.length, position);
      if (length === 0) return;
      position += length;
      yield buffer.subarray(0, length);
    }
  }

  close(): void {
    if (!this.isBorrowed) closeSync(this.descriptor);
  }
}
