import { defined } from "../../errors.js";
import type { NumberColumns } from "../sql/engine.js";
import type { Address } from "./client/address.js";
import { explainLoss, unavailable } from "./client/failures.js";
import type { TableColumn, Values } from "./client/native.js";
import { Server } from "./client/server.js";
import { quoted, tableName, wholeTable } from "./dialect.js";

interface Replica {
  readonly shard_num: number;
  readonly host_name: string;
  readonly is_local: number;
}

/** Unlike `Promise.all`, it leaves nothing running. */
export async function allDone<Result>(work: readonly Promise<Result>[]): Promise<Result[]> {
  await Promise.allSettled(work);
  return Promise.all(work);
}

/** Each shard is taken to have its HTTP interface on the same port as the server that was named. */
async function originsOf(entry: Server, { cluster, shards }: Address): Promise<readonly string[]> {
  if (cluster === undefined) return [entry.origin];
  const replicas = await entry.rows<Replica>(
    `SELECT shard_num, host_name, is_local FROM system.clusters WHERE cluster = ${quoted(cluster)} ORDER BY shard_num`,
  );
  if (replicas.length === 0)
    throw unavailable(
      `ClickHouse at ${entry.origin} has no cluster ${cluster}. List them with: SELECT * FROM system.clusters`,
    );
  if (replicas.some(({ shard_num }, i) => shard_num !== i + 1))
    throw unavailable(
      `The cluster ${cluster} has replicas, which Wirecube does not keep in step. Name one with one server for each shard.`,
    );
  if (shards && shards.length !== replicas.length)
    throw unavailable(
      `The cluster ${cluster} has ${replicas.length} shards. List each one's host and HTTP port, in its order.`,
    );
  const at = (host: string) => entry.origin.replace(/\/\/.*:/, `//${host.includes(":") ? `[${host}]` : host}:`);
  return shards ?? replicas.map(({ host_name, is_local }) => (is_local ? entry.origin : at(host_name)));
}

/** Two servers differ in their host or in their folder. That is hidden from a user with no right on a system table. */
export async function identityOf(server: Server): Promise<string> {
  const folder = "SELECT metadata_path FROM system.databases WHERE name = 'system'";
  return `${(await server.run(`SELECT hostName() AS part UNION ALL ${folder}`))?.columns[0]?.toSorted()}`;
}

/** Two names may lead to one server. */
async function checkDistinct(shards: readonly Server[]): Promise<void> {
  const places = await allDone(shards.map(identityOf));
  const twice = shards.find((_, i) => places.indexOf(defined(places[i])) < i);
  if (twice)
    throw unavailable(
      `Two shards would be reached at ${twice.origin}. Give each one's own HTTP port in the address, like &shards=a:8123,a:8124`,
    );
}

/** The servers of one warehouse. Queries go to the first, and it asks the others. */
export class Cluster {
  readonly database: string;
  readonly isCluster: boolean;
  readonly first: Server;
  /** As the journal has it. */
  expected: { readonly count: number; readonly lastWrite: number };
  isClosed = false;
  #columns: Promise<(TableColumn & { table: string })[]> | undefined;

  private constructor(
    readonly address: Address,
    readonly shards: readonly Server[],
  ) {
    this.database = address.database;
    this.isCluster = address.cluster !== undefined;
    this.first = defined(shards[0]);
    this.expected = { count: shards.length, lastWrite: 0 };
  }

  static async connect(address: Address): Promise<Cluster> {
    const servers = [await Server.connect(address.entry)];
    const shards: Server[] = [];
    try {
      for (const origin of await originsOf(defined(servers[0]), address)) {
        const server = servers.find((each) => each.origin === origin) ?? (await Server.connect(origin));
        servers.push(server);
        shards.push(server);
      }
      await checkDistinct(shards);
      return new Cluster(address, shards);
    } catch (error) {
      shards.length = 0;
      throw error;
    } finally {
      await Promise.all(servers.map((server) => shards.includes(server) || server.close()));
    }
  }

  table(name: string): string {
    return tableName(this.database, name);
  }

  /** This and `rows` are for Wirecube's own tables, so a missing one is a loss. */
  numbers(sql: string, signal?: AbortSignal): Promise<NumberColumns> {
    return this.first.numbers(sql, signal).catch(explainLoss);
  }

  doubles(sql: string, signal?: AbortSignal): Promise<Float64Array> {
    return this.first.doubles(sql, signal).catch(explainLoss);
  }

  rows<Row>(sql: string): Promise<Row[]> {
    return this.first.rows<Row>(sql).catch(explainLoss);
  }

  async hasRows(table: string, shard = this.first): Promise<boolean> {
    return (await shard.rows(`SELECT 1 FROM ${this.table(table)} LIMIT 1`)).length > 0;
  }

  async onEveryShard(sql: string, signal?: AbortSignal): Promise<void> {
    await allDone(this.shards.map((shard) => shard.run(sql, { signal })));
  }

  async tablesOn(shard: Server): Promise<string[]> {
    const rows = await shard.listing<{ name: string }>(
      `SELECT name FROM system.tables WHERE database = ${quoted(this.database)}`,
    );
    return rows.map(({ name }) => name);
  }

  /** In the table's order, ending in `write_id`. */
  async columnsOf(table: string): Promise<TableColumn[]> {
    this.#columns ??= this.first.listing(
      `SELECT table, name, type FROM system.columns WHERE database = ${quoted(this.database)}`,
    );
    const all = await this.#columns.catch((error) => {
      this.#columns = undefined;
      throw error;
    });
    return all.filter((column) => column.table === `wc_${table}`);
  }

  /** Each row goes to its own shard, or else all go to the one that is given. */
  async insert(table: string, values: readonly Values[], length: number, shard?: Server): Promise<void> {
    const target = shard ? this.table(table) : wholeTable(this, table);
    await (shard ?? this.first).insert(target, await this.columnsOf(table), values, length).catch(explainLoss);
  }

  /** Notes on each shard that it has all of a change. */
  async mark(write: number): Promise<void> {
    await allDone(this.shards.map((shard, i) => this.insert("shard", [i + 1, write], 1, shard)));
  }

  /** A shard that is missing, is reached twice, or has been put back to an earlier state would change every total. */
  async checkShards(journalLength = Infinity): Promise<void> {
    const { count, lastWrite } = this.expected;
    const marksIn = (table: string) => `SELECT number, write_id FROM ${table} FINAL ORDER BY number`;
    const [numbers, writes = []] = await this.numbers(marksIn(wholeTable(this, "shard")));
    const direct = await allDone(this.shards.map((shard) => shard.numbers(marksIn(this.table("shard"))))).catch(
      explainLoss,
    );
    const wanted = `${Array.from({ length: count }, (_, i) => i + 1)}`;
    const found = [`${numbers}`, `${direct.map(([own]) => own)}`].find((each) => each !== wanted);
    if (found !== undefined)
      throw unavailable(
        `The warehouse has the shards [${wanted}], but this address reaches [${found}]. Put the cluster's configuration back, and list the shards in its order. To change them, use wirecube copy.`,
      );
    // The journal lies on the first.
    const behind = writes.some((write) => Number(write) > journalLength)
      ? 0
      : writes.findIndex((write) => Number(write) < lastWrite);
    if (behind >= 0)
      throw unavailable(
        `Shard ${behind + 1} lacks the latest changes to the warehouse. Bring its data back, or restore a backup.`,
      );
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all(this.shards.map((shard) => shard.close()));
  }
}
