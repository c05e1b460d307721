import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { clientOf } from "./client.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const MAIN = fileURLToPath(new URL("../../dist/cli/bin.cjs", import.meta.url));

export const ENVIRONMENT = {
  ...process.env,
  // A zone far from UTC, so that any use of local time shows.
  TZ: "Asia/Kathmandu",
  // Node would read them at each start.
  NODE_EXTRA_CA_CERTS: undefined,
  WIRECUBE_DB: undefined,
  WIRECUBE_URL: undefined,
  WIRECUBE_TOKEN: undefined,
};

/** Runs the built command in a folder, perhaps through another program. */
export function commandIn(cwd, through = []) {
  const [program, ...first] = [...through, process.execPath, MAIN];
  const run = (args, { env, ...options } = {}) =>
    spawnSync(program, [...first, ...args], {
      cwd,
      encoding: "utf8",
      env: { ...ENVIRONMENT, ...env },
      ...options,
    });
  const json = (...args) => {
    const { status, stdout, stderr } = run([...args, "--format", "json"]);
    if (status !== 0) throw new Error(stderr);
    return JSON.parse(stdout);
  };
  const start = (...args) => {
    const child = spawn(program, [...first, ...args], { cwd, env: ENVIRONMENT });
    onTestFinished(() => void child.kill("SIGKILL"));
    return child;
  };
  const serve = async (...args) => {
    const child = start("serve", "--port", "0", ...args);
    const log = [];
    createInterface({ input: child.stderr }).on("line", (line) => log.push(line));
    const exited = once(child, "close");
    const [line] = await Promise.race([once(child.stdout, "data"), exited.then(() => [`failed: ${log}`])]);
    const origin = /^Listening on (\S+)/.exec(line)?.[1];
    if (origin === undefined) throw new Error(`${line}`);
    return { child, log, exited, origin, url: `${origin}/api/v1`, ...clientOf(`${origin}/api/v1`) };
  };
  return { run, json, start, serve };
}

/** Runs another program, and fails if that is missing or fails. */
export function must(program, args, options = {}) {
  const { status, error, stdout, stderr } = spawnSync(program, args, {
    encoding: "utf8",
    maxBuffer: 2 ** 30,
    ...options,
  });
  if (status !== 0) throw new Error(`${program} ${args.join(" ")} failed: ${error?.message ?? `${stdout}${stderr}`}`);
  return stdout;
}

/** Gives a function for all that a process has printed so far. */
export function outputOf({ stdout, stderr }) {
  let text = "";
  for (const stream of [stdout, stderr])
    stream.on("data", (more) => {
      text += more;
    });
  return () => text;
}
