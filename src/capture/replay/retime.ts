import { badInput } from "../../ingest/bad-input.js";
import { CaptureFile } from "../files/capture-file.js";
import type { Scheduled } from "./schedule.js";
import { type ReplayReport, reportOf } from "./send.js";

/** Writes the packets as they were captured, but at the times at which they would be sent, from the first one's on. */
export async function retime(
  runs: AsyncIterable<readonly Scheduled[]>,
  path: string,
  stop: AbortSignal,
): Promise<ReplayReport> {
  const file = new CaptureFile(path, {});
  let start: bigint | undefined;
  let [packets, bytes, last] = [0, 0, 0];
  try {
    for await (const run of runs) {
      for (const { packet, due } of run) {
        start ??= packet.time ?? 0n;
        file.write(packet.interface, { ...packet, time: start + BigInt(Math.round(due)) });
        packets++;
        bytes += packet.originalLength;
        last = due;
      }
      await file.flush();
      if (stop.aborted) break;
    }
    await file.close();
  } catch (error) {
    await file.discard();
    throw error instanceof RangeError ? badInput(`${error.message}.`) : error;
  }
  return reportOf(packets, packets, bytes, last / 1e9);
}
