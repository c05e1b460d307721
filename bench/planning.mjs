import { statSync } from "node:fs";
import { join } from "node:path";
import { FOLDER, inTurns, median, printTable } from "./measure.mjs";
import {
  inScenario,
  milliseconds,
  NEW_TOTAL,
  openFlat,
  openWarehouse,
  printRatios,
  ROWS,
  TCP_BYTES,
  timeEdit,
  timeQueries,
} from "./queries.mjs";

const DELTA_ROUNDS = 3;
const TCP = "FROM cells WHERE protocol = 'TCP'";

/** Each edit as MDX, and as the rows that it would write in a cube that stores deltas. */
const EDITS = {
  "TCP total, equal": {
    set: `${TCP_BYTES} = ${NEW_TOTAL}`,
    deltas: `SELECT * REPLACE (${NEW_TOTAL} / (SELECT count(*) ${TCP}) - bytes AS bytes) ${TCP}`,
  },
  "TCP total, weighted": {
    set: `${TCP_BYTES} = ${NEW_TOTAL} USE_WEIGHTED_ALLOCATION`,
    deltas: `SELECT * REPLACE (bytes * (${NEW_TOTAL} / (SELECT sum(bytes) ${TCP}) - 1) AS bytes) ${TCP}`,
  },
  "a quarter LIKE the last": {
    set: `([Measures].[Bytes], [Time].[2026-Q2]) = ${NEW_TOTAL} LIKE [Time].[2026-Q1]`,
    deltas: `SELECT cells.* REPLACE (time + INTERVAL 90 DAYS AS time, packets * factor AS packets, bytes * factor AS bytes)
      FROM (SELECT ${NEW_TOTAL} / sum(bytes) AS factor FROM cells) AS f, cells`,
  },
};

async function timeDeltas(flat, select) {
  const { runs } = await inTurns(DELTA_ROUNDS, {
    async runs() {
      await flat.run(`CREATE OR REPLACE TABLE deltas AS ${select} LIMIT 0`);
      return milliseconds(() => flat.run(`INSERT INTO deltas ${select}`));
    },
  });
  await flat.run("DROP TABLE deltas");
  return median(runs);
}

/** Each edit's cells, median milliseconds and stored bytes. */
async function measureEdits(rows) {
  const warehouse = await openWarehouse(rows);
  // A commit is durable once it is in the write-ahead log, so that grows by all that the edit stores.
  const logged = () => statSync(join(FOLDER, `cells-${rows}.duckdb.wal`)).size;
  const results = [];
  for (const [name, { set }] of Object.entries(EDITS)) {
    const edit = (plan) => plan.mdx(`UPDATE [Traffic] SET ${set}`);
    const time = await timeEdit(warehouse, edit);
    await inScenario(warehouse, async (plan) => {
      const before = logged();
      const [{ cells }] = (await edit(plan)).edits;
      results.push({ name, time, row: [name, (cells / 1e6).toFixed(1), logged() - before, time.toFixed(1)] });
    });
  }
  await warehouse.close();
  return results;
}

const HEADER = ["", "million cells", "bytes stored", "edit, ms"];

export async function edits() {
  const [results, flat] = [await measureEdits(ROWS), await openFlat(ROWS)];
  for (const { name, time, row } of results) {
    const theirs = await timeDeltas(flat, EDITS[name].deltas);
    row.push(theirs.toFixed(0), (theirs / time).toFixed(0));
  }
  flat.closeSync();
  printTable(
    "Durable edits, 10 million rows",
    [...HEADER, "INSERT ... SELECT, ms", "times as fast"],
    results.map(({ row }) => row),
  );
}

export async function editsAtScale() {
  const [small, large] = [await measureEdits(ROWS), await measureEdits(ROWS * 10)];
  const rows = large.map(({ row, time }, i) => [...row, (time / small[i].time).toFixed(1)]);
  printTable("Durable edits, 100 million rows", [...HEADER, "times as long as on 10 million"], rows);
}

/** Edits over every mix of a month, an interface and a port, by all four policies, in a fixed order. */
export async function mixedEdits(warehouse, count) {
  const membersOf = async (level) =>
    (await warehouse.mdx(`SELECT NON EMPTY ${level}.Members ON 0 FROM [Traffic]`)).axes[0].positions.map(
      ([member]) => member.uniqueName,
    );
  const levels = await Promise.all(["[Time].[Month]", "[Interface].[Interface]", "[Protocol].[Port]"].map(membersOf));
  const policies = ["WEIGHTED_ALLOCATION", "EQUAL_INCREMENT", "WEIGHTED_INCREMENT", "EQUAL_ALLOCATION"];
  let state = 1;
  const below = (limit) => {
    state = (state * 48271) % 2147483647;
    return state % limit;
  };
  return Array.from({ length: count }, (_, i) => {
    const mix = 1 + below(2 ** levels.length - 1);
    const members = levels.filter((_, bit) => mix & (1 << bit)).map((level) => level[below(level.length)]);
    return { measure: "Bytes", members, value: `+${1 + below(9)}%`, policy: policies[i % policies.length] };
  });
}

export async function editedQueries() {
  const warehouse = await openWarehouse(ROWS);
  for (const count of [100, 1000]) {
    await inScenario(warehouse, async (plan) => {
      const list = await mixedEdits(warehouse, count);
      const editing = await milliseconds(async () => {
        for (const edit of list) await plan.edit(edit);
      });
      const times = await timeQueries({ actuals: ({ mdx }) => warehouse.mdx(mdx), plan: ({ mdx }) => plan.mdx(mdx) });
      printRatios(
        `MDX after ${count} edits, which took ${(editing / count).toFixed(0)} ms each`,
        ["actuals, ms", "scenario, ms", "times as long"],
        times,
        "actuals",
        "plan",
      );
    });
  }
  await warehouse.close();
}
