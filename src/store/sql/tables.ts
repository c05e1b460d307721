import type { RowBatch } from "../../ingest/load-writer.js";
import { FACTS, ROLL_UPS } from "./roll-ups.js";

export const BATCH_TABLES: Readonly<Record<RowBatch["kind"], string>> = {
  cells: FACTS,
  flows: "flow_samples",
  thetas: "flow_thetas",
  packets: "packet_samples",
};

/** Those in which each row is of one load. */
export const LOAD_TABLES = [
  ...Object.values(BATCH_TABLES),
  "spans",
  "coverage",
  "counter_facts",
  "counter_runs",
  "shared_buckets",
];

/** Those in which a row's `load_id` only tells its segment. */
export const SEGMENT_TABLES = [...ROLL_UPS.map(({ table }) => table), "merged_coverage"];

/** Those that every engine has, with the same columns. */
export const COMMON_TABLES = ["names", "loads", "segments", "step_amounts", ...LOAD_TABLES, ...SEGMENT_TABLES];
