/** A link's bits per second, each from a time on, in order. One that has always held is from -Infinity. */
export type CapacityHistory = readonly { readonly from: number; readonly bitsPerSecond: number }[];

export const steadyCapacity = (bitsPerSecond: number): CapacityHistory => [{ from: -Infinity, bitsPerSecond }];

export const isDated = (history: CapacityHistory) => history.some(({ from }) => from > -Infinity);

export function capacityAt(history: CapacityHistory | undefined, time: number): number | undefined {
  return history?.findLast(({ from }) => from <= time)?.bitsPerSecond;
}

/** Each capacity with the time in which it holds. */
export function erasOf(history: CapacityHistory) {
  return history.map((own, i) => ({ ...own, to: history[i + 1]?.from ?? Infinity }));
}

/** When the capacity last rose, up to a time. */
export function latestUpgrade(history: CapacityHistory, until: number): number | undefined {
  return history.findLast(
    ({ from, bitsPerSecond }, i) => from <= until && bitsPerSecond > (history[i - 1]?.bitsPerSecond ?? Infinity),
  )?.from;
}

/** The sum of several links', while all of them are known. */
export function jointCapacity(histories: readonly CapacityHistory[]): CapacityHistory {
  return [...new Set(histories.flat().map(({ from }) => from))]
    .sort((a, b) => a - b)
    .map((from) => ({ from, bitsPerSecond: histories.reduce((sum, own) => sum + (capacityAt(own, from) ?? NaN), 0) }))
    .filter(({ bitsPerSecond }) => bitsPerSecond > 0);
}
