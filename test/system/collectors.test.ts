// A made-up router sends NetFlow v5 to the real nfcapd and nfacctd, and what they export is loaded.
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { commandIn, ENVIRONMENT, MAIN, must, outputOf, ROOT } from "../support/command.js";
import { eventually } from "../support/eventually.js";
import { silentLinks } from "../support/namespaces.js";
import { range } from "../support/statistics.js";
import { loader, sharedWarehouse, tempFolder } from "../support/warehouse.js";

const shared = sharedWarehouse();
const load = loader(shared);
const [PORT, SAMPLING] = ["2055", 100];
const START = Date.parse("2026-03-02T09:00Z") / 1000;
const [LAN, UPLINK, STANDBY] = [1, 2, 3];

/** One flow of five minutes. The router came up at START. */
function datagram({ bucket = 0, input = LAN, output = UPLINK, protocol = 6, port = 443, bytes }, sequence) {
  const end = 300 * (bucket + 1);
  const data = Buffer.alloc(72);
  const words = {
    0: 0x50001,
    4: 1000 * (end + 1),
    8: START + end + 1,
    16: sequence,
    20: 0x4000 + SAMPLING,
    24: 0x0a000001,
    28: 0xc6336401,
    36: (input << 16) + output,
    40: 1000,
    44: bytes / SAMPLING,
    48: 1000 * (end - 300),
    52: 1000 * end,
    56: 50_000 * 2 ** 16 + port,
    60: protocol << 8,
  };
  for (const [at, word] of Object.entries(words)) data.writeUInt32BE(word, Number(at));
  return data.toString("hex");
}

async function startCollector(flows, command) {
  const [own, folder] = [silentLinks(), tempFolder()];
  const child = own.start("env", "TZ=UTC", ...command(folder));
  const [printed, ended] = [outputOf(child), once(child, "close")];
  const socket = () => own.run("ss", "-Hlun", `sport = ${PORT}`);
  await eventually(socket).not.toBe("");
  const send = async () => {
    writeFileSync(join(folder, "datagrams"), flows.map(datagram).join("\n"));
    own.run(process.execPath, join(ROOT, "test/support/send-datagrams.mjs"), join(folder, "datagrams"), PORT);
    await eventually(() => socket().split(/\s+/)[1]).toBe("0");
  };
  const stop = async () => {
    child.kill("SIGINT");
    await ended;
  };
  return { folder, printed, send, stop };
}

/** Gives a folder that holds nfcapd's files in `flows`. */
async function nfcapd(flows) {
  const { folder, send, stop } = await startCollector(flows, (folder) => {
    mkdirSync(join(folder, "flows"));
    return ["nfcapd", "-b", "127.0.0.1", "-p", PORT, "-w", join(folder, "flows")];
  });
  await send();
  await stop();
  return folder;
}

const nfdump = (format) => async (flows) =>
  must("nfdump", ["-R", "flows", "-o", format], { cwd: await nfcapd(flows), env: { ...process.env, TZ: "UTC" } });

const nfacctd = (format) => async (flows) => {
  const { folder, printed, send, stop } = await startCollector(flows, (folder) => {
    const settings = {
      nfacctd_ip: "127.0.0.1",
      nfacctd_port: PORT,
      plugins: "print",
      aggregate:
        "src_host,dst_host,src_port,dst_port,proto,in_iface,out_iface,peer_src_ip,sampling_rate,timestamp_start,timestamp_end",
      print_output: format,
      print_markers: true,
      print_refresh_time: 1,
      print_output_file: join(folder, "export"),
      print_output_file_append: true,
    };
    writeFileSync(
      join(folder, "conf"),
      Object.entries(settings)
        .map(([key, value]) => `${key}: ${value}\n`)
        .join(""),
    );
    return ["nfacctd", "-f", join(folder, "conf")];
  });
  await eventually(printed).toContain("cache entries");
  await send();
  const written = () =>
    [...printed().matchAll(/END \(.*QN: (\d+)/g)].reduce((sum, [, count]) => sum + Number(count), 0);
  await eventually(written).toBe(flows.length);
  await stop();
  return readFileSync(join(folder, "export"), "utf8");
};

const at = (megabits) => (megabits * 1e6 * 300) / 8;
/** For two hours the uplink mostly sends. The standby link has one burst. */
const ROUTER = [
  { output: STANDBY, port: 873, bytes: at(990) },
  ...range(24).flatMap((bucket) => [
    { bucket, bytes: at(600) },
    { bucket, port: 873, bytes: at(100) },
    { bucket, input: UPLINK, output: LAN, bytes: at(50) },
  ]),
];

const FORMS = [
  ...["csv", "json"].map((format) => [`nfdump's ${format}`, nfdump(format)]),
  ...["csv", "json", "formatted"].map((format) => [`pmacct's ${format}`, nfacctd(format)]),
];

test.each(FORMS)("%s gives each link of a router its own rates", async (_, exported) => {
  const { sensor, report } = await load(await exported(ROUTER));
  const { links } = await shared.warehouse.headroom();
  expect([report.records, report.bytes]).toEqual([ROUTER.length, at(990 + 24 * 750)]);
  expect(
    links
      .filter((link) => link.sensor === sensor)
      .map((link) => [link.interface, link.actuals.direction, link.actuals.p95, link.actuals.coveredSeconds]),
  ).toEqual([
    ["if1", "in", 700e6, 7200],
    ["if2", "out", 700e6, 7200],
    ["if3", "out", 0, 7200],
  ]);
});

test.each(FORMS)("%s is read with every protocol's name", async (name, exported) => {
  const flows = (protocols) => protocols.map((protocol, i) => ({ protocol, bytes: (20_000 + i) * SAMPLING }));
  // nfdump has one name for 35 and 38.
  const meant = range(256).map((protocol) => (protocol === 38 && name === "nfdump's csv" ? 35 : protocol));
  const table = [
    "time,protocol,packets,bytes",
    ...flows(meant).map((flow) => `2026-03-02,${flow.protocol},1,${flow.bytes}`),
  ];
  const byProtocol = async (file, sides) => (await load(file)).select(`protocol, sum(bytes) / ${sides}`);
  expect(await byProtocol(await exported(flows(range(256))), 2)).toEqual(await byProtocol(table.join("\n"), 1));
});

test("the README's steps on a router's flows give each link's own figures", async () => {
  const cwd = await nfcapd(ROUTER);
  const [steps] = /^TZ=UTC nfdump .*?(?=^wirecube serve|^```)/ms.exec(readFileSync(join(ROOT, "README.md"), "utf8"));
  const env = { ...ENVIRONMENT, NODE: process.execPath, MAIN };
  expect(must("sh", ["-ec", `wirecube() { "$NODE" "$MAIN" "$@"; }; ${steps}`], { cwd, env })).toMatch(
    /^edge\/if2 +2026-03 +out +2 h \(thin\) +700 Mbit\/s +1 Gbit\/s +70% +2026-03 +out .* 94%$/m,
  );
  const { json } = commandIn(cwd);
  expect(json("headroom", "--scenario", "growth").links.map((link) => [link.interface, link.plan.utilization])).toEqual(
    [
      ["if1", 0.94],
      ["if2", 0.94],
      ["if3", 0],
    ],
  );
  expect(json("sql", "SELECT min(time) AS first FROM traffic").rows).toEqual([{ first: "2026-03-02T09:00:00Z" }]);
});
