import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { commandIn } from "../support/command.js";
import { cookedV2, ethernet, ipv4, ipv6, NOON, packetsIn, pcap, pcapng, ports, SECOND } from "../support/frames.js";
import { tempFolder } from "../support/warehouse.js";

const https = (src) => ethernet("0800", ipv4({ src }));
const DNS = ethernet("0800", ipv4({ protocol: 17 }, ports(40000, 53)));
const MIXED = pcapng(
  [
    { time: NOON, data: https("10.1.0.1"), originalLength: 1000, direction: "in" },
    { time: NOON + SECOND, data: DNS, originalLength: 100, on: 1, queue: 2 },
    { time: NOON + 2n * SECOND, data: ethernet("86dd", ipv6()), originalLength: 200 },
    { time: NOON + 60n * SECOND, data: https("10.2.0.1"), originalLength: 500 },
  ],
  { interfaces: [{ name: "eth0" }, { name: "eth1" }] },
);

function replayer() {
  const folder = tempFolder();
  writeFileSync(join(folder, "a.pcapng"), MIXED);
  const commands = commandIn(folder);
  let count = 0;
  const retimed = async (...args) => {
    const output = `${count++}.pcapng`;
    commands.json("replay", "a.pcapng", ...args, "--output", output);
    const packets = await packetsIn(readFileSync(join(folder, output)));
    return packets.map(({ time, originalLength }) => [Number(time - packets[0].time) / 1e9, originalLength]);
  };
  return { ...commands, folder, retimed };
}

test("members pick the packets that a query would count under them", async () => {
  const { retimed, run } = replayer();
  const lengths = async (...members) => (await retimed(...members)).map(([, length]) => length);
  expect(await lengths("protocol=TCP/https", "network=IPv4")).toEqual([1000, 500]);
  expect(await lengths("src=10.2.0.0/16", "src=2001:db8::1")).toEqual([200, 500]);
  expect(await lengths("[Interface].[edge].[eth1].[2]", "--sensor", "edge")).toEqual([100]);
  expect(await lengths("2026-03-02T12:00", "direction=out", "--direction", "out")).toEqual([100, 200]);
  expect(run(["replay", "a.pcapng", "src=192.0.2.1", "-o", "x.pcap"])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^error: a.pcapng: .*192.0.2.1/),
  });
});

test("a scenario's ratio for the selection sets the speed", async () => {
  const { retimed, run, json } = replayer();
  run(["ingest", "a.pcapng"]);
  run(["scenario", "create", "plan"]);
  json("edit", "--scenario", "plan", "+100%", "src=10.1.0.1");
  json("edit", "--scenario", "plan", "+50%", "2026-04", "--like", "2026-03");
  const end = async (...args) => (await retimed("--scenario", "plan", ...args)).at(-1)[0];
  expect(await end("2026-03")).toBeCloseTo((60 * 1800) / 2800, 6);
  expect(await end("2026-03", "protocol=TCP", "network=IPv4", "--speed", "2")).toBeCloseTo((60 * 1500) / 2500 / 2, 6);
  expect(await end("--period", "2026-04")).toBeCloseTo((60 * 1800) / 4200, 6);
  expect(run(["replay", "a.pcapng", "--scenario", "plan", "--period", "2027", "-o", "x.pcap"]).stderr).toMatch(
    /no traffic in the scenario plan/,
  );
});

test("a compressed capture is replayed from a pipe, with a report", () => {
  const { run } = replayer();
  const { stdout } = run(["replay", "-", "--rate", "2pps", "--loop", "2", "-o", "x.pcap.lz4", "--format", "json"], {
    input: gzipSync(MIXED),
  });
  expect(JSON.parse(stdout)).toMatchObject({
    packets: 8,
    sent: 8,
    failed: 0,
    bytes: 3600,
    seconds: 3.5,
    packetsPerSecond: 2,
  });
});

test("a replay that cannot be made says why, and leaves no file", () => {
  const { run, folder } = replayer();
  writeFileSync(
    join(folder, "two.pcapng"),
    pcapng([DNS, { data: ipv4(), on: 1 }], { interfaces: [{}, { linkType: 101 }] }),
  );
  writeFileSync(join(folder, "t.csv"), "time,bytes\n2026-01-01,5\n");
  writeFileSync(join(folder, "none.pcap"), pcap([]));
  for (const [args, message] of [
    ["two.pcapng -o x.pcap", /classic pcap, which holds one link type.*Write .pcapng/],
    ["t.csv -o x.pcap", /t.csv: this is neither pcap nor pcapng/],
    ["none.pcap -o x.pcap", /no packet in it/],
    ["missing.pcap -o x.pcap", /missing.pcap: there is no such file/],
    ["a.pcapng -o t.csv", /End the name/],
    ["a.pcapng -o none.pcap", /overwrites nothing/],
    ["a.pcapng -o x.pcap --rate 5M", /with its unit/],
    ["a.pcapng -o x.pcap --loop 0", /--loop 0/],
    ["a.pcapng", /--interface or --output/],
  ]) {
    const { status, stderr } = run(["replay", ...args.split(" ")]);
    expect([status > 0, stderr]).toEqual([true, expect.stringMatching(message)]);
  }
  expect([existsSync(join(folder, "x.pcap")), readdirSync(folder).length]).toEqual([false, 4]);
});

test("members pick a link behind `any`", async () => {
  const { folder, retimed } = replayer();
  const packets = [2, 5, 5].map((index, i) => ({ data: cookedV2(index), originalLength: 100 + i }));
  writeFileSync(join(folder, "a.pcapng"), pcapng(packets, { interfaces: [{ name: "any", linkType: 276 }] }));
  expect((await retimed("interface=local/if5")).map(([, length]) => length)).toEqual([101, 102]);
});
