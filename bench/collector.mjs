import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { INSIDE, withLink } from "./live.mjs";
import { capture, FOLDER, input, printTable, remove, run, WIRECUBE } from "./measure.mjs";

/** Longer than the time between two of Wirecube's loads, so that storing runs beside receiving. */
const SECONDS = 12;
const RATES = [25, 50, 100, 200, 400, 800, 1200].map((thousands) => thousands * 1000);
const SENDER = [...INSIDE, process.execPath, resolve("bench/send-flows.mjs")];
const BUFFER = 2 ** 26;

const NFACCTD = `nfacctd_ip: 127.0.0.1
nfacctd_port: 2055
nfacctd_pipe_size: ${BUFFER}
plugins: print
aggregate: peer_src_ip, in_iface, out_iface, src_host, dst_host, src_port, dst_port, proto
plugin_pipe_size: ${BUFFER}
plugin_buffer_size: 65536
print_cache_entries: 1000003
print_refresh_time: 10
print_output: csv
print_output_file: collected/flows.csv
print_output_file_append: true
`;

/** Each is its command, and the packets that it has stored once it has ended. */
const CONTENDERS = {
  nfacctd: [
    ["nfacctd", "-f", "nfacctd.conf"],
    () => run(["awk", "-F,", "{ sum += $(NF - 1) } END { print sum + 0 }", "collected/flows.csv"]),
  ],
  nfcapd: [
    ["nfcapd", "-b", "127.0.0.1", "-p", "2055", "-B", `${BUFFER}`, "-w", "collected"],
    () => /^Packets: (\d+)/m.exec(run(["nfdump", "-R", "collected", "-I"]))[1],
  ],
  "wirecube collect": [
    [...WIRECUBE, "collect", "127.0.0.1:2055", "--db", "collected/w.duckdb"],
    () =>
      JSON.parse(run([...WIRECUBE, "loads", "--db", "collected/w.duckdb", "--format", "json"])).reduce(
        (sum, load) => sum + load.packets,
        0,
      ),
  ],
};

async function trial([command, stored], datagrams, rate) {
  remove("collected");
  mkdirSync(join(FOLDER, "collected"));
  const [program, ...args] = [...INSIDE, ...command];
  const child = spawn(program, args, { cwd: FOLDER, stdio: "ignore" });
  const closed = once(child, "close");
  try {
    await sleep(2000);
    const sent = JSON.parse(run([...SENDER, "send", datagrams, `${rate}`, `${SECONDS}`]));
    // nfacctd hands its last records over only with a later datagram, or a signal.
    await sleep(1000);
    const megabytes = (/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, "utf8"))[1] * 1024) / 1e6;
    child.kill("SIGINT");
    await closed;
    return { rate: sent.records / SECONDS, lost: 1 - Number(stored()) / sent.packets, megabytes };
  } finally {
    child.kill("SIGINT");
  }
}

/** The same datagrams at rising rates, until two in a row lose any. */
export function collector() {
  return withLink(async () => {
    const datagrams = input("flood.datagrams", (path) => [...SENDER, "record", path, capture("flood", 1_000_000)]);
    writeFileSync(join(FOLDER, "nfacctd.conf"), NFACCTD);
    const rows = [];
    for (const [name, contender] of Object.entries(CONTENDERS)) {
      const trials = [];
      for (const rate of RATES)
        if (trials.length < 2 || trials.slice(-2).some(({ lost }) => lost === 0))
          trials.push(await trial(contender, datagrams, rate));
      const best = trials.findLast(({ lost }) => lost === 0);
      const losses = trials.map(({ rate, lost }) => `${(rate / 1000).toFixed(0)}k: ${(100 * lost).toFixed(3)}%`);
      rows.push([
        name,
        best?.rate.toFixed(0) ?? 0,
        Math.max(...trials.map(({ megabytes }) => megabytes)).toFixed(0),
        losses.join(", "),
      ]);
    }
    remove("collected");
    printTable(
      "NetFlow v9",
      ["", "records a second without loss", "its first process's peak at any rate, MB", "lost"],
      rows,
    );
  });
}
