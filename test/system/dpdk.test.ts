import { once } from "node:events";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { commandIn, outputOf } from "../support/command.js";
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

/** Text goes to standard output through a buffer, which a pipe gets at exit, or when a line of the log flushes it. */
const dpdkDumpcap = (before, after) => `
while [ $# -gt 0 ]; do [ "$1" = -w ] && file=$2; shift; done
if [ "$file" = - ]; then exec 4>&1; else echo "File: $file" >&2; exec 4>"$file"; fi
${before}
cat all.in >&4
${after}`;
const CAPTURING = `echo "Capturing on 'net_null1'"`;

test.each([
  ["at its exit", "", `trap "${CAPTURING.replaceAll('"', '\\"')}" EXIT`],
  ["before the file's header", CAPTURING, ""],
])("dpdk-dumpcap's own labels and counts are kept, with its text flushed %s", (_, before, after) => {
  const flags = "--tool dpdk-dumpcap -i 0 -i 1 --filter tcp --snap-length 128".split(" ");
  expect(withStandIn("dpdk-dumpcap", dpdkDumpcap(before, after), ...flags)).toEqual({
    args: "-q -w /dev/fd/3 -s 128 -f tcp -i 0 -i 1\n",
    cells: [["dpdk:1", 1, "out", 4]],
    counters: [{ interface: "dpdk:1", received: 9, dropped: 5 }],
  });
});

/** The command, with a script in a tool's place that goes on until it is interrupted. */
function withLastingStandIn(name, script) {
  const lab = liveLab();
  const onInterrupt = `trap "echo Capturing on; exit" INT`;
  writeFileSync(join(lab.folder, "all.in"), pcapng([{ time: BigInt(Date.now()) * 1_000_000n, data: ethernet() }]));
  writeFileSync(
    join(lab.folder, name),
    `#!/bin/sh\n${onInterrupt}\n${script}\n: > started\nwhile :; do sleep 0.1; done`,
    { mode: 0o755 },
  );
  const through = ["ip", "netns", "exec", lab.namespace.name, "env", `PATH=${lab.folder}:${process.env.PATH}`];
  return { ...lab, ...commandIn(lab.folder, through) };
}

test("a capture with dpdk-dumpcap ends after its duration, or on SIGTERM, with all that it took", async () => {
  const { json, start, row, processes } = withLastingStandIn("dpdk-dumpcap", dpdkDumpcap("", ""));
  const capture = ["capture", "--tool", "dpdk-dumpcap", "-i", "0"];
  expect(json(...capture, "--duration", "1")).toMatchObject({ reason: "Its time was up." });
  const child = start(...capture);
  await eventually(outputOf(child)).toContain("Capturing on");
  child.kill("SIGTERM");
  expect(await once(child, "close")).toEqual([0, null]);
  expect([row("SELECT sum(packets) AS n FROM traffic"), processes()]).toEqual([{ n: 2 }, []]);
});

const NEVER_READY = [
  ["dpdk-dumpcap", "--tool dpdk-dumpcap -i 0"],
  ["dpdk-pdump", "--pdump port=0,queue=*,rx-dev=rx.pcap"],
  ["dpdk-telemetry.py", "--telemetry"],
  ["tcpdump", "--tool tcpdump -i cap0"],
];

test("a tool that never gets ready can be stopped, and otherwise times out", () =>
  Promise.all(
    NEVER_READY.map(async ([name, flags]) => {
      const { start, folder, processes } = withLastingStandIn(name, "echo waiting for a lock >&2");
      const stopped = start("capture", ...flags.split(" "));
      await eventually(() => readdirSync(folder)).toContain("started");
      stopped.kill("SIGTERM");
      expect(await once(stopped, "close"), name).toEqual([0, null]);
      const left = start("capture", ...flags.split(" "), "--duration", "1");
      const said = outputOf(left);
      expect(await once(left, "close"), name).toEqual([1, null]);
      expect(said()).toMatch(new RegExp(`^error: ${name} has not started to record.*waiting for a lock`));
      expect([processes(), readdirSync(folder).includes("wirecube.duckdb")]).toEqual([[], false]);
    }),
  ));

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
