import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

export const TOOLS = resolve(process.env.BENCH_TOOLS ?? "../shared/tools");
export const FOLDER = resolve(process.env.BENCH_FOLDER ?? join(tmpdir(), "wirecube-bench"));
export const commandIn = (checkout) => [process.execPath, resolve(checkout, "dist/cli/bin.cjs")];
export const WIRECUBE = commandIn(".");
/** Another built checkout, to compare this one with. */
export const BASELINE = process.env.BENCH_BASELINE && commandIn(process.env.BENCH_BASELINE);

export function run([program, ...args], options = {}) {
  mkdirSync(FOLDER, { recursive: true });
  const result = spawnSync(program, args, { cwd: FOLDER, encoding: "utf8", maxBuffer: 2 ** 30, ...options });
  if (result.status !== 0) throw new Error(`${program} failed: ${result.error?.message ?? result.stderr}`);
  return result.stdout;
}

/** The path of an input, which is made once and kept. `command` gives the command that writes it to a path. */
export function input(name, command) {
  const path = join(FOLDER, name);
  if (!existsSync(path)) {
    console.error(`Making ${name}`);
    run(command(`${path}.part`));
    renameSync(`${path}.part`, path);
  }
  return path;
}

export const capture = (profile, packets) =>
  input(`${profile}-${packets}.pcap`, (path) => [join(TOOLS, "make-capture"), path, `${packets}`, profile]);
export const cells = (rows) => input(`cells-${rows}.csv`, (path) => [join(TOOLS, "make-cells"), path, `${rows}`]);

export function remove(...names) {
  for (const name of names)
    for (const suffix of ["", ".wal"]) rmSync(join(FOLDER, name + suffix), { recursive: true, force: true });
}

/** A whole process's seconds and peak megabytes, by GNU time. */
export function measureProcess(command, stdout = "pipe") {
  const report = join(FOLDER, "time.txt");
  const output = run(["time", "-f", "%e %M", "-o", report, ...command], { stdio: ["ignore", stdout, "pipe"] });
  const [seconds, kilobytes] = readFileSync(report, "utf8").split(" ").map(Number);
  return { seconds, megabytes: (kilobytes * 1024) / 1e6, output };
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];
export const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/** Runs the contenders in turn, so that a busy spell of the machine hits them alike, and gives each one's results. */
export async function inTurns(rounds, contenders) {
  const results = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, measure] of Object.entries(contenders)) results[name].push(await measure());
  }
  return results;
}

export function printTable(title, header, rows) {
  console.log(`\n${title}\n`);
  for (const row of [header, header.map(() => "---"), ...rows]) console.log(`| ${row.join(" | ")} |`);
}
