import type { SqlResult } from "../../store/sql-result.js";

/** Turns a result into bytes piece by piece, so that it need not be held whole. */
export interface Encoder {
  /** The first piece gives the columns, and there is always one. */
  encode(piece: SqlResult): Uint8Array;
  finish(): Uint8Array;
  /** An end that makes readers fail, for a format in which a result that is cut short would look whole. */
  spoil?(message: string): Uint8Array;
}

/** Takes the bytes in order. Whatever writes them waits for it. */
export type ByteSink = (bytes: Uint8Array) => unknown;
