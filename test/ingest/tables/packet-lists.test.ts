import { expect, test } from "vitest";
import { loader, sharedWarehouse } from "../../support/warehouse.js";

const load = loader(sharedWarehouse());

test.each([
  [
    "VXLAN",
    "ip.src\tip.proto\ttcp.dstport\tudp.dstport",
    "10.0.0.1,172.16.0.1\t17,6\t443\t4789",
    ["10.0.0.1", "UDP", 4789],
  ],
  [
    "VXLAN without ip.proto",
    "ip.src\t_ws.col.Protocol\ttcp.dstport\tudp.dstport",
    "10.0.0.1,172.16.0.1\tTLS\t443\t4789",
    ["10.0.0.1", "UDP", 4789],
  ],
  ["GRE", "ip.src\tip.proto\ttcp.dstport", "10.0.0.1,172.16.0.1\t47,6\t443", ["10.0.0.1", "GRE", null]],
  ["GRE without ip.proto", "ip.src\ttcp.dstport", "10.0.0.1,172.16.0.1\t443", ["10.0.0.1", null, null]],
  [
    "IPv4 in IPv6",
    "ip.src\tipv6.src\tip.proto\tipv6.nxt\tudp.dstport",
    "172.16.0.1\t::1\t17\t4\t53",
    ["::1", "IPIP", null],
  ],
  [
    "IPv6 in IPv4",
    "ip.src\tipv6.src\tip.proto\tipv6.nxt\tudp.dstport",
    "10.0.0.1\t::1\t41\t17\t53",
    ["10.0.0.1", "6in4", null],
  ],
  [
    "UDP in UDP over IPv6",
    "frame.protocols\tip.src\tipv6.src\tudp.dstport",
    "eth:ipv6:udp:vxlan:ip:udp\t172.16.0.1\t::1\t4789,53",
    ["::1", "UDP", 4789],
  ],
  [
    "an ICMP error",
    "ip.src\t_ws.col.Protocol\tudp.dstport",
    "10.0.0.1,172.16.0.1\tICMP\t53",
    ["10.0.0.1", "ICMP", null],
  ],
])("in a packet list, %s counts as its outer packet", async (_, header, row, expected) => {
  expect(await (await load(`frame.len\t${header}\n100\t${row}`)).select("src, protocol, port")).toEqual([expected]);
});

test("in tshark's JSON, a tunnel counts as its outer packet", async () => {
  const layers =
    '"frame":{"frame.len":"100"},"ip":{"ip.src":"10.0.0.1","ip.proto":"47"},"ip": {"ip.src":"172.16.0.1","ip.proto":"6"}';
  expect(await (await load(`[{"_source":{"layers":{${layers}}}}]`)).select("src, protocol")).toEqual([
    ["10.0.0.1", "GRE"],
  ]);
});

test.each(["Total,,,,,300,", ",,,,,300,", ",,Total,,,300,", "3 packets captured"])(
  "a packet list may have a negative time, and end with %j",
  async (last) => {
    const rows = ["0.000000", "-0.000013", "1.500000"].map((time, i) => `${i + 1},${time},10.0.0.1,10.0.0.2,TCP,100,`);
    const { report } = await load(["No.,Time,Source,Destination,Protocol,Length,Info", ...rows, last].join("\n"), {
      time: "2026-03-02T10:00:30Z",
    });
    expect(report).toMatchObject({ packets: 3, bytes: 300, from: "2026-03-02T10:00:29Z" });
  },
);

test("in a packet list, a port with a thousands separator is one port", async () => {
  const { select } = await load(
    'frame.time_epoch,frame.len,ip.src,udp.srcport,udp.dstport\n1772452800,99,10.0.0.1,"50,000",53',
  );
  expect(await select("port")).toEqual([[53]]);
});
