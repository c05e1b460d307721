export interface Share {
  readonly bucket: number;
  /** Packets first, then each further measure. */
  readonly amounts: readonly bigint[];
}

const LARGEST_PACKET = 65_535n;

/**
 * Splits a flow over the buckets from `start` to `end`, in seconds. Packets go by the time spent in each bucket and
 * the other measures follow the packets. Each share is a difference of rounded running totals, so they add up exactly.
 */
export function* spread(start: number, end: number, grain: number, totals: readonly bigint[]): Generator<Share> {
  const micros = (seconds: number) => BigInt(Math.round((seconds - start) * 1e6));
  const duration = micros(end);
  const [packets = 0n, bytes = 0n] = totals;
  // With more bytes than they could hold, the packets are only a placeholder.
  const isByTime = packets === 0n || bytes > packets * LARGEST_PACKET;
  let before = totals.map(() => 0n);
  for (let bucket = Math.floor(start / grain), isLast = false; !isLast; bucket++) {
    const elapsed = micros((bucket + 1) * grain);
    isLast = elapsed >= duration;
    const sent = isLast ? packets : (2n * packets * elapsed + duration) / (2n * duration);
    const running = isLast
      ? totals
      : totals.map((total) => (isByTime ? (total * elapsed) / duration : (total * sent) / packets));
    const amounts = running.map((total, i) => total - (before[i] ?? 0n));
    before = [...running];
    if (amounts.some((amount) => amount > 0n)) yield { bucket, amounts };
  }
}
