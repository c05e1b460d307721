import type { CoverageRecord, LinkIds } from "../coverage/coverage.js";
import type { ErrorCode } from "../errors.js";
import type { LoadJob } from "./labels.js";
import type { CounterRow, EarlierLoad, RowBatch } from "./load-writer.js";
import type { Outcome } from "./read-load.js";

export type ToWorker =
  /** With no file, the worker asks for chunks. `backlog` counts the batches that are sent but not stored. */
  | { readonly kind: "start"; readonly job: LoadJob; readonly file?: string | number; readonly backlog: Int32Array }
  | { readonly kind: "chunk"; readonly chunk: Uint8Array | undefined }
  | { readonly kind: "earlier"; readonly loads: EarlierLoad[] }
  | { readonly kind: "counted"; readonly records: CoverageRecord[] };

export type FromWorker =
  | { readonly kind: "chunk" }
  | { readonly kind: "earlier"; readonly start: Uint8Array }
  | { readonly kind: "counted"; readonly links: readonly LinkIds[] }
  | { readonly kind: "batch"; readonly batch: RowBatch }
  | { readonly kind: "counters"; readonly rows: readonly CounterRow[] }
  | { readonly kind: "restart" }
  | { readonly kind: "progress"; readonly bytes: number }
  | { readonly kind: "done"; readonly outcome: Outcome }
  | { readonly kind: "refused"; readonly code: ErrorCode; readonly message: string };
