import type { Captions, Names } from "../../cube/dimension.js";
import { packKey } from "../../cube/keys.js";
import { INTERFACE } from "../../cube/model.js";
import { defined } from "../../errors.js";
import type { Change, Tables } from "./engine.js";
import type { StoredCatalog, StoredRun } from "./fact-tables.js";
import { combineStats, readStats } from "./load-stats.js";
import { type Layout, readSegments, rolledThrough } from "./segments.js";

/** All of the catalog that comes from the common tables. */
export interface LoadCatalog extends StoredCatalog {
  readonly names: Names;
  /** Those with flows that count on two links. */
  readonly twoSidedSensors: Names;
  readonly captions: Captions;
}

export function loadCatalog({
  lastLoad,
  layout,
  names,
  runs,
}: Pick<LoadCatalog, "lastLoad" | "layout" | "names" | "runs">): LoadCatalog {
  const stats = combineStats([...layout.segments.map((segment) => segment.stats), layout.tail]);
  const twoSidedSensors = stats.twoSided.map((id) => defined(names[id])).sort();
  const captions = new Map(
    stats.captions.map(([sensor, link, , id]) => [
      `${packKey(INTERFACE.columns, [sensor, link])}`,
      defined(names[id - 1]),
    ]),
  );
  return {
    lastLoad,
    layout,
    names,
    runs,
    stats,
    twoSidedSensors,
    captions,
    memberLists: new Map(),
    coverages: new Map(),
  };
}

export function lackingNames(catalog: LoadCatalog, names: Names): Names {
  const known = new Set(names.length > 0 ? catalog.names : []);
  return [...new Set(names)].filter((name) => !known.has(name));
}

/** With those of the names that it lacks, after its own. */
export function withNames<Own extends LoadCatalog>(catalog: Own, names: Names): Own {
  const added = lackingNames(catalog, names);
  return added.length === 0 ? catalog : { ...catalog, names: [...catalog.names, ...added] };
}

/** The rows of the table `names` for those that come after the stored ones. */
export const nameRows = (names: Names, stored: Names) => names.map((name, id) => [id, name]).slice(stored.length);

export async function addNames(change: Change, catalog: LoadCatalog, names: Names): Promise<LoadCatalog> {
  const named = withNames(catalog, names);
  await change.insert("names", nameRows(named.names, catalog.names));
  return loadCatalog(named);
}

/** Only closing lines can repeat another run, and they are few. */
export function readRuns(tables: Tables): Promise<StoredRun[]> {
  const { from } = tables.dialect;
  const asClosingLines = `figures IN (SELECT figures FROM ${from("counter_runs", "origin = 'closing lines'")})`;
  return tables.rows<StoredRun>(
    `SELECT load_id AS load, run, origin, figures FROM ${from("counter_runs", asClosingLines)} ORDER BY load_id, run`,
  );
}

export async function readCatalog(tables: Tables, lastLoad: number): Promise<LoadCatalog> {
  const names = await tables.rows<{ name: string }>(`SELECT name FROM ${tables.dialect.from("names")} ORDER BY id`);
  const stored = await readSegments(tables);
  const tail = await readStats(tables, { after: rolledThrough(stored.segments), through: lastLoad });
  const layout: Layout = { ...stored, tail };
  return loadCatalog({ lastLoad, layout, names: names.map(({ name }) => name), runs: await readRuns(tables) });
}
