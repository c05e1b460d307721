import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { checkpoint } from "../../../src/store/duckdb/checkpoint.js";
import { Database } from "../../../src/store/duckdb/database.js";
import { tempFolder } from "../../support/warehouse.js";

test("a checkpoint drops deleted rows, although a read was under way when it began", async () => {
  const database = await Database.open(join(tempFolder(), "w.duckdb"));
  onTestFinished(() => database.close());
  const [writer, reader] = [await database.connect(), await database.connect()];
  await writer.run(`CREATE TABLE warehouse.wirecube AS SELECT 'format_version' AS key;
    CREATE TABLE warehouse.t AS SELECT range AS a FROM range(300000);
    CHECKPOINT warehouse;
    DELETE FROM warehouse.t`);
  await reader.run("BEGIN; SELECT * FROM warehouse.wirecube");
  await Promise.all([reader.run("SELECT sleep_ms(300); COMMIT"), checkpoint(writer)]);
  const stored = await writer.rows("SELECT estimated_size::INTEGER AS n FROM duckdb_tables() WHERE table_name = 't'");
  for (const session of [writer, reader]) session.close();
  expect(stored).toEqual([{ n: 0 }]);
});
