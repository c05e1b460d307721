import type { Cube } from "../../../cube/model.js";
import { type LoadCatalog, loadCatalog } from "../catalog.js";
import type { Change } from "../engine.js";
import { type Layout, writeLayout } from "../segments.js";
import { compact } from "./compact.js";
import type { MergeStep } from "./policy.js";
import { rollUpTail } from "./roll-up-tail.js";

async function layoutAfter(change: Change, cube: Cube, catalog: LoadCatalog, step: MergeStep): Promise<Layout> {
  const { layout } = catalog;
  if (step.kind === "rollUp") return rollUpTail(change, cube, catalog, step.limit);
  if (step.kind === "join") return { ...layout, segments: step.segments };
  const compacted = await compact(change, cube, step.segment, step.mostRows);
  return { ...layout, segments: layout.segments.map((own) => (own.through === compacted.through ? compacted : own)) };
}

/** Gives the catalog as it will be after the commit. No answer changes. */
export async function runMergeStep(
  change: Change,
  cube: Cube,
  catalog: LoadCatalog,
  step: MergeStep,
): Promise<LoadCatalog> {
  return loadCatalog({ ...catalog, layout: await writeLayout(change, await layoutAfter(change, cube, catalog, step)) });
}
