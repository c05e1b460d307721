import { expect, test } from "vitest";
import { ethernet, ipv4, pcap } from "../../support/frames.js";
import { range } from "../../support/statistics.js";
import { loader, rowsOf, sharedWarehouse, valuesOf, warehouseWith } from "../../support/warehouse.js";

const shared = sharedWarehouse();
const load = loader(shared);
const USUAL = {
  start: "2026-03-02 10:00:00",
  src: "10.0.0.1",
  dst: "198.51.100.1",
  sp: 50000,
  dp: 443,
  bytes: 6000,
  back: 0,
  input: 3,
  output: 7,
  isEgress: false,
  exporter: "0.0.0.0",
};
const lines = (header, of) => (flows) =>
  [header, ...flows.map((flow) => of({ end: flow.start ?? USUAL.start, ...USUAL, ...flow }))].join("\n");
const json = (of) => lines("", (flow) => JSON.stringify(of(flow)));
const pmacctValues = (f) => [
  f.exporter,
  f.input,
  f.output,
  f.src,
  f.dst,
  f.sp,
  f.dp,
  "tcp",
  f.isEgress ? "e" : "i",
  f.start,
  f.end,
  1,
  f.bytes,
];
const PMACCT =
  "PEER_SRC_IP,IN_IFACE,OUT_IFACE,SRC_IP,DST_IP,SRC_PORT,DST_PORT,PROTOCOL,SAMPLING_DIRECTION,TIMESTAMP_START,TIMESTAMP_END,PACKETS,BYTES";
const marked = (write) => (flows) => `--START (7)--\n${write(flows)}\n--END (7)--\n--START (8)--\n--END (8)--\n`;

const NFDUMP_FORMS = {
  "nfdump's CSV": lines("ts,te,sa,da,sp,dp,pr,ipkt,ibyt,opkt,obyt,in,out,dir,ra", (f) =>
    [
      f.start,
      f.end,
      f.src,
      f.dst,
      f.sp,
      f.dp,
      "TCP",
      1,
      f.bytes,
      +!!f.back,
      f.back,
      f.input,
      f.output,
      +f.isEgress,
      f.exporter,
    ].join(),
  ),
  "nfdump's newer CSV": lines(
    "firstSeen,lastSeen,proto,srcAddr,srcPort,dstAddr,dstPort,inPackets,inBytes,outPackets,outBytes,input,output,direction,routerIP",
    (f) =>
      [
        f.start,
        f.end,
        6,
        f.src,
        f.sp,
        f.dst,
        f.dp,
        1,
        f.bytes,
        +!!f.back,
        f.back,
        f.input,
        f.output,
        f.isEgress ? "E" : "I",
        f.exporter,
      ].join(),
  ),
  "nfdump's JSON": json((f) => ({
    ...{
      first: f.start,
      last: f.end,
      in_packets: 1,
      in_bytes: f.bytes,
      proto: 6,
      src_port: f.sp,
      dst_port: f.dp,
      src4_addr: f.src,
      dst4_addr: f.dst,
    },
    ...{
      input_snmp: f.input,
      output_snmp: f.output,
      direction: +f.isEgress,
      ip4_router: f.exporter,
      ...(f.back && { out_packets: 1, out_bytes: f.back }),
    },
  })),
};
const FORMS = {
  ...NFDUMP_FORMS,
  "pmacct's CSV": marked(lines(PMACCT, (f) => pmacctValues(f).join())),
  "pmacct's formatted text": marked(
    lines(PMACCT.replaceAll(",", " "), (f) =>
      pmacctValues(f)
        .map((value) => `${value}`.padEnd(12))
        .join(" "),
    ),
  ),
  "pmacct's JSON": (flows) =>
    `{"event_type": "purge_init", "writer_id": "print/7"}${json((f) => {
      const names =
        "peer_ip_src iface_in iface_out ip_src ip_dst port_src port_dst ip_proto sampling_direction timestamp_start timestamp_end packets bytes";
      return {
        event_type: "purge",
        ...Object.fromEntries(names.split(" ").map((name, i) => [name, pmacctValues(f)[i]])),
      };
    })(flows)}\n{"event_type": "purge_close", "duration": 0}`,
};
const csv = FORMS["nfdump's CSV"];
const sides = async (loaded) => (await loaded.select("interface, direction, sum(bytes)")).map((row) => row.join(" "));
const BOTH_WAYS = ["if3 in 6000", "if3 out 900", "if7 in 900", "if7 out 6000"];
const ANSWER = { bytes: 900, input: 7, output: 3 };

for (const [form, write] of Object.entries(FORMS)) {
  test(`${form}: a flow counts on both its links, and once in the load`, async () => {
    const loaded = await load(
      write([{}, { bytes: 50, input: 0 }, { bytes: 4, output: 0x3fffffff }, { bytes: 1, input: 0, output: 0 }]),
      { interface: "other" },
    );
    expect(await sides(loaded)).toEqual(["if3 in 6004", "if7 out 6050", "other unknown 1"]);
    expect(loaded.report).toMatchObject({
      records: 4,
      packets: 4,
      bytes: 6055,
      twoSided: true,
      interfaces: ["if3", "if7", "other"],
      warnings: [],
    });
  });

  test(`${form}: what is metered on the way in and on the way out counts once`, async () => {
    expect(await sides(await load(write([{}, ANSWER, { isEgress: true }, { ...ANSWER, isEgress: true }])))).toEqual(
      BOTH_WAYS,
    );
    expect(await sides(await load(write([{}, { ...ANSWER, isEgress: true }])))).toEqual(BOTH_WAYS);
  });

  test(`${form}: exporters are sensors, and --sensor replaces one or goes before several`, async () => {
    const warehouse = await warehouseWith([write([{ exporter: "192.0.2.1" }])]);
    await warehouse.ingest(Buffer.from(write([{ exporter: "192.0.2.2" }])), { sensor: "one" });
    await warehouse.ingest(Buffer.from(write([{ exporter: "192.0.2.3" }, { exporter: "::ffff:192.0.2.4" }, {}])), {
      sensor: "site",
    });
    expect((await rowsOf(warehouse, "SELECT DISTINCT sensor FROM traffic ORDER BY sensor")).flat()).toEqual([
      "192.0.2.1",
      "one",
      "site",
      "site-192.0.2.3",
      "site-192.0.2.4",
    ]);
  });

  test(`${form}: records without a time take that of their neighbour`, async () => {
    const undated = ["1970-01-01 01:00:00", "1969-12-31 19:00:00", "0000-00-00 00:00:00"].map((start) => ({ start }));
    const { report, select } = await load(
      write([undated[0], {}, { start: "2026-03-02 10:01:00" }, ...undated.slice(1)]),
    );
    expect(await select("time, sum(packets)")).toEqual([
      ["2026-03-02T10:00", 4],
      ["2026-03-02T10:01", 6],
    ]);
    expect(report.warnings).toEqual([expect.stringContaining("no time in 3 records")]);
  });
}

test.each(Object.entries(NFDUMP_FORMS))("%s: a biflow's answer goes the other way", async (_, write) => {
  const loaded = await load(write([{ back: 900 }]));
  expect([await sides(loaded), loaded.report.records, loaded.report.bytes]).toEqual([BOTH_WAYS, 1, 6900]);
  expect(await loaded.select("src, sum(bytes)")).toEqual([
    ["10.0.0.1", 12_000],
    ["198.51.100.1", 1800],
  ]);
});

test.each([
  ["before", "2026-01-11 16:57:12"],
  ["after", "2026-04-21 03:02:47"],
])("a start that lies 49.7 days %s its flow is put right", async (_, start) => {
  const { report, select } = await load(csv([{ start, end: "2026-03-02 10:00:09", output: 0 }]));
  expect([await select("time, bytes"), report.warnings]).toEqual([
    [["2026-03-02T10:00", 6000]],
    [expect.stringContaining("uptime wraps")],
  ]);
});

test("a port that aggregation left as 0 is not the service, but in a packet it is", async () => {
  expect(await (await load(csv([{ sp: 0 }, { sp: 22, dp: 0 }, { sp: 0, dp: 0 }]))).select("port")).toEqual([
    [0],
    [22],
    [443],
  ]);
  expect(await (await load("frame.len,tcp.srcport,tcp.dstport\n60,0,443")).select("port")).toEqual([[0]]);
});

test("pmacct's ipip is not nfdump's", async () => {
  expect(
    await (await load("SRC_IP,PROTOCOL,PACKETS,BYTES\n::1,ipip,1,1\n::1,ipencap,1,2")).select("protocol, bytes"),
  ).toEqual([
    ["94", 1],
    ["IPIP", 2],
  ]);
  expect(
    await (await load("ts,sa,pr,ipkt,ibyt\n2026-03-02,::1,IPIP,1,1\n2026-03-02,::1,A/N,1,2")).select("protocol, bytes"),
  ).toEqual([
    ["107", 2],
    ["IPIP", 1],
  ]);
});

test("--sampling-rate supplies the rates that are not stated, but not those that nfdump has applied", async () => {
  const file = (second) =>
    `time,sampling_rate,packets,bytes\n2026-03-02T10:00:0${second}Z,100,1,10\n2026-03-02T10:00Z,0,1,10\n2026-03-02T10:00Z,,1,10`;
  expect((await load(file(0))).report).toMatchObject({
    bytes: 1020,
    warnings: [expect.stringMatching(/2 of the 3 rows.*--sampling-rate/)],
  });
  expect((await load(file(1), { samplingRate: 5 })).report).toMatchObject({ bytes: 1100, warnings: [] });
  const flows = [0, 1].map((sampled) => ({
    sampled,
    first: "2026-03-02T10:00:00",
    src4_addr: "10.0.0.1",
    in_packets: 1,
    in_bytes: 10,
  }));
  expect((await load(JSON.stringify(flows), { samplingRate: 5 })).report).toMatchObject({ bytes: 60, warnings: [] });
});

test("TIMESTAMP_MAX is the flow's end, unless it is the time of pmacct's run", async () => {
  const file = (end) =>
    [
      "SRC_IP,TIMESTAMP_MIN,TIMESTAMP_MAX,PACKETS,BYTES",
      ...range(5).map((i) => `::1,2026-03-02 10:00:0${i},2026-03-02 ${end},120,120`),
    ].join("\n");
  expect(await (await load(file("10:02:00"))).select("time")).toEqual([["2026-03-02T10:00"], ["2026-03-02T10:01"]]);
  const { report, select } = await load(file("14:31:07"));
  expect([await select("time"), report.warnings]).toEqual([
    [["2026-03-02T10:00"]],
    [expect.stringContaining("pmacct's own run")],
  ]);
});

test.each([
  [
    "firstSeen,duration,proto,srcAddr,srcPort,dstAddr,dstPort,packets,bytes,flows\n2026-03-02 10:00:00.000,1.000,1,::1,0,::2,8.0,1,1,1",
    /no interfaces, no reverse counters.*-o 'csv:%ts/,
  ],
  ["IN_IFACE,STAMP_INSERTED,PACKETS,BYTES\n3,2026-03-02 10:00:00,1,1", /in_iface and out_iface/],
])("an export that lacks what rates need says how to make it: %#", async (file, advice) => {
  expect((await load(file)).report.warnings).toEqual([expect.stringMatching(advice)]);
});

test.each([
  "[\nNo matching flows\n]",
  "No matching flows\n",
  "ts,te,td,sa,da,pr,ipkt,ibyt\nNo matching flows\nSummary\nflows,bytes,packets,avg_bps,avg_pps,avg_bpp\n0,0,0,0,0,0\n",
  "--START (1)--\n--END (1)--\n",
  '{"event_type": "purge_init"}\n{"event_type": "purge_close"}',
  "",
])("a period without flows loads: %j", async (file) => {
  expect((await load(file, { name: "flows.json" })).report).toMatchObject({
    bytes: 0,
    warnings: [expect.stringContaining("adds nothing")],
  });
});

test("nfdump's text for people is refused, with the form to use", async () => {
  await expect(load("Date first seen   Duration Proto   Src IP Addr:Port\n")).rejects.toThrow("-o json");
});

test("a file of flows that has grown counts its new records", async () => {
  const { report, select } = await load([`${csv([{ bytes: 1 }])}\n`, csv([{ bytes: 1 }, { bytes: 20 }])]);
  expect([report.records, report.bytes, await select("sum(bytes)")]).toEqual([1, 20, [[42]]]);
});

test("sums over the links of a router say that a flow counts on each", async () => {
  const warehouse = await warehouseWith([csv([{ exporter: "192.0.2.1" }]), "time,packets,bytes\n2026-03-02,1,1"]);
  const notesAt = async (member) => (await warehouse.mdx(`SELECT [Bytes] ON 0 FROM [Traffic] WHERE ${member}`)).notes;
  const NOTE = [expect.stringContaining("A flow counts on each link it crosses")];
  expect([await notesAt("[Time].[2026]"), await notesAt("[Interface].[192.0.2.1]")]).toEqual([NOTE, NOTE]);
  for (const member of ["[Direction].[in]", "[Interface].[if3]", "[Interface].[local]"])
    expect(await notesAt(member)).toBeUndefined();
  const plan = await warehouse.scenarios.create("plan");
  const warningsOf = async (value) =>
    (await plan.edit({ measure: "Bytes", value, policy: "WEIGHTED_ALLOCATION" })).warnings;
  expect([await warningsOf("+40%"), await warningsOf("1GB"), (await plan.diff()).notes]).toEqual([[], NOTE, NOTE]);
  expect(await valuesOf(plan, "SELECT [Bytes] ON 0 FROM [Traffic]")).toEqual([1e9]);
});

test("the same content under other labels is loaded, with a warning", async () => {
  const file = pcap([ethernet("0800", ipv4({ src: "10.9.9.9" }))]);
  const [first, second] = [await load(file), await load(file)];
  expect(second.report).toMatchObject({ skipped: false, sensors: [second.sensor], interfaces: ["if0"] });
  expect(second.report.warnings).toEqual([expect.stringContaining(`Load ${first.report.id} has this content`)]);
});

test("--home gives a direction to what has none, and --direction to the rest", async () => {
  const rows = [
    "10.0.0.1,8.8.8.8,,1",
    "8.8.8.8,10.0.0.1,unknown,2",
    "10.0.0.1,8.8.8.8,in,4",
    "2001:db8::1,::1,,8",
    "10.0.0.1,10.0.0.2,,16",
  ];
  const file = ["time,src,dst,direction,bytes,packets", ...rows.map((row) => `2026-03-02,${row},1`)].join("\n");
  const directions = async (options) => (await load(file, options)).select("direction, sum(bytes)");
  expect(await directions({ home: ["10.0.0.0/8, 2001:db8::/32"] })).toEqual([
    ["in", 6],
    ["out", 9],
    ["unknown", 16],
  ]);
  expect(await directions({ home: "10.1.2.3/8", direction: "in" })).toEqual([
    ["in", 30],
    ["out", 1],
  ]);
  expect(await sides(await load(csv([{ input: 0, output: 0, back: 900 }]), { home: "10.0.0.0/8" }))).toEqual([
    "if0 in 900",
    "if0 out 6000",
  ]);
  await expect(load(file, { home: "10.0.0.0/33" })).rejects.toThrow('"10.0.0.0/33" is not a prefix');
});

test.each(Object.entries(NFDUMP_FORMS))(
  "%s: reverse counters that repeat every flow's own are left out",
  async (_, write) => {
    const copies = range(3).map((i) => ({ bytes: 100 + i, back: 100 + i }));
    const [copied, mixed] = [await load(write(copies)), await load(write([...copies, { bytes: 1, back: 2 }]))];
    expect([copied.report, mixed.report]).toMatchObject([
      { bytes: 303, warnings: [expect.stringContaining("only repeat")] },
      { bytes: 609, warnings: [] },
    ]);
  },
);

const nfdumpCsv = NFDUMP_FORMS["nfdump's CSV"];

test("a few egress records that stand in for many ingress ones get a warning", async () => {
  const warningsOn = async (bytes) => (await load(nfdumpCsv([{}, { isEgress: true, bytes }]))).report.warnings;
  expect([await warningsOn(5900), await warningsOn(100)]).toEqual([[], [expect.stringContaining("/if7 out")]]);
});

test("--sensor warns where it splits a router or adds two together", async () => {
  const warehouse = await warehouseWith([]);
  const warningsOn = async (bytes, ...hosts) => {
    const file = nfdumpCsv(hosts.map((host) => ({ exporter: `192.0.2.${host}`, bytes })));
    return (await warehouse.ingest(Buffer.from(file), { sensor: "edge" })).warnings.join();
  };
  expect([await warningsOn(1, 1, 2), await warningsOn(2, 1), await warningsOn(3, 1), await warningsOn(4, 3)]).toEqual([
    "",
    expect.stringContaining("192.0.2.1 was edge-192.0.2.1"),
    "",
    expect.stringContaining("192.0.2.1 was edge in"),
  ]);
});

test("nfdump's duration up to a zero date is ignored, and so are the figures of its summary", async () => {
  const { report } = await load(
    "ts,te,td,sa,da,ipkt,ibyt\n2026-03-02 10:00:00,1970-01-01 00:00:00,18446742604600520.000,10.0.0.1,10.0.0.2,1,58984\nSummary\nflows,bytes,packets,avg_bps\n1,58984,1,0",
  );
  expect(report).toMatchObject({ bytes: 58_984, to: "2026-03-02T10:00:00Z", warnings: [] });
});
