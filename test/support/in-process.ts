import { readLoad } from "../../src/ingest/read-load.js";

/** Reads a file with no worker and no store, in chunks of the given size. Fast enough for thousands of runs. */
export async function readInProcess(content, { chunkBytes = 1 << 20, ...options } = {}) {
  const chunks = [];
  for (let at = 0; at < content.length; at += chunkBytes) chunks.push(content.subarray(at, at + chunkBytes));
  const batches = [];
  const host = {
    batch: (batch) => batch.kind === "cells" && batches.push(batch),
    counters() {},
    restart: () => batches.splice(0),
    earlierLoads: async () => [],
    countedTime: async () => [],
    progress() {},
  };
  const { load } = await readLoad(chunks, { name: "file", options, grain: 60, names: [], modified: 1e9 }, host);
  return { ...load, batches };
}
