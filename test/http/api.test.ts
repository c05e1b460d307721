import { request } from "node:http";
import { tableFromIPC } from "apache-arrow";
import { expect, test } from "vitest";
import { manyPackets, pcap } from "../support/frames.js";
import { sharedApi } from "../support/server.js";

const api = sharedApi(["time,sensor,packets,bytes\n2026-03-02T14:05Z,=cmd,2,9007199254740993"]);
const { send, json } = api;
const SQL = { statement: "SELECT time, sensor, bytes, packets AS \"443\" FROM traffic WHERE sensor = '=cmd'" };

test("SQL comes as JSON, CSV or Arrow", async () => {
  expect((await json("POST", "/sql", SQL)).rows).toEqual([
    { time: "2026-03-02T14:05:00Z", sensor: "=cmd", bytes: "9007199254740993", 443: 2 },
  ]);
  expect(await (await send("POST", "/sql", SQL, { accept: "application/json;q=0.5, text/csv" })).text()).toBe(
    "time,sensor,bytes,443\n2026-03-02T14:05:00Z,'=cmd,9007199254740993,2\n",
  );
  const table = tableFromIPC(
    await (await send("POST", "/sql", SQL, { accept: "application/vnd.apache.arrow.stream" })).arrayBuffer(),
  );
  expect(table.schema.fields.map(String)).toEqual([
    "time: Timestamp<MILLISECOND, UTC>",
    "sensor: Utf8",
    "bytes: Int64",
    "443: Int64",
  ]);
  expect(table.schema.fields.map((_, i) => table.getChildAt(i).get(0))).toEqual([
    Date.parse("2026-03-02T14:05Z"),
    "=cmd",
    9007199254740993n,
    2n,
  ]);
});

test("a cell set has the contract's shape", async () => {
  expect(
    await json("POST", "/mdx", {
      statement: "SELECT {[Time].[2026-03], [Time].[2026-04]} ON 0 FROM [Traffic] WHERE [Interface].[=cmd]",
      scenario: null,
    }),
  ).toEqual({
    axes: [
      {
        name: "COLUMNS",
        positions: [
          [{ uniqueName: "[Time].[2026].[2026-Q1].[2026-03]", name: "2026-03", caption: "2026-03", level: "Month" }],
          [{ uniqueName: "[Time].[2026].[2026-Q2].[2026-04]", name: "2026-04", caption: "2026-04", level: "Month" }],
        ],
      },
    ],
    cells: [
      { value: 2, formatted: "2" },
      { value: null, formatted: "" },
    ],
  });
});

test("a capture is uploaded, edited in a scenario, and removed", async () => {
  const load = await json("POST", "/loads?name=a.pcap&sensor=lab&direction=in", pcap(manyPackets(30_000)));
  expect(load).toMatchObject({ name: "a.pcap", packets: 30_000, skipped: false, warnings: [] });
  expect(await json("GET", "/loads")).toContainEqual(await json("GET", `/loads/${load.id}`));

  const name = "q2 / é?";
  const path = `/scenarios/${encodeURIComponent(name)}`;
  expect((await send("POST", "/scenarios", { name })).status).toBe(201);
  const edits = [{ measure: "Packets", members: ["[Interface].[lab]"], value: 60_000, policy: "WEIGHTED_INCREMENT" }];
  expect(await json("POST", `${path}/edits`, { edits })).toMatchObject({
    edits: [{ cells: 30_000, before: 30_000, after: 60_000 }],
    warnings: [],
    version: 2,
  });
  expect(
    (await json("POST", "/sql", { statement: "SELECT max(packets) AS most FROM traffic", scenario: name })).rows,
  ).toEqual([{ most: 2 }]);
  expect(await json("GET", "/scenarios")).toEqual([await json("GET", path)]);

  expect((await send("DELETE", `/loads/${load.id}`)).status).toBe(409);
  expect((await send("DELETE", path)).status).toBe(200);
  expect((await send("DELETE", `/loads/${load.id}`)).status).toBe(200);
  expect((await send("GET", `/loads/${load.id}`)).status).toBe(404);
});

test.each([
  ["/sql", {}, 400, "must have required property 'statement'"],
  ["/sql", { statement: 5 }, 400, "body/statement must be string"],
  ["/sql", { ...SQL, senario: "x" }, 400, 'has no field "senario"'],
  ["/sql", { ...SQL, scenario: "nope" }, 404, 'There is no scenario "nope"'],
  ["/sql", Buffer.from("SELECT 1"), 415, "This route takes JSON"],
  ["/mdx", { statement: "SELECT FROM" }, 400, "Line 1, column 12"],
  [
    "/scenarios/x/edits",
    { edits: [{ measure: "Bytes", value: 1, policy: "FAIR" }] },
    400,
    "must be one of EQUAL_ALLOCATION",
  ],
  ["/scenarios/%zz/edits", {}, 400, "not a valid url"],
  ["/loads?direction=up", Buffer.from("x"), 400, "must be one of in,out"],
  ["/loads?name=big.bin", Buffer.alloc(20_000_000, 1), 422, "big.bin: no header is found"],
  ["/loads", undefined, 422, "the file is empty"],
  ["/nowhere", {}, 404, "There is no route POST /api/v1/nowhere"],
])("a mistake at %s is a 4xx with a message (%#)", async (path, body, status, message) => {
  const reply = await send("POST", path, body);
  expect([reply.status, (await reply.json()).error]).toMatchObject([
    status,
    { code: expect.any(String), message: expect.stringContaining(message) },
  ]);
});

test("an upload that breaks off stores nothing, and does not hold up the next", async () => {
  const upload = request(`${api.base}/loads?sensor=broken`, {
    method: "POST",
    headers: { "content-length": 99_999_999 },
  }).on("error", () => {});
  await new Promise((resolve) => upload.write(pcap(manyPackets(100_000)), resolve));
  upload.destroy();
  await json("POST", "/loads?sensor=next", pcap(manyPackets(1)));
  expect(
    (
      await json("POST", "/sql", {
        statement: "SELECT DISTINCT sensor FROM traffic WHERE sensor IN ('broken', 'next')",
      })
    ).rows,
  ).toEqual([{ sensor: "next" }]);
});

test("cubes, dimensions, levels, measures and members are listed", async () => {
  const names = async (path) => (await json("GET", path)).map(({ name }) => name);
  expect(await names("/cubes")).toEqual(["Traffic", "Capture"]);
  expect(await names("/cubes/capture/dimensions")).toEqual([
    "Time",
    "Interface",
    "Scenario",
    "Link Group",
    "Local Time",
    "Hour of Day",
    "Weekday",
  ]);
  expect(await names("/cubes/Traffic/dimensions/Source/levels")).toEqual(["Block", "Subnet", "Host"]);
  expect((await json("GET", "/cubes/Traffic/measures"))[1]).toEqual({
    name: "Bytes",
    uniqueName: "[Measures].[Bytes]",
    unit: "bytes",
    writable: true,
  });
  const page = await json(
    "GET",
    `/cubes/Traffic/members?${new URLSearchParams({ parent: "[Time].[2026]", search: "q", offset: 1, limit: 1 })}`,
  );
  expect(page).toMatchObject({ total: 4, members: [{ uniqueName: "[Time].[2026].[2026-Q2]", hasChildren: true }] });
  expect((await send("GET", "/cubes/Sales")).status).toBe(404);
});
