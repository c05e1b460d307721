import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

async function launch(folder, user) {
  const child = spawn(process.execPath, ["test/chdb/server.mjs", folder, JSON.stringify(user)], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(child, "exit");
  const [port] = await Promise.race([once(child.stdout, "data"), exited.then(() => [])]);
  if (port === undefined) throw new Error("chdb did not start. Install it with npm install in test/chdb.");
  const kill = async () => {
    child.kill("SIGKILL");
    await exited;
  };
  return { port: Number(port), kill };
}

/** `user` may have `grants`, a list of statements, and a `profile` of settings. */
export async function startChdb(user = {}) {
  const folder = mkdtempSync(join(tmpdir(), "wirecube-chdb-"));
  let running = await launch(folder, user);
  return {
    get origin() {
      return `http://127.0.0.1:${running.port}`;
    },
    get template() {
      return `clickhouse://127.0.0.1:${running.port}/{}?cluster=wirecube`;
    },
    /** With the same data, on another port. */
    async restart(other = {}) {
      await running.kill();
      running = await launch(folder, other);
    },
    async stop() {
      await running.kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
