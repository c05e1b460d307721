import type { RowBatch } from "../../ingest/load-writer.js";
import { FACTS, ROLL_UPS } from "./roll-ups.js";

export const BATCH_TABLES: Readonly<Record<RowBatch["kind"], string>> = {
  cells: FACTS,
  flows: "flow_samples",
  thetas: "flow_thetas",
  packets: "packet_samples",
};

export const ROLL_UP_TABLES = ROLL_UPS.map(({ table }) => table);

/** Those with a `load_id`. */
export const LOAD_TABLES = [
  ...Object.values(BATCH_TABLES),
  "spans",
  "coverage",
  "counter_facts",
  "counter_runs",
  "shared_buckets",
  ...ROLL_UP_TABLES,
];

/** Those that every engine has, with the same columns. */
export const COMMON_TABLES = ["names", "loads", "step_amounts", ...LOAD_TABLES];
