export interface Reading {
  readonly seconds: number;
  readonly total: bigint;
}

/** A wrap that gives no more than this needs no other evidence: few counters are reset that close to their top. */
const SMALL_RISE = 2 ** 28;
/** A larger one must be within this factor of the counter's fastest rise elsewhere. */
const PLAUSIBLE_BURST = 2;

/** `fastest` is the counter's highest rise per second where it did not fall. */
export const isPlausibleWrap = (rise: number, seconds: number, fastest: number) =>
  rise <= SMALL_RISE || rise / Math.max(seconds, 1) <= PLAUSIBLE_BURST * fastest;

/**
 * The rise of one counter from each reading to the next; the first is a baseline and has none. A total that falls has
 * wrapped if that gives a plausible rise. Otherwise it was reset, and has counted from zero since.
 */
export function rises(readings: readonly Reading[], onReset: (reading: Reading) => void): (bigint | undefined)[] {
  const modulus = readings.every(({ total }) => total < 2n ** 32n) ? 2n ** 32n : 2n ** 64n;
  const rate = (rise: bigint, from: Reading, to: Reading) => Number(rise) / Math.max(to.seconds - from.seconds, 1);
  const fastest = readings.reduce(
    (most, to, i) => Math.max(most, rate(to.total - (readings[i - 1] ?? to).total, readings[i - 1] ?? to, to)),
    0,
  );
  return readings.map((to, i) => {
    const from = readings[i - 1];
    if (from === undefined) return undefined;
    if (to.total >= from.total) return to.total - from.total;
    const wrapped = modulus - from.total + to.total;
    if (isPlausibleWrap(Number(wrapped), to.seconds - from.seconds, fastest)) return wrapped;
    onReset(to);
    return to.total;
  });
}
