import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { demoCapture } from "../../src/cli/demo/capture.js";
import { must } from "../support/command.js";
import { manyPackets, pcap } from "../support/frames.js";
import { loader, sharedWarehouse, tempFolder } from "../support/warehouse.js";

const load = loader(sharedWarehouse());
/** Larger than a block of LZ4's -B4 or of zstd, many times over. */
const PLAIN = pcap(manyPackets(20_000));
const BY_SERVICE = "protocol, port, src, sum(packets), sum(bytes)";
let folder;
const output = (program, ...args) =>
  must(program, args, { cwd: folder, encoding: "buffer", env: { ...process.env, TZ: "UTC" } });

beforeEach(() => {
  folder = tempFolder();
});

test.each([
  ["lz4", "-BD", "-B4"],
  ["lz4", "-BX", "--content-size", "-9"],
  ["zstd", "-1"],
  ["zstd", "-9", "--long=24"],
  ["gzip"],
])("what %s %s %s writes is the same content", async (program, ...flags) => {
  writeFileSync(join(folder, "plain.pcap"), PLAIN);
  const { reports } = await load([PLAIN, output(program, ...flags, "-c", "plain.pcap")]);
  expect(reports[1]).toEqual({ ...reports[0], skipped: true });
});

test("tshark reads the pcapng that Wirecube writes, and its export gives the same cells", async () => {
  writeFileSync(join(folder, "demo.pcapng"), demoCapture());
  output("editcap", "-r", "demo.pcapng", "part.pcapng", "1-3000");
  const fields =
    "frame.time frame.interface_name frame.len vlan.id ip.src ip.dst ipv6.src ipv6.dst tcp.srcport tcp.dstport udp.srcport udp.dstport";
  const expected = await (await load(readFileSync(join(folder, "part.pcapng")))).select(
    `time, interface, vlan, ${BY_SERVICE}`,
  );
  for (const form of [["fields", "-E", "header=y", "-E", "separator=,"], ["json"]]) {
    const exported = output(
      "tshark",
      "-r",
      "part.pcapng",
      "-T",
      ...form,
      ...fields.split(" ").flatMap((field) => ["-e", field]),
    );
    expect(await (await load(exported)).select(`time, interface, vlan, ${BY_SERVICE}`)).toEqual(expected);
  }
});

test.each(["csv", "json"])("nfdump's %s gives the capture's packets, in IP bytes", async (format) => {
  writeFileSync(join(folder, "plain.pcap"), pcap(manyPackets(500)));
  mkdirSync(join(folder, "flows"));
  output("nfpcapd", "-r", "plain.pcap", "-w", "flows");
  const { report, select } = await load(output("nfdump", "-R", "flows", "-o", format));
  const captured = await (await load(pcap(manyPackets(500)))).select(
    "time, protocol, port, src, sum(packets), sum(bytes - 14)",
  );
  expect([report.bytesOf, await select(`time, ${BY_SERVICE}`)]).toEqual(["ip", captured]);
});
