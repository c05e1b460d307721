import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { eventToJson, type ScenarioEvent } from "../../allocation/history.js";
import { defined } from "../../errors.js";
import type { Contents, TablePiece } from "../contents.js";
import type { Dialect, StoredValue } from "../sql/engine.js";
import { COMMON_TABLES } from "../sql/tables.js";
import type { Store } from "../store.js";
import type { Cluster } from "./cluster.js";
import type { Entry } from "./journal-state.js";
import type { Write } from "./write.js";

const PIECE_ROWS = 100_000;
const FILE_MEMORY = 512 * 2 ** 20;

export const eventEntry = (scenario: string, event: ScenarioEvent): Entry => ({
  kind: "event",
  scenario,
  event: eventToJson(event),
});

export async function* piecesOf(cluster: Cluster, dialect: Dialect, signal?: AbortSignal): AsyncGenerator<TablePiece> {
  for (const table of COMMON_TABLES) {
    const names = (await cluster.columnsOf(table)).slice(0, -1).map(({ name }) => name);
    for await (const { columns, length } of cluster.first.pieces(`SELECT ${names} FROM ${dialect.from(table)}`, {
      signal,
      leastRows: PIECE_ROWS,
    }))
      if (length > 0) yield { table, columns: columns as StoredValue[][] };
  }
}

/** Stores the rows, and gives the entries for the rest. */
export async function fill(
  cluster: Cluster,
  write: Write,
  { pieces, events, tokens, capacities, properties }: Contents,
): Promise<Entry[]> {
  for await (const { table, columns } of pieces) {
    // A shared bucket may have its cells on any shard.
    for (const shard of table === "shared_buckets" ? cluster.shards : [undefined])
      await write.insertColumns(table, columns, defined(columns[0]).length, shard);
  }
  return [
    { kind: "properties", properties },
    ...[...events].flatMap(([scenario, own]) => own.map((event) => eventEntry(scenario, event))),
    ...tokens.map((token): Entry => ({ kind: "token", token })),
    ...capacities.map(
      ([sensor, link, bitsPerSecond]): Entry => ({ kind: "capacity", links: [[sensor, link]], bitsPerSecond }),
    ),
  ];
}

/** A backup is a DuckDB file whatever the engine, so it can be restored to either. */
export async function* asFile(store: Store, signal?: AbortSignal): AsyncGenerator<Uint8Array> {
  const { DuckDbStore } = await import("../duckdb/duckdb-store.js");
  const folder = await mkdtemp(join(tmpdir(), "wirecube-"));
  const path = join(folder, "backup.duckdb");
  try {
    const file = await DuckDbStore.open(path, { ...store.model.settings, memoryLimit: FILE_MEMORY });
    try {
      await store.withContents((contents) => file.fill(contents), signal);
      yield* file.copy(signal);
    } finally {
      await file.close();
    }
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
