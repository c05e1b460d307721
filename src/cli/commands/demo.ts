import { mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Command } from "commander";
import { messageOf, WirecubeError } from "../../errors.js";
import { refuseUrl, withWarehouse } from "../connection.js";

const DEMO_WAREHOUSE = join("wirecube-demo", "demo.duckdb");

export function addDemo(program: Command): void {
  program
    .command("demo")
    .summary("try it all on a made-up capture")
    .description(
      `Write a made-up capture, load it, query it and edit it. Both files go beside ${DEMO_WAREHOUSE}, or beside --db.`,
    )
    .action(async (_, command: Command) => {
      refuseUrl(command);
      // WIRECUBE_DB names the user's real warehouse, which the demo must leave alone.
      const db: string = program.getOptionValueSource("db") === "cli" ? program.getOptionValue("db") : DEMO_WAREHOUSE;
      try {
        mkdirSync(dirname(db), { recursive: true });
      } catch (error) {
        throw new WirecubeError(
          "warehouse_unavailable",
          `The demo cannot make its folder (${messageOf(error)}). Run it elsewhere, or give --db.`,
        );
      }
      const { runTour } = await import("../demo/tour.js");
      await withWarehouse(command, (warehouse, { format }) => runTour(warehouse, db, format), { create: true, db });
    });
}
