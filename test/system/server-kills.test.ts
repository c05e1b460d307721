import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { until } from "../support/client.js";
import { commandIn } from "../support/command.js";
import { manyPackets, pcap } from "../support/frames.js";
import { FOUR_CELLS } from "../support/plans.js";
import { tempFolder } from "../support/warehouse.js";

const KILLS = Number(process.env.TEST_KILLS ?? 100);
/** The last is past the size at which the engine writes a load straight to its file. */
const SIZES = [100, 10_000, 3_000, 500, 20_000, 1_000, 5_000, 130_000];
const KEPT_LOADS = 3;
/** A slice for each roll-up. Every few loads are rolled up, and their segments joined. */
const LEVELS = [
  "[VLAN].[VLAN].Members",
  "[Time].[Day].Members",
  "[Time].[Day].Members * [Network].[Network].Members",
  "[Time].[Hour].Members",
  "[Time].[Hour].Members * [Protocol].[Protocol].Members",
  "[Source].[Block].Members",
  "[Destination].[Block].Members",
];
const PROTOCOLS = "SELECT {[Protocol].[TCP], [Protocol].[UDP]} ON 0 FROM [Traffic] WHERE [Measures].[Bytes]";

/** Two totals that tell the version which set them. Now and then one is stored cell by cell. */
const editsFor = (version) => [
  {
    measure: "Bytes",
    members: ["[Protocol].[TCP]"],
    value: version,
    weight: version % 50 ? undefined : "IIf([Packets] = 4, 0.5, 0.25)",
  },
  { measure: "Bytes", members: ["[Protocol].[UDP]"], value: 2 * version },
];

test(
  `${KILLS} kills during loads, edits, merges and removals lose nothing acknowledged, and leave nothing half done`,
  async () => {
    const { run, serve } = commandIn(tempFolder());
    run(["ingest", "-"], { input: FOUR_CELLS });
    run(["scenario", "create", "plan"]);
    const files = SIZES.map((size) => pcap(manyPackets(size)));
    const acknowledged = { loads: new Set(), removals: new Set(), version: 1 };
    const cutShort = { loads: 0, edits: 0 };
    let sent = 0;

    const check = async ({ must, rows, values }) => {
      const [loads, { version }, bySensor, [total]] = await Promise.all([
        must("GET", "/loads"),
        must("GET", "/scenarios/plan"),
        rows(
          "SELECT sensor, sum(packets) AS packets, count(*) AS cells FROM traffic WHERE sensor <> 'local' GROUP BY 1",
        ),
        values("SELECT FROM [Traffic]"),
      ]);
      const names = loads.slice(1).map(({ name }) => name);
      expect([...acknowledged.loads].filter((name) => !names.includes(name))).toEqual([]);
      expect(names.filter((name) => acknowledged.removals.has(name))).toEqual([]);
      const sizeOf = (name) => SIZES[name % SIZES.length];
      expect(bySensor.sort((a, b) => a.sensor - b.sensor)).toEqual(
        names.map((sensor) => ({ sensor, packets: sizeOf(sensor), cells: sizeOf(sensor) })),
      );
      expect(total).toBe(names.reduce((sum, name) => sum + sizeOf(name), 10));
      for (const set of LEVELS) {
        const parts = await values(`SELECT NON EMPTY ${set} ON 0 FROM [Traffic]`);
        expect([set, parts.reduce((sum, part) => sum + part, 0)]).toEqual([set, total]);
      }
      expect([0, 1]).toContain(version - acknowledged.version);
      expect(await values(PROTOCOLS, "plan")).toEqual(
        (version === 1 ? [600, 400] : [version, 2 * version]).map((value) => expect.closeTo(value, 6)),
      );
      acknowledged.version = version;
      return loads.slice(1);
    };

    const keepLoading = async ({ must }, loads) => {
      for (;;) {
        for (const { id, name } of loads.splice(0, loads.length - KEPT_LOADS)) {
          acknowledged.loads.delete(name);
          await must("DELETE", `/loads/${id}`);
          acknowledged.removals.add(name);
        }
        const name = `${sent++}`;
        loads.push(await must("POST", `/loads?name=${name}&sensor=${name}`, files[name % files.length]));
        acknowledged.loads.add(name);
      }
    };
    const keepEditing = async ({ must }) => {
      for (;;) {
        const { version } = await must("POST", "/scenarios/plan/edits", { edits: editsFor(acknowledged.version + 1) });
        acknowledged.version = version;
        await sleep(10);
      }
    };

    const progress = () => [acknowledged.removals.size, acknowledged.version];
    const delays = fc.sample(fc.noBias(fc.integer({ min: 0, max: 300 })), { seed: 100, numRuns: KILLS });
    for (const [kill, delay] of delays.entries()) {
      const server = await serve("--log-level", "error");
      const loads = await check(server);
      const clients = Object.entries({ loads: keepLoading(server, loads), edits: keepEditing(server) }).map(
        ([kind, client]) =>
          client.catch((error) => {
            // Only the kill may end a client, never a refusal.
            if (!(error instanceof TypeError)) throw error;
            if (error.cause?.code !== "ECONNREFUSED") cutShort[kind]++;
          }),
      );
      // On a slow machine, few changes would be acknowledged within the delay alone.
      const before = progress();
      if (kill % 9 === 0) await Promise.race([until(() => progress().every((now, i) => now > before[i])), ...clients]);
      await sleep(delay);
      server.child.kill("SIGKILL");
      await Promise.all([server.exited, ...clients]);
    }
    await check(await serve());
    expect(Math.min(cutShort.loads, cutShort.edits)).toBeGreaterThan(KILLS / 3);
  },
  KILLS * 9000,
);
