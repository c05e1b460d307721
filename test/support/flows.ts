import { frameFrom, NOON, SECOND } from "./frames.js";

/** A packet of the flow with this number. Flows share their hosts in fours, so a cell holds several. */
export function flowPacket(flow, { second = 0, size = 100, service = 443 } = {}) {
  return {
    time: NOON + (BigInt(Math.round(second * 1e6)) * SECOND) / 1_000_000n,
    data: frameFrom(flow >> 2, 40000 + (flow & 3), service),
    originalLength: size,
  };
}
