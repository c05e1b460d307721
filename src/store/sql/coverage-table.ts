import { type CoverageRecord, coverageOf, type LinkCoverage, type StoredRecord } from "../../coverage/coverage.js";
import type { Change, Engine } from "./engine.js";

const COVERAGE = "coverage";

export interface StoredCoverage {
  readonly links: readonly LinkCoverage[];
  /** The most seconds from the start of a rate bucket to the end of a row that starts in it; 0 if no row has a timing. */
  readonly reach: number;
}

export function insertCoverage(
  change: Change,
  load: number,
  records: readonly CoverageRecord[],
  reach: number,
): Promise<void> {
  return change.insert(
    COVERAGE,
    records.map((own) => [load, own.sensor, own.interface, own.source, own.from, own.to, own.step ?? 0, reach]),
  );
}

/** `rest` follows the condition in the statement. */
export async function readRecords(
  engine: Engine,
  condition: string,
  rest = "",
  signal?: AbortSignal,
): Promise<(StoredRecord & { readonly reach: number })[]> {
  const [loads = [], ...columns] = await engine.numbers(
    `SELECT load_id, sensor, interface, source, covered_from, covered_to, step, reach
     FROM ${engine.dialect.from(COVERAGE, condition)} ${rest}`,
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

export async function readCoverage(engine: Engine, lastLoad: number, signal?: AbortSignal): Promise<StoredCoverage> {
  const records = await readRecords(engine, `load_id <= ${lastLoad}`, "", signal);
  return { links: coverageOf(records), reach: records.reduce((most, { reach }) => Math.max(most, reach), 0) };
}
