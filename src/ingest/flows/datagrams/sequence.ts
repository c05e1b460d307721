const WRAP = 2 ** 32;
/** A longer jump is a restart. */
const LONGEST = { gap: 2 ** 20, reordering: 2 ** 10 };

/** Tells lost datagrams by the numbers of those that come. A protocol counts datagrams, or else records. */
export class Sequence {
  #latest = Number.NaN;
  #latestCount = Number.NaN;
  #wasLate = false;

  /**
   * Gives how many datagrams are missing before this one, or -1 for one that was missing and has come late. `count` is what it
   * adds to the number, or NaN where that cannot be told.
   */
  lostBefore(number: number, count: number): number {
    const step = ((number - this.#latest + 1.5 * WRAP) % WRAP) - WRAP / 2;
    const previous = this.#latestCount;
    const each = Math.max(previous, count, 1);
    // A restart can look like a late datagram, but then so does the next.
    if (step < 0 && -step <= LONGEST.reordering * each && !this.#wasLate) {
      this.#wasLate = true;
      return -1;
    }
    this.#wasLate = false;
    this.#latest = number;
    this.#latestCount = count;
    // Some exporters number a datagram by its last record, and not its first.
    if (!(step > previous && step <= LONGEST.gap * each) || step === count) return 0;
    return Math.round((step - previous) / each);
  }
}
