// DuckDB writes a large append straight to the file, and its log only names those row groups. When it replays a log
// that a kill has cut short, it takes them in although their transaction never committed. Until a checkpoint such
// rows are only in memory, and after another kill a logged delete would hit other rows. So one follows every replay.
import type { LoadCatalog } from "../sql/catalog.js";
import { rolledThrough, type Segment } from "../sql/segments.js";
import { LOAD_TABLES, SEGMENT_TABLES } from "../sql/tables.js";
import type { Session } from "./session.js";

/** By table, the last `load_id` that counts. */
export function lastIds(lastLoad: number, segments: readonly Segment[]): Map<string, number> {
  return new Map([
    ...LOAD_TABLES.map((table) => [table, lastLoad] as const),
    ...SEGMENT_TABLES.map((table) => [table, rolledThrough(segments)] as const),
  ]);
}

/** No query sees the rows past the last load or segment, but the next one would take them in. */
export async function deleteUnfinished(session: Session, { lastLoad, layout }: LoadCatalog): Promise<void> {
  const ids = [...lastIds(lastLoad, layout.segments)];
  await session.run(ids.map(([table, last]) => `DELETE FROM warehouse.${table} WHERE load_id > ${last}`).join(";"));
}
