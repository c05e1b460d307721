import { spawn } from "node:child_process";
import { cpSync, existsSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { expect, onTestFinished, test } from "vitest";
import { must, ROOT } from "../support/command.js";
import { tempFolder } from "../support/warehouse.js";

const PROGRAM = `import { AllocationPolicy, Warehouse } from "wirecube";
import { PacketBuffer } from "wirecube/pcap";
import { TupleSketch } from "wirecube/sketch";

const warehouse = await Warehouse.open(":memory:");
await warehouse.ingest(PacketBuffer.allocate().writeText("time,packets,bytes\\n2026-03-02,1,10").readBytes());
const plan = await warehouse.scenarios.create("plan");
const report = await (await plan.mdx("SELECT FROM [Traffic]")).getCell().setValue(7, AllocationPolicy.EQUAL_INCREMENT);
// @ts-expect-error: a cell set has no rows
(await plan.mdx("SELECT FROM [Traffic]")).rows;
console.log(report.edits[0]?.after, TupleSketch.deserialize((await warehouse.sketches.flows(["[Time].[2030]"])).serialize()).estimate);
await warehouse.close();
`;

/** The project as a clone would have it: no build and no dependencies. */
function freshCopy() {
  const copy = tempFolder();
  const files = must("git", ["ls-files", "--cached", "--others", "--exclude-standard"], { cwd: ROOT })
    .trim()
    .split("\n");
  for (const file of files) if (existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(copy, file));
  return copy;
}

function expectItWorksFrom(source) {
  const cwd = join(tempFolder(), "user");
  mkdirSync(cwd);
  writeFileSync(join(cwd, "package.json"), '{"type": "module"}');
  writeFileSync(join(cwd, "main.ts"), PROGRAM);
  must("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", source], { cwd });
  must(join(ROOT, "node_modules/.bin/tsc"), ["--strict", "--module", "nodenext", "--target", "es2022", "main.ts"], {
    cwd,
  });
  expect(must(process.execPath, ["main.js"], { cwd })).toBe("7 0\n");
  expect(must(join(cwd, "node_modules/.bin/wirecube"), ["demo"], { cwd })).toMatch(/1.14 GB +2 GB/);
  expect(existsSync(join(cwd, "node_modules/wirecube/dist/web/index.html"))).toBe(true);
}

test("npm start runs and serves the demo", {
  timeout: 400_000,
}, async () => {
  const cwd = freshCopy();
  // Installing is the same script as for `npm test`, which CI runs on a fresh clone.
  must("cp", ["-a", join(ROOT, "package-lock.json"), join(ROOT, "dist"), cwd]);
  symlinkSync(join(ROOT, "node_modules"), join(cwd, "node_modules"));
  const npm = spawn("npm", ["start"], { cwd, detached: true, stdio: ["ignore", "pipe", "inherit"] });
  onTestFinished(() => void process.kill(-npm.pid, "SIGKILL"));
  const printed = [];
  for await (const line of createInterface({ input: npm.stdout })) {
    printed.push(line);
    if (line.startsWith("Listening on")) break;
  }
  expect(printed.join()).toMatch(/1.14 GB +2 GB/);
  const address = printed.at(-1).split(" ").at(-1);
  expect(await (await fetch(address)).text()).toContain("<title>Wirecube</title>");
  expect(await (await fetch(`${address}/api/v1/scenarios`)).json()).toMatchObject([{ name: "growth" }]);
});

test("it installs from a git URL, which packs it, and its types need no others", { timeout: 400_000 }, () => {
  const cwd = freshCopy();
  for (const args of [
    ["init"],
    ["add", "."],
    ["-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-m", "Copy"],
  ])
    must("git", args, { cwd });
  expectItWorksFrom(`git+file://${cwd}`);
});
