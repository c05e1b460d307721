import { MINUTE } from "../../../cube/calendar.js";
import type { Clock } from "./flow-fields.js";

export const WAITING = { seconds: 30 * MINUTE, bytes: 64e6 };
/** What a set takes besides its own bytes. */
const OVERHEAD = 256;

export interface WaitingSet {
  /** A copy, with its header. */
  readonly view: DataView;
  readonly clock: Clock;
  readonly arrival: number;
}

/** Data that has come before its template. The oldest is given up first. */
export class WaitingSets {
  /** The oldest first, each with the name of the template that it waits for. */
  readonly #all = new Map<WaitingSet, string>();
  readonly #byTemplate = new Map<string, Set<WaitingSet>>();
  #bytes = 0;

  constructor(private readonly onGivenUp: (template: string) => void) {}

  add(template: string, set: WaitingSet): void {
    this.#all.set(set, template);
    this.#byTemplate.set(template, (this.#byTemplate.get(template) ?? new Set()).add(set));
    this.#bytes += set.view.byteLength + OVERHEAD;
    this.giveUp(set.arrival);
  }

  take(template: string): WaitingSet[] {
    const sets = [...(this.#byTemplate.get(template) ?? [])];
    for (const set of sets) this.#remove(set, template);
    return sets;
  }

  /** On those that have waited too long by now, or have no room. */
  giveUp(now: number): void {
    for (const [set, template] of this.#all) {
      if (this.#bytes <= WAITING.bytes && now - set.arrival <= WAITING.seconds) return;
      this.#remove(set, template);
      this.onGivenUp(template);
    }
  }

  #remove(set: WaitingSet, template: string): void {
    const own = this.#byTemplate.get(template);
    own?.delete(set);
    if (own?.size === 0) this.#byTemplate.delete(template);
    this.#all.delete(set);
    this.#bytes -= set.view.byteLength + OVERHEAD;
  }
}
