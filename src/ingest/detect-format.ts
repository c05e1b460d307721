import { captureFormat } from "../pcap/capture-parser.js";
import { badInput } from "./bad-input.js";
import { CaptureReader } from "./captures/capture-reader.js";
import { isFlowBatch } from "./flows/flow-batch.js";
import type { Format } from "./format.js";
import type { LoadJob } from "./labels.js";

/** A table's header must lie within this many bytes of the start. */
export const SNIFF_BYTES = 1 << 16;

/** Tells the format by content. All but the capture reader load only when needed, which keeps a start quick. */
export async function detectFormat(start: Uint8Array, { name, options }: LoadJob): Promise<Format> {
  // For a period without flows, pmacct and nfdump may write no JSON at all.
  if (start.length === 0 && /\.(nd)?jsonl?(\.\w+)?$/i.test(name))
    return (await import("./tables/detect-table.js")).EMPTY_PERIOD;
  if (start.length === 0) throw badInput("the file is empty. Load it once something has been written to it.");
  if (isFlowBatch(start)) {
    const { FlowBatchReader } = await import("./flows/flow-batch-reader.js");
    return { kind: "file", open: (load) => new FlowBatchReader(load) };
  }
  const capture = captureFormat(start);
  if (options.as === "flows" && capture !== undefined) {
    const { DatagramReader } = await import("./flows/datagram-reader.js");
    return { kind: "file", as: "flows", open: (load) => new DatagramReader(load) };
  }
  if (capture === undefined) return (await import("./tables/detect-table.js")).detectTable(start, options);
  return {
    kind: "stream",
    open(load) {
      load.format = capture;
      return new CaptureReader(load);
    },
  };
}
