import { once } from "node:events";
import { copyFileSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { join } from "node:path";
import { json as jsonOf } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { bearer, ENDLESS_SQL, until } from "../support/client.js";
import { commandIn } from "../support/command.js";
import { manyPackets, pcap } from "../support/frames.js";
import { FOUR_CELLS } from "../support/plans.js";
import { tempFolder } from "../support/warehouse.js";

function setUp() {
  const folder = tempFolder();
  const files = {
    "cells.csv": `${FOUR_CELLS}\n2026-03-31T11:00Z,UDP,123,1,9007199254740993`,
    "a.pcap": pcap(manyPackets(500)),
    "closing.txt": "10 packets captured\n12 packets received by filter\n2 packets dropped by kernel\n",
    "junk.bin": Buffer.alloc(100, 1),
  };
  for (const [name, content] of Object.entries(files)) {
    writeFileSync(join(folder, name), content);
    utimesSync(join(folder, name), 1_772_452_800, 1_772_452_800);
  }
  return { folder, ...commandIn(folder) };
}

const WIDE = "SELECT time, bytes, bytes / 0 AS endless, [bytes] AS list, '12' AS text FROM traffic WHERE port = 123";
const COMMANDS = [
  ["ingest", "cells.csv", "./junk.bin", "missing.pcap", "closing.txt"],
  ["ingest", "a.pcap", "--sensor", "lab", "--direction", "in"],
  ["ingest", "a.pcap", "--grain", "1h"],
  ["loads", "--format", "csv"],
  ["sql", WIDE],
  ["sql", WIDE, "--format", "json"],
  ["sql", WIDE, "--format", "arrow"],
  ["sql", "SELECT time, dropped FROM capture_counters", "--format", "csv"],
  ["mdx", "SELECT [Protocol].[Port].Members ON 0 FROM [Traffic] WHERE [Bytes]"],
  ["mdx", "DRILLTHROUGH MAXROWS 1 SELECT FROM [Traffic] WHERE [Bytes]"],
  ["mdx", "SELECT [Nothing] ON 0\nFROM [Traffic]"],
  ["scenario", "create", "a/b?"],
  ["edit", "--scenario", "a/b?", "+40%", "2026-01", "--note", "more"],
  ["mdx", "--scenario", "a/b?", "UPDATE CUBE [Traffic] SET ([Packets], [Time].[2026-02]) = -1", "--format", "csv"],
  ["scenario", "diff", "a/b?", "--by", "Port", "--all"],
  ["scenario", "undo", "a/b?", "--if-version", "1"],
  ["capacity", "lab", "1k"],
  ["capacity", "lab/if0", "2k", "--scenario", "a/b?"],
  ["headroom", "--scenario", "a/b?", "--above", "1%"],
  ["scenario", "log", "a/b?"],
  ["flows", "compare", "sensor=lab", "2026-03-02T12:01", "sensor=lab"],
  ["flows", "export", "-", "sensor=lab"],
  ["profile"],
  ["retention", "--before", "2026-03-02T12:05"],
  ["retention", "--keep", "99y"],
  ["retention"],
  ["retention", "--keep", "forever", "--format", "json"],
  ["loads", "remove", "3", "--rebase"],
  ["export", "out.parquet"],
  ["scenario", "drop", "a/b?"],
];

test("every command does through a server what it does on the file", async () => {
  const [direct, served] = [setUp(), setUp()];
  const { log } = await served.serve();
  const withoutClock = ({ status, stdout, stderr }) =>
    [status, stdout, stderr]
      .join("\n")
      .replaceAll(new RegExp(`${new Date().toISOString().slice(0, 7)}-\\d\\d.[\\d:.]+`, "g"), "now");
  for (const args of COMMANDS)
    expect(withoutClock(served.run(args)), args.join(" ")).toBe(withoutClock(direct.run(args)));
  await until(() => log.some((line) => line.includes('"DELETE","path":"/api/v1/scenarios/')));
});

test("a server applies the retention rule to what was loaded since, and logs that", async () => {
  const { run, serve } = setUp();
  run(["ingest", "cells.csv"]);
  expect(run(["retention", "--keep", "1d"]).stdout).toContain("Addresses are kept for 1d.");
  run(["ingest", "a.pcap"]);
  const { log, rows } = await serve();
  await until(() => log.some((line) => line.includes("dropped the addresses of 500 cells")));
  expect(await rows("SELECT DISTINCT src FROM traffic WHERE src IS NOT NULL")).toEqual([{ src: "(expired)" }]);
});

test("a backup is taken while the server runs, and restored beside it", async () => {
  const { folder, run, json, serve } = setUp();
  await serve();
  run(["ingest", "a.pcap"]);
  expect(run(["backup", "wirecube.duckdb"]).status).toBe(2);
  expect(run(["backup", "night"]).stderr).toMatch(/^Wrote a backup of .* to night/);
  expect(statSync(join(folder, "night")).mode & 0o077).toBe(0);
  expect(run(["restore", "night"]).stderr).toContain("overwrites nothing");
  expect(run(["restore", "night", "--db", "again.duckdb"]).status).toBe(0);
  expect(json("loads", "--db", "again.duckdb")).toEqual(json("loads"));
});

test("--url takes a token, and commands on the file's own machine need none", async () => {
  const { run, json, serve } = setUp();
  const token = run(["token", "create", "planners", "--role", "plan"]).stdout.trim();
  const { origin, log } = await serve();
  const remote = (args, secret) => run(args, { env: { WIRECUBE_URL: origin, WIRECUBE_TOKEN: secret } });
  expect(remote(["loads"])).toMatchObject({ status: 1, stderr: expect.stringContaining("asks for a token") });
  expect(remote(["ingest", "a.pcap"], token)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("needs the role admin"),
  });
  expect(remote(["scenario", "create", "q2"], token).status).toBe(0);
  expect(json("scenario", "log", "q2")).toMatchObject([{ author: "planners" }]);
  expect(json("token", "revoke", "planners").revokedAt).not.toBeNull();
  expect(remote(["loads"], token).stderr).toContain("has been revoked");

  await until(() => log.some((line) => line.includes("has been revoked")));
  expect(log.map((line) => JSON.parse(line))).toContainEqual(
    expect.objectContaining({
      level: "info",
      method: "POST",
      path: "/api/v1/scenarios",
      status: 201,
      token: "planners",
    }),
  );
  expect(log.join()).not.toContain(token);
});

test("with its tokens revoked, a warehouse is served only on loopback, and openly only if that is asked for", async () => {
  const { run, serve } = setUp();
  const token = run(["token", "create", "noc", "--role", "admin"]).stdout.trim();
  expect(run(["serve", "--host", "0.0.0.0", "--no-tokens"]).status).toBe(2);
  run(["token", "revoke", "noc"]);
  expect(run(["serve", "--host", "0.0.0.0"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("needs tokens"),
  });
  const { send } = await serve("--no-tokens");
  expect((await send("GET", "/loads", undefined, bearer(token))).status).toBe(200);
});

test("the note of a killed server leads nowhere, even if another program has its port", async () => {
  const { folder, run, start, serve } = setUp();
  const { child, exited } = await serve();
  const path = join(folder, "wirecube.duckdb.server");
  const note = JSON.parse(readFileSync(path, "utf8"));
  expect(statSync(path).mode & 0o077).toBe(0);
  expect((await fetch(`${note.url}/api/v1/loads`)).status).toBe(403);
  child.kill("SIGKILL");
  await exited;
  expect(run(["ingest", "cells.csv"]).status).toBe(0);

  const asked = [];
  const stranger = createServer(({ url }, reply) => reply.end(`${asked.push(url)}`)).listen(0, "127.0.0.1");
  onTestFinished(() => void stranger.close());
  await once(stranger, "listening");
  writeFileSync(
    path,
    JSON.stringify({ ...note, pid: process.pid, url: `http://127.0.0.1:${stranger.address().port}` }),
  );
  expect([await once(start("ingest", "a.pcap"), "exit"), asked]).toEqual([[0, null], ["/api/v1/health"]]);
});

test("a copy of a served folder is a warehouse of its own", async () => {
  const [served, copy] = [setUp(), setUp()];
  served.run(["ingest", "cells.csv"]);
  await served.serve();
  for (const name of ["wirecube.duckdb", "wirecube.duckdb.server"])
    copyFileSync(join(served.folder, name), join(copy.folder, name));
  copy.run(["ingest", "a.pcap"]);
  expect([served.json("loads").length, copy.json("loads").length]).toEqual([1, 2]);
});

test("on SIGTERM the server finishes what is under way, and on a second one it cancels the rest", async () => {
  const { folder, json, serve } = setUp();
  const { child, url, send, log, exited } = await serve();
  const endless = Array.from({ length: 6 }, () =>
    send("POST", "/sql", { statement: ENDLESS_SQL }).catch(() => "cut off"),
  );
  await until(async () => (await (await fetch(new URL("/metrics", url))).text()).includes('running{kind="queries"} 6'));
  const upload = request(`${url}/loads`, { method: "POST", headers: { expect: "100-continue" } });
  await once(upload, "continue");
  child.kill("SIGTERM");
  await until(() => log.some((line) => line.includes("stopping")));
  const [reply] = await once(upload.end(pcap(manyPackets(100))), "response");
  expect(await jsonOf(reply)).toMatchObject({ packets: 100 });
  expect(
    await fetch(`${url}/health`).then(
      ({ ok }) => ok,
      () => false,
    ),
  ).toBe(false);

  child.kill("SIGTERM");
  expect([await exited, await Promise.all(endless)]).toEqual([[0, null], Array(6).fill("cut off")]);
  expect(readdirSync(folder).filter((name) => name.includes("wirecube"))).toEqual(["wirecube.duckdb"]);
  expect(json("loads")).toHaveLength(1);
});

test("clients that leave in mid-stream, or are refused in mid-upload, are no harm to the server", async () => {
  const { run, serve } = setUp();
  const { url, must, child, exited } = await serve("--max-upload", "1MB");
  const statement = "SELECT md5(range::VARCHAR) FROM range(1000000000)";
  const stream = () =>
    fetch(`${url}/sql`, {
      method: "POST",
      headers: { accept: "text/csv", "content-type": "application/json" },
      body: JSON.stringify({ statement }),
    });
  for (let chunks = 1; chunks <= 12; chunks++) {
    const reader = (await stream()).body.getReader();
    for (let i = 0; i < 4 * chunks; i++) await reader.read();
    await reader.cancel();
  }
  for (const _ of [1, 2, 3, 4])
    expect(run(["ingest", "-"], { input: Buffer.alloc(30e6) }).stderr).toContain("An upload has at most 1 MB");
  const late = "SELECT if(range < 300000, md5(range::VARCHAR), repeat('x', 40000)) FROM range(300001)";
  expect(run(["sql", late, "--format", "xlsx"], { maxBuffer: 1e9 }).stderr).toContain("at most 32,767 characters");
  expect(await must("GET", "/health")).toEqual({ status: "ok" });

  const reading = (await stream()).body.pipeTo(new WritableStream()).catch(() => "cut off");
  child.kill("SIGTERM");
  child.kill("SIGINT");
  expect([await exited, await reading]).toEqual([[0, null], "cut off"]);
});
