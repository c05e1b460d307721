// The lock is a table's name and a commit is one row, so each request must see all that the last one did. Replicas do not
// promise that.

import { unavailable } from "./client/failures.js";
import type { Server } from "./client/server.js";
import { allDone, type Cluster, identityOf } from "./cluster.js";
import { quoted } from "./dialect.js";

const REPLICATED = "'^(Replicated|Shared)'";
/** The configuration that came with older releases has these, and all their replicas are the one server. */
const SAMPLE_CLUSTERS = "'^(test_|parallel_replicas$)'";
/** How many requests look for a load balancer. One that picks either of two servers by chance hides once in 2^(n-1). */
const PROBES = { creating: 16, opening: 4 };
const RISK =
  "Wirecube does not keep replicas in step, so totals could be too low and two processes could write at once.";

interface Sign {
  /** Follows the server's address. */
  readonly cause: string;
  readonly cure: string;
}

/** Each query gives a name where its sign shows. The most telling comes first. */
function checksOf({ database, isCluster }: Cluster): [sql: string, sign: (name: string) => Sign][] {
  const ofOwn = "Name a new database, or one with the engine Atomic";
  const checks: ReturnType<typeof checksOf> = [
    [
      "SELECT name FROM system.settings WHERE name = 'cloud_mode' AND value IN ('1', 'true')",
      () => ({
        cause: "is ClickHouse Cloud (cloud_mode is on), where every table is replicated",
        cure: "Use a ClickHouse of your own, or a file",
      }),
    ],
    [
      `SELECT engine FROM system.databases WHERE name = ${quoted(database)} AND match(engine, ${REPLICATED})`,
      (engine) => ({ cause: `has the database ${database} with the engine ${engine}`, cure: ofOwn }),
    ],
    [
      `SELECT engine FROM system.tables WHERE database = ${quoted(database)} AND match(engine, ${REPLICATED})`,
      (engine) => ({ cause: `has tables in ${database} with the engine ${engine}`, cure: ofOwn }),
    ],
    [
      `SELECT value FROM system.settings WHERE name = 'default_table_engine' AND match(value, ${REPLICATED})`,
      (engine) => ({
        cause: `is set up as a replica (default_table_engine is ${engine})`,
        cure: "Name a server that is none, or set that to MergeTree for this user if the address reaches only this one",
      }),
    ],
  ];
  // A cluster that is named has no replicas, and was chosen over any that has.
  if (isCluster) return checks;
  const replicaOf = `SELECT cluster FROM system.clusters WHERE NOT match(cluster, ${SAMPLE_CLUSTERS})
    GROUP BY cluster, shard_num HAVING count() > 1 AND max(is_local) = 1 ORDER BY cluster`;
  return [
    ...checks,
    [
      replicaOf,
      (name) => ({
        cause: `is one of several replicas in the cluster ${name}`,
        cure: "Add a cluster with one server for each shard to remote_servers, and name it with cluster=NAME",
      }),
    ],
  ];
}

/** The requests go at once, so each has a connection of its own. */
async function balancing(shard: Server, probes: number): Promise<Sign | undefined> {
  const identities = await allDone(Array.from({ length: probes }, () => identityOf(shard)));
  if (new Set(identities).size === 1) return undefined;
  return {
    cause: "leads to several servers, as a load balancer does",
    cure: "Give each server's own host and port",
  };
}

function signsOf(cluster: Cluster, probes: number): Promise<Sign | undefined>[] {
  return cluster.shards.flatMap((shard) =>
    [
      ...checksOf(cluster).map(async ([sql, sign]) => {
        const name = (await shard.run(sql))?.columns[0]?.[0];
        return name === undefined ? undefined : sign(`${name}`);
      }),
      balancing(shard, probes),
    ].map(async (looking) => {
      const sign = await looking;
      return sign && { ...sign, cause: `${shard.origin} ${sign.cause}` };
    }),
  );
}

/** Passes over those that could not be looked for. */
async function firstOf(signs: readonly Promise<Sign | undefined>[]): Promise<Sign | undefined> {
  return (await Promise.all(signs.map((sign) => sign.catch(() => undefined)))).find(Boolean);
}

/** Before a warehouse is created. It also fails if a sign could not be looked for. */
export async function refuseReplication(cluster: Cluster): Promise<void> {
  const signs = signsOf(cluster, PROBES.creating);
  const sign = await firstOf(signs);
  if (sign) throw unavailable(`No warehouse is created here, since ${sign.cause}. ${RISK} ${sign.cure}.`);
  await Promise.all(signs);
}

/** For a warehouse that exists. It must open even where its user may not look for a sign. */
export async function replicationWarning(cluster: Cluster): Promise<string | undefined> {
  const sign = await firstOf(signsOf(cluster, PROBES.opening));
  return sign && `${sign.cause}. ${RISK} ${sign.cure}, and move the warehouse there with wirecube copy.`;
}
