import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { commandIn } from "../support/command.js";
import { manyPackets, pcap } from "../support/frames.js";
import { rowsOf, tempFolder, valuesOf, warehouseWith } from "../support/warehouse.js";

const PACKETS = 150_000;
const KILLS = 6;

test("a kill at any moment leaves a load whole or absent", async () => {
  const folder = tempFolder();
  const { json, start } = commandIn(folder);
  writeFileSync(join(folder, "a.pcap"), pcap(manyPackets(PACKETS)));
  const began = performance.now();
  json("ingest", "a.pcap");
  const duration = performance.now() - began;

  for (let kill = 1; kill <= KILLS; kill++) {
    const child = start("ingest", "a.pcap", "--sensor", `kill ${kill}`);
    const exited = once(child, "exit");
    await sleep((duration * 1.2 * kill) / KILLS);
    child.kill("SIGKILL");
    await exited;
    const warehouse = await warehouseWith([], {}, join(folder, "wirecube.duckdb"));
    const rows = await rowsOf(warehouse, "SELECT sum(packets) FROM traffic GROUP BY sensor");
    expect(rows).toEqual((await warehouse.loads()).map(() => [PACKETS]));
    expect(await valuesOf(warehouse, "SELECT FROM [Traffic]")).toEqual([rows.length * PACKETS]);
    await warehouse.close();
  }
  expect(json("loads").length).toBeLessThanOrEqual(KILLS);
});
