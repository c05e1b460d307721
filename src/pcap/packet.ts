import type { Direction } from "./records.js";

/** A packet as the writers take it. */
export interface Packet {
  /** Nanoseconds since 1970. */
  readonly time: bigint;
  readonly data: Uint8Array;
  /** The length on the wire; by default that of `data`. */
  readonly originalLength?: number;
  readonly queue?: number;
  readonly direction?: Direction;
  readonly comment?: string;
  /** The Toeplitz hash by which a card spreads packets over its queues. */
  readonly rssHash?: number;
}

export const NANOSECONDS_PER_SECOND = 1_000_000_000n;
