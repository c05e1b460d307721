import { WirecubeError } from "../errors.js";

export const LIMITS = {
  /** Brackets, calls and operators within one another. */
  nesting: 200,
  /** Calculated members that each need the next. */
  recursion: 300,
  /** The tuples of one set, and the groups of one store request. */
  positions: 1_000_000,
  cells: 2_000_000,
  heldTuples: 10_000,
  /** The atomic cells of an edit whose weight is no rule. */
  weightedCells: 250_000,
  /** Moved cells that have met others, under an edit that has to count them. */
  meetingCells: 250_000,
} as const;

export function pastLimit(what: string, limit: number, wayOut: string): WirecubeError {
  return new WirecubeError("limit_exceeded", `${what} more than ${limit.toLocaleString("en")}. ${wayOut}`);
}

export function checkPositions(count: number): void {
  if (count > LIMITS.positions) {
    throw pastLimit("A set's positions come to", LIMITS.positions, "Use NON EMPTY, TopCount or a higher level.");
  }
}
