// The thread that reads and decodes, so that storing overlaps it and a server keeps answering.
import { type MessagePort, parentPort } from "node:worker_threads";
import { WirecubeError } from "../errors.js";
import { CHUNK_BYTES, ContentFile } from "./content/content-file.js";
import { explainFileFailure } from "./file-failures.js";
import { type LoadHost, readLoad } from "./read-load.js";
import type { FromWorker, ToWorker } from "./worker-messages.js";

/** About 3 MB each. Enough to keep decoding while the store writes a group of rows. */
const MAX_BACKLOG = 16;
const PROGRESS_EVERY_MS = 100;

const port = parentPort as MessagePort;
const send = (message: FromWorker, transfer?: ArrayBuffer[]) => port.postMessage(message, transfer);

function ask<Kind extends "chunk" | "earlier" | "counted">(
  question: FromWorker & { kind: Kind },
): Promise<ToWorker & { kind: Kind }> {
  return new Promise((resolve) => {
    port.on("message", function onAnswer(answer: ToWorker & { kind: Kind }) {
      if (answer.kind !== question.kind) return;
      port.off("message", onAnswer);
      resolve(answer);
    });
    send(question);
  });
}

async function* streamedChunks(): AsyncGenerator<Uint8Array> {
  for (let next = ask({ kind: "chunk" }); ; ) {
    const { chunk } = await next;
    if (chunk === undefined) return;
    next = ask({ kind: "chunk" });
    for (let at = 0; at < chunk.length; at += CHUNK_BYTES) yield chunk.subarray(at, at + CHUNK_BYTES);
  }
}

function hostOver(backlog: Int32Array): LoadHost {
  let reportedAt = 0;
  const sendRows: typeof send = (message, transfer) => {
    while (Atomics.load(backlog, 0) >= MAX_BACKLOG) Atomics.wait(backlog, 0, MAX_BACKLOG);
    Atomics.add(backlog, 0, 1);
    send(message, transfer);
  };
  return {
    batch: (batch) =>
      sendRows(
        { kind: "batch", batch },
        [batch.time, ...Object.values(batch.columns)].map(({ buffer }) => buffer as ArrayBuffer),
      ),
    counters: (rows) => sendRows({ kind: "counters", rows }),
    restart: () => send({ kind: "restart" }),
    earlierLoads: async (start) => (await ask({ kind: "earlier", start })).loads,
    countedTime: async (links) => (await ask({ kind: "counted", links })).records,
    progress(bytes) {
      if (performance.now() - reportedAt < PROGRESS_EVERY_MS) return;
      reportedAt = performance.now();
      send({ kind: "progress", bytes });
    },
  };
}

port.on("message", async (message: ToWorker) => {
  if (message.kind !== "start") return;
  let file: ContentFile | undefined;
  try {
    file = message.file === undefined ? undefined : ContentFile.open(message.file);
    send({ kind: "done", outcome: await readLoad(file ?? streamedChunks(), message.job, hostOver(message.backlog)) });
  } catch (thrown) {
    const error = explainFileFailure(thrown);
    if (!(error instanceof WirecubeError)) throw error;
    send({ kind: "refused", code: error.code, message: error.message });
  } finally {
    file?.close();
  }
});
