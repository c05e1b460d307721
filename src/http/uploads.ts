import { randomUUID } from "node:crypto";
import { type FileHandle, open, unlink } from "node:fs/promises";
import { join } from "node:path";
import type { FastifyReply } from "fastify";
import { formatAmount } from "../cube/units.js";
import { WirecubeError } from "../errors.js";
import { Semaphore } from "../locks.js";
import { TooLarge } from "./errors.js";
import { SERVER_LIMITS } from "./limits.js";

const BLOCK_BYTES = 2 ** 20;

/** A client that has asked whether to send its body is told to only once nothing stands against that. */
export function sendContinue({ raw, request }: FastifyReply): void {
  if (/^100-continue$/i.test(request.headers.expect ?? "")) raw.writeContinue();
}

function explainWriteFailure(error: unknown): unknown {
  if (!(error instanceof Error && "syscall" in error && "code" in error) || error.syscall === "read") return error;
  const isFull = error.code === "ENOSPC" || error.code === "EDQUOT";
  return new WirecubeError(
    "warehouse_unavailable",
    isFull
      ? "The warehouse's disk is full, and has no room for the upload. Free some space and try again."
      : `The upload cannot be stored beside the warehouse (${error.code}). Check that folder and its disk.`,
  );
}

/** Loads take turns, so each upload is first received whole. Then a slow client holds up no other. */
export class Uploads {
  readonly slots = new Semaphore("uploads", SERVER_LIMITS.uploadsAtOnce, 0);

  constructor(
    private readonly folder: string,
    private readonly mostBytes: number,
  ) {}

  /** The file has no name, so not even a kill leaves it behind. */
  receive<Result>(reply: FastifyReply, use: (file: FileHandle) => Promise<Result>): Promise<Result> {
    this.#checkSize(Number(reply.request.headers["content-length"] ?? 0));
    return this.slots.run(undefined, async () => {
      const path = join(this.folder, `.wirecube-upload-${randomUUID()}`);
      let file: FileHandle | undefined;
      try {
        try {
          file = await open(path, "wx+", 0o600);
          await unlink(path);
          await this.#fill(file, reply);
        } catch (error) {
          // Many clients read the reply only once they have sent everything.
          reply.request.raw.resume();
          throw explainWriteFailure(error);
        }
        return await use(file);
      } finally {
        await file?.close();
      }
    });
  }

  async #fill(file: FileHandle, reply: FastifyReply): Promise<void> {
    sendContinue(reply);
    const block: Uint8Array[] = [];
    let [size, written] = [0, 0];
    const flush = () => {
      written = size;
      return file.writeFile(Buffer.concat(block.splice(0)));
    };
    for await (const chunk of reply.request.raw.iterator({ destroyOnReturn: false }) as AsyncIterable<Uint8Array>) {
      size += chunk.length;
      this.#checkSize(size);
      block.push(chunk);
      if (size - written >= BLOCK_BYTES) await flush();
    }
    await flush();
  }

  #checkSize(bytes: number): void {
    if (bytes <= this.mostBytes) return;
    const most = formatAmount(this.mostBytes, "bytes");
    throw new TooLarge(
      `An upload has at most ${most}. Compress or split the file, or raise the server's --max-upload.`,
    );
  }
}
