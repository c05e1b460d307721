import { WirecubeError } from "../../errors.js";
import { COMMON_TABLES } from "../sql/tables.js";
import { filled, migrations, sqlFile } from "../sql-files.js";
import { Code, hasCode } from "./client/failures.js";
import type { Server } from "./client/server.js";
import { allDone, type Cluster } from "./cluster.js";
import { quoted } from "./dialect.js";
import { refuseReplication } from "./replication.js";

const DURABLE = ["fsync_after_insert", "fsync_part_directory"];

export const FORMAT_VERSION = migrations("clickhouse").length;

/** A server that can is told to write each insert through to its disk. */
async function durability(shard: Server): Promise<string> {
  const known = await shard.rows<{ name: string }>(
    `SELECT name FROM system.merge_tree_settings WHERE name IN (${DURABLE.map(quoted)})`,
  );
  return known.length === 0 ? "" : `SETTINGS ${known.map(({ name }) => `${name} = 1`)}`;
}

/** Every statement may run again, since a crash can come between any two. */
export async function migrate(cluster: Cluster, version: number): Promise<void> {
  const statements = migrations("clickhouse")
    .slice(version)
    .flatMap((sql) => sql.split(/;\n/))
    .filter((sql) => sql.trim() !== "" && (cluster.isCluster || !sql.includes("{cluster}")));
  const names = { database: `\`${cluster.database}\``, cluster: quoted(cluster.address.cluster ?? "") };
  await allDone(
    cluster.shards.map(async (shard) => {
      const durable = await durability(shard);
      for (const sql of statements) {
        // Older releases have no ADD COLUMN IF NOT EXISTS.
        const isThere = (error: unknown) =>
          sql.includes("ADD COLUMN") && hasCode(error, Code.duplicateColumn, Code.illegalColumn);
        await shard.run(filled(sql, { ...names, durable })).catch((error) => isThere(error) || Promise.reject(error));
      }
    }),
  );
}

/** Rows that are left of another warehouse would be counted as this one's. */
async function checkUnused(cluster: Cluster, shard: Server): Promise<void> {
  for (const table of await cluster.tablesOn(shard)) {
    const name = table.replace(/^wc_/, "");
    const isUsed = COMMON_TABLES.includes(name) && (await cluster.hasRows(name, shard));
    if (name !== table && !isUsed) continue;
    throw new WirecubeError(
      "warehouse_unavailable",
      isUsed
        ? `${shard.origin} holds part of a warehouse in ${cluster.database}, but its first shard was not found. Check the cluster in the address, and that shard's data.`
        : `The database ${cluster.database} on ${shard.origin} holds other tables. Name a database of Wirecube's own.`,
    );
  }
}

/** The warehouse exists once its journal does. */
export async function createTables(cluster: Cluster, journal: string): Promise<void> {
  await refuseReplication(cluster);
  await allDone(cluster.shards.map((shard) => checkUnused(cluster, shard)));
  await cluster.onEveryShard(`CREATE DATABASE IF NOT EXISTS \`${cluster.database}\``);
  await migrate(cluster, 0);
  await cluster.mark(0);
  const values = { table: cluster.table(journal), durable: await durability(cluster.first) };
  await cluster.first
    .run(filled(sqlFile("clickhouse", "journal.sql"), values))
    .catch((error) => hasCode(error, Code.tableExists) || Promise.reject(error));
}
