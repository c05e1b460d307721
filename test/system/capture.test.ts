import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { commandIn, must, outputOf } from "../support/command.js";
import { eventually } from "../support/eventually.js";
import { ethernet, NOON, pcap, pcapng } from "../support/frames.js";
import { liveLab, traffic } from "../support/live.js";
import { tempFolder } from "../support/warehouse.js";

const CELLS =
  "SELECT network, protocol, port, src, dst, sum(packets), sum(bytes) FROM traffic GROUP BY ALL ORDER BY ALL";
const COUNTERS = `SELECT sum(delivered) AS delivered, sum(dropped) AS dropped, sum(ring_full) AS ring_full,
  (SELECT sum(packets) FROM traffic) AS packets FROM capture_counters`;

const fields = (path, ...names) =>
  must("tshark", ["-r", path, "-T", "fields", ...names.flatMap((name) => ["-e", name])])
    .split("\n")
    .slice(0, -1);

test.each([
  ["dumpcap", "kept.pcapng.lz4"],
  ["tcpdump", "kept.pcap"],
])("a replay into a live capture by %s gives the file's cells, though it is stopped at once", async (tool, kept) => {
  const { capture, json, row, folder, processes } = liveLab();
  const { stop } = await capture(
    "-i",
    "cap0",
    "--tool",
    tool,
    "--every",
    "1",
    "--snap-length",
    "96",
    "-w",
    kept,
    "--rotate-size",
    "25kB",
  );
  const report = json("replay", "a.pcap", "--interface", "gen0");
  expect(await stop()).toBe(0);
  expect(processes()).toEqual([]);
  expect(report).toMatchObject({ sent: 600, failed: 0 });
  expect(report.seconds).toBeGreaterThanOrEqual(0.2995);
  json("ingest", "a.pcap", "--db", "file.duckdb");
  expect(json("sql", CELLS)).toEqual(json("sql", CELLS, "--db", "file.duckdb"));
  expect(row(COUNTERS)).toEqual({ delivered: 600, dropped: 0, ring_full: 0, packets: 600 });
  const files = readdirSync(folder).filter((name) => name.startsWith("kept_"));
  expect(files.length).toBeGreaterThan(2);
  must("mergecap", ["-a", "-w", "joined.pcapng", ...files], { cwd: folder });
  expect(fields(join(folder, "joined.pcapng"), "frame.len")).toEqual(traffic(600).map(({ data }) => `${data.length}`));
});

test("several interfaces share a filter, and the cube can be queried meanwhile", async () => {
  const { capture, json } = liveLab();
  const { stop } = await capture(
    "-i",
    "cap0",
    "-i",
    "cap1",
    "--filter",
    "udp port 53",
    "--every",
    "1",
    "--sensor",
    "lab",
  );
  json("replay", "a.pcap", "-i", "gen0", "--top-speed");
  json("replay", "a.pcap", "-i", "gen1", "--rate", "20kpps", "--loop", "2");
  await eventually(
    () => json("sql", "SELECT sensor, interface, port, sum(packets) AS n FROM traffic GROUP BY ALL ORDER BY ALL").rows,
  ).toEqual([
    { sensor: "lab", interface: "cap0", port: 53, n: 200 },
    { sensor: "lab", interface: "cap1", port: 53, n: 400 },
  ]);
  expect(await stop()).toBe(0);
});

test.each(["dumpcap", "tcpdump"])("when %s and the queue both drop packets, offered equals sent", async (tool) => {
  const { capture, json, row, processes } = liveLab(5000);
  const { stop } = await capture("-i", "cap0", "--tool", tool, "--queue", "1MB");
  const { pid } = processes().find(({ name }) => name === tool);
  process.kill(pid, "SIGSTOP");
  const { sent } = json("replay", "a.pcap", "-i", "gen0", "--top-speed", "--loop", "24");
  process.kill(pid, "SIGCONT");
  expect(await stop()).toBe(0);
  const { delivered, dropped, ring_full, packets } = row(COUNTERS);
  expect([sent, delivered + dropped, packets]).toEqual([120_000, 120_000, delivered]);
  expect([ring_full > 0, dropped > ring_full]).toEqual([true, true]);
  expect(json("mdx", "SELECT [Offered] ON 0 FROM [Capture]").cells[0].value).toBe(sent);
});

test("no tool outlives a command that is killed", async () => {
  const { capture, start, processes } = liveLab();
  const { child } = await capture("-i", "cap0", "-i", "cap1");
  const replay = start("replay", "a.pcap", "-i", "gen0", "--rate", "1pps");
  await eventually(() =>
    processes()
      .map(({ name }) => name)
      .filter((name) => name !== "node")
      .sort(),
  ).toEqual(["dumpcap", "dumpcap", "tcpreplay"]);
  for (const each of [child, replay]) each.kill("SIGKILL");
  await eventually(processes).toEqual([]);
});

test("what stands in a capture's way is named with its cure, and no warehouse is made", () => {
  const { run, folder, namespace, processes } = liveLab();
  namespace.run("ip", "link", "set", "cap1", "down");
  namespace.run("ip", "tuntap", "add", "tun0", "mode", "tun");
  namespace.run("ip", "link", "set", "tun0", "up");
  const failure = (...args) => {
    const { status, stderr } = run(args);
    return status === 0 ? "no failure" : stderr;
  };
  const unprivileged = commandIn(folder, [
    "ip",
    "netns",
    "exec",
    namespace.name,
    "setpriv",
    "--bounding-set=-net_raw,-net_admin",
  ]);
  for (const tool of ["dumpcap", "tcpdump"]) {
    const capture = ["capture", "--tool", tool, "--duration", "5", "-i"];
    expect(failure(...capture, "cap0", "-i", "eth9")).toMatch(/no interface eth9. List them with: ip link/);
    expect(failure(...capture, "cap1")).toMatch(/cap1 is down. Bring it up/);
    expect(failure(...capture, "cap0", "--filter", "tcp port; $(id)")).toMatch(
      /filter is not valid \(.*syntax error.*pcap-filter/,
    );
    expect(unprivileged.run([...capture, "cap0"]).stderr).toMatch(/not allowed to use cap0. Run it as root/);
  }
  expect(failure("capture", "-i", "cap0", "-i", "tun0", "-w", "x.pcap", "--duration", "1")).toMatch(/one link type/);
  expect(failure("replay", "a.pcap", "-i", "eth9")).toMatch(/no interface eth9/);
  expect(unprivileged.run(["replay", "a.pcap", "-i", "gen0"]).stderr).toMatch(/not allowed to use gen0.*setcap/);
  const bare = commandIn(folder).run(["capture", "-i", "none0", "--tool", "dumpcap"], { env: { PATH: folder } });
  expect(bare.stderr).toMatch(/dumpcap is not installed.*apt install wireshark-common/);
  expect([readdirSync(folder), processes()]).toEqual([["a.pcap"], []]);
});

test("a capture that loses its interface or fills its disk stores what it had, and says why it ended", async () => {
  const { capture, json, row, namespace } = liveLab();
  const disk = tempFolder();
  must("mount", ["-t", "tmpfs", "-o", "size=64k", "none", disk]);
  onTestFinished(() => void must("umount", ["--lazy", disk]));
  const full = await capture("-i", "cap0", "--every", "1", "-w", join(disk, "a.pcapng"));
  json("replay", "a.pcap", "-i", "gen0", "--top-speed");
  expect([await full.ended, full.said()]).toEqual([1, expect.stringMatching(/disk of .* is full. Free some space/)]);
  expect([readdirSync(disk), row(COUNTERS).packets]).toEqual([["a.pcapng.tmp"], 600]);

  const lost = await capture("-i", "cap1");
  namespace.run("ip", "link", "delete", "gen1");
  expect([await lost.ended, lost.said()]).toEqual([1, expect.stringMatching(/cap1 (has gone away|is down)/)]);
});

test("a packet that the interface refuses is reported, and fails the replay", () => {
  const { run, folder } = liveLab();
  writeFileSync(join(folder, "jumbo.pcap"), pcap([ethernet(), { data: ethernet(), originalLength: 9000 }, ethernet()]));
  const { status, stdout, stderr } = run(["replay", "jumbo.pcap", "-i", "gen0", "--format", "json"]);
  expect([status, JSON.parse(stdout), stderr]).toMatchObject([
    1,
    { packets: 3, sent: 2, failed: 1 },
    expect.stringContaining("Raise its MTU"),
  ]);
});

test("a replay of which nothing leaves the interface is reported as failed", () => {
  const { run, folder, namespace } = liveLab();
  writeFileSync(join(folder, "jumbo.pcap"), pcap([{ data: ethernet(), originalLength: 9000 }]));
  namespace.run("ip", "link", "set", "cap1", "down");
  for (const [file, name, failed, cure] of [
    ["jumbo.pcap", "gen0", 1, "Raise its MTU"],
    ["a.pcap", "gen1", 600, "no carrier"],
  ]) {
    const { status, stdout, stderr } = run(["replay", file, "-i", name, "--top-speed", "--format", "json"]);
    expect([status, JSON.parse(stdout), stderr]).toMatchObject([1, { sent: 0, failed }, expect.stringContaining(cure)]);
  }
});

test("a capture outlasts a hang-up under nohup, and stores its last packets though its server has stopped", async () => {
  const { serve, capture, json, row } = liveLab();
  const server = await serve();
  const { child, stop } = await capture("-i", "cap0", "--every", "1h");
  child.kill("SIGHUP");
  json("replay", "a.pcap", "-i", "gen0", "--top-speed");
  server.child.kill("SIGINT");
  expect([await stop(), row(COUNTERS).packets]).toEqual([0, 600]);
});

test("a watch takes the files of dumpcap's and tcpdump's own rotation, each once and whole", async () => {
  const { start, json, folder, namespace, row } = liveLab();
  mkdirSync(join(folder, "spool"));
  const tools = [
    namespace.start("dumpcap", "-q", "-i", "cap0", "-b", "packets:250", "-w", join(folder, "spool/ring.pcapng")),
    namespace.start(
      "tcpdump",
      "-Z",
      "root",
      "--immediate-mode",
      "-s",
      "2000",
      "-i",
      "cap0",
      "-G",
      "1",
      "-w",
      join(folder, "spool/t-%H%M%S.pcap"),
    ),
  ];
  const said = outputOf(start("ingest", "--watch", "spool"));
  await eventually(() => said() + readdirSync(join(folder, "spool"))).toMatch(/Watching.*ring_.*t-/s);
  json("replay", "a.pcap", "-i", "gen0", "--rate", "300pps");
  await eventually(() => said().match(/ring_/g)?.length).toBe(2);
  await eventually(() =>
    must("capinfos", ["-Trc", ...readdirSync(join(folder, "spool")).filter((name) => name.startsWith("ring_00003"))], {
      cwd: join(folder, "spool"),
    }),
  ).toMatch(/\t100\n/);
  for (const tool of tools) tool.kill("SIGINT");
  await eventually(() => row("SELECT sum(packets) AS n FROM traffic").n).toBe(1200);
  expect(
    json("loads").filter(({ continues, warnings }) => continues !== null || `${warnings}`.includes("cut short")),
  ).toEqual([]);
});

test("tshark finds all that the pcapng writer records", () => {
  const path = join(tempFolder(), "a.pcapng");
  const packet = { data: ethernet(), queue: 3, direction: "out", comment: "première" };
  const statistics = { start: NOON, end: NOON, received: 9n };
  const section = { os: "Plan 9", hardware: "abacus", application: "test", comment: "about" };
  writeFileSync(
    path,
    pcapng([packet, { statistics }], {
      ...section,
      interfaces: [{ name: "dpdk:0", description: "uplink", filter: "tcp" }],
    }),
  );
  expect(
    fields(
      path,
      "frame.interface_name",
      "frame.interface_description",
      "frame.interface_queue",
      "frame.packet_flags_direction",
      "frame.comment",
    ),
  ).toEqual(["dpdk:0\tuplink\t3\t0x00000002\tpremière"]);
  expect(must("capinfos", [path])).toMatch(
    /hardware: +abacus.*oper-sys: +Plan 9.*application: +test.*comment: +about.*Filter string = tcp.*stat entries = 1/s,
  );
  const blocks = must("tshark", ["-r", path, "-X", "read_format:MIME Files Format", "-V"]);
  expect([/Received Packets: 9/i.test(blocks), /Dropped Packets/i.test(blocks)]).toEqual([true, false]);
});
