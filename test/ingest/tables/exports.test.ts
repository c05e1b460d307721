import { expect, test } from "vitest";
import { loader, sharedWarehouse } from "../../support/warehouse.js";

const load = loader(sharedWarehouse());
const COLUMNS = "time, network, protocol, port, src, packets, bytes";

test("nfdump's CSV: flows are spread, ICMP has no port, and the summary is not data", async () => {
  const { report, select } = await load(`ts,te,td,sa,da,sp,dp,pr,ipkt,ibyt,opkt,obyt,in,svln
2026-03-10 09:00:30,2026-03-10 09:02:30,120.000,10.0.0.1,10.0.0.2,50000,22,TCP,   8,1001,0,0,0,0
2026-03-10 09:00:04,2026-03-10 09:00:04,0.000,::1,::2,0,32768,ICMP6,1,64,2,100,0,0
Summary
flows,bytes,packets,avg_bps,avg_pps,avg_bpp
2,1165,11,1,1,1
`);
  expect(report).toMatchObject({ format: "nfdump CSV", bytesOf: "ip", packets: 11, bytes: 1165, warnings: [] });
  expect(await select(COLUMNS)).toEqual([
    ["2026-03-10T09:00", "IPv4", "TCP", 22, "10.0.0.1", 2, 250],
    ["2026-03-10T09:00", "IPv6", "ICMPv6", null, "::1", 1, 64],
    ["2026-03-10T09:00", "IPv6", "ICMPv6", null, "::2", 2, 100],
    ["2026-03-10T09:01", "IPv4", "TCP", 22, "10.0.0.1", 4, 500],
    ["2026-03-10T09:02", "IPv4", "TCP", 22, "10.0.0.1", 2, 251],
  ]);
  expect(await select("interface, vlan")).toEqual([["if0", null]]);
});

test("nfdump's JSON, whose objects differ", async () => {
  const flow = {
    type: "FLOW",
    first: "2026-03-10T09:00:04.807",
    last: "2026-03-10T09:00:05.000",
    received: "2026-12-20T00:40:43.047",
    in_packets: 1,
    in_bytes: 62,
  };
  const flows = [
    { ...flow, proto: 17, src_port: 49529, dst_port: 53, src4_addr: "10.0.0.1", input_snmp: 7 },
    { ...flow, proto: 58, src6_addr: "::1" },
  ];
  const { report, select } = await load(JSON.stringify(flows, null, "\t"));
  expect(report).toMatchObject({ format: "nfdump JSON", bytesOf: "ip", dropped: null });
  expect(await select("interface, protocol, port, src")).toEqual([
    ["if0", "ICMPv6", null, "::1"],
    ["if7", "UDP", 53, "10.0.0.1"],
  ]);
});

test("pmacct: TIMESTAMP_MAX is no end, and a sampling rate scales its row", async () => {
  const { report, select } =
    await load(`SRC_IP,DST_IP,SRC_PORT,DST_PORT,PROTOCOL,SAMPLING_RATE,TIMESTAMP_MIN,TIMESTAMP_MAX,PACKETS,BYTES
10.0.0.1,10.0.0.2,44402,22,tcp,100,2026-03-10 09:00:00.250000,2026-12-20 00:42:06.000000,4,228
10.0.0.3,10.0.0.2,0,0,ipv6-icmp,0,2026-03-10 09:00:00.250000,2026-12-20 00:42:06.000000,1,50`);
  expect(report).toMatchObject({ format: "pmacct CSV", bytesOf: "ip", to: "2026-03-10T09:00:00Z" });
  expect(await select("protocol, port, packets, bytes")).toEqual([
    ["ICMPv6", null, 1, 50],
    ["TCP", 22, 400, 22800],
  ]);
});

test("pmacct without a time is still told by its names", async () => {
  expect((await load("SRC_IP,DST_IP,PACKETS,BYTES\n10.0.0.1,10.0.0.2,1,1")).report.bytesOf).toBe("ip");
});

test.each([
  [
    "fields",
    "frame.time_epoch,frame.len,ip.src,ipv6.src,ip.proto,tcp.srcport,tcp.dstport,udp.srcport\n1773133200.25,54,10.0.0.1,,6,44402,22,",
  ],
  [
    "an unquoted frame.time",
    "frame.time,ip.src,tcp.dstport,frame.len\nMar 10, 2026 10:00:00.250000000 CET,10.0.0.1,22,54",
  ],
  [
    "several values in a field",
    "frame.time_epoch\tip.src\tip.proto\ttcp.dstport\tframe.len\n1773133200\t10.0.0.1,10.9.9.9\t6,17\t22,80\t54",
  ],
  [
    "columns",
    "_ws.col.Time,_ws.col.Source,_ws.col.Protocol,_ws.col.Length,_ws.col.Info\n2026-03-10 09:00:00.25,10.0.0.1,TCP,54,44402 → 22 [SYN, ACK]",
  ],
  [
    "JSON",
    '[{"_source":{"layers":{"frame.time_epoch":["1773133200.25"],"frame.len":["54"],"ip.src":["10.0.0.1"],"tcp.srcport":["22"]}}}]',
  ],
  [
    "Wireshark's export",
    '"No.","Time","Source","Destination","Protocol","Length","Info"\n"1","2026-03-10 09:00:00.25","10.0.0.1","10.0.0.2","TCP","54","[TCP Dup ACK] 44402  >  ssh(22) ""x"""',
  ],
])("a packet list with %s", async (_, file) => {
  const { report, select } = await load(file);
  expect([report.bytesOf, await select(COLUMNS)]).toEqual([
    "frame",
    [["2026-03-10T09:00", "IPv4", "TCP", 22, "10.0.0.1", 1, 54]],
  ]);
});

test("Wireshark's default export: relative times, link addresses and the highest protocol", async () => {
  const file =
    "No.,Time,Source,Destination,Protocol,Length,Info\n1,0.000000,Dell_aa:bb:cc,Broadcast,ARP,42,Who has\n2,61.5,10.0.0.1,10.0.0.2,TLSv1.3,100,Data\n3,62,10.0.0.1,10.0.0.2,DNS,80,Query";
  const { report, select } = await load(file, { time: "2026-03-10T09:00Z" });
  expect(await select("time, network, protocol, bytes")).toEqual([
    ["2026-03-10T09:00", "ARP", null, 42],
    ["2026-03-10T09:01", "IPv4", "TCP", 100],
    ["2026-03-10T09:01", "IPv4", null, 80],
  ]);
  expect(report.warnings).toEqual([expect.stringContaining("what carries DNS")]);
});
