import { spawn } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { until } from "../support/client.js";
import { commandIn, must, outputOf } from "../support/command.js";
import { ipfix, netflow5, template } from "../support/datagrams.js";
import { eventually } from "../support/eventually.js";
import { ethernet, frameFrom, ipv6, pcap, SECOND } from "../support/frames.js";
import { range } from "../support/statistics.js";
import { tempFolder } from "../support/warehouse.js";

const now = () => Math.floor(Date.now() / 1000);
const INBOUND = "SELECT sum(bytes) AS bytes FROM traffic WHERE direction = 'in'";

async function boundSocket() {
  const socket = createSocket("udp4").bind(0, "127.0.0.1");
  await once(socket, "listening");
  return socket;
}

async function freePort() {
  const socket = await boundSocket();
  const { port } = socket.address();
  await once(socket.close(), "close");
  return port;
}

async function setUp() {
  const [folder, port, socket] = [tempFolder(), await freePort(), await boundSocket()];
  onTestFinished(() => void socket.close());
  const command = commandIn(folder);
  const collect = async (...flags) => {
    const child = command.start("collect", `127.0.0.1:${port}`, ...flags);
    const output = outputOf(child);
    await until(() => output().includes("Collecting flows"));
    const stop = async (signal = "SIGINT") => [
      (await Promise.all([once(child, "close"), child.kill(signal)]))[0][0],
      output(),
    ];
    return { stop };
  };
  const send = (datagram) => new Promise((sent) => socket.send(datagram, port, "127.0.0.1", sent));
  return { ...command, folder, port, socket, collect, send };
}

test("a stop loses nothing that was received, and templates outlast a stop and a kill", async () => {
  const { collect, send, json } = await setUp();
  const [early, late] = [256, 257].map((id) =>
    template(id, [
      [1, 4],
      [2, 4],
      [10, 4],
    ]),
  );
  const stored = () => json("sql", INBOUND).rows[0].bytes;
  const first = await collect("--every", "1h");
  await send(ipfix([early.ipfix, early.data([1, 1, 3])], { time: now() }));
  expect(await first.stop()).toEqual([0, expect.stringMatching(/127\.0\.0\.1 +1 +1 +0/)]);
  const second = await collect("--every", "1");
  await send(ipfix([late.ipfix, early.data([20, 1, 3])], { time: now() }));
  await eventually(stored).toBe(21);
  await second.stop("SIGKILL");
  const third = await collect();
  await send(ipfix([late.data([300, 1, 3])], { time: now() }));
  await third.stop("SIGTERM");
  expect(stored()).toBe(321);
});

test("a server collects as a source, with metrics, and does not start where it cannot listen", async () => {
  const { serve, run, send, port, socket, folder } = await setUp();
  const taken = `127.0.0.1:${socket.address().port}`;
  for (const args of [
    ["collect", taken],
    ["serve", "--port", "0", "--collect", taken],
  ])
    expect(run(args, { timeout: 60_000 })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("it is in use"),
    });
  for (const args of [
    ["collect", "2055"],
    ["collect", taken, "--allow", "routers"],
    ["serve", "--allow", "10.0.0.0/8"],
  ])
    expect(run(args).status).toBe(2);
  const sources = [{ id: "flows", collect: `127.0.0.1:${port}`, allow: "127.0.0.0/8", every: 1 }];
  writeFileSync(join(folder, "sources.json"), JSON.stringify({ sources }));
  const { must, rows, origin } = await serve("--config", "sources.json");
  await must("POST", "/sources/flows/start", {});
  for (const sequence of [0, 1, 5]) await send(netflow5([{}], { sequence, time: now() }));
  await send(Buffer.from("junk"));
  expect(await must("POST", "/sources/flows/stop", {})).toMatchObject({ kind: "collect", failed: false });
  expect(await rows(INBOUND)).toEqual([{ bytes: 3000 }]);
  const metrics = await (await fetch(`${origin}/metrics`)).text();
  expect(metrics).toContain('wirecube_source_dropped_total{source="flows",interface="127.0.0.1"} 3');
  expect(metrics).toContain(`wirecube_source_malformed_total{source="flows",interface="udp/${port}"} 1`);
});

test.each([5, 9, 10])("softflowd's version %d gives the totals that nfcapd gets", async (version) => {
  const { collect, json, folder, port } = await setUp();
  const start = BigInt(now() - 100) * SECOND;
  const frames = [
    ...range(900).map((i) => frameFrom(i % 300, 40_000 + (i % 300), [443, 22][i % 2])),
    ethernet("86dd", ipv6()),
  ];
  writeFileSync(
    join(folder, "a.pcap"),
    pcap(frames.map((data, i) => ({ data, time: start + (BigInt(i) * SECOND) / 10n }))),
  );
  mkdirSync(join(folder, "nfcapd"));
  const theirs = await freePort();
  const nfcapd = spawn("nfcapd", ["-b", "127.0.0.1", "-p", `${theirs}`, "-w", join(folder, "nfcapd")]);
  onTestFinished(() => void nfcapd.kill("SIGKILL"));
  const said = outputOf(nfcapd);
  await until(() => said().includes("Startup"));
  const ours = await collect();
  for (const to of [port, theirs])
    must("softflowd", ["-r", "a.pcap", "-v", `${version}`, "-n", `127.0.0.1:${to}`, "-d", "-c", "none", "-p", "none"], {
      cwd: folder,
    });
  await eventually(() => must("ss", ["-Hun", "state", "all", "sport", "=", `:${theirs}`]).split(/\s+/)[1]).toBe("0");
  await Promise.all([once(nfcapd, "close"), nfcapd.kill("SIGINT")]);
  const [status, output] = await ours.stop();
  const flows = JSON.parse(must("nfdump", ["-R", join(folder, "nfcapd"), "-o", "json"]));
  const sum = (name) => flows.reduce((total, flow) => total + flow[name], 0);
  expect([status, output, flows.length]).toEqual([
    0,
    expect.not.stringMatching(/missing|malformed/),
    version === 5 ? 300 : 301,
  ]);
  expect(json("sql", "SELECT sum(packets) AS packets, sum(bytes) AS bytes FROM traffic").rows).toEqual([
    { packets: sum("in_packets"), bytes: sum("in_bytes") },
  ]);
});
