import type { Names } from "../../../cube/dimension.js";
import type { Model } from "../../../cube/model.js";
import { type Load, loadFromJson, loadToJson } from "../../../ingest/load.js";
import type { EarlierLoad, FinishedLoad } from "../../../ingest/load-writer.js";
import { insertCoverage } from "../coverage-table.js";
import type { Change, Tables } from "../engine.js";
import { fillRollUps } from "./fill-roll-ups.js";
import { warningsBeside } from "./load-warnings.js";
import { countSharedCellsOnce } from "./shared-cells.js";

export async function readLoads(tables: Tables): Promise<Load[]> {
  const rows = await tables.rows<{ summary: string }>(
    `SELECT summary FROM ${tables.dialect.from("loads")} ORDER BY id`,
  );
  return rows.map(({ summary }) => loadFromJson(summary));
}

export async function earlierLoads(tables: Tables, head: string, headBytes: number): Promise<EarlierLoad[]> {
  if (/\W/.test(head)) throw new Error("A head is a hash");
  const from = tables.dialect.from("loads", `(head = '${head}' OR content_bytes < ${headBytes} AND may_grow = 1)`);
  const rows = await tables.rows<{ content_bytes: number | bigint; head: string; identity: string; summary: string }>(
    `SELECT content_bytes, head, identity, summary FROM ${from} ORDER BY id`,
  );
  return rows.map((row) => ({
    load: loadFromJson(row.summary),
    fingerprint: { ...JSON.parse(row.identity), head: row.head, contentBytes: Number(row.content_bytes) },
  }));
}

/** Adds all that a load needs besides its batches and counters. */
export async function completeLoad(
  change: Change,
  model: Model,
  id: number,
  known: Names,
  finished: FinishedLoad,
): Promise<Load> {
  const { summary, fingerprint, names, spans, runs, mayGrow, revisited } = finished;
  const { contentBytes, head, ...identity } = fingerprint;
  const warnings = [...summary.warnings, ...(await warningsBeside(change, finished))];
  const load = { id, ...summary, warnings, loadedAt: new Date().toISOString() };
  await change.insert("loads", [[id, contentBytes, Number(mayGrow), head, JSON.stringify(identity), loadToJson(load)]]);
  await change.insert("names", names.map((name, i) => [i, name]).slice(known.length));
  await change.insert(
    "counter_runs",
    runs.map(({ run, origin, figures }) => [id, run, origin, figures]),
  );
  await change.insert(
    "spans",
    spans.map((span) => [
      id,
      span.sensor,
      span.interface,
      span.firstBucket,
      span.lastBucket,
      span.coveredFrom,
      span.coveredTo,
      span.bitsPerSecond,
    ]),
  );
  await insertCoverage(change, id, finished.coverage, finished.reach);
  if (spans.length === 0) return load;
  await countSharedCellsOnce(change, model, id, revisited);
  await fillRollUps(change, model.cubes.Traffic, id);
  return load;
}
