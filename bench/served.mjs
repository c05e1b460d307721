import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { Agent, request } from "node:http";
import { WIRECUBE } from "./measure.mjs";

const JSON_BODY = { "content-type": "application/json" };

/** Serves a warehouse while `work` runs. The client shares the cores, so it is Node's lightest. */
export async function serving(db, work, [program, ...start] = WIRECUBE) {
  const child = spawn(program, [...start, "serve", "--db", db, "--port", "0"], { stdio: ["ignore", "pipe", "ignore"] });
  const base = `${/http\S+/.exec(await once(child.stdout, "data"))[0]}/api/v1`;
  const agent = new Agent({ keepAlive: true });
  const ask = async (path, body, headers = JSON_BODY) => {
    const sent = request(base + path, { agent, method: body ? "POST" : "GET", headers });
    const [reply] = await once(sent.end(body && (body.buffer ? body : JSON.stringify(body))), "response");
    if (reply.statusCode < 400) return reply;
    const message = `${path}: ${reply.statusCode} ${Buffer.concat(await reply.toArray())}`;
    throw Object.assign(new Error(message), { status: reply.statusCode });
  };
  try {
    return await work({
      db,
      send: async (...given) => void (await once((await ask(...given)).resume(), "end")),
      json: async (...given) => JSON.parse(Buffer.concat(await (await ask(...given)).toArray())),
      peakMegabytes: () => (/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, "utf8"))[1] * 1024) / 1e6,
    });
  } finally {
    agent.destroy();
    child.kill();
    await once(child, "exit");
  }
}
