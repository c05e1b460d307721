import { DAY } from "../cube/calendar.js";
import { bridged, type Stretch, union } from "./stretches.js";

/** What a capture or a packet list covers: from its first packet to its last, but for silences of over a day. */
export class PacketTimes {
  first = Infinity;
  last = -Infinity;
  /** By day, its first packet and its last. No silence within a day can be too long. */
  readonly #days = new Map<number, { from: number; to: number }>();
  #latest = { from: Infinity, to: -Infinity };
  #dayStart = Infinity;

  /** This is called for each packet, and allocates only for a new day. */
  add(time: number): void {
    if (time < this.#dayStart || time >= this.#dayStart + DAY) this.#enterDay(time);
    const day = this.#latest;
    if (time > day.to) {
      day.to = time;
      if (time > this.last) this.last = time;
    }
    if (time < day.from) {
      day.from = time;
      if (time < this.first) this.first = time;
    }
  }

  /** An earlier load holds the packets so far. The capture went on without a break, so the rest starts at the last one. */
  forget(): void {
    const { last } = this;
    this.#days.clear();
    [this.first, this.last, this.#dayStart] = [Infinity, -Infinity, Infinity];
    if (last >= 0) this.add(last);
  }

  get stretches(): Stretch[] {
    const stretches = bridged([...this.#days.values()], (silence) => silence <= DAY);
    // A last packet on a whole second may be alone in its bucket.
    return union([...stretches, ...stretches.flatMap(({ to }) => (Number.isInteger(to) ? { from: to, to } : []))]);
  }

  #enterDay(time: number): void {
    this.#dayStart = Math.floor(time / DAY) * DAY;
    this.#latest = this.#days.get(this.#dayStart) ?? { from: Infinity, to: -Infinity };
    this.#days.set(this.#dayStart, this.#latest);
  }
}
