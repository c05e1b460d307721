import { once } from "node:events";
import { mkdirSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import type { Command } from "commander";
import { messageOf, WirecubeError } from "../../errors.js";
import { folderFor } from "../../store/location.js";
import { guardFiles, refuseUrl, withWarehouse } from "../connection.js";
import { DEFAULTS, serve } from "./serve.js";

const DEMO_WAREHOUSE = join("wirecube-demo", "demo.duckdb");

async function usualOrAnyPort(): Promise<number> {
  const probe = createServer().listen(DEFAULTS.port, DEFAULTS.host);
  const port = await once(probe, "listening").then(
    () => DEFAULTS.port,
    () => 0,
  );
  await new Promise((closed) => probe.close(closed));
  return port;
}

export function addDemo(program: Command): void {
  program
    .command("demo")
    .summary("try it all on a made-up capture")
    .description(
      `Write a made-up capture, load it, query it and edit it. Both files go beside ${DEMO_WAREHOUSE}, or beside --db.`,
    )
    .option("--serve", "then serve the web page on that warehouse, until stopped")
    .action(async (flags: { serve?: boolean }, command: Command) => {
      refuseUrl(command);
      // WIRECUBE_DB names the user's real warehouse, which the demo must leave alone.
      const db: string = program.getOptionValueSource("db") === "cli" ? program.getOptionValue("db") : DEMO_WAREHOUSE;
      guardFiles(db);
      try {
        mkdirSync(folderFor(db), { recursive: true });
      } catch (error) {
        throw new WirecubeError(
          "warehouse_unavailable",
          `The demo cannot make its folder (${messageOf(error)}). Run it elsewhere, or give --db.`,
        );
      }
      const { holdsOtherData, runTour } = await import("../demo/tour.js");
      await withWarehouse(
        command,
        async (warehouse, { format }) => {
          // Files that were dropped on the demo's page stay, and so does what was planned on them.
          if (!(flags.serve && (await holdsOtherData(warehouse)))) await runTour(warehouse, db, format);
        },
        { create: true, db },
      );
      if (!flags.serve) return;
      process.stdout.write("\nOpen this address in a browser to explore and plan. Ctrl-C stops the server.\n\n");
      await serve(command, db, { port: await usualOrAnyPort(), logLevel: "warn" });
    });
}
