// The thread that has the socket, so that no load or query keeps it from reading.
import { createSocket } from "node:dgram";
import { isIPv6 } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { USUAL_CAPTURE } from "../options.js";
import type { FromReceiver, ReceiverData, ToReceiver } from "./messages.js";
import { parseEndpoint } from "./options.js";
import { Receiver } from "./receiver.js";
import { socketDrops } from "./socket-drops.js";

/** The largest that the system allows is taken. Linux cuts it down by itself, and others refuse it. */
const BUFFER_BYTES = [64, 16, 4, 1].map((mebibytes) => mebibytes * 2 ** 20);
/** A stop reads on until the socket is quiet, but not for ever. */
const DRAIN = { quietMs: 20, mostMs: 2000 };

const parent = parentPort as MessagePort;
const data: ReceiverData = workerData;
const { host, port } = parseEndpoint(data.options.collect);
const now = () => Date.now() / 1000;

function send(message: FromReceiver): void {
  parent.postMessage(
    message,
    message.kind === "batch" ? message.batch.chunks.map(({ buffer }) => buffer as ArrayBuffer) : [],
  );
}

const receiver = new Receiver(data, send, () => socketDrops(port, isIPv6(host)));
const socket = createSocket(isIPv6(host) ? "udp6" : "udp4");
let cutting: NodeJS.Timeout | undefined;
let received = 0;

function enlargeBuffer(): void {
  for (const bytes of BUFFER_BYTES) {
    try {
      socket.setRecvBufferSize(bytes);
      return;
    } catch {
      // The next is smaller.
    }
  }
}

async function stop(): Promise<void> {
  clearInterval(cutting);
  const end = performance.now() + DRAIN.mostMs;
  for (let before = -1; received !== before && performance.now() < end; ) {
    before = received;
    await sleep(DRAIN.quietMs);
    // A timer that is late runs before the socket is read.
    await new Promise(setImmediate);
  }
  receiver.cut(now(), true);
  socket.close(() => send({ kind: "stopped" }));
}

socket.on("message", (bytes, sender) => {
  received++;
  receiver.receive(bytes, sender, now());
});
socket.on("error", (error: NodeJS.ErrnoException) => {
  if (cutting === undefined) send({ kind: "refused", code: error.code ?? error.message });
  else receiver.warn("socket", `Reading the socket failed: ${error.message}. It goes on.`);
});
socket.bind(port, host, () => {
  enlargeBuffer();
  cutting = setInterval(() => receiver.cut(now()), (data.options.every ?? USUAL_CAPTURE.every) * 1000);
  send({ kind: "listening" });
});
parent.on("message", (message: ToReceiver) => (message.kind === "stored" ? receiver.stored(message.bytes) : stop()));
