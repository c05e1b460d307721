import { expect, test } from "vitest";
import {
  captureOf,
  counterSample,
  flowSample,
  ip,
  ipfix,
  NOON_SECONDS,
  netflow5,
  netflow9,
  sflow,
  template,
  udp,
  uint,
} from "../../support/datagrams.js";
import { bytes, ethernet, hex, ipv4, ipv6, pcap } from "../../support/frames.js";
import { loader, rowsOf, sharedWarehouse, warehouseWith } from "../../support/warehouse.js";

const shared = sharedWarehouse();
const loadAny = loader(shared);
const load = (datagrams, options) => loadAny(captureOf(...datagrams), { as: "flows", ...options });
const SIDES = "interface, direction, sum(bytes)";
const [BYTES, PACKETS, PROTOCOL, INPUT, OUTPUT] = [
  [1, 4],
  [2, 4],
  [4, 1],
  [10, 4],
  [14, 4],
];
const PLAIN = template(256, [BYTES, PACKETS, INPUT, OUTPUT]);
const ms = (seconds) => (NOON_SECONDS + seconds) * 1000;

test("a flow of NetFlow v5 counts on both its links, times its rate, over its own time", async () => {
  const { report, select } = await load([netflow5([{ first: 600_000 - 120_000, last: 600_000 }], { rate: 100 })]);
  expect(report).toMatchObject({
    format: "NetFlow v5",
    records: 1,
    packets: 1000,
    bytes: 100_000,
    bytesOf: "ip",
    twoSided: true,
    warnings: [],
  });
  expect(await select("interface, direction, time, src, dst, service, sum(bytes)")).toEqual(
    [
      ["if3", "in"],
      ["if7", "out"],
    ].flatMap((side) =>
      ["58", "59"].map((minute) => [...side, `2026-03-02T11:${minute}`, "10.0.0.1", "10.0.0.2", "https", 50_000]),
    ),
  );
});

test("a flow keeps its time when the uptime wraps during it, or after it", async () => {
  const wrap = 2 ** 32;
  const flows = [
    { first: wrap - 50_000, last: 5000 },
    { first: wrap - 20_000, last: wrap - 10_000 },
  ];
  expect((await load([netflow5(flows, { uptime: 10_000 })])).report).toMatchObject({
    from: "2026-03-02T11:59:00Z",
    to: "2026-03-02T11:59:55Z",
  });
});

test("templates belong to their exporter, domain and port, and data waits for them", async () => {
  const other = template(256, [INPUT, [1, 8], [2, 2]]);
  const warehouse = await warehouseWith();
  const report = await warehouse.ingest(
    captureOf(
      netflow9([PLAIN.data([1, 1, 1, 0])]),
      netflow9([other.v9, other.data([2, 20, 1])], { domain: 1 }),
      [netflow9([other.v9, other.data([3, 300, 1])]), { from: "192.0.2.2" }],
      netflow9([PLAIN.v9], { sequence: 1 }),
      [netflow9([other.v9, other.data([4, 4000, 1])]), { fromPort: 7, port: 9999 }],
      netflow9([PLAIN.data([50_000, 1, 1, 0]), template(300, [BYTES]).data([9])], { sequence: 2 }),
    ),
    { as: "flows" },
  );
  expect(
    await rowsOf(warehouse, "SELECT sensor, interface, sum(bytes) FROM traffic GROUP BY ALL ORDER BY ALL"),
  ).toEqual([
    ["192.0.2.1", "if1", 50_001],
    ["192.0.2.1", "if2", 20],
    ["192.0.2.1", "if4", 4000],
    ["192.0.2.2", "if3", 300],
  ]);
  expect(report.warnings).toEqual([
    expect.stringContaining("from 192.0.2.1 are left out, since their template did not come"),
  ]);
});

test("IPFIX: enterprise and variable fields are passed over, and a biflow's answer goes the other way", async () => {
  const fields = [
    [1, 4, 9],
    [82, 0xffff],
    [27, 16],
    [28, 16],
    PROTOCOL,
    [7, 2],
    [11, 2],
    BYTES,
    PACKETS,
    [1, 4, 29_305],
    [2, 4, 29_305],
    INPUT,
    OUTPUT,
    [58, 2],
  ];
  const biflow = template(400, fields);
  const record = (name) => [
    7e8,
    Buffer.alloc(name),
    uint(16, 1),
    hex(`20010db8${"0".repeat(23)}2`),
    17,
    53,
    9999,
    100,
    1,
    900,
    2,
    3,
    7,
    12,
  ];
  const { report, select } = await load([ipfix([biflow.ipfix, biflow.data(record(3), record(300))])]);
  expect(report).toMatchObject({ format: "IPFIX", records: 2, packets: 6, bytes: 2000 });
  expect(await select("interface, direction, src, network, vlan, service, sum(bytes)")).toEqual([
    ["if3", "in", "::1", "IPv6", 12, "dns", 200],
    ["if3", "out", "2001:db8::2", "IPv6", 12, "dns", 1800],
    ["if7", "in", "2001:db8::2", "IPv6", 12, "dns", 1800],
    ["if7", "out", "::1", "IPv6", 12, "dns", 200],
  ]);
});

test.each([
  [
    "seconds",
    [
      [150, 4],
      [151, 4],
    ],
    [NOON_SECONDS - 90, NOON_SECONDS - 30],
  ],
  [
    "milliseconds",
    [
      [152, 8],
      [153, 8],
    ],
    [ms(-90), ms(-30)],
  ],
  [
    "NTP's form",
    [
      [156, 8],
      [157, 8],
    ],
    [-90, -30].map((seconds) => BigInt(NOON_SECONDS + seconds + 2_208_988_800) << 32n),
  ],
  [
    "microseconds before the export",
    [
      [158, 4],
      [159, 4],
    ],
    [90e6, 30e6],
  ],
  [
    "a start and a duration",
    [
      [152, 8],
      [161, 4],
    ],
    [ms(-90), 60_000],
  ],
  [
    "uptimes since a boot that they have wrapped from",
    [
      [22, 4],
      [21, 4],
      [160, 8],
    ],
    [10_000, 70_000, ms(-100) - 2 ** 32],
  ],
])("IPFIX's times as %s", async (_, fields, values) => {
  const timed = template(256, [BYTES, PACKETS, ...fields]);
  const { report } = await load([ipfix([timed.ipfix, timed.data([100, 2, ...values])])]);
  expect([report.from, report.to]).toEqual(["2026-03-02T11:58:30Z", "2026-03-02T11:59:30Z"]);
});

test.each([
  [
    "a sampler's interval",
    [
      [1, 4],
      [48, 1],
      [50, 4],
      [34, 4],
    ],
    [0, 5, 100, 100],
    100,
  ],
  [
    "another sampler's",
    [
      [1, 4],
      [48, 1],
      [50, 4],
    ],
    [0, 6, 100],
    1,
  ],
  [
    "an interval and a space",
    [
      [149, 4],
      [305, 4],
      [306, 4],
    ],
    [0, 1, 99],
    100,
  ],
  [
    "a size and a population",
    [
      [302, 8],
      [305, 4],
      [309, 4],
      [310, 4],
    ],
    [5, 1, 2, 7],
    3.5,
  ],
  [
    "a probability",
    [
      [149, 4],
      [311, 8],
    ],
    [0, Buffer.from(Float64Array.of(0.001).buffer).reverse()],
    1000,
  ],
  [
    "this template's",
    [
      [145, 2],
      [34, 4],
    ],
    [256, 10],
    10,
  ],
  [
    "another interface's",
    [
      [10, 4],
      [34, 4],
    ],
    [4, 10],
    1,
  ],
])(
  "options that state %s apply, even to the flows before them, and are no traffic",
  async (_, fields, values, rate) => {
    const [flows, options] = [template(256, [BYTES, PACKETS, INPUT, [48, 1]]), template(257, fields)];
    const data = flows.data([10, 2, 3, 5]);
    const { report } = await load([
      ipfix([flows.ipfix, data]),
      ipfix([options.ipfixOptions, options.data(values), data], { sequence: 1 }),
    ]);
    expect(report).toMatchObject({ records: 2, bytes: 20 * rate, packets: 4 * rate, warnings: [] });
  },
);

test("NetFlow v9's scopes are no fields, a record's own rate comes first, and --sampling-rate last", async () => {
  const [own, options] = [
    template(258, [BYTES, PACKETS, INPUT, [34, 4]]),
    template(257, [
      [2, 4],
      [34, 4],
    ]),
  ];
  const sets = [own.v9, options.v9Options, options.data([3, 10]), own.data([1, 1, 3, 0], [1, 1, 3, 100], [1, 1, 4, 0])];
  expect((await load([netflow9(sets)], { samplingRate: 1000 })).report.bytes).toBe(1110);
  expect((await load([netflow9(sets)])).report).toMatchObject({
    bytes: 111,
    warnings: expect.arrayContaining([expect.stringContaining("no sampling rate in 1 of the 3")]),
  });
});

test("a firewall's running totals count once, each part in its own time", async () => {
  const totals = template(256, [[148, 4], [85, 8], [86, 8], [152, 8], [323, 8], INPUT]);
  const reports = [
    [1, 0, 0, ms(-180), ms(-180), 3],
    [1, 600, 6, ms(-180), ms(-120), 3],
    [2, 5, 1, ms(-10), ms(-10), 3],
    [1, 660, 7, ms(-180), ms(-60), 3],
    [1, 660, 7, ms(-180), ms(-1), 3],
  ];
  const { report, select } = await load([netflow9([totals.v9, totals.data(...reports)])]);
  expect(report).toMatchObject({ records: 5, packets: 8, bytes: 665 });
  expect((await select("time, sum(bytes)")).map(([, sum]) => sum)).toEqual([600, 60, 5]);
});

test("where flows are metered both ways, each link and direction counts its own", async () => {
  const metered = template(256, [BYTES, PACKETS, INPUT, OUTPUT, [61, 1], [23, 4]]);
  const { report, select } = await load([
    netflow9([metered.v9, metered.data([100, 1, 3, 7, 0, 100], [90, 1, 3, 7, 1, 90])]),
  ]);
  expect([report.bytes, await select(SIDES)]).toEqual([
    190,
    [
      ["if3", "in", 100],
      ["if7", "out", 90],
    ],
  ]);
});

test("sFlow's samples go through the packet decoder, and its counters give speeds but no traffic", async () => {
  const warehouse = await warehouseWith();
  const samples = [
    flowSample({ frame: ethernet("8100", bytes("000c 86dd", ipv6())) }),
    flowSample({ output: 0x40000001, length: 70 }),
    flowSample({ isExpanded: true, output: 0x50000000, rate: 2, frame: ethernet("0800", ipv4({ protocol: 47 })) }),
    counterSample(3, 400e9),
  ];
  const report = await warehouse.ingest(captureOf(sflow(samples)), { as: "flows" });
  expect(report).toMatchObject({
    format: "sFlow",
    sensors: ["192.0.2.9"],
    records: 3,
    packets: 202,
    bytes: 109_000,
    bytesOf: "frame",
    warnings: [],
  });
  expect(
    await rowsOf(
      warehouse,
      "SELECT interface, direction, vlan, network, protocol, bytes FROM traffic ORDER BY bytes, interface",
    ),
  ).toEqual([
    ["if1342177280", "out", null, "IPv4", "GRE", 2000],
    ["if3", "in", null, "IPv4", "GRE", 2000],
    ["if3", "in", null, "IPv4", "TCP", 7000],
    ["if3", "in", 12, "IPv6", "TCP", 100_000],
    ["if7", "out", 12, "IPv6", "TCP", 100_000],
  ]);
  expect((await warehouse.capacities()).filter(({ capacity }) => capacity)).toMatchObject([
    { interface: "if3", capacity: 400e9 },
  ]);
});

test.each([
  ["lacks about 2 datagrams", [netflow5([{}]), netflow5([{}], { sequence: 3 })]],
  [
    "malformed: 1 datagram",
    [netflow5([{}]), netflow5([{}, {}]).subarray(0, 80), [netflow5([{}]).subarray(0, 9), { port: 53 }]],
  ],
  ["both as they come in and as they go out", [sflow([flowSample(), flowSample({ source: 7 })])]],
  ["is 20,514 days behind, so its flows take the time of their arrival", [netflow5([{}], { time: 40_000 })]],
  ["is 60 minutes ahead by the capture's", [netflow5([{}], { time: NOON_SECONDS + 3600 })]],
])("a warning says: %s", async (warning, datagrams) => {
  const warehouse = await warehouseWith();
  expect((await warehouse.ingest(captureOf(...datagrams), { as: "flows" })).warnings).toEqual([
    expect.stringContaining(warning),
  ]);
});

test("datagrams that come out of order, or after a restart, are no loss", async () => {
  const numbers = [5000, 5002, 5001, 5003, 0, 1, 2];
  const warehouse = await warehouseWith();
  const file = captureOf(...numbers.map((sequence) => netflow5([{}], { sequence })));
  expect(await warehouse.ingest(file, { as: "flows" })).toMatchObject({ records: 7, warnings: [] });
});

test("a plain load hints at --as flows, which then loads once, and only what the file has grown by", async () => {
  const warehouse = await warehouseWith();
  const datagrams = [
    netflow9([PLAIN.v9, PLAIN.data([5, 1, 3, 0])]),
    netflow9([PLAIN.data([70, 1, 3, 0])], { sequence: 1 }),
  ];
  const [start, whole] = [captureOf(datagrams[0]), captureOf(...datagrams)];
  expect((await warehouse.ingest(start)).warnings).toEqual([expect.stringContaining("--as flows")]);
  const outcomes = [];
  for (const file of [start, start, whole]) outcomes.push(await warehouse.ingest(file, { as: "flows" }));
  expect(outcomes).toMatchObject([
    { id: 2, bytes: 5, skipped: false },
    { id: 2, skipped: true },
    { id: 3, bytes: 70, continues: 2 },
  ]);
});

test("a capture with no whole flow datagrams is refused", async () => {
  const refusal = (file) => expect(shared.warehouse.ingest(file, { as: "flows" })).rejects;
  await refusal(pcap([ethernet(), udp(ip("1.2.3.4"))])).toThrow("leave out --as flows");
  await refusal(pcap([udp(netflow5([{}])).subarray(0, 96)])).toThrow("all cut short");
});

test("the names that exporters give their interfaces are the links' captions, the newest first", async () => {
  const warehouse = await warehouseWith([], { tailRows: 1 });
  const names = template(300, [INPUT, [82, 16]]);
  const named = (name, time) =>
    captureOf(
      ipfix(
        [
          PLAIN.ipfix,
          PLAIN.data([1, 1, 3, 7]),
          names.ipfixOptions,
          names.data([3, Buffer.concat([Buffer.from(name)], 16)]),
        ],
        { time },
      ),
    );
  await warehouse.ingest(named("Te0/1", NOON_SECONDS + 600), { as: "flows" });
  await warehouse.ingest(named("Gi0/1", NOON_SECONDS), { as: "flows" });
  await warehouse.ingest(captureOf(sflow([flowSample({ output: 0 }), counterSample(3, 1e9, "swp3")])), { as: "flows" });
  const { links } = await warehouse.headroom();
  expect(links.map((link) => `${link.sensor} ${link.interface} ${link.caption}`).sort()).toEqual([
    "192.0.2.1 if3 Te0/1",
    "192.0.2.1 if7 if7",
    "192.0.2.9 if3 swp3",
  ]);
  const { axes } = await warehouse.mdx("SELECT [Interface].[192.0.2.1].[Te0/1] ON 0 FROM [Traffic]");
  expect(axes[0].positions).toMatchObject([[{ name: "if3", caption: "Te0/1" }]]);
});
