import type { DuckDBAppender, DuckDBDataChunk } from "@duckdb/node-api";
import { CELLS } from "../../cube/cell-request.js";
import { type Cube, keyColumnNames } from "../../cube/model.js";
import { TIMING } from "../../cube/row-timing.js";
import { defined } from "../../errors.js";
import type { Column, RowBatch } from "../../ingest/load-writer.js";
import { BATCH_TABLES } from "../sql/tables.js";
import { api, bindings } from "./driver.js";
import type { Session } from "./session.js";

const CHUNK_ROWS = bindings.vector_size();
const WORD = 2 ** 32;

/** The table's columns after `load_id`. */
function columnNames(kind: RowBatch["kind"], cube: Cube): string[] {
  const keys = keyColumnNames(cube.dimensions);
  const link = ["time", "sensor", "interface"];
  return {
    cells: [...keys, ...cube.stored, CELLS, TIMING],
    flows: [...keys, "hash", "packets", "bytes"],
    thetas: [...link, "theta"],
    packets: [...link, "size", "gap", "weight", "lot"],
  }[kind];
}

function microseconds(seconds: Float64Array): BigUint64Array {
  const words = new Uint32Array(seconds.length * 2);
  for (let row = 0; row < seconds.length; row++) {
    // Exact: a million is 15625 times a power of two, and that product stays below 2^53.
    const value = (seconds[row] ?? 0) * 1e6;
    const high = Math.floor(value / WORD);
    words[2 * row] = value - high * WORD;
    words[2 * row + 1] = high;
  }
  return new BigUint64Array(words.buffer);
}

/** Copies whole columns into the engine's vectors, which is several times faster than appending value by value. */
export class BatchAppender {
  readonly #chunk: DuckDBDataChunk;

  private constructor(
    private readonly appender: DuckDBAppender,
    private readonly names: readonly string[],
  ) {
    this.#chunk = api.DuckDBDataChunk.create(
      Array.from({ length: appender.columnCount }, (_, i) => appender.columnType(i)),
    );
  }

  static async open(session: Session, kind: RowBatch["kind"], cube: Cube): Promise<BatchAppender> {
    const appender = await session.connection.createAppender(BATCH_TABLES[kind], "main", "warehouse");
    return new BatchAppender(appender, ["load_id", ...columnNames(kind, cube)]);
  }

  append(batch: RowBatch): void {
    const ones = () => new Uint32Array(batch.length).fill(1);
    const columns: Column[] = this.names.map((name) =>
      name === "time" ? microseconds(batch.time) : name === CELLS ? ones() : defined(batch.columns[name]),
    );
    for (let start = 0; start < batch.length; start += CHUNK_ROWS) {
      const rows = Math.min(CHUNK_ROWS, batch.length - start);
      this.#chunk.reset();
      this.#chunk.rowCount = rows;
      for (const [i, { buffer, byteOffset, BYTES_PER_ELEMENT: size }] of columns.entries()) {
        const vector = bindings.data_chunk_get_vector(this.#chunk.chunk, i);
        bindings.copy_data_to_vector(vector, 0, buffer as ArrayBuffer, byteOffset + start * size, rows * size);
      }
      this.appender.appendDataChunk(this.#chunk);
    }
  }

  finish(): void {
    this.appender.closeSync();
  }

  /** A closing appender flushes, and outside its transaction that would commit. */
  abandon(): void {
    this.appender.clear();
    this.appender.closeSync();
  }
}
