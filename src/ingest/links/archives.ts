// RRDtool and vnStat keep the same traffic several times over, in longer rows the further back they reach.
import type { Period } from "./series.js";

export interface Archive {
  /** Where its oldest row starts, known or not. */
  readonly from: number;
  /** The known rows, in order. */
  readonly rows: readonly Period[];
}

/** The part of a row before the finer archives begin. */
function remainder(row: Period, edge: number, finer: readonly Period[], areGapsEmpty: boolean): Period {
  const inside = finer.filter(({ from }) => from < row.to);
  const isKnown = areGapsEmpty || inside.reduce((sum, { from, to }) => sum + to - from, 0) === row.to - edge;
  const rest = inside.reduce((left, { amount }) => left - amount, row.amount);
  const share = (row.amount * (edge - row.from)) / (row.to - row.from);
  return { from: row.from, to: edge, amount: isKnown && rest >= 0 ? rest : share };
}

/**
 * Each time from the finest archive that reaches back to it. A gap there stays one. `areGapsEmpty` says that a coarse row
 * sums the finer ones that there are, where otherwise it takes their mean for its gaps too.
 */
export function finestRows(finestFirst: readonly Archive[], areGapsEmpty: boolean): Period[] {
  let taken: Period[] = [];
  let edge = Infinity;
  for (const { from, rows } of finestFirst) {
    const older = rows
      .filter((row) => row.from < edge)
      .map((row) => (row.to <= edge ? row : remainder(row, edge, taken, areGapsEmpty)));
    taken = older.concat(taken);
    edge = Math.min(edge, from);
  }
  return taken;
}
