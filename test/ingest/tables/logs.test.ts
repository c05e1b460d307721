import { expect, test } from "vitest";
import { MONDAY } from "../../support/counters.js";
import { loader, sharedWarehouse, valuesOf } from "../../support/warehouse.js";

const shared = sharedWarehouse();
const load = loader(shared);
const CELL = "protocol, port, src, dst, packets, bytes";

const FIELDS =
  "ts id.orig_h id.orig_p id.resp_h id.resp_p proto duration orig_bytes orig_pkts orig_ip_bytes resp_pkts resp_ip_bytes";
const CONNECTIONS = [
  `${MONDAY}.5 10.0.0.1 50000 192.0.2.1 443 tcp 1.250000 7 2 100 3 900`,
  `${MONDAY}.6 2001:db8::1 135 2001:db8::2 136 icmp - - 1 64 0 0`,
  `${MONDAY}.7 10.0.0.1 50001 192.0.2.1 53 udp - - 0 0 1 80`,
];
const ZEEK_CELLS = [
  ["ICMPv6", null, "2001:db8::1", "2001:db8::2", 1, 64],
  ["TCP", 443, "10.0.0.1", "192.0.2.1", 2, 100],
  ["TCP", 443, "192.0.2.1", "10.0.0.1", 3, 900],
  ["UDP", 53, "192.0.2.1", "10.0.0.1", 1, 80],
];
const zeek = (fields, rows, path = "conn") =>
  `#separator \\x09\n${[`#path ${path}`, `#fields ${fields}`, "#types time addr port", ...rows, "#close 2026-03-02-01-00-00\n"].join("\n").replaceAll(" ", "\t")}`;

test("Zeek's connections count both ways, by their IP bytes, as TSV and as JSON", async () => {
  const asObject = (row) =>
    row.split(" ").flatMap((value, i) => (value === "-" ? [] : [[FIELDS.split(" ")[i], Number(value) || value]]));
  const json = CONNECTIONS.map((row) => JSON.stringify(Object.fromEntries(asObject(row)))).join("\n");
  for (const file of [zeek(FIELDS, CONNECTIONS), json]) {
    const { select, report } = await load(file);
    expect(await select(CELL)).toEqual(ZEEK_CELLS);
    expect(report).toMatchObject({ records: 3, packets: 7, bytes: 1144, bytesOf: "ip", warnings: [] });
  }
});

test("Zeek's logs may follow each other with other columns, and tunnels get a warning", async () => {
  const second = zeek(`uid ${FIELDS} tunnel_parents`, [`C1 ${CONNECTIONS[0]} C0`]);
  const { report, select } = await load(zeek(FIELDS, CONNECTIONS) + second, { home: "10.0.0.0/8" });
  expect(await select("direction, sum(bytes)")).toEqual([
    ["in", 1880],
    ["out", 200],
    ["unknown", 64],
  ]);
  expect(report.warnings).toEqual([expect.stringContaining("tunnel_parents")]);
  await expect(load(zeek("ts uid query", ["1 C a"], "dns"))).rejects.toMatchObject({ code: "no_traffic" });
});

test("of Suricata's events only the flows count, over their own time", async () => {
  const flow = {
    pkts_toserver: 2,
    pkts_toclient: 4,
    bytes_toserver: 120,
    bytes_toclient: 6e9,
    start: "2026-03-01T19:00:30.000000-0500",
    end: "2026-03-01T19:01:30.000000-0500",
  };
  const event = (event_type) =>
    JSON.stringify({
      timestamp: "2026-03-05T00:00:00.000000+0000",
      event_type,
      in_iface: "eth1",
      vlan: [12],
      src_ip: "10.0.0.1",
      src_port: 50_000,
      dest_ip: "10.0.0.2",
      dest_port: 22,
      proto: "TCP",
      flow,
    });
  const { select, report } = await load(["alert", "flow", "netflow"].map(event).join("\n"));
  expect(await select("time, interface, vlan, port, sum(bytes)")).toEqual(
    [0, 1].map((minute) => [`2026-03-02T00:0${minute}`, "eth1", 12, 22, 3e9 + 60]),
  );
  expect(report).toMatchObject({ format: "Suricata JSON", bytesOf: "frame", records: 1 });
  expect((await load(event("alert"))).report.warnings).toEqual([expect.stringContaining("no flow events")]);
});

const awsRow = (rest, start = 0) =>
  `2 123456789012 eni-0a ${rest.replace("TIMES", `${MONDAY + start} ${MONDAY + start + 30}`)}`;
const AWS_ROWS = [
  awsRow("10.0.0.1 10.0.0.2 50000 22 6 20 3000 TIMES REJECT OK"),
  awsRow("- - - - - - - TIMES - NODATA", 300),
  awsRow("- - - - - - - TIMES - SKIPDATA", 600),
];

test("a VPC flow log's idle rows cover their time, and its skipped ones get a warning", async () => {
  const header =
    "version account-id interface-id srcaddr dstaddr srcport dstport protocol packets bytes start end action log-status";
  for (const rows of [AWS_ROWS, [header, ...AWS_ROWS], AWS_ROWS.map((row) => `2026-03-02T00:00:00.000Z ${row}`)]) {
    const { select, report, sensor } = await load(rows.join("\n"));
    expect(await select(`interface, ${CELL}`)).toEqual([["eni-0a", "TCP", 22, "10.0.0.1", "10.0.0.2", 20, 3000]]);
    expect(report.warnings).toEqual([expect.stringContaining("SKIPDATA")]);
    expect(
      await valuesOf(shared.warehouse, `SELECT [Covered Seconds] ON 0 FROM [Traffic] WHERE [Interface].[${sensor}]`),
    ).toEqual([600]);
  }
});

test("a VPC flow log's fields may come in any order, but then need their header", async () => {
  const row = `egress 70 eni-0b ${MONDAY} 17 ${MONDAY + 5} 1`;
  const { select } = await load(`flow-direction bytes interface-id start protocol end packets\n${row}`);
  expect(await select("interface, direction, protocol, bytes")).toEqual([["eni-0b", "out", "UDP", 70]]);
  await expect(load(row)).rejects.toThrow(/no header\. Put their names/);
});

test("a VPC flow log loads from Parquet", async () => {
  const { parquetWriteBuffer } = await import("hyparquet-writer");
  const columnData = [
    { name: "interface_id", data: ["eni-0c", "eni-0c"], type: "STRING" },
    { name: "srcaddr", data: ["10.0.0.1", null], type: "STRING" },
    { name: "bytes", data: [70n, null], type: "INT64" },
    { name: "packets", data: [1n, null], type: "INT64" },
    ...["start", "end"].map((name) => ({ name, data: [BigInt(MONDAY), BigInt(MONDAY + 60)], type: "INT64" })),
    { name: "log_status", data: ["OK", "NODATA"], type: "STRING" },
  ];
  const { select, report } = await load([parquetWriteBuffer({ columnData })]);
  expect([report.format, await select("interface, src, bytes")]).toEqual([
    "AWS VPC Parquet",
    [["eni-0c", "10.0.0.1", 70]],
  ]);
});
