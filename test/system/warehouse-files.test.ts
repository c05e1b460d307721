import { once } from "node:events";
import {
  closeSync,
  createReadStream,
  existsSync,
  linkSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { expect, onTestFinished, test } from "vitest";
import { Warehouse } from "../../src/index.js";
import { copyWarehouse } from "../../src/warehouse/maintenance/copy.js";
import { commandIn, outputOf, ROOT } from "../support/command.js";
import { eventually } from "../support/eventually.js";
import { manyPackets, pcap } from "../support/frames.js";
import { tempFolder, warehouseWith } from "../support/warehouse.js";

const DB = "wirecube.duckdb";
const REFUSAL = /is the warehouse itself/;
const IN_USE = /in use by another process/;

/** A folder with a capture, and two more names for its warehouse. */
function lab() {
  const folder = tempFolder();
  const commands = commandIn(folder);
  const at = (name) => join(folder, name);
  writeFileSync(at("a.pcap"), pcap(manyPackets(3)));
  commands.json("ingest", "a.pcap");
  symlinkSync(DB, at("soft.pcap"));
  linkSync(at(DB), at("hard.pcap"));
  return { ...commands, folder, at };
}

test("the library keeps its lock, whatever name for the warehouse it is given to read", async () => {
  const { at, run, folder } = lab();
  const warehouse = await warehouseWith([], {}, at(DB));
  const other = await warehouseWith();
  symlinkSync(folder, at("again"));
  for (const name of [DB, "soft.pcap", "hard.pcap", `again/${DB}`]) {
    for (const loader of [warehouse, other]) await expect(loader.ingest(at(name))).rejects.toThrow(REFUSAL);
    await expect(Warehouse.restore(at(name), at("restored"))).rejects.toThrow(/warehouse itself|is open/);
    await expect(Warehouse.open(at(name))).rejects.toThrow("already open");
    await expect(copyWarehouse(at(name), at("copied"))).rejects.toThrow("already open");
  }
  const stream = createReadStream(at("hard.pcap"));
  onTestFinished(() => void stream.destroy());
  await expect(warehouse.ingest(stream)).rejects.toThrow(REFUSAL);
  await expect(warehouse.ingest(`/dev/fd/${stream.fd ?? (await once(stream, "open"))}`)).rejects.toThrow(REFUSAL);
  renameSync(at(DB), at("moved"));
  await expect(warehouse.ingest(at("moved"))).rejects.toThrow(REFUSAL);
  renameSync(at("moved"), at(DB));
  expect(run(["loads"]).stderr).toMatch(IN_USE);
});

test.runIf(process.platform === "linux")("another thread cannot release the lock either", async () => {
  const { at, run } = lab();
  await warehouseWith([], {}, at(DB));
  const script = `import(${JSON.stringify(join(ROOT, "dist/index.js"))}).then(async ({ Warehouse }) => {
    const { workerData: path, parentPort } = require("node:worker_threads");
    const own = await Warehouse.open(":memory:");
    const outcomes = await Promise.allSettled([own.ingest(path), Warehouse.open(path)]);
    await own.close();
    parentPort.postMessage(outcomes.map(({ reason }) => reason?.message));
  })`;
  const [messages] = await once(new Worker(script, { eval: true, workerData: at("hard.pcap") }), "message");
  expect(messages).toEqual([expect.stringMatching(REFUSAL), expect.stringContaining("already open")]);
  expect(run(["loads"]).stderr).toMatch(IN_USE);
});

test("no warehouse is made under a name that another needs", async () => {
  const { at, run } = lab();
  run(["backup", "backup"]);
  await warehouseWith([], {}, at(DB));
  symlinkSync(`${DB}.wal`, at("dangling"));
  for (const name of [`${DB}.wal`, `${DB}.tmp`, `${DB}.server`, "dangling"]) {
    await expect(Warehouse.open(at(name))).rejects.toThrow("another warehouse needs");
    await expect(Warehouse.restore(at("backup"), at(name))).rejects.toThrow("another warehouse needs");
    await expect(copyWarehouse(at("backup"), at(name))).rejects.toThrow("another warehouse needs");
  }
  symlinkSync(DB, at("next.wal"));
  await expect(Warehouse.open(at("next"))).rejects.toThrow("that of an open warehouse");
  expect(run(["loads"]).stderr).toMatch(IN_USE);
});

test("an ingest that is given its own warehouse skips it, and still keeps others out", async () => {
  const { start, run, json } = lab();
  const first = start("ingest", DB, "hard.pcap", "missing.pcap", "-");
  const said = outputOf(first);
  await eventually(said).toContain("missing.pcap: there is no such file");
  expect(said()).toMatch(/wirecube.duckdb is skipped.*hard.pcap is skipped/s);
  expect(run(["ingest", "a.pcap", "--sensor", "second"]).stderr).toMatch(IN_USE);
  first.stdin.end(pcap(manyPackets(5, 10)));
  await once(first, "close");
  expect(json("loads").map(({ packets }) => packets)).toEqual([3, 5]);
});

test("a glob and a folder succeed, alone or through a server, however that is reached", async () => {
  const { run, serve, folder, at } = lab();
  mkdirSync(at(`${DB}.tmp`));
  writeFileSync(at(`${DB}.tmp/spilled`), "no capture");
  const succeeds = (...flags) => {
    expect(run(["ingest", ...readdirSync(folder), ...flags])).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/soft.pcap is skipped.*wirecube.duckdb is skipped.*duckdb.tmp is skipped/s),
    });
    expect(run(["ingest", ".", ...flags])).toMatchObject({ status: 0, stderr: "" });
  };
  succeeds();
  const { origin } = await serve();
  succeeds("--sensor", "second");
  succeeds("--url", origin);
  // From elsewhere, nothing but the files tells which warehouse is the server's.
  const files = ["a.pcap", DB, `${DB}.wal`, `${DB}.server`, "soft.pcap"].map(at);
  expect(commandIn(tempFolder()).run(["ingest", ...files, "--url", origin]).status).toBe(0);
});

test("a watch passes over the warehouse under any name, without a word", async () => {
  const { start, run, at } = lab();
  for (const name of [DB, "a.pcap"]) utimesSync(at(name), 1e9, name === DB ? 1e9 : 1.1e9);
  const watch = start("ingest", "--watch", ".", "--sensor", "watched");
  const said = outputOf(watch);
  await eventually(said).toContain("Load 2");
  expect(said().match(/warning.*/g)).toEqual([expect.stringMatching(/a\.pcap: Load 1 has this content/)]);
  expect(run(["copy", "copied"]).stderr).toMatch(IN_USE);
});

test("no command reads or replaces a file of the warehouse, even one that does not exist yet", () => {
  const { run, at, folder } = lab();
  run(["scenario", "create", "plan"]);
  symlinkSync(`${DB}.wal`, at("log.pcap"));
  symlinkSync(DB, at("wirecube-demo.pcapng"));
  writeFileSync(at("c.json"), '{"sources": [{"id": "a", "pdump": "port=0,queue=*,rx-dev=hard.pcap"}]}');
  const before = [readdirSync(folder), readFileSync(at(DB))];
  for (const command of [
    "export hard.pcap --format csv",
    "export log.pcap --format csv",
    `backup ${DB}.wal`,
    `backup ${DB}.tmp`,
    `backup ${DB}.tmp/copy_1`,
    `backup ${DB}.wal --db :memory:`,
    `flows export ${DB}.server`,
    "profile --export soft.pcap",
    "edit --scenario plan --file hard.pcap",
    "replay hard.pcap --output out.pcap",
    "replay a.pcap --output log.pcap",
    "replay a.pcap --output new.pcap --db new.pcap",
    "capture -i none0 --write new.pcap --db new.pcap",
    "capture --pdump port=0,queue=*,rx-dev=log.pcap",
    "serve --port 0 --config soft.pcap",
    "serve --port 0 --config c.json",
    "serve --port 0 --tls-cert hard.pcap --tls-key a.pcap",
    "copy hard.pcap",
  ])
    expect(run(command.split(" "), { timeout: 30_000 }).stderr, command).toMatch(REFUSAL);
  const descriptor = openSync(at(DB), "a+");
  expect(run(["ingest", "-"], { stdio: [descriptor] }).stderr).toMatch(/Standard input is the warehouse/);
  expect(run(["export", "-"], { stdio: ["pipe", descriptor] }).stderr).toMatch(/Standard output is the warehouse/);
  expect(run(["ingest", "/dev/fd/3"], { stdio: ["pipe", "pipe", "pipe", descriptor] }).stderr).toContain("is skipped");
  closeSync(descriptor);
  expect([readdirSync(folder), readFileSync(at(DB)).equals(before[1])]).toEqual([before[0], true]);
  expect(run(["demo", "--db", "demo/wirecube-demo.pcapng"]).stderr).toMatch(REFUSAL);
});

test("a socket among a glob's files is refused by name, and the others load", async () => {
  const { run, at, json } = lab();
  const server = createServer().listen(at("socket"));
  onTestFinished(() => void server.close());
  await once(server, "listening");
  const { status, stderr } = run(["ingest", "socket", "a.pcap", "--sensor", "second"]);
  expect([status, stderr, json("loads").length]).toEqual([1, expect.stringMatching(/^error: socket: it cannot/), 2]);
});

test("files that only look like a warehouse's are read and written as ever", () => {
  const { run, json, at } = lab();
  for (const name of ["nightly", "nightly", "nightly.tmp"]) expect(run(["backup", name]).status).toBe(0);
  mkdirSync(at("in"));
  for (const [i, name] of ["trace", "trace.server", DB].entries())
    writeFileSync(at(`in/${name}`), pcap(manyPackets(4 + i, 10 * i + 10)));
  expect([json("ingest", "in").length, existsSync(at("nightly.tmp"))]).toEqual([3, true]);
});
