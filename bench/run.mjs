// npm run bench [-- NAME...]. docs/performance.md says what each benchmark needs.

import { cpus } from "node:os";
import { aging, agingOnClickHouse } from "./aging.mjs";
import { clickhouse } from "./clickhouse.mjs";
import { collector } from "./collector.mjs";
import { groups } from "./groups.mjs";
import { captures, memory, tables } from "./ingest.mjs";
import { linkCounters } from "./link-counters.mjs";
import { live, replay } from "./live.mjs";
import { editedQueries, edits, editsAtScale } from "./planning.mjs";
import { plans } from "./plans.mjs";
import { mondrian, queries, queriesAtScale } from "./queries.mjs";
import { server } from "./server.mjs";
import { tuples } from "./sketches.mjs";
import { smallLoads } from "./small-loads.mjs";

const BENCHMARKS = {
  captures,
  tuples,
  tables,
  queries,
  aging,
  "aging-on-clickhouse": agingOnClickHouse,
  "small-loads": smallLoads,
  "link-counters": linkCounters,
  collector,
  groups,
  plans,
  memory,
  mondrian,
  server,
  clickhouse,
  live,
  replay,
  edits,
  "edited-queries": editedQueries,
  "queries-at-scale": queriesAtScale,
  "edits-at-scale": editsAtScale,
};
/** The others take long, or need root or tens of gigabytes of disk. */
const BY_DEFAULT = ["captures", "tables", "queries", "edits", "edited-queries", "tuples"];

const names = process.argv.length > 2 ? process.argv.slice(2) : BY_DEFAULT;
if (!names.every((name) => name in BENCHMARKS)) {
  console.error(`usage: npm run bench -- [${Object.keys(BENCHMARKS).join("|")}]...`);
  process.exit(2);
}
console.log(`${cpus().length} x ${cpus()[0].model}, Node.js ${process.versions.node}`);
for (const name of names) await BENCHMARKS[name]();
