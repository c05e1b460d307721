import type { ExportFormat } from "../api/media-types.js";
import type { OpenOptions } from "../store/store.js";

export interface WarehouseOptions extends OpenOptions {
  /** The seconds that one query, or one edit, may take; 60 by default. */
  readonly timeLimit?: number;
}

/** For a warehouse that many clients share. MDX then runs on other threads. */
export interface QueryLimits {
  readonly queriesAtOnce: number;
  readonly queriesWaiting: number;
  /** The bytes that the evaluation of one MDX statement may hold. */
  readonly queryMemory: number;
}

export interface Cancellable {
  readonly signal?: AbortSignal;
}

export interface ExportOptions {
  readonly format: ExportFormat;
  /** `Traffic` by default. */
  readonly cube?: string;
}
