import { amountIds, type Change, type ScenarioState, snapshotOf } from "../../allocation/history.js";
import { copiesCells, type Snapshot, type Step } from "../../allocation/step.js";
import { isoTime } from "../../cube/calendar.js";
import { CELLS } from "../../cube/cell-request.js";
import { WirecubeError } from "../../errors.js";
import type { Actuals } from "../../store/actuals.js";
import type { Instance } from "../execution/instance.js";
import type { Cancellable } from "../options.js";

export interface ExpiryOptions extends Cancellable {
  /** Gives the report, or the refusal, and changes nothing. */
  readonly dryRun?: boolean;
}

export interface Expiry {
  /** The time that was asked for, rounded down to the grain. */
  readonly before: string;
  /** How many atomic cells lost their addresses. */
  readonly cells: number;
}

/** Sums that differ by no more than this were only added up in another order. */
const ROUNDING = 1e-9;

const areSame = (a?: readonly number[], b?: readonly number[]) =>
  a?.every((value, i) => Math.abs(value - (b?.[i] ?? NaN)) <= ROUNDING * Math.abs(value)) ?? false;

const figuresOf = ({ edits }: Change) => edits.flatMap(({ cells, before, after }) => [cells, before, after]);

const isByAddress = (step: Step) =>
  step.kind === "amounts" ||
  [step.region, ...(step.kind === "rule" ? step.held : [])].some((region) => region.Source ?? region.Destination);

/** Tells whether a scenario's changes would come out the same once the addresses are gone. */
class ExpiryCheck {
  constructor(
    private readonly instance: Instance,
    private readonly now: Actuals,
    private readonly later: Actuals,
    private readonly signal?: AbortSignal,
  ) {}

  async check({ name, lastLoad, changes, undone }: ScenarioState): Promise<void> {
    const all = [...changes, ...undone.toReversed()];
    for (const [i, change] of all.entries()) {
      if (await this.#holds(name, snapshotOf({ lastLoad, changes: all.slice(0, i) }), change)) continue;
      const wayOut =
        i < changes.length ? "undo back to before it and rebase" : "rebase it, after which that cannot be redone";
      throw new WirecubeError(
        "conflict",
        `Nothing was changed, since change ${i + 1} in the scenario ${JSON.stringify(name)} needs those addresses. Keep them for longer, drop the scenario, or ${wayOut}.`,
      );
    }
  }

  async #holds(scenario: string, base: Required<Snapshot>, change: Change): Promise<boolean> {
    if (change.steps.some((step) => (copiesCells(step) || step.kind === "scale") && isByAddress(step))) {
      // An edit's report tells of one measure, but these change them all.
      const snapshot = { ...base, steps: [...base.steps, ...change.steps] };
      if (!areSame(await this.#totals(this.now, snapshot), await this.#totals(this.later, snapshot))) return false;
    }
    const later = await this.#replay(this.later, scenario, base, change);
    if (areSame(figuresOf(change), later)) return true;
    // Its expressions may read something else that has changed since, such as another scenario.
    const now = await this.#replay(this.now, scenario, base, change);
    return now ? areSame(now, later) : !change.steps.some(isByAddress);
  }

  /** Undefined where the edits are refused. */
  async #replay(actuals: Actuals, scenario: string, snapshot: Snapshot, { edits }: Change) {
    try {
      const { change } = await this.instance.run(actuals, { scenario, snapshot }, this.signal, [
        "prepareChange",
        edits,
        true,
      ]);
      await actuals.access.deleteAmounts(amountIds([change]));
      return figuresOf(change);
    } catch (error) {
      if (error instanceof WirecubeError && ["edit_refused", "invalid_query"].includes(error.code)) return undefined;
      throw error;
    }
  }

  async #totals(actuals: Actuals, snapshot: Snapshot): Promise<number[]> {
    const cube = actuals.model.cubes.Traffic;
    const reading = { kind: "sums", columns: [...cube.stored, CELLS] } as const;
    const { values } = await actuals
      .cells(snapshot)
      .read({ cube, where: [], groupBy: [], reading, limit: 1 }, this.signal);
    return values.map(([value]) => Number(value ?? 0));
  }
}

/** No load or scenario may change meanwhile. */
export async function expireAddresses(
  instance: Instance,
  time: Date,
  { dryRun, signal }: ExpiryOptions,
): Promise<Expiry> {
  const { store, scenarios, rewrites } = instance;
  const { grain } = store.model.settings;
  if (!(time.getUTCFullYear() >= 0 && time.getUTCFullYear() <= 9999))
    throw new WirecubeError("invalid_argument", "Give a time between the years 0 and 9999, such as 2026-01-01.");
  const seconds = Math.floor(time.getTime() / 1000 / grain) * grain;
  const before = BigInt(seconds);
  const actuals = store.actuals();
  const cells = await actuals.cellsWithAddresses(before, signal);
  if (cells > 0) {
    const expiry = new ExpiryCheck(instance, actuals, actuals.withoutAddresses(before), signal);
    for (const state of scenarios.all) await expiry.check(state);
    if (!dryRun) await store.expireAddresses(before, (commit) => rewrites.write(commit), signal);
  }
  return { before: isoTime(seconds), cells };
}
