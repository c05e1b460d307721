// Which packets a replay sends, and how much faster a plan has them go.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { WarehouseSettings } from "../../cube/settings.js";
import { TIME } from "../../cube/time-dimension.js";
import { inContext, WirecubeError } from "../../errors.js";
import type { ContentFile } from "../../ingest/content/content-file.js";
import type { IngestOptions } from "../../ingest/load.js";
import { ACTUALS } from "../../mdx/members/schema.js";
import { bracketed } from "../../mdx/syntax/tree.js";
import type { KeySelection } from "../../warehouse/reports/key-selection.js";
import { openService } from "../../warehouse/service.js";
import { memberOf, sliceOf } from "../arguments/members.js";
import { cubeOf } from "../arguments/options.js";
import type { Connection } from "../remote/connection-types.js";

const SCRATCH_MEMORY = 256 * 2 ** 20;

async function* copies(file: ContentFile): AsyncGenerator<Uint8Array> {
  for (const chunk of file.chunks()) yield chunk.slice();
}

/** The members are looked up in a scratch cube of the file alone, so they mean just what they do in a query. */
export async function selectionIn(
  file: ContentFile,
  given: readonly string[],
  labels: IngestOptions,
  settings: Partial<WarehouseSettings>,
  signal: AbortSignal,
): Promise<KeySelection> {
  const folder = mkdtempSync(join(tmpdir(), "wirecube-"));
  try {
    const scratch = await openService(join(folder, "scratch.duckdb"), { ...settings, memoryLimit: SCRATCH_MEMORY });
    try {
      const slice = sliceOf(cubeOf(scratch), given);
      await scratch.ingest(copies(file), { ...labels, sketches: false, signal });
      return await scratch.keySelection(slice).catch((error) => Promise.reject(inContext(`${labels.name}`, error)));
    } finally {
      await scratch.close();
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export interface PlanFlags {
  readonly scenario: string;
  readonly period?: string;
  readonly baseline?: string;
}

/** The mean rates of the members, in bits per second. */
export async function ratesOf(
  warehouse: Connection,
  { [TIME]: times = ["[Time].[All]"], ...others }: KeySelection["members"],
  { scenario, period, baseline }: PlanFlags,
): Promise<Record<"plan" | "actuals", number>> {
  const rate = async (side: string, when: string | undefined) => {
    const time = when === undefined ? times : [memberOf(cubeOf(warehouse), TIME, when)];
    const sets = [[side], time, ...Object.values(others)].map((members) => `{${members.join(", ")}}`);
    const answer = await warehouse.mdx({
      statement: `SELECT [Measures].[Bits per Second] ON 0 FROM [Traffic] WHERE ${sets.join(" * ")}`,
      scenario,
    });
    return Number("cells" in answer && answer.cells[0]?.value);
  };
  const actualsIn = (when?: string) => rate(`[Scenario].${bracketed(ACTUALS)}`, when);
  const plan = await rate("[Scenario].DefaultMember", period);
  const actuals = (await actualsIn(baseline ?? period)) || (baseline === undefined ? await actualsIn() : 0);
  if (plan > 0 && actuals > 0) return { plan, actuals };
  throw new WirecubeError(
    "conflict",
    `The selection has no traffic in ${actuals > 0 ? `the scenario ${scenario}` : "the actuals"}, so there is no ratio to replay it at. Check the members and the periods.`,
  );
}
