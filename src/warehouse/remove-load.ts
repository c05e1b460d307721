import { WirecubeError } from "../errors.js";
import type { Load } from "../ingest/load.js";
import type { Planner } from "./planner.js";
import type { Workings } from "./workings.js";

export interface Removal extends Load {
  /** The scenarios whose edits were run again without the load. */
  readonly rebased: readonly string[];
}

export interface RemovalOptions {
  /** Lets the scenarios that see the load be rebased. */
  readonly rebase?: boolean;
  /** For their logs. */
  readonly author?: string;
}

/** @internal */
export function loadNumbered(loads: readonly Load[], id: number): Load {
  const load = loads.find((each) => each.id === id);
  if (load === undefined)
    throw new WirecubeError("not_found", `There is no load ${id}. List them with: wirecube loads`);
  return load;
}

/** @internal No load or scenario may change meanwhile. */
export async function removeLoad(
  { store, scenarios }: Workings,
  planner: Planner,
  id: number,
  { rebase, author }: RemovalOptions,
): Promise<Removal> {
  const loads = await store.loads();
  const load = loadNumbered(loads, id);
  const sequel = loads.findLast(({ continues }) => continues === id);
  if (sequel) {
    throw new WirecubeError(
      "conflict",
      `Load ${sequel.id} holds only what was added to the file of load ${id}. Remove load ${sequel.id} first.`,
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
  await planner.rebaseWithin(dependents, { author, note: `Load ${id} was removed.` }, (replan, publish) =>
    store.removeLoad(id, replan, publish),
  );
  return { ...load, rebased: dependents.map(({ name }) => name) };
}
