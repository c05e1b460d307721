import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { FAMILIES } from "../../src/mdx/functions/index.js";
import { commandIn, ENVIRONMENT, MAIN, must, ROOT } from "../support/command.js";
import { tempFolder, valuesOf, warehouseWith } from "../support/warehouse.js";

const page = (name) => readFileSync(join(ROOT, "docs", name), "utf8");
const blocks = (name, language) =>
  [...page(name).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].map(([, text]) => text);

/** A folder in which the examples' paths and imports work. */
function readersFolder() {
  const folder = tempFolder();
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules/wirecube"));
  symlinkSync(join(ROOT, "examples"), join(folder, "examples"));
  return folder;
}

test("the worked example prints what the page shows, and its MDX and its sheet give the same plan", async () => {
  const cwd = readersFolder();
  const env = { ...ENVIRONMENT, NODE: process.execPath, MAIN };
  const steps = blocks("planning.md", "console").join("").split(/^\$ /m).slice(1);
  expect(steps.length).toBeGreaterThan(10);
  for (const step of steps) {
    const [command, ...shown] = step.split("\n");
    expect(must("sh", ["-c", `wirecube() { "$NODE" "$MAIN" "$@"; }; ${command}`], { cwd, env })).toBe(shown.join("\n"));
  }
  const { run } = commandIn(cwd);
  run(["scenario", "create", "sheet"]);
  expect(run(["edit", "--scenario", "sheet", "--file", "-"], { input: blocks("planning.md", "csv")[0] }).status).toBe(
    0,
  );

  const warehouse = await warehouseWith([], {}, join(cwd, "wirecube.duckdb"));
  const [update, sideBySide] = blocks("planning.md", "mdx");
  const plan = await warehouse.scenarios.create("mdx");
  await plan.mdx(update);
  const may = "SELECT {[Measures].[Bytes], [Measures].[Utilization]} ON 0 FROM [Traffic] WHERE [Time].[2026-05]";
  for (const mine of ["mdx", "sheet"]) {
    expect(await valuesOf(await warehouse.scenarios.get(mine), may)).toEqual(
      await valuesOf(await warehouse.scenarios.get("q2"), may),
    );
  }
  // The uplink's HTTPS, as it is and 40% more, on 10G.
  const [actual, planned] = (await valuesOf(warehouse, sideBySide)).slice(-3);
  expect([actual, planned]).toEqual([expect.closeTo(0.68, 1), expect.closeTo(0.92, 1)]);
  expect(await valuesOf(warehouse, blocks("mdx.md", "mdx")[0])).toHaveLength(18);
  expect((await warehouse.sql(blocks("sql.md", "sql")[0])).rows.map(({ service }) => service)).toEqual([
    "https",
    "rsync",
    "dns",
  ]);
}, 120_000);

test.each(["library.md", "sketches.md"].flatMap((name) => blocks(name, "js")).map((program, i) => [i + 1, program]))(
  "program %d of the docs prints what its comments say",
  (_, program) => {
    const cwd = readersFolder();
    writeFileSync(join(cwd, "q1.csv"), must(process.execPath, ["examples/quarter.mjs"], { cwd }));
    writeFileSync(join(cwd, "program.mjs"), program);
    const comments = [...program.matchAll(/console\.log.*; \/\/ (.*\n)/g)].map(([, text]) => text);
    expect(must(process.execPath, ["program.mjs"], { cwd, env: { NO_COLOR: "1" } })).toBe(comments.join(""));
  },
);

test("the page on groups runs as it is written", () => {
  const cwd = readersFolder();
  const rows = ["10.1.0.1,10.2.0.1,1,5", "10.2.0.1,10.1.0.1,1,7"].map((row) => `2026-03-02T10:00Z,edge,uplink,${row}`);
  writeFileSync(join(cwd, "cells.csv"), `time,sensor,interface,src,dst,packets,bytes\n${rows.join("\n")}`);
  const script = `set -e; wirecube() { "$NODE" "$MAIN" "$@"; }; wirecube ingest cells.csv\n${blocks("groups.md", "sh")[0]}`;
  expect(must("sh", ["-c", script], { cwd, env: { ...ENVIRONMENT, NODE: process.execPath, MAIN } })).toContain(
    "Transit",
  );
  const { cells } = commandIn(cwd).json("mdx", blocks("groups.md", "mdx")[0], "--scenario", "berlin");
  expect(cells.map(({ value }) => value)).toEqual([null, 7, 7, null]);
});

test("every MDX function is listed with its usage", () => {
  expect(FAMILIES.flatMap(Object.keys).filter((usage) => !page("mdx.md").includes(`\`${usage}\``))).toEqual([]);
});

test("every link between pages leads to a page and a heading", () => {
  const pages = ["../README.md", ...readdirSync(join(ROOT, "docs")).filter((name) => name.endsWith(".md"))];
  for (const [, name, anchor] of pages.flatMap((each) => [
    ...page(each).matchAll(/\]\((?:docs\/)?([\w-]+\.md)#?(.*?)\)/g),
  ])) {
    const anchors = [...page(name).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
    expect(["", ...anchors], name).toContain(anchor);
  }
});
