import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { WirecubeError } from "../../errors.js";
import type { Format } from "../../output/print.js";
import { printLoads } from "../../output/printers/loads.js";
import { printResult } from "../../output/printers/result.js";
import { folderFor } from "../../store/location.js";
import { refuseWarehouseFile } from "../../store/warehouse-files.js";
import type { Connection } from "../remote/connection-types.js";
import { demoCapture } from "./capture.js";

const CAPTURE = "wirecube-demo.pcapng";
const SCENARIO = "growth";

const PIVOT = `SELECT NON EMPTY [Time].[Month].Members * [Interface].[Interface].Members ON COLUMNS,
  {[Protocol].[All], [Protocol].[Port].Members} ON ROWS FROM [Traffic] WHERE [Measures].[Bytes]`;
const EDIT = `UPDATE CUBE [Traffic]
  SET ([Measures].[Bytes], [Time].[2026-03], [Protocol].[TCP].[https]) = 2e9 USE_WEIGHTED_ALLOCATION`;

const shellWord = (text: string) => (/^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

export async function holdsOtherData(warehouse: Connection): Promise<boolean> {
  return (await warehouse.listLoads({})).some(({ name }) => name !== CAPTURE);
}

/** Shows each step as the command that does it. In a format other than a table, only the last pivot is printed. */
export async function runTour(warehouse: Connection, db: string, format: Format): Promise<void> {
  if (await holdsOtherData(warehouse)) {
    throw new WirecubeError(
      "conflict",
      `${db} holds other data, and the demo needs a warehouse of its own. Name another with --db.`,
    );
  }
  const say = (text: string) => format === "table" && process.stdout.write(`${text}\n`);
  const show = async (statement: string, scenario?: string, isLast = false) => {
    say(`$ wirecube mdx ${scenario ? `--scenario ${scenario} ` : ""}"${statement}"\n`);
    const result = await warehouse.mdx({ statement, scenario });
    if (format === "table" || isLast) await printResult(format, result);
  };

  const capture = join(folderFor(db), CAPTURE);
  refuseWarehouseFile(capture);
  await writeFile(capture, demoCapture());
  say(`1. Load eight weeks of made-up traffic on three links.\n\n$ export WIRECUBE_DB=${shellWord(db)}`);
  say(`$ wirecube ingest ${shellWord(capture)} --sensor wan\n`);
  const report = await warehouse.ingest(capture, { sensor: "wan" });
  if (format === "table") await printLoads(format, [report]);

  say("\n2. Before: the bytes of each service, by month and link.\n");
  await show(PIVOT);

  say(`\n3. What if HTTPS came to 2 GB in March, in the same shape?\n\n$ wirecube scenario create ${SCENARIO}`);
  if ((await warehouse.listScenarios({})).some(({ name }) => name === SCENARIO))
    await warehouse.dropScenario({ name: SCENARIO });
  await warehouse.createScenario({ name: SCENARIO });
  await show(EDIT, SCENARIO);

  say("\n4. After: each link takes its share in the scenario. The actuals have not changed.\n");
  await show(PIVOT, SCENARIO, true);
}
