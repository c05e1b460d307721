import { refuse } from "../../allocation/allocate.js";
import type { Step } from "../../allocation/step.js";
import { CELLS, type Selection } from "../../cube/cell-request.js";
import { leafLevels } from "../../cube/model.js";
import { defined } from "../../errors.js";
import { LIMITS, pastLimit } from "../limits.js";
import type { Target } from "./target.js";

const WAY_OUT = "Use a weighted policy without a weight, or make this edit before the move.";

/**
 * A rule gives its constant to each cell that is counted. So where moved cells have met others, it first needs a step that
 * counts each atomic cell once, with the longest of its timings, as loads do for the cells that they share.
 */
export async function countOnce(target: Target, except: Selection | undefined): Promise<Step[]> {
  const [surplus = 0, expired = 0] = await target.figures({ kind: "surplus" }, { except });
  if (expired > 0)
    refuse(`moved cells may have met others that have lost their addresses, so they cannot be counted. ${WAY_OUT}`);
  if (surplus === 0) return [];
  if (surplus > LIMITS.meetingCells)
    throw pastLimit(
      "the moved cells that have met others come to",
      LIMITS.meetingCells,
      `Edit a smaller tuple. Or: ${WAY_OUT}`,
    );
  const { cube } = target.query;
  const { keys, values } = await target.read({ except, groupBy: leafLevels(cube), reading: { kind: "meetings" } });
  const [timings = [], counts = []] = values.map((column) => column.map(Number));
  const cellOf = (row: number) => keys.map((column) => column[row]).join();
  const longest = new Map<string, number>();
  for (const [row, timing] of timings.entries())
    longest.set(cellOf(row), Math.max(timing, longest.get(cellOf(row)) ?? 0));
  const amounts = counts.map((count, row) => Number(timings[row] === longest.get(cellOf(row))) - defined(count));
  const id = await target.environment.saveAmounts(cube, { keys, amounts, timings });
  return [{ kind: "amounts", cube: cube.name, region: target.region, column: CELLS, id }];
}
