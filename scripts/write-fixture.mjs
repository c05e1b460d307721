// Has a release write the small warehouses that later releases are tested on, and notes its answers.
//   node scripts/write-fixture.mjs RELEASE_FOLDER FORMAT      a built checkout of that release, and its format version
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { answersOf } from "../test/fixtures/answers.mjs";
import { startCluster } from "./clickhouse-cluster.mjs";

const [release, format] = process.argv.slice(2);
const fromRelease = (path) => import(pathToFileURL(resolve(release, "dist", path)));
const [{ Warehouse }, { PcapngWriter }] = await Promise.all([fromRelease("index.js"), fromRelease("pcap/index.js")]);

const START = Date.parse("2026-03-02T10:00Z") / 1000;
const iso = (seconds) => new Date((START + seconds) * 1000).toISOString();
const FRAME = Buffer.from("02000000000102000000000208004500002800000000400600000a000001c6336401c35001bb", "hex");

function capture(seconds) {
  const writer = new PcapngWriter();
  writer.addInterface({ name: "eth0", bitsPerSecond: 1e6 });
  for (const second of seconds)
    writer.write(0, { time: BigInt(START + second) * 10n ** 9n, data: FRAME, originalLength: 1000 });
  return writer.take();
}

const count = (length, of) => Array.from({ length }, (_, i) => of(i));
const table = (header, rows) => Buffer.from([header, ...rows.flat()].join("\n"));
const CELLS = "time,interface,direction,protocol,port,src,packets,bytes";

const FILES = [
  ["rotated", capture(count(11, (i) => i))],
  ["rotated", capture(count(41, (i) => 60 + i))],
  ["wild", capture([5 - START, ...count(120, (i) => i)])],
  ["gone", table(CELLS, [`${iso(0)},eth0,in,TCP,443,10.0.0.1,1,1`])],
  [
    "core",
    table(CELLS, [
      count(20, (i) => `${iso(300 * i)},eth0,in,TCP,443,10.0.0.${i % 3},9,37500`),
      `${iso(600)},standby,out,UDP,53,::1,9,75000`,
    ]),
  ],
  [
    "core",
    table(CELLS, [`${iso(0)},eth0,in,TCP,443,10.0.0.0,9,37500`, `${iso(86_400)},eth0,in,TCP,443,10.0.0.0,9,37500`]),
  ],
  [
    "hourly",
    table(
      CELLS,
      count(4, (i) => `${iso(3600 * i)},eth0,in,TCP,443,10.0.0.1,9,450000`),
    ),
  ],
  [
    "local",
    table("ts,te,sa,da,sp,dp,pr,ipkt,ibyt,in,out,ra", [
      `${iso(0)},${iso(120)},10.0.0.1,10.0.0.2,50000,22,TCP,8,8000,3,7,192.0.2.1`,
    ]),
  ],
  ["counted", table("time,received,delivered,dropped", [`${iso(0)},10,9,1`])],
];

async function write(location) {
  const warehouse = await Warehouse.open(location);
  for (const [sensor, file] of FILES) await warehouse.ingest(file, { sensor, name: sensor });
  await warehouse.removeLoad(4);
  await warehouse.setCapacity("[Interface].[core]", "10k");
  const plan = await warehouse.scenarios.create("plan", { author: "planner" });
  const core = "[Interface].[core].[eth0]";
  for (const edit of [
    { measure: "Bytes", members: ["[Time].[2026-04]"], value: "+100%", like: "[Time].[2026-03]" },
    {
      measure: "Bytes",
      members: ["[Time].[2026-03-02]", core],
      value: 2e6,
      weight: "IIf([Source].CurrentMember.Name = '10.0.0.1', 1 / 7, 0)",
    },
    { measure: "Capacity", members: [core], value: 1e5 },
    { measure: "Packets", value: 5000 },
  ])
    await plan.edit(edit, { author: "planner" });
  await plan.undo({ author: "planner" });
  await warehouse.scenarios.create("branch", { from: "plan", author: "planner" });
  const answers = await answersOf(warehouse);
  await warehouse.close();
  return answers;
}

const fixture = (ending) => new URL(`../test/fixtures/format-${format}.${ending}`, import.meta.url);
const folder = mkdtempSync(join(tmpdir(), "wirecube-"));
const answers = await write(join(folder, "w.duckdb"));
writeFileSync(fixture("duckdb.gz"), gzipSync(readFileSync(join(folder, "w.duckdb")), { level: 9 }));
writeFileSync(fixture("answers.json.gz"), gzipSync(JSON.stringify(answers)));
rmSync(folder, { recursive: true });

// ClickHouse's files belong to one release of it, so each shard's tables are kept as statements and rows.
const { template, shards, stop } = await startCluster();
try {
  await write(template.replace("{}", "fixture"));
  const dumps = [];
  for (const { host, httpPort } of shards) {
    const ask = async (body) => (await fetch(`http://${host}:${httpPort}`, { method: "POST", body })).text();
    const names = await ask("SELECT name FROM system.tables WHERE database = 'fixture' ORDER BY name");
    const tables = [];
    for (const name of names.trim().split("\n")) {
      const create = await ask(`SHOW CREATE TABLE fixture.${name} FORMAT TabSeparatedRaw`);
      const hasOwnRows = !/_all$|heartbeats/.test(name);
      tables.push({ name, create, rows: hasOwnRows ? await ask(`SELECT * FROM fixture.${name}`) : "" });
    }
    dumps.push(tables);
  }
  writeFileSync(fixture("clickhouse.json.gz"), gzipSync(JSON.stringify(dumps)));
} finally {
  await stop();
}
