import { existsSync, readdirSync, rmSync, statfsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { commandIn, must } from "../support/command.js";
import { manyPackets, pcap } from "../support/frames.js";
import { FOUR_CELLS } from "../support/plans.js";
import { tempFolder } from "../support/warehouse.js";

const MEGABYTE = 2 ** 20;
/** Past the size at which the engine writes a load straight to its file. */
const LARGE = 130_000;
const FULL = "disk is full";
const TOTALS = "SELECT sum(packets) AS packets, count(*) AS cells FROM traffic";

/** A warehouse on a small file system of its own. */
function setUp() {
  const [folder, disk] = [tempFolder(), tempFolder()];
  must("mount", ["-t", "tmpfs", "-o", "size=200m", "none", disk]);
  onTestFinished(() => void must("umount", ["--lazy", disk]));
  const filler = join(disk, "filler");
  const free = () => rmSync(filler, { force: true });
  const leave = (bytes) => {
    free();
    const { bavail, bsize } = statfsSync(disk);
    must("fallocate", ["--length", `${bavail * bsize - bytes}`, filler]);
  };
  const db = ["--db", join(disk, "w.duckdb")];
  const commands = commandIn(folder);
  commands.run(["ingest", "-", ...db], { input: FOUR_CELLS });
  commands.run(["scenario", "create", "plan", ...db]);
  return { ...commands, folder, disk, db, leave, free };
}

test("on a full disk a command says so, and the warehouse stays whole and readable", () => {
  const { folder, disk, db, run, json, leave, free } = setUp();
  writeFileSync(join(folder, "a.pcap"), pcap(manyPackets(LARGE)));
  leave(0);
  for (const args of [
    ["ingest", "a.pcap"],
    ["edit", "--scenario", "plan", "5kB"],
    ["token", "create", "noc", "--role", "read"],
    ["backup", "backup"],
  ]) {
    expect(run([...args, ...db]), args[0]).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringContaining(FULL),
    });
    expect(json("sql", TOTALS, ...db).rows).toEqual([{ packets: 10, cells: 4 }]);
  }
  expect(existsSync(join(folder, "backup"))).toBe(false);
  expect(run(["export", join(disk, "cells.csv"), ...db]).stderr).toContain("free space");

  // From room for nothing to room for all, by way of room for the log but not for the checkpoint.
  const statuses = [0.25, 1, 3, 4, 6, 64].map((megabytes) => {
    leave(megabytes * MEGABYTE);
    const { status, stderr } = run(["ingest", "a.pcap", "--sensor", `${megabytes}`, ...db]);
    expect(stderr.replace(/^warning: .*under other labels.*\n/, "")).toEqual(
      status === 0 ? "" : expect.stringContaining(FULL),
    );
    const { rows } = json("sql", `${TOTALS} WHERE sensor = '${megabytes}'`, ...db);
    expect(rows).toEqual([status === 0 ? { packets: LARGE, cells: LARGE } : { packets: null, cells: 0 }]);
    return status;
  });
  expect(new Set(statuses)).toEqual(new Set([0, 1]));
  free();
  const packets = 10 + LARGE * statuses.filter((status) => status === 0).length;
  expect(json("mdx", "SELECT FROM [Traffic]", ...db).cells[0].value).toBe(packets);
  expect(json("scenario", "log", "plan", ...db)).toHaveLength(1);
  expect(readdirSync(disk)).toEqual(["w.duckdb"]);
});

test("a server on a full disk refuses changes, answers queries, and goes on once there is room", async () => {
  const { db, json, serve, leave, free } = setUp();
  const { send, must, rows, values, child, exited } = await serve(...db);
  let [packets, version, count] = [10, 1, 0];
  const outcomes = new Set();
  const attempt = async (path, body) => {
    const reply = await send("POST", path, body);
    const { error } = await reply.json();
    if (error) expect([reply.status, error.message]).toEqual([503, expect.stringContaining(FULL)]);
    outcomes.add(`${path.split(/[/?]/)[1]} ${reply.status}`);
    return reply.ok;
  };
  for (const [size, rooms] of [
    [LARGE, [0, 2, 4, 32]],
    [60_000, [2, 3, 4, 6, 8, 12]],
  ]) {
    // Compressed, so that the upload itself finds room.
    const file = gzipSync(pcap(manyPackets(size)));
    for (const megabytes of rooms) {
      leave(megabytes * MEGABYTE);
      if (await attempt(`/loads?sensor=${count++}`, file)) packets += size;
      if (await attempt("/scenarios/plan/edits", { edits: [{ measure: "Packets", value: version + 1 }] })) version++;
      expect([(await rows(TOTALS))[0].packets, await values("SELECT FROM [Traffic]")]).toEqual([packets, [packets]]);
    }
  }
  expect(outcomes).toEqual(new Set(["loads 200", "loads 503", "scenarios 200", "scenarios 503"]));
  free();
  await must("POST", "/loads?sensor=last", pcap(manyPackets(5)));
  child.kill("SIGKILL");
  await exited;
  expect(json("sql", TOTALS, ...db).rows[0].packets).toBe(packets + 5);
  expect(json("mdx", "SELECT FROM [Traffic]", "--scenario", "plan", ...db).cells[0].value).toBe(version);
});
