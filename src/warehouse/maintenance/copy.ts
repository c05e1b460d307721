import { WirecubeError } from "../../errors.js";
import { isSameFile, statsOf } from "../../store/file-identity.js";
import { stemFor } from "../../store/location.js";
import { openStore } from "../../store/open-store.js";
import type { OpenOptions, Store } from "../../store/store.js";

async function isEmpty(store: Store): Promise<boolean> {
  const { lastLoad, properties } = store.actuals().catalog;
  const hasLists = Boolean(properties.networks?.length || properties.links?.length);
  return (
    lastLoad === 0 && !hasLists && (await store.scenarioEvents()).size === 0 && (await store.tokens()).length === 0
  );
}

/** Gives the number of loads and of scenarios. After a failure the target is empty, and can be copied to again. */
export async function copyWarehouse(
  from: string,
  to: string,
  { memoryLimit, onWarning }: OpenOptions = {},
): Promise<Record<"loads" | "scenarios", number>> {
  if (stemFor(from) === stemFor(to) || isSameFile(statsOf(from), statsOf(to)))
    throw new WirecubeError("invalid_argument", `${to} is the warehouse itself. Name another.`);
  const source = await openStore(from, { create: false, memoryLimit, onWarning });
  try {
    const target = await openStore(to, { ...source.model.settings, memoryLimit, onWarning });
    try {
      if (!(await isEmpty(target)))
        throw new WirecubeError("conflict", `${to} holds a warehouse, and a copy overwrites nothing. Name another.`);
      await source.withContents((contents) => target.fill(contents));
      return { loads: target.actuals().catalog.stats.loads, scenarios: (await target.scenarioEvents()).size };
    } finally {
      await target.close();
    }
  } finally {
    await source.close();
  }
}
