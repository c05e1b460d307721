import { expect, test } from "vitest";
import { manyPackets, pcap } from "../support/frames.js";
import { FOUR_CELLS } from "../support/plans.js";
import { apiWith } from "../support/server.js";

test("the OpenAPI document has every route of the API, with what it takes", async () => {
  const { json, routes } = await apiWith();
  const { paths } = await json("GET", "/openapi.json");
  const documented = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path.replace(/{(\w+)}/g, ":$1")}`),
  );
  const served = routes.filter(({ method, url }) => method !== "HEAD" && /^\/(metrics|api\/v1\/(?!docs))/.test(url));
  expect(documented.sort()).toEqual(served.map(({ method, url }) => `${method} ${url}`).sort());
  expect(paths["/api/v1/sql"].post.requestBody.content["application/json"].schema.required).toEqual(["statement"]);
  expect(Object.keys(paths["/api/v1/loads"].post.requestBody.content)).toEqual(["application/octet-stream"]);
});

test("the page about the API needs nothing from elsewhere", async () => {
  const { send, base } = await apiWith();
  const page = await send("GET", "/docs");
  expect(page.headers.get("content-security-policy")).toContain("default-src 'self'");
  const needs = [...(await page.text()).matchAll(/(?:src|href)="(.*?)"/g)].map(([, path]) => new URL(path, page.url));
  expect(needs.length).toBeGreaterThan(3);
  for (const url of needs) {
    expect(url.origin).toBe(new URL(base).origin);
    expect((await fetch(url)).status).toBe(200);
  }
});

test("metrics count requests by route, not by path", async () => {
  const { send, base } = await apiWith([FOUR_CELLS]);
  for (const path of ["/loads/1", "/loads/7", "/loads/8", "/what"]) await send("GET", path);
  const metrics = await (await fetch(new URL("/metrics", base))).text();
  for (const line of [
    'wirecube_http_requests_total{method="GET",route="/api/v1/loads/:id",status="404"} 2',
    'wirecube_http_requests_total{method="GET",route="none",status="404"} 1',
    'wirecube_http_request_duration_seconds_count{method="GET",route="/api/v1/loads/:id"} 3',
    'wirecube_work_running{kind="queries"} 0',
    "wirecube_last_load 1",
  ])
    expect(metrics.split("\n")).toContain(line);
});

test("during loads and removals, queries are answered and see each load whole or not at all", async () => {
  const { must, values, rows } = await apiWith([FOUR_CELLS]);
  const file = pcap(manyPackets(150_000));
  let isChanging = true;
  const seen = new Set();
  let answers = 0;
  const watch = async (read) => {
    for (; isChanging; answers++) seen.add(`${await read()}`);
  };
  // The two cells come from separate reads: one of a roll-up, and one of the facts.
  const twice = "SELECT {[Measures].[Packets], [Measures].[Sources]} ON 0 FROM [Traffic]";
  const watchers = [
    watch(() => values(twice)),
    watch(async () => Object.values((await rows("SELECT sum(packets), count(DISTINCT src) FROM traffic"))[0])),
  ];
  for (const _ of [1, 2, 3]) await must("DELETE", `/loads/${(await must("POST", "/loads", file)).id}`);
  isChanging = false;
  await Promise.all(watchers);
  expect(answers).toBeGreaterThan(6);
  expect([...seen].filter((answer) => answer !== "150010,150000")).toEqual(["10,0"]);
});

test("flows, the profile and retention answer as the document says", async () => {
  const { json, send } = await apiWith([pcap(manyPackets(100))]);
  expect((await json("GET", "/flows/comparison")).both.flows.value).toBe(100);
  expect((await json("GET", "/profile")).packets).toBeGreaterThan(0);
  expect((await json("GET", "/warehouse")).settings.grain).toBe(60);
  expect(await json("POST", "/retention", { before: "2026-03-02T13:01:30+01:00" })).toEqual({
    before: "2026-03-02T12:01:00Z",
    cells: 60,
  });
  expect((await send("POST", "/retention", { before: "last week" })).status).toBe(400);
  expect(await json("PUT", "/retention", { addresses: "1d" })).toMatchObject({
    addresses: "1d",
    expiry: { cells: 40 },
  });
  expect((await send("PUT", "/retention", { addresses: "3m" })).status).toBe(400);
  expect(await json("GET", "/retention")).toEqual({ addresses: "1d" });
  expect(await json("PUT", "/retention", { addresses: null })).toEqual({ addresses: null, expiry: null });
});
