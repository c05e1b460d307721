// These benchmarks run in a network namespace of their own, which takes root.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createReadStream, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { PcapWriter, readCapture } from "../dist/pcap/index.js";
import { capture, FOLDER, inTurns, median, percentile, printTable, remove, run, WIRECUBE } from "./measure.mjs";

const NAMESPACE = `wirecube-bench-${process.pid}`;
export const INSIDE = ["ip", "netns", "exec", NAMESPACE];
/** Long enough that no buffer hides a rate that cannot be kept up. */
const SECONDS = 15;
const RATES = [100, 150, 175, 200, 250, 300, 400, 600, 800].map((thousands) => thousands * 1000);
const DUMPCAP = ["dumpcap", "-q", "-B", "64", "-i", "cap0", "-w", "live.pcapng"];
const TIMED_PACKETS = 5000;

export async function withLink(work) {
  run(["ip", "netns", "add", NAMESPACE]);
  try {
    run([...INSIDE, "ip", "link", "add", "gen0", "type", "veth", "peer", "name", "cap0"]);
    for (const device of ["gen0", "cap0"]) run([...INSIDE, "ip", "link", "set", device, "addrgenmode", "none"]);
    for (const device of ["gen0", "cap0", "lo"]) run([...INSIDE, "ip", "link", "set", device, "up"]);
    await work();
  } finally {
    run(["ip", "netns", "delete", NAMESPACE]);
    rmSync(join(FOLDER, "live.pcapng"), { force: true });
    remove("live.duckdb");
  }
}

/** What a capturing command prints, and what the sending one does meanwhile. */
async function whileCapturing(command, sender) {
  remove("live.duckdb");
  const [program, ...args] = [...INSIDE, ...command];
  const child = spawn(program, args, { cwd: FOLDER });
  let said = "";
  for (const output of [child.stdout, child.stderr])
    output.on("data", (text) => {
      said += text;
    });
  const closed = once(child, "close");
  try {
    while (!said.includes("Capturing on") && child.exitCode === null) await sleep(50);
    await sleep(500);
    const sent = run([...INSIDE, ...sender]);
    await sleep(1000);
    child.kill("SIGINT");
    await closed;
    return { said, sent };
  } finally {
    child.kill("SIGINT");
  }
}

export async function live() {
  const file = capture("office", 1_000_000);
  const wirecube = [...WIRECUBE, "capture", "-i", "cap0", "--db", "live.duckdb", "--format", "json"];
  const contenders = [
    ["dumpcap, to a file", DUMPCAP, /Packets captured: (\d+)/],
    ["wirecube capture", wirecube, /"packets":(\d+)/],
    ["wirecube capture --tool tcpdump", [...wirecube, "--tool", "tcpdump"], /"packets":(\d+)/],
  ];
  const rows = [];
  await withLink(async () => {
    for (const [name, command, kept] of contenders) {
      let [best, limit] = [0, "the last step"];
      for (const rate of RATES) {
        const count = rate * SECONDS;
        const pace = [`--pps=${rate}`, "--pps-multi=64", "--timer=nano", `--limit=${count}`, "--loop=0"];
        const { said, sent } = await whileCapturing(command, [
          "tcpreplay",
          "-K",
          "--no-flow-stats",
          "-i",
          "gen0",
          ...pace,
          file,
        ]);
        const reached = Number(/([\d.]+) pps/.exec(sent)[1]);
        const lost = Number(/Successful packets: +(\d+)/.exec(sent)[1]) - Number(kept.exec(said)[1]);
        console.error(`${name}: ${Math.round(reached)} packets/s, ${lost} lost`);
        if (lost === 0) best = Math.max(best, reached);
        if (lost !== 0) limit = `${((100 * lost) / count).toFixed(1)}% lost at ${Math.round(reached)}`;
        else if (reached < 0.9 * rate) limit = "the sender";
        else continue;
        break;
      }
      rows.push([name, Math.round(best), limit]);
    }
  });
  printTable(
    "The highest rate without loss",
    ["", "Packets/s", "Limited by", "Ratio"],
    rows.map((row) => [...row, (row[1] / rows[0][1]).toFixed(2)]),
  );
}

export async function replay() {
  const writer = new PcapWriter({ resolution: "nanoseconds" });
  // Gaps of 0.1 to 1.9 ms, in a fixed order that looks random.
  const dues = [0];
  while (dues.length < TIMED_PACKETS) dues.push(dues.at(-1) + 100 + ((dues.length * 7919) % 1801));
  const data = Buffer.concat([Buffer.from("02000000000202000000000188b5", "hex")], 200);
  for (const due of dues) writer.write({ time: 10n ** 18n + BigInt(due) * 1000n, data });
  writeFileSync(join(FOLDER, "timed.pcap"), writer.take());
  const errorsOf = (sender) => async () => {
    await whileCapturing(DUMPCAP, [...sender, "-i", "gen0", "timed.pcap"]);
    const times = [];
    for await (const { time } of readCapture(createReadStream(join(FOLDER, "live.pcapng")))) times.push(time);
    if (times.length !== dues.length) throw new Error(`${times.length} of ${dues.length} packets arrived`);
    const late = times.map((time, i) => Number(time - times[0]) / 1000 - dues[i]);
    const sizes = late.map(Math.abs);
    return [
      median(sizes),
      percentile(sizes, 0.99),
      sizes.at(-1),
      median(late.slice(1).map((each, i) => Math.abs(each - late[i]))),
    ];
  };
  await withLink(async () => {
    const results = await inTurns(3, {
      "wirecube replay": errorsOf([...WIRECUBE, "replay"]),
      tcpreplay: errorsOf(["tcpreplay"]),
    });
    printTable(
      "Timing error in microseconds",
      ["", "Median", "99th percentile", "Last packet", "Median of a gap"],
      Object.entries(results).map(([name, runs]) => [
        name,
        ...runs[0].map((_, i) => Math.round(median(runs.map((each) => each[i])))),
      ]),
    );
  });
}
