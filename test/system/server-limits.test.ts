import { once } from "node:events";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { tableFromIPC } from "apache-arrow";
import { expect, test } from "vitest";
import { MEDIA_TYPES } from "../../src/api/media-types.js";
import { ENDLESS_MDX, ENDLESS_SQL, until } from "../support/client.js";
import { manyPackets, pcap } from "../support/frames.js";
import { FOUR_CELLS } from "../support/plans.js";
import { apiWith } from "../support/server.js";

const TOTAL = "SELECT FROM [Traffic]";
const failure = async (reply) => [reply.status, (await reply.json()).error.message];

/** Resolves as soon as the reply's headers have come. */
async function open(base, statement, format) {
  const headers = { "content-type": "application/json", accept: MEDIA_TYPES[format] };
  const [reply] = await once(
    request(`${base}/sql`, { method: "POST", headers }).end(JSON.stringify({ statement })),
    "response",
  );
  return reply;
}

test.each([
  ["sql", { statement: ENDLESS_SQL }],
  ["mdx", { statement: ENDLESS_MDX }],
  [
    "scenarios/heavy/edits",
    {
      edits: [
        {
          measure: "Bytes",
          value: "Sum([Time].[Hour].Members, Sum([Time].[Hour].Members, Sum([Time].[Hour].Members, 1)))",
        },
      ],
    },
  ],
])("an endless request to /%s holds up no other, and ends when its client leaves", async (path, body) => {
  const { send, must, values, rows, service } = await apiWith([FOUR_CELLS], { timeLimit: 1000 });
  for (const name of ["heavy", "light"]) await must("POST", "/scenarios", { name });
  const client = new AbortController();
  const endless = send("POST", `/${path}`, body, {}, client.signal).catch(({ name }) => name);
  await until(() => service.activity.queries.running === 1);
  await sleep(500);

  expect(await must("GET", "/health")).toEqual({ status: "ok" });
  expect([await values(TOTAL), await rows("SELECT 1 AS one")]).toEqual([[10], [{ one: 1 }]]);
  await must("POST", "/scenarios/light/edits", { edits: [{ measure: "Packets", value: 7 }] });
  const { id } = await must("POST", "/loads", pcap(manyPackets(5)));
  expect(await values(TOTAL)).toEqual([15]);
  // A removal waits for edits, but not for queries.
  if (!body.edits) await must("DELETE", `/loads/${id}`);
  expect(service.activity.queries.running).toBe(1);

  client.abort();
  expect(await endless).toBe("AbortError");
  await until(() => service.activity.queries.running === 0);
  expect([await values(TOTAL, "heavy"), await values(TOTAL, "light")]).toEqual([[10], [7]]);
});

test("a query past its time or its memory is refused, and the next is answered", async () => {
  const timed = await apiWith([FOUR_CELLS], { timeLimit: 1.5 });
  for (const [path, statement] of [
    ["/sql", ENDLESS_SQL],
    ["/mdx", ENDLESS_MDX],
  ])
    expect(await failure(await timed.send("POST", path, { statement }))).toEqual([
      422,
      expect.stringContaining("more than 1.5 seconds"),
    ]);

  const { send, values } = await apiWith([FOUR_CELLS], { limits: { queryMemory: 64e6 } });
  const statement =
    "SELECT [Measures].Members ON 0, Descendants([Time].[2026-Q1], [Time].[Minute]) ON 1 FROM [Traffic]";
  expect(await failure(await send("POST", "/mdx", { statement }))).toEqual([
    422,
    expect.stringContaining("more than 64 MB of memory"),
  ]);
  expect(await values(TOTAL)).toEqual([10]);
});

test("past the queries that may run or wait, one more is refused at once", async () => {
  const { send, service } = await apiWith([FOUR_CELLS], { limits: { queriesAtOnce: 1, queriesWaiting: 1 } });
  const client = new AbortController();
  send("POST", "/sql", { statement: ENDLESS_SQL }, {}, client.signal).catch(() => {});
  await until(() => service.activity.queries.running === 1);
  const waiting = send("POST", "/mdx", { statement: TOTAL });
  await until(() => service.activity.queries.waiting === 1);
  const refused = await send("POST", "/mdx", { statement: TOTAL });
  expect([refused.status, refused.headers.get("retry-after"), (await refused.json()).error.code]).toEqual([
    429,
    "1",
    "busy",
  ]);
  client.abort();
  expect((await waiting).status).toBe(200);
});

test("light queries and edits pass heavy ones that wait, which are then answered", async () => {
  const { send, must, values, service } = await apiWith([pcap(manyPackets(510_000))], {
    timeLimit: 1000,
    limits: { queriesAtOnce: 4 },
  });
  await must("POST", "/scenarios", { name: "plan" });
  const client = new AbortController();
  for (const _ of [1, 2, 3]) send("POST", "/sql", { statement: ENDLESS_SQL }, {}, client.signal).catch(() => {});
  const { queries } = service.activity;
  await until(() => queries.running === 3);
  const heavy = values("SELECT FROM [Traffic] WHERE [Flows]");
  const heavyEdit = must("POST", "/scenarios", { name: "heavy" }).then(() =>
    must("POST", "/scenarios/heavy/edits", {
      edits: [
        { measure: "Bytes", value: 1 },
        { measure: "Packets", members: ["[Source].[10.1.0.0/16]", "[Network].[IPv4]"], value: 5 },
      ],
    }),
  );
  await until(() => queries.running === 3 && queries.waiting === 2);
  await must("POST", "/scenarios/plan/edits", { edits: [{ measure: "Packets", value: 7 }] });
  expect([await values(TOTAL), await values(TOTAL, "plan"), queries.waiting]).toEqual([[510_000], [7], 2]);
  client.abort();
  expect([(await heavy)[0] / 510_000, (await heavyEdit).edits[1].after]).toEqual([expect.closeTo(1, 1), 5]);
});

test("a body or an upload past its limit is refused, if it can be before it is sent", async () => {
  const { send, base, must } = await apiWith([], { maxUpload: 1e6 });
  expect(await failure(await send("POST", "/sql", { statement: " ".repeat(9e6) }))).toEqual([
    413,
    expect.stringContaining("at most 8 MiB"),
  ]);

  const announced = request(`${base}/loads`, {
    method: "POST",
    headers: { "content-length": 1e12, expect: "100-continue" },
  });
  announced.on("continue", () => announced.destroy(new Error("The body was asked for")));
  const chunked = request(`${base}/loads`, { method: "POST" });
  // Neither is ever finished, so the server's end resets both.
  for (const upload of [announced, chunked]) upload.on("error", () => {});
  chunked.write(pcap(manyPackets(30_000)));
  for (const [reply] of await Promise.all([announced, chunked].map((upload) => once(upload, "response"))))
    expect([reply.statusCode, await text(reply)]).toEqual([413, expect.stringContaining("at most 1 MB")]);
  expect(await must("GET", "/loads")).toEqual([]);
});

test("an upload that stalls holds up no other, and is dropped in the end", async () => {
  const { base, must } = await apiWith([], { silenceSeconds: 2 });
  const stalled = request(`${base}/loads`, { method: "POST" });
  const dropped = once(stalled, "error");
  stalled.write(pcap(manyPackets(1000)));
  expect(await must("POST", "/loads", pcap(manyPackets(3)))).toMatchObject({ id: 1, packets: 3 });
  await dropped;
  expect(await must("GET", "/loads")).toHaveLength(1);
});

test("a stream has no limit on rows, and waits for its reader off the clock", async () => {
  const { base, send } = await apiWith([], { timeLimit: 1000 });
  const statement = "SELECT range AS n FROM range(1000001)";
  expect(await failure(await send("POST", "/sql", { statement }))).toEqual([
    422,
    expect.stringContaining("more than 1,000,000 rows"),
  ]);
  expect((await text(await open(base, statement, "csv"))).split("\n").slice(-3)).toEqual(["999999", "1000000", ""]);
  const table = tableFromIPC(
    await (await send("POST", "/sql", { statement }, { accept: MEDIA_TYPES.arrow })).arrayBuffer(),
  );
  expect([table.numRows, table.getChild("n").get(1_000_000)]).toEqual([1_000_001, 1_000_000n]);

  const quick = await apiWith([], { timeLimit: 2 });
  const paused = await open(quick.base, "SELECT repeat('x', 999) AS x FROM range(30000)", "csv");
  await sleep(2200);
  expect((await text(paused)).length).toBe(30_000_002);
});

test("a stream that nobody reads is dropped, and frees its place", async () => {
  const { base, service } = await apiWith([], { silenceSeconds: 0.5, timeLimit: 1000 });
  const reply = await open(base, "SELECT repeat('x', 999) FROM range(1000000000000)", "csv");
  expect(service.activity.streams.running).toBe(1);
  await until(() => service.activity.streams.running === 0);
  await expect(text(reply)).rejects.toThrow("aborted");
});

test.each(["csv", "arrow"])("a failure in a stream of %s never looks like its end", async (format) => {
  const { base } = await apiWith();
  const failingAt = (row) => open(base, `SELECT if(range < ${row}, range, error('late')) FROM range(2000000)`, format);
  expect((await failingAt(10_000)).statusCode).toBe(400);

  const reply = await failingAt(900_000);
  const parts = [];
  reply.on("data", (bytes) => parts.push(bytes));
  expect([reply.statusCode, (await once(reply, "error"))[0].code]).toEqual([200, "ECONNRESET"]);
  const received = Buffer.concat(parts);
  expect(`${received.subarray(-100)}`).toMatch(/This result is incomplete: .*late\n$/);
  if (format === "arrow") expect(() => tableFromIPC(received)).toThrow();
  else expect(`${received}`.match(/"/g).length % 2).toBe(1);
});
