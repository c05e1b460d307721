import { once } from "node:events";
import { mkdirSync, readdirSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { startCluster } from "../../scripts/clickhouse-cluster.mjs";
import { withRetries } from "../../src/capture/retries.js";
import { Warehouse } from "../../src/index.js";
import { commandIn, outputOf } from "../support/command.js";
import { eventually } from "../support/eventually.js";
import { manyPackets, pcap } from "../support/frames.js";
import { liveLab } from "../support/live.js";
import { rowsOf, warehouseWith } from "../support/warehouse.js";

const PACKETS = "SELECT sum(packets) AS n FROM traffic";
const RETRYING = "Trying again until it is back";
const BACK = "takes loads again";

let cluster;
beforeAll(async () => {
  cluster = await startCluster({ count: 1 });
});
afterAll(() => cluster.stop());

const addressOf = (name, port = cluster.shards[0].httpPort) => `clickhouse://127.0.0.1:${port}/${name}`;

/** Answers 502 while it is down. It goes down once ClickHouse has carried out a request that `downAfter` matches. */
async function gateway() {
  const state = { isDown: false, downAfter: undefined, port: 0 };
  const { host, httpPort: port } = cluster.shards[0];
  const server = createServer(async (incoming, outgoing) => {
    const refuse = () => outgoing.writeHead(502).end("<html>\r\n<title>502 Bad Gateway</title>\r\n</html>");
    const body = await buffer(incoming).catch(() => "");
    if (state.isDown) return refuse();
    const { method, url: path, headers } = incoming;
    const passOn = (reply) => {
      if (!state.downAfter?.test(`${body}`, decodeURIComponent(path)))
        return reply.pipe(outgoing.writeHead(reply.statusCode, reply.headers));
      Object.assign(state, { isDown: true, downAfter: undefined });
      reply.resume();
      return refuse();
    };
    return request({ host, port, method, path, headers, agent: false }, passOn).on("error", refuse).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return Object.assign(state, { port: server.address().port });
}

/** The command runs beside ClickHouse, and only tcpdump and the replay run in the namespace. */
function lab(db, packets?) {
  const { folder, namespace, json: inside } = liveLab(packets);
  const tcpdump = `#!/bin/sh\nPATH='${process.env.PATH}' exec ip netns exec ${namespace.name} tcpdump "$@"`;
  writeFileSync(join(folder, "tcpdump"), tcpdump, { mode: 0o755 });
  const variables = [`PATH=${folder}:${process.env.PATH}`, `XDG_CACHE_HOME=${folder}`, `WIRECUBE_DB=${db}`];
  const commands = commandIn(folder, ["env", ...variables]);
  /** It does not block, since the gateway lives in this process. */
  const running = (...args) => {
    const child = commands.start(...args);
    const ended = once(child, "close").then(([status]) => status);
    return { said: outputOf(child), ended, stop: () => child.kill("SIGTERM") && ended };
  };
  const row = async (statement) => {
    const { said, ended } = running("sql", statement, "--format", "json");
    return (await ended) === 0 ? JSON.parse(said()).rows[0] : said();
  };
  const capture = async (...args) => {
    const started = running("capture", "--tool", "tcpdump", "-i", "cap0", "--every", "1", ...args);
    await eventually(started.said).toContain("Capturing on");
    return started;
  };
  const send = () => inside("replay", "a.pcap", "-i", "gen0", "--top-speed").sent;
  const drop = (name, content) => {
    writeFileSync(join(folder, "spool", name), content);
    utimesSync(join(folder, "spool", name), 1e9, 1e9);
  };
  mkdirSync(join(folder, "spool"));
  return { folder, serve: commands.serve, running, row, capture, send, drop };
}

test("a capture outlasts a 502 in place of a commit's reply, and a restart, and each packet counts once", async () => {
  const front = await gateway();
  const { capture, send, row } = lab(addressOf("live", front.port));
  const { said, stop } = await capture();
  front.downAfter = /"kind":"commit"/;
  let sent = send();
  await eventually(said).toMatch(/does not answer \(502 Bad Gateway\).*Trying again/);
  sent += send();
  front.isDown = false;
  await eventually(said).toContain("Packets dropped meanwhile: 0.");
  await eventually(() => row(PACKETS)).toEqual({ n: sent });

  const before = said().length;
  await cluster.shards[0].kill();
  sent += send();
  await eventually(() => said().slice(before)).toContain(RETRYING);
  await cluster.shards[0].start();
  expect(await stop(), said()).toBe(0);
  expect(await row(PACKETS)).toEqual({ n: sent });
});

test("past the queue's bound packets count as dropped, and the files are written meanwhile", async () => {
  const front = await gateway();
  const { capture, send, row, folder } = lab(addressOf("bound", front.port), 3000);
  const { said, stop } = await capture("--queue", "1MB", "--write", "kept.pcapng", "--rotate-size", "400kB");
  front.isDown = true;
  const sent = send();
  await eventually(said).toContain("Up to 1 MB of packets wait");
  await eventually(() => readdirSync(folder).filter((name) => /^kept.*pcapng$/.test(name)).length).toBeGreaterThan(1);
  front.isDown = false;
  expect(await stop(), said()).toBe(0);
  const [{ n }, counted] = [
    await row(PACKETS),
    await row("SELECT sum(ring_full) AS n, sum(dropped) AS lost FROM capture_counters"),
  ];
  expect(said()).toMatch(/Packets dropped meanwhile: [1-9]/);
  expect([n < sent / 2, counted]).toEqual([true, { n: sent - n, lost: sent - n }]);
});

test("a capture that ends while ClickHouse stays away fails, and says how much is lost", async () => {
  const front = await gateway();
  const { capture, send } = lab(addressOf("lost", front.port));
  const { said, stop } = await capture();
  front.isDown = true;
  send();
  expect([await stop(), said()]).toEqual([1, expect.stringContaining("600 packets are not in the cube")]);
});

test("a watch waits for ClickHouse, counts the files that are deleted meanwhile, and can be stopped", async () => {
  const front = await gateway();
  const { running, drop, row, folder } = lab(addressOf("watched", front.port));
  const { said, stop } = running("ingest", "--watch", "spool");
  await eventually(said).toContain("Watching");
  front.downAfter = /"kind":"commit"/;
  drop("1.pcap", pcap(manyPackets(3)));
  drop("2.pcap", pcap(manyPackets(50, 10)));
  drop("3.pcap", pcap(manyPackets(7, 100)));
  await eventually(said).toContain(RETRYING);
  rmSync(join(folder, "spool/2.pcap"));
  await eventually(said).toMatch(/2.pcap was removed before it could be loaded. Files lost so far: 1/);
  front.isDown = false;
  await eventually(said).toMatch(/Load 2: .*3.pcap/);

  const before = said().length;
  front.isDown = true;
  drop("4.pcap", pcap(manyPackets(100, 200)));
  await eventually(() => said().slice(before)).toContain(RETRYING);
  expect([await stop(), said().match(/was removed/g).length]).toEqual([0, 1]);
  front.isDown = false;
  expect(await row(PACKETS)).toEqual({ n: 10 });
});

test("a server's sources, and a capture that goes through it, outlast an orderly restart of ClickHouse", async () => {
  const { folder, serve, capture, send, drop, row } = lab(addressOf("served"));
  const sources = [
    { id: "uplink", interface: "cap0", tool: "tcpdump", every: 1, start: true, sensor: "source" },
    { id: "spool", watch: "spool", start: true },
  ];
  writeFileSync(join(folder, "c.json"), JSON.stringify({ sources }));
  const { json, log } = await serve("--config", "c.json");
  const { said, stop } = await capture();
  await eventually(() => log.filter((line) => line.includes("It has started")).length).toBe(2);
  const [shard] = cluster.shards;
  let sent = send();
  shard.signal("SIGTERM");
  await eventually(() =>
    fetch(`http://${shard.host}:${shard.httpPort}/ping`).then(
      () => true,
      () => false,
    ),
  ).toBe(false);
  drop("1.pcap", pcap(manyPackets(3)));
  sent += send();
  await eventually(() => log.filter((line) => line.includes(RETRYING)).length).toBe(2);
  await eventually(said).toContain(RETRYING);
  await shard.kill();
  await shard.start();
  await eventually(said).toContain(BACK);
  await eventually(() => row(PACKETS)).toEqual({ n: 2 * sent + 3 });
  expect(await json("GET", "/sources")).toMatchObject([{ status: "running" }, { status: "running" }]);
  expect(await stop()).toBe(0);
});

test("whichever step of a load loses its reply, it counts once, also after the warehouse is opened again", async () => {
  const front = await gateway();
  const db = addressOf("replies", front.port);
  const warehouse = await Warehouse.open(db);
  const retrying = {
    giveUp: new AbortController().signal,
    meanwhile: "",
    onWarning() {},
    onWait: async () => Object.assign(front, { isDown: false }),
  };
  let hasCommitted = false;
  const steps = [
    (body) => body.includes('"kind":"begin"'),
    (_, path) => path.includes("wc_traffic_facts"),
    (body) => /^INSERT.*SELECT/s.test(body),
    (_, path) => path.includes("wc_shard"),
    (body) => body.includes('"kind":"commit"'),
    (body) => {
      hasCommitted ||= body.includes('"kind":"commit"');
      return hasCommitted && /^SELECT 1 FROM \S*journal/.test(body);
    },
  ];
  for (const [i, isStep] of steps.entries()) {
    front.downAfter = { test: isStep };
    await withRetries(() => warehouse.ingest(pcap(manyPackets(10, 10 * i))), retrying);
    expect([front.downAfter, await rowsOf(warehouse, PACKETS)], `${isStep}`).toEqual([undefined, [[10 * (i + 1)]]]);
  }
  await warehouse.close();
  const again = await warehouseWith([], {}, db);
  expect([(await again.loads()).length, await rowsOf(again, PACKETS)]).toEqual([steps.length, [[10 * steps.length]]]);
});

test("a process can open again what it could not let go of, or whose taking got no reply", async () => {
  const front = await gateway();
  const db = addressOf("again", front.port);
  const first = await Warehouse.open(db);
  front.isDown = true;
  await first.close();
  Object.assign(front, { isDown: false, downAfter: /^RENAME/ });
  await expect(Warehouse.open(db)).rejects.toThrow("does not answer");
  front.isDown = false;
  const second = await Warehouse.open(db);
  onTestFinished(() => second.close());
  await expect(Warehouse.open(db)).rejects.toThrow("in use by this process");
});
