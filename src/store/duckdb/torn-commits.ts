// DuckDB writes a large append straight to the file, and its log only names those row groups. When it replays a log
// that a kill has cut short, it takes them in although their transaction never committed.
import { LOAD_TABLES } from "../sql/tables.js";
import { readProperties, setProperty } from "./properties.js";
import type { Session } from "./session.js";

/** Until a checkpoint such rows are only in memory, so after another kill a logged delete would hit other rows. */
export async function settleReplay(session: Session): Promise<void> {
  // The engine skips a checkpoint when its log is empty.
  await session.transaction(async () => setProperty(session, "last_load", (await readProperties(session)).last_load));
  await session.run("CHECKPOINT warehouse");
}

/** No query sees the rows past the last load, but the next load would get their id. */
export async function deleteUnfinishedLoad(session: Session, lastLoad: number): Promise<void> {
  await session.run(LOAD_TABLES.map((table) => `DELETE FROM warehouse.${table} WHERE load_id > ${lastLoad}`).join(";"));
}

/** For a transaction that appends to loads that are already visible, which no id protects in that way. */
export async function withRowsInLog<Result>(session: Session, work: () => Promise<Result>): Promise<Result> {
  await session.run("SET GLOBAL enable_optimistic_write = false");
  try {
    return await work();
  } finally {
    await session.run("SET GLOBAL enable_optimistic_write = true");
  }
}
