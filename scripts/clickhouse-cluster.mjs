// Starts a throwaway ClickHouse cluster on loopback, from the clickhouse-server on the PATH.
//   node scripts/clickhouse-cluster.mjs               until Ctrl-C
//   node scripts/clickhouse-cluster.mjs COMMAND...    for that command, with %DB% in it standing for the address
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

const CLUSTER = "wirecube";
const START_SECONDS = 60;

async function freePorts(count) {
  const probes = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(probes.map((probe) => once(probe, "listening")));
  const ports = probes.map((probe) => probe.address().port);
  await Promise.all(probes.map((probe) => once(probe.close(), "close")));
  return ports;
}

/** Each shard has an address of its own and the same HTTP port, as on separate machines. */
class Shard {
  #child;

  constructor(folder, host, httpPort, tcpPort) {
    Object.assign(this, { folder, host, httpPort, tcpPort });
  }

  configure(shards, { password, zone, extra, replicated }) {
    const replica = ({ host, tcpPort }) =>
      `<replica><host>${host}</host><port>${tcpPort}</port><password>${password}</password></replica>`;
    const cluster = (name, groups) =>
      `<${name}>${groups.map((group) => `<shard>${group.map(replica).join("")}</shard>`).join("")}</${name}>`;
    const clusters =
      cluster(
        CLUSTER,
        shards.map((shard) => [shard]),
      ) + (replicated ? cluster(replicated, [shards]) : "");
    mkdirSync(this.folder);
    writeFileSync(
      join(this.folder, "config.xml"),
      `<yandex>
        <logger><level>warning</level><log>${this.folder}/log</log></logger>
        <listen_host>${this.host}</listen_host><http_port>${this.httpPort}</http_port><tcp_port>${this.tcpPort}</tcp_port>
        <path>${this.folder}/data/</path><tmp_path>${this.folder}/tmp/</tmp_path>
        <users_config>users.xml</users_config><mark_cache_size>268435456</mark_cache_size>
        <timezone>${zone}</timezone>
        <remote_servers>${clusters}</remote_servers>${extra}
      </yandex>`,
    );
    writeFileSync(
      join(this.folder, "users.xml"),
      `<yandex><profiles><default/></profiles><quotas><default/></quotas><users><default>
        <password>${password}</password><networks><ip>127.0.0.0/8</ip></networks><profile>default</profile><quota>default</quota>
      </default></users></yandex>`,
    );
  }

  async start() {
    const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin`, CLICKHOUSE_WATCHDOG_ENABLE: "0" };
    this.#child = spawn("clickhouse-server", ["--config-file=config.xml"], { cwd: this.folder, env, stdio: "ignore" });
    await once(this.#child, "spawn");
    const giveUp = Date.now() + START_SECONDS * 1000;
    while (
      !(await fetch(`http://${this.host}:${this.httpPort}/ping`).then(
        ({ ok }) => ok,
        () => false,
      ))
    ) {
      if (this.#child.exitCode !== null || Date.now() > giveUp)
        throw new Error(`ClickHouse did not start: ${readFileSync(join(this.folder, "log"), "utf8").slice(-1000)}`);
      await sleep(50);
    }
  }

  signal(name) {
    this.#child.kill(name);
  }

  async kill() {
    if (this.#child?.kill("SIGKILL")) await once(this.#child, "exit");
  }
}

/**
 * In `template`, {} stands for a database's name. `extra` is XML for each server's configuration. `replicated` names a
 * second cluster, in which the servers are replicas of one shard.
 */
export async function startCluster({ count = 2, password = "", zone = "UTC", extra = "", replicated = "" } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "wirecube-clickhouse-"));
  const [httpPort, ...tcpPorts] = await freePorts(count + 1);
  const shards = tcpPorts.map((port, i) => new Shard(join(folder, `${i + 1}`), `127.0.0.${i + 1}`, httpPort, port));
  const stop = async () => {
    await Promise.all(shards.map((shard) => shard.kill()));
    rmSync(folder, { recursive: true, force: true });
  };
  try {
    for (const shard of shards) shard.configure(shards, { password, zone, extra, replicated });
    await Promise.all(shards.map((shard) => shard.start()));
  } catch (error) {
    await stop();
    throw error;
  }
  return { template: `clickhouse://127.0.0.1:${httpPort}/{}?cluster=${CLUSTER}`, shards, stop };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const stopped = Promise.race([once(process, "SIGINT"), once(process, "SIGTERM")]);
  const { template, stop } = await startCluster();
  const [program, ...args] = process.argv.slice(2).map((word) => word.replaceAll("%DB%", template));
  try {
    if (program) process.exitCode = (await once(spawn(program, args, { stdio: "inherit" }), "exit"))[0] ?? 1;
    else {
      console.log(`--db '${template.replace("{}", "wirecube")}'`);
      await stopped;
    }
  } finally {
    await stop();
  }
}
