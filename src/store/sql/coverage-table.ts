import {
  COUNTER_SOURCES,
  coverageOf,
  type LinkCoverage,
  type LinkIds,
  mergedRecords,
  type StoredRecord,
} from "../../coverage/coverage.js";
import type { Change, Dialect, Engine, StoredValue } from "./engine.js";
import { isAmong } from "./key-expressions.js";
import { inLoads, type LoadRange } from "./load-range.js";

export interface StoredCoverage {
  readonly links: readonly LinkCoverage[];
  /** The most seconds from the start of a rate bucket to the end of a row that starts in it; 0 if no row has a timing. */
  readonly reach: number;
}

type CoverageRow = StoredRecord & Pick<StoredCoverage, "reach">;
type CoverageTable = "coverage" | "merged_coverage";

/** Loads are read so many at a time, which bounds the memory. */
const PAGE = 4096;

const reachOf = (rows: readonly CoverageRow[]) => rows.reduce((most, { reach }) => Math.max(most, reach), 0);

export function coverageRows(records: readonly StoredRecord[], reach: number): StoredValue[][] {
  return records.map((own) => [
    own.load,
    own.sensor,
    own.interface,
    own.source,
    own.from,
    own.to,
    own.step ?? 0,
    reach,
  ]);
}

/** `rest` follows the condition in the statement. */
export async function readRecords(
  engine: Engine,
  table: CoverageTable,
  condition: string,
  rest = "",
  signal?: AbortSignal,
): Promise<CoverageRow[]> {
  const [loads = [], ...columns] = await engine.numbers(
    `SELECT load_id, sensor, interface, source, covered_from, covered_to, step, reach
     FROM ${engine.dialect.from(table, condition)} ${rest}`,
    signal,
  );
  return loads.map((load, row) => {
    const at = (column: number) => Number(columns[column]?.[row]);
    const source = at(2) as StoredRecord["source"];
    return {
      load: Number(load),
      sensor: at(0),
      interface: at(1),
      source,
      from: at(3),
      to: at(4),
      step: at(5),
      reach: at(6),
    };
  });
}

export const OF_COUNTERS = `source IN (${COUNTER_SOURCES})`;

export function onLinks(dialect: Dialect, links: readonly LinkIds[]): string {
  const distinct = [...new Map(links.map((link) => [`${link.sensor} ${link.interface}`, link])).values()];
  return isAmong(
    dialect,
    ["sensor", "interface"],
    [distinct.map(({ sensor }) => sensor), distinct.map((link) => link.interface)],
  );
}

/** What link counters cover on these links, in the loads up to one. */
export function readCounted(engine: Engine, links: readonly LinkIds[], lastLoad: number): Promise<CoverageRow[]> {
  return readRecords(
    engine,
    "coverage",
    `load_id <= ${lastLoad} AND ${OF_COUNTERS} AND ${onLinks(engine.dialect, links)}`,
  );
}

/** Of the segments before the loose loads, and of those. */
export async function readCoverage(engine: Engine, loose: LoadRange, signal?: AbortSignal): Promise<StoredCoverage> {
  const read = async (table: CoverageTable, range: LoadRange) =>
    range.after < range.through ? readRecords(engine, table, inLoads(range), "", signal) : [];
  const records = [
    ...(await read("merged_coverage", { after: 0, through: loose.after })),
    ...(await read("coverage", loose)),
  ];
  return { links: coverageOf(records), reach: reachOf(records) };
}

/** Adds a segment's coverage, from that of its loads or of the segments that it was joined from. */
export async function mergeCoverage(
  change: Change,
  segment: LoadRange,
  { from, replaces }: { readonly from: CoverageTable; readonly replaces: boolean },
): Promise<void> {
  const page = from === "coverage" ? PAGE : Infinity;
  let [merged, reach]: [StoredRecord[], number] = [[], 0];
  for (let after = segment.after; after < segment.through; after += page) {
    const rows = await readRecords(change, from, inLoads({ after, through: Math.min(segment.through, after + page) }));
    [merged, reach] = [mergedRecords([...merged, ...rows]), Math.max(reach, reachOf(rows))];
  }
  if (replaces) await change.delete("merged_coverage", inLoads(segment));
  await change.insert("merged_coverage", coverageRows(merged, reach));
}
