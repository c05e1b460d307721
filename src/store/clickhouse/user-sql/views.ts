import { createHash, randomUUID } from "node:crypto";
import type { Names } from "../../../cube/dimension.js";
import { type Cube, keyColumnNames } from "../../../cube/model.js";
import { TIME } from "../../../cube/time-dimension.js";
import type { ListColumn, NamedColumn } from "../../sql/read/named-views.js";
import type { SnapshotRows } from "../../sql/read/snapshot-rows.js";
import { LOOKUPS } from "../../sql/read/user-views.js";
import { filled, sqlFile } from "../../sql-files.js";
import { timeAsText } from "../calendar.js";
import type { Server } from "../client/server.js";
import { unlessAborted } from "../client/waiting.js";
import type { Cluster } from "../cluster.js";
import { onOneShard, quoted, wholeTable } from "../dialect.js";

const IDLE_VIEWS = 8;
const END_OF_DATE_TIME = Date.UTC(2106, 0) / 1000;
/** The newest releases reach further. */
const END_OF_DATE_TIME_64 = Date.UTC(2299, 0) / 1000;

const listOf = (texts: readonly string[]) => `[${[...texts, ""].map(quoted)}]`;

export interface View {
  readonly sql: string;
  /** Where no type of the engine holds its times, or the engine would read users' times in another zone. */
  readonly isTimeText: boolean;
  /** Whether each shard can work on its own rows. Otherwise the first gathers them. */
  readonly isByShard: boolean;
}

async function timeOf(
  server: Server,
  cube: Cube,
  rows: SnapshotRows,
  signal: AbortSignal,
): Promise<string | undefined> {
  const { engine, tables } = rows;
  const stored =
    tables.extent(cube)?.last ??
    (await engine.numbers(`SELECT max(time) FROM ${tables.visible("counter_facts")}`, signal))[0]?.[0];
  const ends = rows
    .layers(cube)
    .map(({ window, shift }) => Math.min(Number(stored), Number(window[TIME]?.last ?? Infinity)) + shift);
  const last = Math.max(...ends);
  if (!server.isUtc) return undefined;
  if (last < END_OF_DATE_TIME) return "toDateTime(own_time, 'UTC')";
  return last < END_OF_DATE_TIME_64 && server.knows("session_timezone")
    ? "toDateTime64(own_time, 0, 'UTC')"
    : undefined;
}

/** A cube's public view. All that adds up to an atomic cell lies on one shard, unless a plan has given it another link. */
export async function viewOf(
  server: Server,
  cube: Cube,
  names: Names,
  rows: SnapshotRows,
  added: readonly NamedColumn[],
  signal: AbortSignal,
): Promise<View> {
  const { dialect } = rows.engine;
  const cells = await rows.atomicCells({ cube, where: [], columns: cube.stored }, signal);
  const columns = [
    ...keyColumnNames(cube.dimensions).map((name) => `${name} AS own_${name}`),
    ...cube.stored.map((name) => `${rows.snapshot.steps ? dialect.real(name) : name} AS own_${name}`),
    ...added.map(({ name, sql }) => `${sql} AS own_${name}`),
  ];
  const time = await timeOf(server, cube, rows, signal);
  const shown = (column: string) => time?.replace("own_time", column) ?? timeAsText(column);
  const isByShard = rows.layers(cube).every(({ storedLink }) => storedLink === undefined);
  const address = (end: string) => filled(sqlFile("clickhouse", "views/address.sql"), { end });
  const sql = filled(sqlFile("clickhouse", `views/${cube.view}.sql`), {
    cells: `(SELECT ${columns} FROM ${isByShard ? onOneShard(cells.from) : cells.from})`,
    time: shown("own_time"),
    named: added
      .map(
        ({ name, texts }) =>
          `, ${texts ? `nullIf(${listOf(["", ...texts])}[own_${name} + 1], '')` : shown(`own_${name}`)} AS ${name}`,
      )
      .join(""),
    names: listOf(names),
    protocols: listOf(LOOKUPS.protocols),
    services: `[${LOOKUPS.services.map(quoted)}]`,
    service_ports: `CAST([${LOOKUPS.servicePorts}] AS Array(UInt64))`,
    src: address("src"),
    dst: address("dst"),
  });
  return { sql, isTimeText: time === undefined, isByShard };
}

/** A subquery, since each shard would give all rows of a view. */
export function listSelect(columns: readonly ListColumn[]): string {
  const lists = columns.map(({ name, isNumber, values }) => {
    // One more at the end gives an empty list its type.
    const items = [...values, undefined].map((value) =>
      isNumber ? Number(value ?? 0).toExponential() : quoted(`${value ?? ""}`),
    );
    return `arrayPopBack([${items}]) AS own_${name}`;
  });
  const shown = columns.map(
    ({ name, isNumber }) => `nullIf(${isNumber ? `toFloat64(own_${name}), 0` : `own_${name}, ''`}) AS ${name}`,
  );
  return `(SELECT ${shown} FROM system.one ARRAY JOIN ${lists})`;
}

interface CachedView {
  readonly name: string;
  readonly made: Promise<void>;
  users: number;
}

/** Makes each view on every shard, behind a Distributed table, so that users' filters and grouping run there. */
export class Views {
  /** The least recently used first. */
  readonly #known = new Map<string, CachedView>();

  constructor(
    private readonly cluster: Cluster,
    /** Told why a view could not be dropped. */
    private readonly report: (error: unknown) => void,
  ) {}

  /** Gives `work` the table's name. */
  async use<Result>(
    { sql, isByShard }: View,
    signal: AbortSignal,
    work: (table: string) => Promise<Result>,
  ): Promise<Result> {
    const key = createHash("sha256").update(sql).digest("hex");
    const name = `view_${randomUUID().replaceAll("-", "")}`;
    const create = () =>
      this.#create(name, sql, isByShard).catch((error) => {
        this.#known.delete(key);
        throw error;
      });
    const view = this.#known.get(key) ?? { name, made: create(), users: 0 };
    this.#known.delete(key);
    this.#known.set(key, view);
    view.users++;
    try {
      await unlessAborted(view.made, signal);
      return await work(isByShard ? wholeTable(this.cluster, view.name) : this.cluster.table(view.name));
    } finally {
      view.users--;
      this.#trim();
    }
  }

  /** Also those that a killed process left. A shard that is down keeps its own until the next time. */
  async dropAll(): Promise<void> {
    const { cluster } = this;
    const dropOn = async (shard: Server) => {
      for (const table of await cluster.tablesOn(shard))
        if (/^wc_view_\w+$/.test(table)) await shard.run(`DROP TABLE IF EXISTS ${cluster.table(table.slice(3))}`);
    };
    await Promise.all(cluster.shards.map((shard) => dropOn(shard).catch(this.report)));
  }

  async #create(name: string, sql: string, isByShard: boolean): Promise<void> {
    const { cluster } = this;
    const create = `CREATE VIEW ${cluster.table(name)} AS ${sql}`;
    if (!isByShard) return void (await cluster.first.run(create));
    await cluster.onEveryShard(create);
    if (!cluster.isCluster) return;
    const engine = `Distributed(${quoted(`${cluster.address.cluster}`)}, ${quoted(cluster.database)}, wc_${name})`;
    await cluster.onEveryShard(
      `CREATE TABLE ${wholeTable(cluster, name)} AS ${cluster.table(name)} ENGINE = ${engine}`,
    );
  }

  async #trim(): Promise<void> {
    const idle = [...this.#known].filter(([, { users }]) => users === 0).slice(0, -IDLE_VIEWS);
    for (const [key] of idle) this.#known.delete(key);
    for (const [, { name }] of idle) {
      for (const table of new Set([wholeTable(this.cluster, name), this.cluster.table(name)]))
        await this.cluster.onEveryShard(`DROP TABLE IF EXISTS ${table}`).catch(this.report);
    }
  }
}
