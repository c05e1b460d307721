// Builds src/ and web/ into an emptied dist/, so that no removed file lingers in the package.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  chmodSync,
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";

const STAMP = "dist/.inputs";

const under = (folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name));
const inputs = [...under("src"), ...under("web"), ...under("scripts"), "package-lock.json", "tsconfig.json"];
const hash = createHash("sha256");
for (const path of inputs.sort())
  if (statSync(path, { throwIfNoEntry: false })?.isFile()) hash.update(path).update(readFileSync(path));
const stamp = hash.digest("hex");
if (existsSync(STAMP) && readFileSync(STAMP, "utf8") === stamp) process.exit();

rmSync("dist", { recursive: true, force: true });
for (const command of [
  ["node_modules/typescript/bin/tsc"],
  ["scripts/bundle.mjs"],
  ["node_modules/vite/bin/vite.js", "build", "web", "--logLevel", "warn"],
]) {
  const { status } = spawnSync(process.execPath, command, { stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
}
// The bundler lists the licences of code only, and the font's asks to go along with it.
copyFileSync("node_modules/@fontsource-variable/inter/LICENSE", "dist/web/font-license.txt");
chmodSync("dist/cli/bin.cjs", 0o755);
writeFileSync(STAMP, stamp);
