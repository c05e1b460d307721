// A moved cell that meets one of its new link is one atomic cell with it, though each of their layers counts it.

import { CELLS, type CellRequest } from "../../../cube/cell-request.js";
import { keyColumnNames, leafLevels } from "../../../cube/model.js";
import { TIMING } from "../../../cube/row-timing.js";
import { IS_EXPIRED } from "../expiry.js";
import type { GroupKeys } from "./group-keys.js";
import { type SnapshotRows, unionAll } from "./snapshot-rows.js";

/** A subquery of the request's rows that may have met; undefined if there are none. */
async function meetingRows(source: SnapshotRows, request: CellRequest, signal?: AbortSignal) {
  const { cube } = request;
  const selects: string[] = [];
  for (const within of source.meetingRegions(cube)) {
    const scan = { ...request, groupBy: leafLevels(cube), columns: [CELLS], isTimed: true, within };
    const scans = source.plan(scan);
    if (scans.length < 2 || !scans.some(({ layer }) => layer.mayMeet)) continue;
    const { from } = await source.union(scans, scan, signal, false);
    selects.push(
      `SELECT ${keyColumnNames(cube.dimensions)}, ${TIMING}, ${source.engine.dialect.real(CELLS)} AS own_cells FROM ${from}`,
    );
  }
  return selects.length > 0 ? `(${unionAll(selects)})` : undefined;
}

export async function surplusSelect(source: SnapshotRows, request: CellRequest, signal?: AbortSignal) {
  const rows = await meetingRows(source, request, signal);
  const keys = keyColumnNames(request.cube.dimensions);
  return (
    rows &&
    `SELECT sum(CASE WHEN ${IS_EXPIRED} THEN 0 ELSE n - 1 END) AS v0, sum(CASE WHEN ${IS_EXPIRED} THEN n ELSE 0 END) AS v1
    FROM (SELECT ${keys}, sum(own_cells) AS n FROM ${rows} GROUP BY ${keys}) WHERE n > 1 HAVING count(*) > 0`
  );
}

export async function meetingsSelect(
  source: SnapshotRows,
  request: CellRequest,
  groups: GroupKeys,
  signal?: AbortSignal,
) {
  const rows = await meetingRows(source, request, signal);
  const keys = keyColumnNames(request.cube.dimensions);
  const by = groups.expressions().map((sql, i) => `${sql} AS ${groups.names[i]}`);
  return (
    rows &&
    `SELECT ${by}, ${TIMING} AS v0, sum(own_cells) AS v1 FROM ${rows}
    WHERE (${keys}) IN (SELECT ${keys} FROM ${rows} GROUP BY ${keys} HAVING sum(own_cells) > 1)
    GROUP BY ${groups.names}, v0 HAVING v1 <> 0`
  );
}
