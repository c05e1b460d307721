// A process that ends the tools if Wirecube is killed. It is told of each on its input, which closes when Wirecube ends.
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";

const GRACE_MS = 1000;

const running = new Set<number>();
for await (const line of createInterface({ input: process.stdin })) {
  if (line.startsWith("+")) running.add(Number(line.slice(1)));
  else running.delete(Number(line.slice(1)));
}

/** Each tool leads a group of its own, but on Windows, which has none. */
function signalAll(signal: NodeJS.Signals): void {
  for (const pid of running) {
    try {
      process.kill(process.platform === "win32" ? pid : -pid, signal);
    } catch {
      running.delete(pid);
    }
  }
}

signalAll("SIGINT");
if (running.size > 0) await sleep(GRACE_MS);
signalAll("SIGKILL");
