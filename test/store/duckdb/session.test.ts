import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { Database } from "../../../src/store/duckdb/database.js";
import { tempFolder } from "../../support/warehouse.js";

/** Several of the engine's row groups. */
const ROWS = 420_000;

test("no read sees a large rewrite's new rows beside the old ones while it commits", async () => {
  const database = await Database.open(join(tempFolder(), "w.duckdb"));
  onTestFinished(() => database.close());
  await database.use((session) =>
    session.run(`CREATE TABLE warehouse.t AS SELECT range AS a, hash(range) AS b FROM range(${ROWS})`),
  );
  const seen = new Set();
  let isDone = false;
  const read = async (session) => {
    while (!isDone) seen.add(`${await session.numbers("SELECT count(b), sum(a) FROM warehouse.t WHERE b > 0")}`);
  };
  const rewrite = async (session) => {
    const all = { values: ["*"], from: "warehouse.t", replaces: "a >= 0" };
    for (let i = 0; i < 6; i++) await session.rewriting(() => session.transaction(() => session.derive("t", all)));
  };
  await Promise.all([database.use(read), database.use(rewrite).finally(() => (isDone = true))]);
  expect(seen.size).toBe(1);
});
