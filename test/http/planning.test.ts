import { expect, test } from "vitest";
import { FOUR_CELLS } from "../support/plans.js";
import { sharedApi } from "../support/server.js";

const { send, json } = sharedApi([FOUR_CELLS]);
const edits = [{ measure: "Bytes", value: "+50%", hold: [["[Protocol].[TCP]"]] }];

test("a scenario is edited, compared, exported and taken back", async () => {
  await send("POST", "/scenarios", { name: "a/b" });
  const path = "/scenarios/a%2Fb";
  expect(await json("POST", `${path}/edits`, { edits, dryRun: true })).toMatchObject({ version: 1 });
  expect(await json("POST", `${path}/edits`, { edits, version: 1, author: "noc", note: "DNS" })).toMatchObject({
    edits: [{ cells: 1, before: 1000, after: 1500, measure: "Bytes", unit: "bytes" }],
    warnings: [],
    version: 2,
  });
  expect((await send("POST", `${path}/edits`, { edits, version: 1 })).status).toBe(409);
  expect(await json("GET", `${path}/edits`)).toMatchObject([{ value: "+50%", policy: "WEIGHTED_ALLOCATION" }]);
  expect((await json("GET", `${path}/diff?by=Month&by=Port`)).rows).toMatchObject([{ base: 400, plan: 900 }]);
  expect(await (await send("GET", "/export?format=csv&scenario=a%2Fb")).text()).toMatch(/,UDP,53,.*,1,900,/);

  expect(await json("POST", `${path}/undo`)).toMatchObject({ edits: 0, canRedo: true });
  expect(await json("POST", `${path}/redo`, {})).toMatchObject({ edits: 1, version: 4 });
  expect(await json("POST", `${path}/rebase`, {})).toMatchObject({ edits: 1, version: 5 });
  expect((await json("GET", `${path}/log`))[1]).toMatchObject({ action: "edit", author: "noc", note: "DNS" });
});

test("a capacity is set, and the headroom report uses it", async () => {
  await send("POST", "/capacities", { member: "[Interface].[if0]", capacity: "1k" });
  expect(await json("GET", "/capacities")).toMatchObject([{ sensor: "local", interface: "if0", capacity: 1000 }]);
  const { links } = await json("GET", "/headroom?period=[Time].[2026-02]");
  expect(links[0].actuals.utilization).toBe(links[0].actuals.p95 / 1000);
  const ranged = await json("GET", "/headroom?period=[Time].[2026-02-01]:[Time].[2026-02-28]");
  expect([ranged.links, ranged.period]).toEqual([links, expect.stringMatching(/02-01] : .*02-28]$/)]);
  expect((await json("GET", "/headroom?above=0.8")).links).toEqual([]);
  expect((await json("GET", "/headroom?above=1.01")).links).toHaveLength(1);
});

test.each([
  ["/export?format=csv&scenario=none", 404],
  ["/export?format=xml", 400],
  ["/headroom?period=[Protocol].[TCP]", 400],
  ["/headroom?above=most", 400],
  ["/headroom?period={[Time].[2026-01],[Time].[2026-03]}", 400],
  ["/headroom?period=[Time].[soon]", 400],
])("GET %s is a %d", async (path, status) => {
  const reply = await send("GET", path);
  expect([reply.status, Object.keys((await reply.json()).error)]).toEqual([
    status,
    expect.arrayContaining(["code", "message"]),
  ]);
});

test("growth and moves are edits, and forecasts and failures are reports", async () => {
  await send("POST", "/scenarios", { name: "later" });
  const grow = { kind: "grow", rate: 0.1, per: "month", through: "[Time].[2026]" };
  const move = { kind: "move", members: ["[Interface].[if0]"], to: "[Interface].[local].[if1]" };
  expect((await json("POST", "/scenarios/later/edits", { edits: [grow, move] })).edits).toMatchObject([
    {},
    { after: 0 },
  ]);
  expect(await json("GET", "/scenarios/later/edits")).toMatchObject([
    { kind: "grow", rate: 0.1 },
    { kind: "move", share: 1 },
  ]);
  expect(await json("GET", "/forecast?scenario=later&weeks=3&threshold=0.5")).toMatchObject({
    threshold: 0.5,
    links: [{ weeks: [], reason: expect.any(String) }, {}],
  });
  expect(await json("GET", "/failures?scenario=later")).toMatchObject({ scenario: "later", links: [] });
});

test.each([
  [{ kind: "grow", rate: 0.1, through: "[Time].[2026]" }, /must have required property 'per'/],
  [{ kind: "forecast", through: "[Time].[2026]", rate: 1 }, /has no field "rate"/],
  [{ kind: "shrink" }, /kind must be one of grow,forecast,move/],
  [{ measure: "Bytes", value: 1, to: "x" }, /has no field "to"/],
  [5, /must be object/],
])("the edit %j is refused for what is wrong with its kind", async (edit, message) => {
  const { error } = await (await send("POST", "/scenarios/any/edits", { edits: [edit] })).json();
  expect(error.message).toMatch(message);
});
