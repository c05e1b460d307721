import { open } from "node:fs/promises";
import { basename } from "node:path";
import { inContext, WirecubeError } from "../../errors.js";
import { explainFileFailure } from "../../ingest/file-failures.js";
import type { IngestRequest } from "../../ingest/ingest.js";
import type { LoadReport } from "../../ingest/load.js";
import { refuseWarehouseFile } from "../../store/warehouse-files.js";
import type { Call } from "./client.js";

const BLOCK_BYTES = 2 ** 20;

async function* counted(source: AsyncIterable<Uint8Array>, onProgress?: (bytes: number) => void) {
  let size = 0;
  for await (const bytes of source) {
    size += bytes.length;
    onProgress?.(size);
    yield bytes;
  }
}

type Post = (input: IngestRequest, file: Pick<Call, "file" | "headers" | "signal">) => Promise<LoadReport>;

/** Sends a file with its name and date, so that it loads just as it would in this process. */
export async function upload(
  source: string | AsyncIterable<Uint8Array>,
  options: IngestRequest,
  post: Post,
): Promise<LoadReport> {
  const send = (bytes: AsyncIterable<Uint8Array>, input: IngestRequest, size?: number) => {
    const headers = { expect: "100-continue", ...(size !== undefined && { "content-length": size }) };
    return post(input, { headers, signal: options.signal, file: counted(bytes, options.onProgress) });
  };
  if (typeof source !== "string") return send(source, options);
  const name = options.name ?? basename(source);
  try {
    refuseWarehouseFile(source, "it");
    const file = await open(source);
    try {
      const stats = await file.stat();
      const isWhole = stats.isFile() && stats.size > 0;
      // A file that is still growing is sent as far as it went when it was measured.
      const bytes = file.createReadStream({
        highWaterMark: BLOCK_BYTES,
        autoClose: false,
        end: isWhole ? stats.size - 1 : undefined,
      });
      const modified = isWhole ? stats.mtimeMs / 1000 : undefined;
      return await send(bytes, { ...options, name, modified }, isWhole ? stats.size : undefined);
    } finally {
      await file.close();
    }
  } catch (error) {
    const isNamed = error instanceof WirecubeError && error.message.startsWith(`${name}: `);
    throw inContext(
      source,
      isNamed ? new WirecubeError(error.code, error.message.slice(name.length + 2)) : explainFileFailure(error),
    );
  }
}
