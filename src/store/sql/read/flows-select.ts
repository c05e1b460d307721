import type { CellRequest } from "../../../cube/cell-request.js";
import { LINK_LEVEL } from "../../../cube/model.js";
import { SAMPLE_PERIOD } from "../../../cube/samples.js";
import { bucketLevel } from "../../../cube/time-dimension.js";
import { defined } from "../../../errors.js";
import { anyOf, FALSE, KeyExpressions } from "../key-expressions.js";
import { type GroupKeys, groupedSelect } from "./group-keys.js";
import type { LayerScan } from "./layer-scan.js";
import { type SnapshotRows, unionAll } from "./snapshot-rows.js";

type Slice = Pick<CellRequest, "cube" | "where" | "groupBy">;

/** The least theta of the samples that a scan's rows were drawn into: 0 for a table's rows, or where a plan replaces them. */
function recordedThetas(
  { engine: { dialect }, tables }: SnapshotRows,
  { cube }: Slice,
  scan: LayerScan,
  groups: GroupKeys,
): string {
  const keys = new KeyExpressions(dialect);
  const replaced = scan.layer.rules.flatMap(({ region, effect }) =>
    effect.kind === "remove" ? keys.inRegion(cube.dimensions, region) : [],
  );
  const period = dialect.periodStart("time", SAMPLE_PERIOD);
  const sample = "load_id, sensor, interface";
  const own = groups.expressions().map((sql, i) => `${sql} AS own_${groups.names[i]}`);
  const isReplaced = `CASE WHEN ${anyOf(replaced)} THEN 1 ELSE 0 END AS is_replaced`;
  return groupedSelect(
    groups.names.map((name) => `own_${name}`),
    ["min(CASE WHEN is_replaced = 1 THEN 0 ELSE coalesce(theta, 0) END)"],
    `(SELECT DISTINCT ${[...own, isReplaced, sample]}, ${period} AS period FROM ${defined(scan.relations[0])}) AS facts
    LEFT JOIN (SELECT ${sample}, ${period} AS period, theta FROM ${tables.visible("flow_thetas")}) AS thetas
    USING (${sample}, period)`,
  );
}

/**
 * `thetas` has each group's theta as v0, and `samples` is what follows FROM to reach the slice's sampled flows. Theta
 * comes from where the group has traffic, not from where it has samples, which would miss the hours that sampled none.
 */
export function flowRelations(
  source: SnapshotRows,
  slice: Slice,
  groups: GroupKeys,
): { thetas: string; samples: string } {
  const { cube } = slice;
  const groupBy = [...slice.groupBy, bucketLevel(defined(cube.dimensions[0]), SAMPLE_PERIOD), LINK_LEVEL];
  const scans = source.plan({ ...slice, groupBy, columns: [], isByLoad: true }).filter(({ layer }) => !layer.amounts);
  const recorded = scans.find(({ layer }) => layer === source.layers(cube)[0]);
  const parts = scans.map((scan) =>
    scan === recorded
      ? recordedThetas(source, slice, scan, groups)
      : groupedSelect(groups.expressions(scan.layer.shift), ["min(0)"], defined(scan.relations[0])),
  );
  const none = groupedSelect(groups.expressions(), ["min(0)"], source.tables.rows(cube, FALSE));
  return {
    thetas: groupedSelect(groups.names, ["min(v0)"], `(${unionAll(parts) ?? none})`),
    samples: source.tables.flowSamples(cube, recorded?.condition ?? FALSE),
  };
}

/** For each group, how many of its flows are sampled, and its theta. */
export function flowsSelect(source: SnapshotRows, slice: Slice, groups: GroupKeys): string {
  const { thetas, samples } = flowRelations(source, slice, groups);
  const hashes = [
    ...groups.expressions().map((sql, i) => `${sql} AS ${groups.names[i]}`),
    "1 AS one",
    "1 AS is_sampled",
    "hash",
  ];
  const joined = `SELECT ${[...groups.names, "is_sampled", "hash", "v0 AS theta"].join(", ")} FROM (SELECT *, 1 AS one FROM (${thetas})) AS thetas
    LEFT JOIN (SELECT DISTINCT ${hashes.join(", ")} FROM ${samples}) AS hashes USING (${[...groups.names, "one"].join(", ")})`;
  return groupedSelect(
    groups.names,
    ["sum(CASE WHEN is_sampled = 1 AND hash < theta THEN 1 ELSE 0 END)", "min(theta)"],
    `(${joined})`,
  );
}
