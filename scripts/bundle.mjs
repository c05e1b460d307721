// Bundles the command and the threads. Node loads modules one by one, which is most of the time that each takes to start.
import { readdirSync, rmSync } from "node:fs";
import { build } from "vite";

const COMMAND = "dist/cli";
const THREADS = {
  decoder: "dist/ingest/worker.js",
  collector: "dist/capture/collector/thread.js",
  tasks: "dist/warehouse/execution/thread.js",
};

/** The source calls `require` through `createRequire`, which the bundler does not follow. */
const followRequire = {
  name: "follow-require",
  transform: (code, path) => (path.endsWith("/duckdb/driver.js") ? code.replace(/^const require = .*/m, "") : null),
};
const removeModules = {
  name: "remove-modules",
  renderStart() {
    for (const name of readdirSync(COMMAND)) if (name !== "bin.cjs") rmSync(`${COMMAND}/${name}`, { recursive: true });
  },
};

const bundle = (input, outDir, { plugins, ssr, license } = {}) =>
  build({
    configFile: false,
    logLevel: "warn",
    plugins,
    ssr,
    build: {
      ssr: true,
      // As `var`, a constant would be read from memory in every hot loop.
      rolldownOptions: { input, output: { topLevelVar: false } },
      target: "node20",
      outDir,
      assetsDir: "",
      emptyOutDir: false,
      license,
    },
  });

await bundle(`${COMMAND}/main.js`, COMMAND, {
  plugins: [followRequire, removeModules],
  // Only those of hundreds of files each. The rest stay dependencies, which users can update.
  ssr: { noExternal: ["@duckdb/node-api", "typebox"] },
  license: { fileName: "licenses.md" },
});
// One by one, so that neither is split along what they share.
for (const [name, entry] of Object.entries(THREADS)) await bundle({ [name]: entry }, "dist/threads");
