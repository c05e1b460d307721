// Replaces the modules in dist/cli with a bundle. Node loads modules one by one, which is most of a short command's time.
import { readdirSync, rmSync } from "node:fs";
import { build } from "vite";

const FOLDER = "dist/cli";

/** The source calls `require` through `createRequire`, which the bundler does not follow. */
const followRequire = {
  name: "follow-require",
  transform: (code, path) => (path.endsWith("/duckdb/driver.js") ? code.replace(/^const require = .*/m, "") : null),
};
const removeModules = {
  name: "remove-modules",
  renderStart() {
    for (const name of readdirSync(FOLDER)) if (name !== "bin.cjs") rmSync(`${FOLDER}/${name}`, { recursive: true });
  },
};

await build({
  configFile: false,
  logLevel: "warn",
  plugins: [followRequire, removeModules],
  // Only those of hundreds of files each. The rest stay dependencies, which users can update.
  ssr: { noExternal: ["@duckdb/node-api", "typebox"] },
  build: {
    ssr: `${FOLDER}/main.js`,
    target: "node20",
    outDir: FOLDER,
    assetsDir: "",
    emptyOutDir: false,
    license: { fileName: "licenses.md" },
  },
});
