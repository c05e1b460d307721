import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { migrations, sqlFile } from "../../src/store/sql-files.js";
import { must, ROOT } from "../support/command.js";
import { tempFolder } from "../support/warehouse.js";

test("SQL files read the same with Windows' line ends and a byte order mark", () => {
  const copy = tempFolder();
  for (const path of ["package.json", "sql", "dist/package", "dist/errors.js", "dist/store/sql-files.js"])
    cpSync(join(ROOT, path), join(copy, path), { recursive: true });
  for (const name of readdirSync(join(copy, "sql"), { recursive: true }).filter((each) => each.endsWith(".sql"))) {
    const path = join(copy, "sql", name);
    writeFileSync(path, `\uFEFF${readFileSync(path, "utf8").replace(/\r?\n/g, "\r\n")}`);
  }
  const program = `import { migrations, sqlFile } from "${pathToFileURL(join(copy, "dist/store/sql-files.js"))}";
    console.log(JSON.stringify([migrations("clickhouse"), sqlFile("clickhouse", "views/traffic.sql")]));`;
  expect(JSON.parse(must(process.execPath, ["--input-type=module", "--eval", program]))).toEqual([
    migrations("clickhouse"),
    sqlFile("clickhouse", "views/traffic.sql"),
  ]);
});
