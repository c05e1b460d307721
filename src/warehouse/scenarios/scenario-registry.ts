import { amountIds, applyEvent, emptyState, type ScenarioEvent, type ScenarioState } from "../../allocation/history.js";
import { WirecubeError } from "../../errors.js";
import { ACTUALS } from "../../mdx/members/schema.js";
import { compareText } from "../../mdx/members/stored-hierarchy.js";
import { didYouMean, nearest } from "../../mdx/suggestions.js";
import type { Store } from "../../store/store.js";

const MAX_NAME_LENGTH = 100;

const folded = (name: string) => name.toLowerCase();

/** The scenarios as they stand, by name in any letter case. */
export class ScenarioRegistry {
  readonly #states = new Map<string, ScenarioState>();

  /** Also clears away the stored amounts that no scenario needs. No query can be reading them yet. */
  static async load(store: Store): Promise<ScenarioRegistry> {
    const table = new ScenarioRegistry();
    for (const [name, events] of await store.scenarioEvents())
      table.#states.set(folded(name), events.reduce(applyEvent, emptyState(name)));
    const needed = new Set(table.all.flatMap(({ changes, undone }) => amountIds([...changes, ...undone])));
    await store.actuals().access.deleteAmounts((await store.amountIds()).filter((id) => !needed.has(id)));
    return table;
  }

  get all(): ScenarioState[] {
    return [...this.#states.values()].sort((a, b) => compareText(a.name, b.name));
  }

  get(name: string): ScenarioState {
    const state = this.#states.get(folded(name));
    if (state) return state;
    if (folded(name) === folded(ACTUALS))
      throw new WirecubeError(
        "not_found",
        `${name} stands for the loaded data, which is no scenario. Name a scenario here.`,
      );
    const similar = didYouMean(nearest(name, this.all, (each) => each.name).map((each) => JSON.stringify(each.name)));
    throw new WirecubeError(
      "not_found",
      `There is no scenario ${JSON.stringify(name)}.${similar} Create one with: wirecube scenario create NAME`,
    );
  }

  /** Undefined for no name, and for the name of the actuals. */
  unlessActuals(name: string | undefined): ScenarioState | undefined {
    return name === undefined || folded(name) === folded(ACTUALS) ? undefined : this.get(name);
  }

  checkNewName(name: string): void {
    // A name of dots alone could not stand in a URL's path.
    if (name !== name.trim() || name.length > MAX_NAME_LENGTH || /^\.*$|[\p{Cc}\p{Cs}]/u.test(name)) {
      throw new WirecubeError(
        "invalid_argument",
        `A scenario's name is 1 to ${MAX_NAME_LENGTH} printable characters, with no space at either end.`,
      );
    }
    if (folded(name) === folded(ACTUALS))
      throw new WirecubeError("invalid_argument", `${name} stands for the loaded data. Choose another name.`);
    const existing = this.#states.get(folded(name));
    if (existing)
      throw new WirecubeError(
        "conflict",
        `There is a scenario ${JSON.stringify(existing.name)} already. Choose another name, or drop it first.`,
      );
  }

  /** For an event that has been stored. */
  apply(state: ScenarioState, event: ScenarioEvent): ScenarioState {
    const next = applyEvent(state, event);
    this.#states.set(folded(state.name), next);
    return next;
  }

  delete(name: string): void {
    this.#states.delete(folded(name));
  }
}
