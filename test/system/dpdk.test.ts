import { once } from "node:events";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { outputOf } from "../support/command.js";
import { eventually } from "../support/eventually.js";
import { ethernet, pcap, pcapng } from "../support/frames.js";
import { liveLab } from "../support/live.js";

const COUNTERS =
  "SELECT interface, sum(received) AS received, sum(dropped) AS dropped FROM capture_counters GROUP BY 1";

test("telemetry gives dpdk-testpmd's own counts, and ends cleanly when that exits", async () => {
  const { namespace, folder, capture, json, row, processes } = liveLab(5000);
  const prefix = basename(folder);
  onTestFinished(() => rmSync(`/var/run/dpdk/${prefix}`, { recursive: true, force: true }));
  const eal = `--lcores=0@0,1@0 --no-huge -m 256 --no-pci --file-prefix ${prefix} --vdev net_pcap0,iface=cap0`;
  const testpmd = namespace.start(
    "stdbuf",
    "-oL",
    "dpdk-testpmd",
    ...`${eal} -- --total-num-mbufs 4096 --forward-mode=rxonly --stats-period 100`.split(" "),
  );
  const printed = outputOf(testpmd);
  await eventually(printed).toContain("Port statistics");
  const { ended, said } = await capture("--telemetry", "--file-prefix", prefix, "--every", "1");
  testpmd.kill("SIGSTOP");
  const { sent } = json("replay", "a.pcap", "-i", "gen0", "--top-speed");
  testpmd.kill("SIGCONT");
  await eventually(() => row("SELECT sum(delivered + dropped) AS n FROM capture_counters").n).toBe(sent);
  testpmd.kill("SIGINT");
  await once(testpmd, "close");
  expect([await ended, said()]).toEqual([0, expect.stringContaining("The DPDK application has exited.")]);
  const [received, dropped] = /Accumulated.*RX-packets: (\d+) +RX-dropped: (\d+)/s.exec(printed()).slice(1).map(Number);
  expect([row(COUNTERS), dropped > 0, processes()]).toEqual([{ interface: "net_pcap0", received, dropped }, true, []]);
});

test("with no DPDK application, each real tool's failure is explained", () => {
  const { run, folder } = liveLab();
  const prefix = ["--file-prefix", basename(folder)];
  onTestFinished(() => rmSync(`/var/run/dpdk/${prefix[1]}`, { recursive: true, force: true }));
  writeFileSync(join(folder, "rx.pcap"), "an earlier capture");
  for (const source of ["--telemetry", "--pdump=port=0,queue=*,rx-dev=rx.pcap", "--tool=dpdk-dumpcap -i 0"])
    expect(run(["capture", ...source.split(" "), ...prefix])).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^error: .*o DPDK application.*--file-prefix/),
    });
  expect(readdirSync(folder)).toEqual(["a.pcap", "rx.pcap"]);
});

/** These two tools attach only with hugepages. A stand-in prints what their source does. */
function withStandIn(name, script, ...args) {
  const lab = liveLab();
  const time = BigInt(Date.now()) * 1_000_000n;
  const packets = (count, more) => Array(count).fill({ time, data: ethernet(), ...more });
  const files = {
    "rx.in": pcap(packets(3), { resolution: "nanoseconds" }),
    "tx.in": pcap(packets(2), { resolution: "nanoseconds" }),
    "all.in": pcapng(
      [
        ...packets(4, { on: 1, queue: 1, direction: "out" }),
        { on: 1, statistics: { time, received: 9n, interfaceDropped: 5n } },
      ],
      {
        interfaces: [{ name: "dpdk:0" }, { name: "dpdk:1" }],
      },
    ),
    [name]: `#!/bin/sh\necho "$@" > args\n${script}\nsleep 0.5\necho "Primary process is no longer active, exiting..." >&2`,
  };
  for (const [file, content] of Object.entries(files)) writeFileSync(join(lab.folder, file), content, { mode: 0o755 });
  const { status, stderr } = lab.run(["capture", ...args], { env: { PATH: `${lab.folder}:${process.env.PATH}` } });
  expect([status, stderr]).toEqual([0, expect.stringContaining("The DPDK application has exited.")]);
  return {
    args: readFileSync(join(lab.folder, "args"), "utf8").replaceAll(lab.folder, ""),
    cells: lab
      .json("sql", "SELECT interface, queue, direction, packets FROM traffic ORDER BY ALL")
      .rows.map(Object.values),
    counters: lab.json("sql", COUNTERS).rows,
  };
}

test("pdump's packets are labelled by their source's port, queue and direction", () => {
  const report =
    "##### PDUMP DEBUG STATS #####\n -packets dequeued:\t6\n -packets transmitted to vdev:\t5\n -packets freed:\t1";
  const source = "port=1,queue=2,rx-dev=rx.pcap,tx-dev=tx.pcap,mbuf-size=2176";
  expect(withStandIn("dpdk-pdump", `cp rx.in rx.pcap; cp tx.in tx.pcap; echo '${report}'`, "--pdump", source)).toEqual({
    args: "-- --pdump port=1,queue=2,rx-dev=/rx.pcap,tx-dev=/tx.pcap,mbuf-size=2176\n",
    cells: [
      ["dpdk:1", 2, "in", 3],
      ["dpdk:1", 2, "out", 2],
    ],
    counters: [{ interface: "dpdk:1", received: 6, dropped: 1 }],
  });
});

test("dpdk-dumpcap's own labels and counts are kept", () => {
  expect(
    withStandIn("dpdk-dumpcap", "echo \"Capturing on '1'\" >&2; cat all.in", "--tool", "dpdk-dumpcap", "-i", "1"),
  ).toMatchObject({
    cells: [["dpdk:1", 1, "out", 4]],
    counters: [{ interface: "dpdk:1", received: 9, dropped: 5 }],
  });
});

test("a server's sources are controlled by the command, and store what they hold when it stops", async () => {
  const { serve, json, run, folder, row, processes } = liveLab();
  const sources = [
    { id: "uplink", interface: "cap0", start: true, every: 1, write: "kept.pcapng", rotateTime: "1d" },
    { id: "spare", interface: "cap1", every: "1h" },
    { id: "wrong", interface: "eth9", start: true },
  ];
  writeFileSync(join(folder, "c.json"), JSON.stringify({ sources }));
  const { child, exited } = await serve("--config", "c.json");
  await eventually(() => json("source", "list")).toMatchObject([
    { status: "running", interfaces: [{}] },
    { status: "idle" },
    { status: "idle", failed: true, reason: expect.stringContaining("no interface eth9") },
  ]);
  json("replay", "a.pcap", "-i", "gen0", "--top-speed");
  await eventually(() => json("source", "status", "uplink")).toMatchObject({
    file: expect.stringContaining("kept_00001"),
    interfaces: [{ packets: 600 }],
  });
  expect(run(["source", "exit", "uplink"]).stdout).toMatch(/uplink +idle .* cap0 +\d+ +600 +600 +0 +0/);
  expect(run(["source", "start", "uplink"]).stderr).toContain('no source "uplink"');
  json("source", "start", "spare");
  json("replay", "a.pcap", "-i", "gen1", "--top-speed");
  child.kill("SIGTERM");
  expect([await exited, processes(), row("SELECT sum(packets) AS n FROM traffic")]).toEqual([
    [0, null],
    [],
    { n: 1200 },
  ]);
});
