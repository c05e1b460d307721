import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

const patience = { testTimeout: 120_000, hookTimeout: 120_000 };

/** These run on DuckDB among the unit tests, and on each ClickHouse among the system tests. */
const STORE_SUITE = [
  "test/store/engine.test.ts",
  "test/allocation/against-model.test.ts",
  "test/mdx/{drillthrough,rates}.test.ts",
  "test/warehouse/{flows,loads,packet-profile,retention}.test.ts",
];
const onEngine = (name) => ({
  test: { name, include: STORE_SUITE, globalSetup: "test/support/engine-setup.ts", ...patience },
});

export default defineConfig({
  test: {
    // On two cores the default is one, though most tests wait for another process.
    maxWorkers: Math.max(3, availableParallelism() - 1),
    projects: [
      {
        test: {
          name: "unit",
          isolate: false,
          include: ["test/**/*.test.ts"],
          exclude: ["test/system/**", "test/chdb/**"],
          ...patience,
        },
      },
      { test: { name: "system", include: ["test/system/**/*.test.ts"], ...patience } },
      onEngine("clickhouse"),
      onEngine("chdb"),
    ],
  },
});
