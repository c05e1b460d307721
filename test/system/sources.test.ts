import { once } from "node:events";
import { closeSync, mkdirSync, openSync, renameSync, utimesSync, writeFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { commandIn, outputOf } from "../support/command.js";
import { eventually } from "../support/eventually.js";
import { manyPackets, pcap } from "../support/frames.js";
import { apiWith } from "../support/server.js";
import { tempFolder } from "../support/warehouse.js";

/** Old enough to be finished, even where its writer cannot be ruled out. */
function finished(path, content) {
  writeFileSync(`${path}.tmp`, content);
  utimesSync(`${path}.tmp`, 1e9, 1e9);
  renameSync(`${path}.tmp`, path);
}

test("a watch loads each file once, when it is finished, across restarts, and lets other commands in", async () => {
  const folder = tempFolder();
  const { start, json } = commandIn(folder);
  const loaded = () => json("loads").map(({ name, packets }) => `${name} ${packets}`);
  const stop = (child) => child.kill("SIGTERM") && once(child, "close");
  finished(join(folder, "ring_01.pcap"), pcap(manyPackets(3)));
  finished(join(folder, "notes.bin"), Buffer.alloc(64, 1));
  const open = openSync(join(folder, "ring_02.pcap"), "w");
  const second = pcap(manyPackets(5, 10));
  writeSync(open, second.subarray(0, 100));

  const first = start("ingest", "--watch", ".");
  const said = outputOf(first);
  await eventually(said).toMatch(/warning: .*notes.bin.*Load 1: .*ring_01|Load 1: .*ring_01.*warning: .*notes.bin/s);
  expect(loaded()).toEqual(["ring_01.pcap 3"]);
  expect(await stop(first)).toEqual([0, null]);

  writeSync(open, second.subarray(100));
  closeSync(open);
  writeFileSync(join(folder, "ring_03.pcap"), second.subarray(0, 24));
  const again = start("ingest", "--watch", ".", "--format", "json");
  await eventually(outputOf(again)).toContain('"name":"ring_02.pcap"');
  await stop(again);
  expect(loaded().slice(0, 2)).toEqual(["ring_01.pcap 3", "ring_02.pcap 5"]);
  expect(json("sql", "SELECT sum(packets) AS n FROM traffic").rows).toEqual([{ n: 8 }]);
});

test("a watch goes on when its server is restarted, and takes the file over from another watch", async () => {
  const folder = tempFolder();
  const { start, serve } = commandIn(folder);
  const watching = async (name) => {
    mkdirSync(join(folder, name));
    const child = start("ingest", "--watch", name);
    const said = outputOf(child);
    await eventually(said).toContain("Watching");
    return { child, said };
  };
  const stop = (child) => child.kill("SIGTERM") && once(child, "close");
  const server = await serve();
  const a = await watching("a");
  await stop(server.child);
  finished(join(folder, "a/1.pcap"), pcap(manyPackets(1)));
  await eventually(a.said).toContain("Trying again");
  const next = await serve();
  await eventually(a.said).toContain("Load 1");
  await Promise.all([stop(a.child), stop(next.child)]);

  const [b, c] = [await watching("b"), await watching("c")];
  await stop(b.child);
  finished(join(folder, "c/2.pcap"), pcap(manyPackets(2, 5)));
  await eventually(c.said).toContain("Load 2");
});

test("a source is started, stopped and ended by its id, and the request can name nothing else", async () => {
  const folder = tempFolder();
  finished(join(folder, "a.pcap"), pcap(manyPackets(3)));
  const { send, json } = await apiWith([], {
    sources: [
      { id: "spool", watch: folder, sensor: "edge" },
      { id: "gone", watch: join(folder, "no") },
    ],
  });
  expect(await json("GET", "/sources")).toMatchObject([
    { id: "spool", kind: "watch", status: "idle", since: null },
    {},
  ]);
  expect((await send("POST", "/sources/spool/start", { watch: "/" })).status).toBe(400);
  expect(await json("POST", "/sources/spool/start", {})).toMatchObject({ status: "running" });
  await eventually(() => json("GET", "/sources/spool")).toMatchObject({ loads: 1 });
  expect(await json("POST", "/sources/spool/stop", {})).toMatchObject({
    status: "idle",
    loads: 1,
    reason: "It was stopped.",
  });
  expect((await json("POST", "/sql", { statement: "SELECT DISTINCT sensor FROM traffic" })).rows).toEqual([
    { sensor: "edge" },
  ]);

  expect((await json("POST", "/sources/gone/start", {})).error.message).toContain("cannot be watched");
  expect(await json("GET", "/sources/gone")).toMatchObject({ status: "idle", failed: true });
  await send("DELETE", "/sources/spool");
  expect((await send("POST", "/sources/spool/start", {})).status).toBe(404);
});
