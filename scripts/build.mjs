// Builds src/ and web/ into an emptied dist/, so that no removed file lingers in the package.
import { spawnSync } from "node:child_process";
import { chmodSync, copyFileSync, rmSync } from "node:fs";

rmSync("dist", { recursive: true, force: true });
for (const command of [["typescript/bin/tsc"], ["vite/bin/vite.js", "build", "web", "--logLevel", "warn"]]) {
  const { status } = spawnSync(process.execPath, command.with(0, `node_modules/${command[0]}`), { stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
}
// The bundler lists the licences of code only, and the font's asks to go along with it.
copyFileSync("node_modules/@fontsource-variable/inter/LICENSE", "dist/web/font-license.txt");
chmodSync("dist/cli/bin.cjs", 0o755);
