// Starts the engine that the project is named after, for the store suite.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startCluster } from "../../scripts/clickhouse-cluster.mjs";

async function startChdb() {
  const folder = mkdtempSync(join(tmpdir(), "wirecube-chdb-"));
  const child = spawn(process.execPath, ["test/chdb/server.mjs", folder], { stdio: ["ignore", "pipe", "inherit"] });
  const exited = once(child, "exit");
  const [port] = await Promise.race([once(child.stdout, "data"), exited.then(() => [])]);
  if (port === undefined) throw new Error("chdb did not start. Install it with npm install in test/chdb.");
  return {
    template: `clickhouse://127.0.0.1:${Number(port)}/{}?cluster=wirecube`,
    async stop() {
      child.kill("SIGKILL");
      await exited;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

export default async function setUp(project) {
  const { template, stop } = await (project.name === "chdb" ? startChdb() : startCluster());
  project.provide("engine", template);
  return stop;
}
