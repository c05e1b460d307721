// A moved cell that meets one of its new link is one atomic cell with it, though each of their layers counts it.

import { END_OF_TIME } from "../../../cube/calendar.js";
import { CELLS, type CellRequest } from "../../../cube/cell-request.js";
import { compareKeys, keyedJson } from "../../../cube/keys.js";
import { type Cube, keyColumnNames, leafLevels } from "../../../cube/model.js";
import { intersect, type Region, shiftRegion } from "../../../cube/region.js";
import { TIMING } from "../../../cube/row-timing.js";
import { TIME } from "../../../cube/time-dimension.js";
import { defined } from "../../../errors.js";
import { IS_EXPIRED } from "../expiry.js";
import type { GroupKeys } from "./group-keys.js";
import type { LayerScan } from "./layer-scan.js";
import { type SnapshotRows, unionAll } from "./snapshot-rows.js";

/** The region, cut wherever a moved layer's time starts or ends. */
function byLayers(source: SnapshotRows, cube: Cube, region: Region): Region[] {
  const edges = source.layers(cube).flatMap(({ window, shift, mayMeet }) => {
    const time = mayMeet && intersect(shiftRegion(window, shift), region)?.[TIME];
    return time ? [time.first, time.last + 1n] : [];
  });
  const cuts = [...new Set([0n, ...edges, BigInt(END_OF_TIME)])].sort(compareKeys);
  return cuts
    .slice(1)
    .flatMap<Region>((end, i) => intersect(region, { [TIME]: { first: defined(cuts[i]), last: end - 1n } }) ?? []);
}

/** The same for scans that give the same cells, but for their time. */
function likenessOf(scans: readonly LayerScan[]): string {
  const { shift } = defined(scans[0]).layer;
  return keyedJson(
    scans.map(({ relations, layer, bounds }) => [
      relations,
      layer.shift - shift,
      layer.rules.flatMap<Region>(
        ({ effect, region }) => (effect.kind === "remove" && intersect(region, bounds)) || [],
      ),
    ]),
  );
}

/**
 * A subquery of the request's rows that may have met; undefined if there are none. With `mayFold`, of times that growth has made
 * alike only one is read, and `repeats` tells how many it stands for.
 */
async function meetingRows(source: SnapshotRows, request: CellRequest, mayFold: boolean, signal?: AbortSignal) {
  const { cube } = request;
  const scan = { ...request, groupBy: leafLevels(cube), columns: [CELLS], isTimed: true };
  const parts = new Map<unknown, { scans: LayerScan[]; repeats: number }>();
  for (const within of source
    .meetingRegions(cube)
    .flatMap((region) => (mayFold ? byLayers(source, cube, region) : region))) {
    const scans = source.plan({ ...scan, within }).filter((own) => own.layer.amounts || source.times(cube, [own]));
    if (scans.length < 2 || !scans.some(({ layer }) => layer.mayMeet)) continue;
    const name = mayFold ? likenessOf(scans) : within;
    parts.set(name, { scans, repeats: (parts.get(name)?.repeats ?? 0) + 1 });
  }
  const { real } = source.engine.dialect;
  const selects: string[] = [];
  for (const { scans, repeats } of parts.values()) {
    const { from } = await source.union(scans, scan, signal, false);
    selects.push(
      `SELECT ${keyColumnNames(cube.dimensions)}, ${TIMING}, ${real(CELLS)} AS own_cells, ${real(`${repeats}`)} AS repeats FROM ${from}`,
    );
  }
  return selects.length > 0 ? `(${unionAll(selects)})` : undefined;
}

export async function surplusSelect(source: SnapshotRows, request: CellRequest, signal?: AbortSignal) {
  const rows = await meetingRows(source, request, true, signal);
  const keys = keyColumnNames(request.cube.dimensions);
  return (
    rows &&
    `SELECT sum(CASE WHEN ${IS_EXPIRED} THEN 0 ELSE (n - 1) * times END) AS v0, sum(CASE WHEN ${IS_EXPIRED} THEN n ELSE 0 END) AS v1
    FROM (SELECT ${keys}, sum(own_cells) AS n, max(repeats) AS times FROM ${rows} GROUP BY ${keys}) WHERE n > 1 HAVING count(*) > 0`
  );
}

export async function meetingsSelect(
  source: SnapshotRows,
  request: CellRequest,
  groups: GroupKeys,
  signal?: AbortSignal,
) {
  const rows = await meetingRows(source, request, false, signal);
  const keys = keyColumnNames(request.cube.dimensions);
  const by = groups.expressions().map((sql, i) => `${sql} AS ${groups.names[i]}`);
  return (
    rows &&
    `SELECT ${by}, ${TIMING} AS v0, sum(own_cells) AS v1 FROM ${rows}
    WHERE (${keys}) IN (SELECT ${keys} FROM ${rows} GROUP BY ${keys} HAVING sum(own_cells) > 1)
    GROUP BY ${groups.names}, v0 HAVING v1 <> 0`
  );
}
