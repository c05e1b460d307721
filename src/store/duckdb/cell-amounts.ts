import { randomInt } from "node:crypto";
import type { CellAmounts } from "../../allocation/step.js";
import { unpackKey } from "../../cube/keys.js";
import type { Cube, Model } from "../../cube/model.js";
import { defined } from "../../errors.js";
import { api } from "./driver.js";
import { explainFailure } from "./failures.js";
import type { Session } from "./session.js";

/** Stores the rows under a new id. The table has the key columns of `[Traffic]`; those that `cube` lacks are 0. */
export async function insertAmounts(
  session: Session,
  model: Model,
  cube: Cube,
  { keys, amounts }: CellAmounts,
): Promise<number> {
  const id = randomInt(2 ** 47);
  const [, ...dimensions] = model.cubes.Traffic.dimensions.map((dimension) => ({
    dimension,
    keys: keys[cube.dimensions.indexOf(dimension)],
  }));
  const appender = await session.connection.createAppender("step_amounts", "main", "warehouse");
  try {
    for (const [row, amount] of amounts.entries()) {
      appender.appendUBigInt(BigInt(id));
      appender.appendTimestamp(api.timestampValue(defined(keys[0]?.[row]) * 1_000_000n));
      for (const { dimension, keys } of dimensions)
        for (const value of unpackKey(dimension.columns, keys?.[row] ?? 0n)) appender.appendUBigInt(value);
      appender.appendDouble(amount);
      appender.endRow();
    }
    appender.closeSync();
  } catch (error) {
    throw explainFailure(error);
  }
  return id;
}

export async function deleteAmounts(session: Session, ids: readonly number[]): Promise<void> {
  await session.run(`DELETE FROM warehouse.step_amounts WHERE id IN (${ids})`);
}

export async function storedAmountIds(session: Session): Promise<number[]> {
  return defined((await session.numbers("SELECT DISTINCT id FROM warehouse.step_amounts"))[0]).map(Number);
}
