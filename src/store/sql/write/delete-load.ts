import type { Model } from "../../../cube/model.js";
import { type LoadCatalog, loadCatalog, readRuns } from "../catalog.js";
import { mergeCoverage } from "../coverage-table.js";
import type { Change } from "../engine.js";
import { IS_EXPIRED } from "../expiry.js";
import { onlyLoad } from "../load-range.js";
import { type Extent, readExtent, readStats } from "../load-stats.js";
import { fillRollUps } from "../merge/sum-rows.js";
import { FACTS } from "../roll-ups.js";
import { rolledThrough, writeLayout } from "../segments.js";
import { LOAD_TABLES } from "../tables.js";
import { checkCountsCanBeMended } from "./expire-addresses.js";
import { countSharedCellsOnce, overlaps } from "./shared-cells.js";

/** Deletes a load's rows, and counts again the cells that later loads may have shared with it. Gives those loads. */
async function deleteRows(change: Change, model: Model, id: number, extent: Extent | undefined): Promise<number[]> {
  const { dialect } = change;
  const overlapping = new Set(
    (extent ? await overlaps(change, onlyLoad(id), extent, "later") : []).map(({ load }) => load),
  );
  const [loads = [], seconds = []] = await change.numbers(
    `SELECT DISTINCT load_id, ${dialect.periodStart("time", 1)} FROM ${dialect.from("shared_buckets", `load_id IN (${[id, ...overlapping]}) AND load_id > ${id}`)}`,
  );
  const later = [...new Set(loads.map(Number))].sort((a, b) => a - b);
  await change.delete("loads", `id = ${id}`);
  for (const table of LOAD_TABLES) await change.delete(table, `load_id = ${id}`);
  if (later.length > 0) await change.delete(FACTS, `load_id IN (${later}) AND cells < 0 AND NOT (${IS_EXPIRED})`);
  for (const load of later) {
    const starts = seconds.filter((_, i) => loads[i] === load).map((second) => BigInt(second ?? 0));
    const times = starts.map((first) => ({ first, last: first + BigInt(model.settings.grain - 1) }));
    await countSharedCellsOnce(change, model, onlyLoad(load), times, true);
  }
  return later;
}

/** Gives the catalog as it will be after the commit. */
export async function deleteLoad(change: Change, model: Model, catalog: LoadCatalog, id: number): Promise<LoadCatalog> {
  const { layout, lastLoad } = catalog;
  const times = await readExtent(change, onlyLoad(id));
  await checkCountsCanBeMended(change, model.cubes.Traffic, id, times);
  const changed = [id, ...(await deleteRows(change, model, id, times))];
  const segments = [];
  for (const segment of layout.segments) {
    const holds = (load: number) => segment.after < load && load <= segment.through;
    if (changed.some(holds)) await fillRollUps(change, model.cubes.Traffic, segment, { times, replaces: true });
    if (holds(id)) await mergeCoverage(change, segment, { from: "coverage", replaces: true });
    segments.push(holds(id) ? { ...segment, stats: await readStats(change, segment, segment.stats) } : segment);
  }
  const after = rolledThrough(segments);
  const tail = id > after ? await readStats(change, { after, through: lastLoad }) : layout.tail;
  return loadCatalog({
    ...catalog,
    layout: await writeLayout(change, { ...layout, segments, tail }),
    runs: await readRuns(change),
  });
}
