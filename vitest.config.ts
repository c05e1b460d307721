import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";

const common = { isolate: false, testTimeout: 120_000, hookTimeout: 120_000 };

/** These run on DuckDB among the unit tests, and on each ClickHouse among the system tests. */
const STORE_SUITE = [
  "test/store/engine.test.ts",
  "test/{allocation,coverage}/against-model.test.ts",
  "test/allocation/plans-against-model.test.ts",
  "test/coverage/rows.test.ts",
  "test/cube/groups/*.test.ts",
  "test/ingest/links/reloading.test.ts",
  "test/mdx/{drillthrough,rates}.test.ts",
  "test/warehouse/reports/{flows,headroom,packet-profile}.test.ts",
];
/** These make many warehouses, which chdb is slowest at. */
const MANY_WAREHOUSES = [
  "test/warehouse/maintenance/{loads,merging,retention}.test.ts",
  "test/allocation/{growth,moves}.test.ts",
  "test/warehouse/reports/{failures,forecast}.test.ts",
];
const onEngine = (name, ...more) => ({
  test: { name, include: [...STORE_SUITE, ...more], globalSetup: "test/support/engine-setup.ts", ...common },
});

/** Started last, the longest test would run on alone. */
class LongestFirst extends BaseSequencer {
  async sort(files) {
    const isLongest = ({ moduleId }) => Number(moduleId.endsWith("server-kills.test.ts"));
    return (await super.sort(files)).sort((a, b) => isLongest(b) - isLongest(a));
  }
}

export default defineConfig({
  test: {
    sequence: { sequencer: LongestFirst },
    // On two cores the default is one, though most tests wait for another process.
    maxWorkers: Math.max(3, availableParallelism() - 1),
    projects: [
      {
        test: {
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: ["test/system/**", "test/chdb/**"],
          ...common,
        },
      },
      { test: { name: "system", include: ["test/system/**/*.test.ts"], ...common } },
      onEngine("clickhouse", ...MANY_WAREHOUSES),
      onEngine("chdb"),
    ],
  },
});
