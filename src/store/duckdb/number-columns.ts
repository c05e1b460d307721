import type { DuckDBMaterializedResult } from "@duckdb/node-api";
import { type Amount, toAmount } from "../../cube/cell-request.js";
import type { NumberColumns } from "../sql/engine.js";
import { api, bindings } from "./driver.js";

const { DuckDBTypeId } = api;
const WORD = 2 ** 32;
/** The high word of the largest safe integer. */
const SAFE_HIGH = 2 ** 21 - 1;

type Reader = readonly [bytes: number, read: (view: DataView, at: number) => Amount];

function unsigned64(view: DataView, at: number): Amount {
  const high = view.getUint32(at + 4, true);
  return high <= SAFE_HIGH ? high * WORD + view.getUint32(at, true) : view.getBigUint64(at, true);
}

function signed64(view: DataView, at: number): Amount {
  return view.getInt32(at + 4, true) >= 0 ? unsigned64(view, at) : toAmount(view.getBigInt64(at, true));
}

function signed128(view: DataView, at: number): Amount {
  if (view.getUint32(at + 8) === 0 && view.getUint32(at + 12) === 0) return unsigned64(view, at);
  return toAmount((view.getBigInt64(at + 8, true) << 64n) + view.getBigUint64(at, true));
}

const READERS = new Map<number, Reader>([
  [DuckDBTypeId.UTINYINT, [1, (view, at) => view.getUint8(at)]],
  [DuckDBTypeId.USMALLINT, [2, (view, at) => view.getUint16(at, true)]],
  [DuckDBTypeId.UINTEGER, [4, (view, at) => view.getUint32(at, true)]],
  [DuckDBTypeId.INTEGER, [4, (view, at) => view.getInt32(at, true)]],
  [DuckDBTypeId.UBIGINT, [8, unsigned64]],
  [DuckDBTypeId.BIGINT, [8, signed64]],
  [DuckDBTypeId.HUGEINT, [16, signed128]],
  [DuckDBTypeId.DOUBLE, [8, (view, at) => view.getFloat64(at, true)]],
]);

/** Reads a result straight from the engine's vectors, with no BigInt for the integers that fit a number. */
export function numberColumns(result: DuckDBMaterializedResult): NumberColumns {
  const chunks = Array.from({ length: result.chunkCount }, (_, i) => result.getChunk(i));
  return Array.from({ length: result.columnCount }, (_, column) => {
    const reader = READERS.get(result.columnTypeId(column));
    if (reader === undefined) throw new Error(`${result.columnType(column)} is not read as a number`);
    const [bytes, read] = reader;
    const values: (Amount | null)[] = [];
    for (const { chunk, rowCount } of chunks) {
      const vector = bindings.data_chunk_get_vector(chunk, column);
      const data = bindings.vector_get_data(vector, rowCount * bytes);
      const view = new DataView(data.buffer, data.byteOffset, data.length);
      const validity: Uint8Array | null = bindings.vector_get_validity(vector, Math.ceil(rowCount / 64) * 8);
      for (let row = 0; row < rowCount; row++) {
        const isNull = validity !== null && ((validity[row >> 3] ?? 0) & (1 << (row & 7))) === 0;
        values.push(isNull ? null : read(view, row * bytes));
      }
    }
    return values;
  });
}

/** Reads a result of doubles, one row after the other, into `room` or into larger shared memory. */
export function doubleRows(result: DuckDBMaterializedResult, room: Float64Array): Float64Array {
  const width = result.columnCount;
  const length = result.rowCount * width;
  const rows = length <= room.length ? room.subarray(0, length) : new Float64Array(new SharedArrayBuffer(8 * length));
  for (let i = 0, first = 0; i < result.chunkCount; i++) {
    const { chunk, rowCount } = result.getChunk(i);
    for (let column = 0; column < width; column++) {
      const data = bindings.vector_get_data(bindings.data_chunk_get_vector(chunk, column), rowCount * 8);
      const values = new Float64Array(data.buffer, data.byteOffset, rowCount);
      for (let row = 0; row < rowCount; row++) rows[first + row * width + column] = values[row] ?? 0;
    }
    first += rowCount * width;
  }
  return rows;
}
