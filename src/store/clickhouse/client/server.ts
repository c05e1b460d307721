import { randomUUID } from "node:crypto";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { type ClickHouseClient, ClickHouseLogLevel, type ClickHouseSettings, createClient } from "@clickhouse/client";
import { defined } from "../../../errors.js";
import type { NumberColumns } from "../../sql/engine.js";
import { quoted } from "../dialect.js";
import { Code, explainFailure, hasCode } from "./failures.js";
import { nativeBlock, type TableColumn, type Values } from "./native.js";
import { type Piece, piecesIn } from "./tab-separated.js";

type Settings = Readonly<Record<string, string | number>>;

/** These hold whatever the user's profile says. A server is sent those that it knows. */
const LISTING_TRIES = 10;
const SETTINGS: Settings = {
  // Never a smaller total.
  skip_unavailable_shards: 0,
  read_overflow_mode: "throw",
  result_overflow_mode: "throw",
  timeout_overflow_mode: "throw",
  group_by_overflow_mode: "throw",
  set_overflow_mode: "throw",
  join_overflow_mode: "throw",
  distinct_overflow_mode: "throw",
  sort_overflow_mode: "throw",
  transfer_overflow_mode: "throw",
  read_overflow_mode_leaf: "throw",
  timeout_overflow_mode_leaf: "throw",
  limit: 0,
  offset: 0,
  // A roll-up's row lies with its facts, whatever its table's key says.
  optimize_skip_unused_shards: 0,
  optimize_distributed_group_by_sharding_key: 0,
  distributed_group_by_no_merge: 0,
  use_query_cache: 0,
  extremes: 0,
  // An insert returns once every shard has its rows.
  insert_distributed_sync: 1,
  async_insert: 0,
  mutations_sync: 0,
  max_partitions_per_insert_block: 0,
  join_default_strictness: "ALL",
  distributed_product_mode: "global",
  compile_expressions: 0,
  session_timezone: "UTC",
  // A scenario's rules and a long selection come as part of the statement.
  max_query_size: 1e9,
  max_ast_elements: 1e8,
  max_expanded_ast_elements: 1e8,
  max_bytes_before_external_group_by: 2e9,
  max_bytes_before_external_sort: 2e9,
};
/** With the whole result worked out first, a failure comes as one, and not as text in the middle of rows. */
const REQUEST = { wait_end_of_query: 1, default_format: "TabSeparatedWithNamesAndTypes" };
/** Time limits come as signals. This only ends the wait for a server that has vanished. */
const SILENCE_MS = 6 * 3600_000;
const GREETING_MS = 15_000;
const KILL = { everyMs: 100, times: 3 };

export interface Query {
  readonly signal?: AbortSignal;
  readonly settings?: Settings;
  readonly database?: string;
  readonly leastRows?: number;
}

/** One server's HTTP interface. */
export class Server {
  readonly #client: ClickHouseClient;
  #known = new Set<string>();
  /** Whether times that name no zone are read and written in UTC. */
  isUtc = false;

  private constructor(readonly origin: string) {
    this.#client = createClient({
      url: origin,
      username: process.env.CLICKHOUSE_USER || "default",
      password: process.env.CLICKHOUSE_PASSWORD ?? "",
      application: "wirecube",
      request_timeout: SILENCE_MS,
      max_open_connections: 256,
      log: { level: ClickHouseLogLevel.OFF },
    });
  }

  static async connect(origin: string): Promise<Server> {
    const server = new Server(origin);
    const signal = AbortSignal.timeout(GREETING_MS);
    try {
      const rows = await server.rows<{ name: string; zone: string }>(
        "SELECT name, timezone() AS zone FROM system.settings",
        { signal },
      );
      server.#known = new Set(rows.map(({ name }) => name));
      server.isUtc =
        server.knows("session_timezone") || /^(Etc\/)?(UTC|UCT|GMT|Universal|Zulu)$/.test(defined(rows[0]).zone);
      return server;
    } catch (error) {
      await server.close();
      throw signal.aborted ? explainFailure(origin, "no reply in time") : error;
    }
  }

  knows(setting: string): boolean {
    return this.#known.has(setting);
  }

  pieces(sql: string, query: Query = {}): AsyncGenerator<Piece> {
    return this.#read(sql, query, (result) =>
      piecesIn(result.setEncoding("utf8"), this.isUtc, query.leastRows ?? Infinity),
    );
  }

  /** When the signal aborts, the server stops and this throws the signal's reason. */
  async *#read<Part>(
    query: string,
    { signal, settings, database }: Query,
    partsOf: (result: Readable) => AsyncIterable<Part>,
  ): AsyncGenerator<Part> {
    signal?.throwIfAborted();
    const id = randomUUID();
    const stop = () => this.#kill(id);
    signal?.addEventListener("abort", stop);
    let result: Readable | undefined;
    try {
      const clickhouse_settings = { ...this.#settings(settings), ...(database && { database }) };
      result = (await this.#client.exec({ query, query_id: id, clickhouse_settings, abort_signal: signal })).stream;
      for await (const part of partsOf(result)) {
        signal?.throwIfAborted();
        yield part;
      }
    } catch (error) {
      signal?.throwIfAborted();
      throw explainFailure(this.origin, error);
    } finally {
      signal?.removeEventListener("abort", stop);
      if (!result?.readableEnded) result?.destroy();
    }
  }

  async run(sql: string, query?: Query): Promise<Piece | undefined> {
    let whole: Piece | undefined;
    for await (const piece of this.pieces(sql, query)) whole = piece;
    return whole;
  }

  async numbers(sql: string, signal?: AbortSignal): Promise<NumberColumns> {
    return defined(await this.run(sql, { signal })).columns as NumberColumns;
  }

  async doubles(sql: string, signal?: AbortSignal): Promise<Float64Array> {
    const parts: Buffer[] = [];
    for await (const part of this.#read<Buffer>(`${sql} FORMAT RowBinary`, { signal }, (result) => result))
      parts.push(part);
    // A copy, which starts at a whole double.
    return new Float64Array(new Uint8Array(Buffer.concat(parts)).buffer);
  }

  /** Reads a system table. Old releases fail to list tables or columns while one is dropped, as idle views are. */
  async listing<Row>(sql: string, query?: Query): Promise<Row[]> {
    for (let tries = 1; ; tries++) {
      try {
        return await this.rows<Row>(sql, query);
      } catch (error) {
        if (tries === LISTING_TRIES || !hasCode(error, Code.unknownTable, Code.tableIsDropped)) throw error;
      }
    }
  }

  async rows<Row>(sql: string, query?: Query): Promise<Row[]> {
    const { names, columns, length } = defined(await this.run(sql, query));
    return Array.from(
      { length },
      (_, row) => Object.fromEntries(names.map((name, i) => [name, columns[i]?.[row]])) as Row,
    );
  }

  async insert(
    table: string,
    columns: readonly TableColumn[],
    values: readonly Values[],
    length: number,
  ): Promise<void> {
    if (length === 0) return;
    const block = nativeBlock(columns, values, length);
    try {
      const { stream } = await this.#client.exec({
        query: `INSERT INTO ${table} (${columns.map(({ name }) => name)}) FORMAT Native`,
        values: Readable.from(block, { objectMode: false }),
        clickhouse_settings: this.#settings(),
      });
      await stream.toArray();
    } catch (error) {
      throw explainFailure(this.origin, error);
    }
  }

  close(): Promise<void> {
    return this.#client.close();
  }

  #settings(more?: Settings): ClickHouseSettings {
    const known = Object.entries({ ...SETTINGS, ...more }).filter(([name]) => this.knows(name));
    return { ...REQUEST, ...Object.fromEntries(known) } as ClickHouseSettings;
  }

  /** It is lost if the query has not started yet, so it is repeated. */
  async #kill(id: string): Promise<void> {
    for (let time = 0; time < KILL.times; time++) {
      const killed = await this.run(`KILL QUERY WHERE query_id = ${quoted(id)} ASYNC`).catch(() => ({ length: 1 }));
      if (killed?.length) return;
      await sleep(KILL.everyMs * 3 ** time, undefined, { ref: false });
    }
  }
}
