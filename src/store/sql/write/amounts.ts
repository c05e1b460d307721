import { randomInt } from "node:crypto";
import type { CellAmounts } from "../../../allocation/step.js";
import { toAmount } from "../../../cube/cell-request.js";
import { unpackKey } from "../../../cube/keys.js";
import type { CubeName, Model } from "../../../cube/model.js";
import { defined } from "../../../errors.js";
import type { TablePiece } from "../../contents.js";
import type { Engine } from "../engine.js";

/** The rows of `step_amounts`, under a new id. It has the key columns of `[Traffic]`; those that the cube lacks are 0. */
export function amountColumns(
  model: Model,
  cube: CubeName,
  { keys, amounts, timings }: CellAmounts,
): { id: number } & TablePiece {
  const id = randomInt(2 ** 47);
  const rows = [...amounts];
  const coordinates = model.cubes.Traffic.dimensions.flatMap((dimension) => {
    const own = keys[model.cubes[cube].dimensions.indexOf(dimension)];
    const unpacked = rows.map((_, row) => unpackKey(dimension.columns, own?.[row] ?? 0n));
    return dimension.columns.map((_, i) => unpacked.map((values) => toAmount(defined(values[i]))));
  });
  return { id, table: "step_amounts", columns: [rows.map(() => id), ...coordinates, rows, timings] };
}

export async function storedAmountIds(engine: Engine): Promise<number[]> {
  return defined((await engine.numbers(`SELECT DISTINCT id FROM ${engine.dialect.from("step_amounts")}`))[0]).map(
    Number,
  );
}
