import type { Catalog } from "../actuals.js";
import type { StoredRun } from "../sql/fact-tables.js";
import { readProperties } from "./schema.js";
import type { Session } from "./session.js";

export async function readCatalog(session: Session): Promise<Catalog> {
  const names = await session.rows<{ name: string }>("SELECT name FROM warehouse.names ORDER BY id");
  const [[first = null] = [], [last = null] = [], [loads] = []] = await session.numbers(
    "SELECT min(first_bucket), max(last_bucket), (SELECT count(*) FROM warehouse.loads) FROM warehouse.spans",
  );
  return {
    engine: "duckdb",
    memberLists: new Map(),
    extent: first === null || last === null ? undefined : { first: BigInt(first), last: BigInt(last) },
    lastLoad: (await readProperties(session)).last_load,
    loadCount: Number(loads),
    names: names.map(({ name }) => name),
    runs: await session.rows<StoredRun>(
      "SELECT load_id AS load, run, origin, figures FROM warehouse.counter_runs ORDER BY load_id, run",
    ),
  };
}
