import { WirecubeError } from "../../errors.js";
import { hasLinkCounters, type Load } from "../../ingest/load.js";
import type { Store } from "../../store/store.js";
import type { Instance } from "../execution/instance.js";
import type { ScenarioManager } from "../scenarios/scenario-manager.js";

export interface Removal extends Load {
  /** The scenarios whose edits were run again without the load. */
  readonly rebased: readonly string[];
  /** Set where the warehouse may not be as if the file had never been loaded. */
  readonly note?: string;
}

export interface RemovalOptions {
  /** Lets the scenarios that see the load be rebased. */
  readonly rebase?: boolean;
  /** For their logs. */
  readonly author?: string;
}

export async function loadNumbered(store: Store, id: number): Promise<Load> {
  const [load] = Number.isSafeInteger(id) && id > 0 ? await store.loads({ after: id - 1, before: id + 1 }) : [];
  if (load === undefined)
    throw new WirecubeError("not_found", `There is no load ${id}. List them with: wirecube loads`);
  return load;
}

/** No load or scenario may change meanwhile. */
export async function removeLoad(
  { store, scenarios }: Instance,
  manager: ScenarioManager,
  id: number,
  { rebase, author }: RemovalOptions,
): Promise<Removal> {
  const load = await loadNumbered(store, id);
  const sequel = await store.sequelOf(id);
  if (sequel) {
    throw new WirecubeError(
      "conflict",
      `Load ${sequel} holds only what was added to the file of load ${id}. Remove load ${sequel} first.`,
    );
  }
  const dependents = scenarios.all.filter(({ lastLoad }) => lastLoad >= id);
  if (dependents.length > 0 && !rebase) {
    const names = dependents.map(({ name }) => JSON.stringify(name)).join(", ");
    throw new WirecubeError(
      "conflict",
      `These scenarios see load ${id}: ${names}. Add --rebase to run their edits again without it, or drop them.`,
    );
  }
  await manager.rebaseWithin(dependents, { author, note: `Load ${id} was removed.` }, (replan, publish) =>
    store.removeLoad(id, replan, publish),
  );
  const rebased = dependents.map(({ name }) => name);
  const hasLater = hasLinkCounters(load) && (await store.loads({ after: id, limit: 1 })).length > 0;
  if (!hasLater) return { ...load, rebased };
  return {
    ...load,
    rebased,
    note: "Later counters of these links left out the time that it covered. To fill that, load their files again.",
  };
}
