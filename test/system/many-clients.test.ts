import fc from "fast-check";
import { expect, test } from "vitest";
import { commandIn } from "../support/command.js";
import { manyPackets, pcap } from "../support/frames.js";
import { FOUR_CELLS } from "../support/plans.js";
import { tempFolder } from "../support/warehouse.js";

const CLIENTS = 32;
const REQUESTS_EACH = 15;
const SCENARIOS = ["a", "b", "c", "d"];
const PACKETS = 1000;
const BYTES = "SELECT FROM [Traffic] WHERE [Measures].[Bytes]";

test(`${CLIENTS} clients that query, edit and upload get no failure, and the totals are right`, async () => {
  const { run, serve } = commandIn(tempFolder());
  run(["ingest", "-"], { input: FOUR_CELLS });
  const { must, send, rows, values, log } = await serve("--log-level", "warn");
  for (const name of SCENARIOS) await must("POST", "/scenarios", { name });
  const edits = Object.fromEntries(SCENARIOS.map((name) => [name, 0]));
  let uploads = 0;
  const isWhole = (packets) => expect(packets % PACKETS).toBe(10);

  const actions = {
    mdx: async () =>
      isWhole((await values("SELECT {[Source].[All], [Source].[Block].Members} ON 0 FROM [Traffic]"))[0]),
    sql: async () => isWhole((await rows("SELECT sum(packets) AS packets FROM traffic"))[0].packets),
    async csv() {
      const reply = await send("POST", "/sql", { statement: "SELECT packets FROM traffic" }, { accept: "text/csv" });
      isWhole(
        (await reply.text())
          .split("\n")
          .slice(1)
          .reduce((sum, line) => sum + Number(line), 0),
      );
    },
    // Each change adds 3 and 4, so half of one would show.
    plan: async (scenario) => expect((Math.round((await values(BYTES, scenario))[0]) - 1000) % 7).toBe(0),
    async edit(scenario) {
      const add = (amount, protocol) => ({
        measure: "Bytes",
        members: [`[Protocol].[${protocol}]`],
        value: `+${amount}B`,
      });
      await must("POST", `/scenarios/${scenario}/edits`, { edits: [add(3, "TCP"), add(4, "UDP")] });
      edits[scenario]++;
    },
    upload: () => must("POST", "/loads?sensor=lab", pcap(manyPackets(PACKETS, (uploads++ * PACKETS) / 2))),
  };
  const anyRequest = fc.noBias(fc.tuple(fc.constantFrom(...Object.keys(actions)), fc.constantFrom(...SCENARIOS)));
  await Promise.all(
    Array.from({ length: CLIENTS }, async (_, seed) => {
      for (const [action, scenario] of fc.sample(anyRequest, { seed, numRuns: REQUESTS_EACH }))
        await actions[action](scenario);
    }),
  );

  // Each upload shares half of its cells with the one before.
  expect(await rows("SELECT sum(packets) AS packets, count(*) AS cells FROM traffic WHERE sensor = 'lab'")).toEqual([
    { packets: uploads * PACKETS, cells: ((uploads + 1) * PACKETS) / 2 },
  ]);
  for (const name of SCENARIOS) {
    expect(await values(BYTES, name)).toEqual([expect.closeTo(1000 + 7 * edits[name], 6)]);
    expect((await must("GET", `/scenarios/${name}`)).version).toBe(1 + edits[name]);
  }
  expect(Math.min(uploads, ...Object.values(edits))).toBeGreaterThan(10);
  expect(log).toEqual([]);
});
