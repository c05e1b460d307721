import { WirecubeError } from "../../errors.js";
import type { RowConsumer } from "../../store/store.js";
import type { ByteSink, Encoder } from "./encoder.js";

/** Most failures come before this much is ready, and so before anything has been written. */
const HELD_BACK_BYTES = 2 ** 20;

/** Comes before the cause, at the end of a result that failed part of the way. */
export const CUT_SHORT = "This result is incomplete: ";

/**
 * Encodes rows as they come, and counts them. After a failure it writes an end that no reader takes for a good
 * one, since whoever finds the bytes later may not have seen the error.
 */
export async function writeRows(
  encoder: Encoder,
  produce: (consume: RowConsumer) => Promise<void>,
  write: ByteSink,
): Promise<number> {
  let rows = 0;
  let held: Uint8Array[] | undefined = [];
  const release = async () => {
    const bytes = Buffer.concat(held ?? []);
    held = undefined;
    await write(bytes);
  };
  const pass = async (bytes: Uint8Array) => {
    if (held === undefined) return void (bytes.length > 0 && (await write(bytes)));
    held.push(bytes);
    if (held.reduce((size, { length }) => size + length, 0) >= HELD_BACK_BYTES) await release();
  };
  try {
    await produce((piece) => {
      rows += piece.rows.length;
      return pass(encoder.encode(piece));
    });
  } catch (error) {
    const cause = error instanceof WirecubeError ? error.message : "Wirecube failed or was stopped.";
    const message = CUT_SHORT + cause.replaceAll('"', "'").replace(/\s+/g, " ");
    // The sink itself may be what failed.
    if (held === undefined) await pass(encoder.spoil?.(message) ?? Buffer.from(`${message}\n`)).catch(() => {});
    throw error;
  }
  await pass(encoder.finish());
  if (held) await release();
  return rows;
}
