import { defined } from "../../errors.js";
import type { Catalog } from "../actuals.js";
import type { Tables } from "./engine.js";
import type { StoredRun } from "./fact-tables.js";
import { summaryHas, WITHOUT_LENGTH } from "./write/load-warnings.js";

/** All of the catalog that comes from the common tables. */
export async function readCatalog(tables: Tables): Promise<Omit<Catalog, "storage" | "lastLoad">> {
  const { dialect } = tables;
  const names = await tables.rows<{ name: string }>(`SELECT name FROM ${dialect.from("names")} ORDER BY id`);
  const [[loads] = []] = await tables.numbers(`SELECT count(*) FROM ${dialect.from("loads")}`);
  const twoSided = `load_id IN (SELECT id FROM ${dialect.from("loads", summaryHas("twoSided", true))})`;
  const [sensors = []] = await tables.numbers(`SELECT DISTINCT sensor FROM ${dialect.from("spans", twoSided)}`);
  const [withoutLength = []] = await tables.numbers(
    `SELECT id FROM ${dialect.from("loads", `summary LIKE '%${WITHOUT_LENGTH}%'`)} ORDER BY id`,
  );
  const [[longestRow] = []] = await tables.numbers(`SELECT max(reach) FROM ${dialect.from("coverage")}`);
  const [[first = null] = [], [last = null] = []] = await tables.numbers(
    `SELECT min(first_bucket), max(last_bucket) FROM ${dialect.from("spans")} HAVING count(*) > 0`,
  );
  return {
    memberLists: new Map(),
    coverages: new Map(),
    extent: first === null || last === null ? undefined : { first: BigInt(first), last: BigInt(last) },
    loadCount: Number(loads),
    loadsWithoutLength: withoutLength.map(Number),
    longestRow: Number(longestRow ?? 0),
    twoSidedSensors: sensors.map((id) => defined(names[Number(id)]).name).sort(),
    names: names.map(({ name }) => name),
    runs: await tables.rows<StoredRun>(
      `SELECT load_id AS load, run, origin, figures FROM ${dialect.from("counter_runs")} ORDER BY load_id, run`,
    ),
  };
}
